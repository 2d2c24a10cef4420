"""The checker for contingency plans: one line's day, planned again from a reserve call on."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Line, Plant
from dsm_core.plant.on_grid import RunStage, cast_t, day_run
from dsm_core.schedule.call import Call, DayAfter
from dsm_core.schedule.check import shape_faults, stand_faults
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_KWH, TOLERANCE_T, Fault
from dsm_core.schedule.furnace_rules import furnace_faults
from dsm_core.schedule.legs import last_leg
from dsm_core.schedule.measures import buffer_t, interval_means, line_named, melting_kw
from dsm_core.schedule.rejoin import rejoin_faults
from dsm_core.schedule.schedule import FurnacePlan, Schedule
from dsm_core.schedule.shared_rules import line_faults, plant_faults, spells
from dsm_core.schedule.stage_energy import StageAccount, furnace_accounts, lacking_kwh


def check_plan(
    plant: Plant,
    schedule: Schedule,
    plan: Schedule,
    call: Call,
    drop_kw: float,
    day_after: DayAfter | None = None,
) -> list[Fault]:
    """Every rule that `plan`, the called line's furnaces, breaks while other lines run as in `schedule`.

    `schedule` is taken as checked already. With shifts the plan must rejoin it, whatever `day_after` says.
    For a downward call `drop_kw` is the rise.
    """
    day_after = None if plant.shifts else day_after
    grid, line, may_cut = schedule.grid, line_named(plant, call.line), day_after is not None
    furnaces = [furnace for furnace in plant.furnaces if furnace.line == line.name]
    faults = list(_call_faults(plant, schedule, plan, call, drop_kw))
    if faults:
        return faults
    plan = replace(schedule, furnaces=plan.furnaces)
    leg, own, called = last_leg(plant, schedule), last_leg(plant, plan), call.start - schedule.replanned_step
    if faults := shape_faults(plant, own, furnaces, may_cut):
        return faults
    for furnace in furnaces:
        name = furnace.name
        faults += furnace_faults(plant, own, furnace, may_cut, called, leg.furnaces[name])
        faults += _frozen_past(name, schedule.furnaces[name], plan.furnaces[name], call.start, grid)
    faults += line_faults(plant, own, line)
    faults += plant_faults(plant, replace(leg, furnaces={**leg.furnaces, **own.furnaces}))
    faults += stand_faults(plan)
    faults += _reserve_drop(plant, schedule, plan, call, drop_kw)
    if plant.shifts:
        faults += rejoin_faults(plant, leg, own, line)
    elif day_after is not None:
        faults += _day_after_faults(plant, schedule, plan, line, day_after)
    return faults


def _day_after_faults(
    plant: Plant, schedule: Schedule, plan: Schedule, line: Line, day_after: DayAfter
) -> Iterator[Fault]:
    shifted, unfinished_steps = 0.0, 0
    for furnace in plant.furnaces:
        if furnace.line != line.name or not (run := day_run(plant, furnace)):
            continue
        accounts, last = furnace_accounts(plant, plan, furnace), len(plan.furnaces[furnace.name].stages) - 1
        yield from _cut_melts(furnace.name, run, accounts[last:], day_after.melts, plan.grid)
        shifted += lacking_kwh(accounts)
        if last + 1 < len(run) or not accounts[-1].complete:
            unfinished_steps += sum(
                end - start for _, start, end in schedule.furnaces[furnace.name].stages[last:]
            )
    yield from _shifted_energy(line, shifted, day_after.max_kwh)
    yield from _end_margin(plant, plan, line, unfinished_steps)


def _call_faults(
    plant: Plant, schedule: Schedule, plan: Schedule, call: Call, drop_kw: float
) -> Iterator[Fault]:
    steps, per_interval = schedule.grid.steps, plant.baseline_minutes // plant.step_minutes
    on_borders = call.start % per_interval == 0 and (call.end % per_interval == 0 or call.end == steps)
    if not (schedule.replanned_step <= call.start < call.end <= steps and on_borders):
        yield Fault("malformed", call.line, "the call must cover whole baseline intervals of the day")
    if not np.isfinite(drop_kw):
        yield Fault("malformed", call.line, "the drop is no number")
    if plan.grid != schedule.grid:
        yield Fault("malformed", call.line, "the plan and the schedule are for different days or steps")
    for furnace in plant.furnaces:
        if furnace.line == call.line and furnace.name not in schedule.furnaces:
            yield Fault("malformed", furnace.name, "is missing from the schedule")


def _frozen_past(
    name: str, before: FurnacePlan, after: FurnacePlan, now: int, grid: DayGrid
) -> Iterator[Fault]:
    changed = np.flatnonzero(np.abs(after.power_kw[:now] - before.power_kw[:now]) > TOLERANCE_KW)
    if changed.size:
        step = int(changed[0])
        yield Fault("frozen_past", name, "the power changes before the call", None, step, grid.label(step))
    for old, new in zip_longest(before.stages, after.stages):
        if old == new:
            continue
        if all(stage is None or stage.start >= now for stage in (old, new)):
            return  # and so do all that follow
        for edge in ("start", "end"):
            old_step, new_step = (min(getattr(stage, edge), now) if stage else now for stage in (old, new))
            if old_step != new_step:
                step = min(old_step, new_step)
                message = f"the stage's {edge} moves, which the call comes too late for"
                yield Fault("frozen_past", name, message, (old or new).name, step, grid.label(step))
                return


def _reserve_drop(
    plant: Plant, schedule: Schedule, plan: Schedule, call: Call, drop_kw: float
) -> Iterator[Fault]:
    grid = schedule.grid
    dropped_kw = call.sign * (melting_kw(plant, schedule, call.line) - melting_kw(plant, plan, call.line))
    if call.basis == "interval":
        per_interval = plant.baseline_minutes // plant.step_minutes
        dropped_kw = interval_means(plant, dropped_kw).repeat(per_interval)[: grid.steps]
    due_kw = np.full(grid.steps, -np.inf)
    due_kw[call.start : call.end] = drop_kw
    message = f"power {'falls' if call.sign > 0 else 'rises'} by " + "{1:,.2f} kW, but {0:,.2f} were called"
    yield from spells("reserve_drop", call.line, grid, due_kw, dropped_kw, TOLERANCE_KW, message)


def _cut_melts(
    name: str, run: tuple[RunStage, ...], tail: list[StageAccount], melts: int, grid: DayGrid
) -> Iterator[Fault]:
    for item, account in zip(run[-len(tail) :], tail, strict=True):
        if not account.complete and item.melt <= run[-1].melt - melts:
            message = f"is cut by midnight, but only the last {melts} of the furnace's melts may be"
            yield Fault("cut_melts", name, message, item.stage.name, account.start, grid.label(account.start))
            return


def _shifted_energy(line: Line, kwh: float, max_kwh: float | None) -> Iterator[Fault]:
    if max_kwh is not None and kwh > max_kwh + TOLERANCE_KWH:
        message = f"leaves {kwh:,.2f} kWh to the next day, over the limit of {max_kwh:,g}"
        yield Fault("shifted_energy", line.name, message)


def _end_margin(plant: Plant, plan: Schedule, line: Line, unfinished_steps: int) -> Iterator[Fault]:
    if not unfinished_steps:
        return
    last_cast_t = cast_t(plant, line, plan.grid)[-1]
    left_t = buffer_t(plant, plan, line.name)[-1] - last_cast_t
    due_t = line.buffer_min_t + last_cast_t * unfinished_steps
    if left_t < due_t - TOLERANCE_T:
        message = f"the buffer ends at {left_t:,.3f} t, but the unfinished stages call for {due_t:,.3f}"
        yield Fault("end_margin", line.name, message, None, plan.grid.steps, "24:00")
