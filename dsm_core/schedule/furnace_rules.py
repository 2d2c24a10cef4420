"""The rules that one furnace must meet on its own."""

from collections.abc import Iterator
from numbers import Integral

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace, Plant
from dsm_core.plant.on_grid import (
    RunStage,
    day_run,
    hold_steps,
    in_service,
    max_steps,
    may_finish_early,
    on_shift,
)
from dsm_core.schedule.fault import TOLERANCE_KW, Fault
from dsm_core.schedule.melt_rules import recipe_faults
from dsm_core.schedule.schedule import FurnacePlan, Schedule, furnace_start, stages_run
from dsm_core.schedule.stage_energy import StageAccount, furnace_accounts
from dsm_core.schedule.stage_rules import Breaches, End, hold_breaches, stage_breaches


def number_fault(name: str, plan: FurnacePlan, grid: DayGrid) -> Fault | None:
    """The first power or stage time that is missing or no number, or None."""
    if plan.power_kw.shape != (grid.steps,):
        return Fault(
            "malformed", name, f"has {plan.power_kw.size} powers, but the plan has {grid.steps} steps"
        )
    if not np.isfinite(plan.power_kw).all():
        step = int(np.argmin(np.isfinite(plan.power_kw)))
        return Fault("malformed", name, "the power is no number", None, step, grid.label(step))
    for stage, start, end in plan.stages:
        if not all(type(step) is int or isinstance(step, Integral) for step in (start, end)):
            return Fault("malformed", name, "start and end must be whole steps", stage)
    return None


def day_order_fault(
    name: str, run: tuple[RunStage, ...], plan: FurnacePlan, grid: DayGrid, may_cut: bool
) -> Fault | None:
    """The first thing that keeps a plan from being read as this furnace's repeating day."""
    now = 0
    for item, (stage, start, end) in zip(run, plan.stages, strict=False):
        if stage != item.stage.name:
            rule, message = "stage_order", f"'{item.stage.name}' is due here"
        elif start != now:
            rule, message = "stage_order", f"starts at step {start}, but must follow on at step {now}"
        elif end <= start:
            rule, message = "stage_duration", "must last at least one step"
        elif end > grid.steps:
            rule, message = "day_end", f"ends at step {end}, after the day's {grid.steps} steps"
        else:
            now = end
            continue
        return Fault(rule, name, message, stage, now, grid.label(now))
    if len(plan.stages) > len(run) or (len(plan.stages) < len(run) and not (may_cut and plan.stages)):
        message = f"runs {len(plan.stages)} stages, but its melts have {len(run)}"
        return Fault("stage_order", name, message, None, now, grid.label(now))
    return None


def furnace_faults(
    plant: Plant,
    schedule: Schedule,
    furnace: Furnace,
    may_cut: bool = False,
    called_at: int | None = None,
    checked: FurnacePlan | None = None,
) -> Iterator[Fault]:
    """Every breach by a well-formed plan.

    With `may_cut`, midnight may interrupt a repeating day. A reserve call at the step `called_at` may cut the
    power level that it finds. Stages that are just as in a `checked` plan are not looked at again.
    """
    grid, plan, hold = schedule.grid, schedule.furnaces[furnace.name], hold_steps(plant)
    attended, usable = on_shift(plant, grid).tolist(), in_service(furnace, grid).tolist()
    in_stage, stages = np.zeros(grid.steps, dtype=bool), _changed_stages(plant, furnace, plan, checked)
    for _, start, end in plan.stages:
        in_stage[start:end] = True
    for account in furnace_accounts(plant, schedule, furnace, stages):
        span = slice(account.start, account.start + len(account.power_kw))
        for rule, offset, message in (
            *stage_breaches(account, grid.step_minutes, _end(plant, account, grid, may_cut)),
            *hold_breaches(account, grid.step_minutes, hold, called_at),
            *_presence(account, attended[span], usable[span]),
        ):
            step = account.start + offset
            yield Fault(rule, furnace.name, message, account.stage.name, step, grid.label(step))
    if plant.shifts:
        yield from recipe_faults(plant, furnace, plan, furnace_start(schedule, furnace.name), grid)
    else:
        yield from _day_end(furnace.name, day_run(plant, furnace), plan, grid)
    for step in np.flatnonzero(~in_stage & (np.abs(plan.power_kw) > TOLERANCE_KW))[:1].tolist():
        message = f"draws {plan.power_kw[step]:,.2f} kW, but must be off"
        yield Fault("no_power", furnace.name, message, None, step, grid.label(step))


def _changed_stages(plant: Plant, furnace: Furnace, plan: FurnacePlan, checked: FurnacePlan | None) -> slice:
    """Those that differ from `checked`, out to the energy stages around them, which settle heat loss."""
    count = len(plan.stages)
    if checked is None or (len(checked.stages), checked.recipes, checked.melts) != (
        count,
        plan.recipes,
        plan.melts,
    ):
        return slice(0, count)
    differs = [0, *np.cumsum(plan.power_kw != checked.power_kw).tolist()]
    changed = [
        index
        for index, (run, old) in enumerate(zip(plan.stages, checked.stages, strict=True))
        if run != old or differs[run.end] > differs[run.start]
    ]
    if not changed:
        return slice(0, 0)
    settling = [
        index for index, item in enumerate(stages_run(plant, furnace, plan)) if item.stage.kind == "energy"
    ]
    first = max((index + 1 for index in settling if index < changed[0]), default=0)
    return slice(first, min((index + 1 for index in settling if index >= changed[-1]), default=count))


def _end(plant: Plant, account: StageAccount, grid: DayGrid, may_cut: bool) -> End:
    if account.start + len(account.power_kw) < grid.steps:
        return "ended"
    if plant.shifts:
        return "ended" if account.steps == max_steps(account.stage, grid.step_minutes) else "open"
    return "cut" if may_cut and not account.complete else "ended"


def _presence(account: StageAccount, attended: list[bool], usable: list[bool]) -> Breaches:
    if not account.stage.unattended and not all(attended):
        yield "shift", attended.index(False), "runs outside the shifts, but is not unattended"
    if not all(usable):
        yield "outage", usable.index(False), "runs while the furnace is out of service"


def _day_end(name: str, run: tuple[RunStage, ...], plan: FurnacePlan, grid: DayGrid) -> Iterator[Fault]:
    end = plan.stages[-1].end if plan.stages else 0
    if end < grid.steps and (len(plan.stages) < len(run) or not may_finish_early(run)):
        message = "the last stage must end at midnight"
        yield Fault("day_end", name, message, plan.stages[-1].name, end, grid.label(end))
