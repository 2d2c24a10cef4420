"""The rules that one furnace must meet on its own."""

from collections.abc import Iterator
from itertools import accumulate
from numbers import Integral

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.on_grid import RunStage, max_steps, may_finish_early, min_steps
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_KWH, Fault
from dsm_core.schedule.schedule import FurnacePlan
from dsm_core.schedule.stage_energy import StageAccount

# Rule, steps into the stage, message.
Breaches = Iterator[tuple[str, int, str]]


def shape_fault(
    name: str, run: tuple[RunStage, ...], plan: FurnacePlan, grid: DayGrid, may_cut: bool
) -> Fault | None:
    """The first thing that keeps a plan from being read as this furnace's day."""
    if plan.power_kw.shape != (grid.steps,):
        return Fault(
            "malformed", name, f"has {plan.power_kw.size} powers, but the day has {grid.steps} steps"
        )
    if not np.isfinite(plan.power_kw).all():
        step = int(np.argmin(np.isfinite(plan.power_kw)))
        return Fault("malformed", name, "the power is no number", None, step, grid.label(step))
    now = 0
    for item, (stage, start, end) in zip(run, plan.stages, strict=False):
        if not all(type(step) is int or isinstance(step, Integral) for step in (start, end)):
            rule, message = "malformed", "start and end must be whole steps"
        elif stage != item.stage.name:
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
    name: str,
    run: tuple[RunStage, ...],
    plan: FurnacePlan,
    accounts: list[StageAccount],
    grid: DayGrid,
    may_cut: bool,
) -> Iterator[Fault]:
    """Every breach by a well-formed plan. With `may_cut`, midnight may interrupt the last stage listed."""
    for account in accounts[: len(plan.stages)]:
        cut = may_cut and not account.complete and account.start + len(account.power_kw) == grid.steps
        for rule, offset, message in _stage_breaches(account, grid.step_minutes, cut):
            step = account.start + offset
            yield Fault(rule, name, message, account.stage.name, step, grid.label(step))
    end = plan.stages[-1].end if plan.stages else 0
    if end == grid.steps:
        return
    if len(plan.stages) < len(run) or not may_finish_early(run):
        message = "the last stage must end at midnight"
        yield Fault("day_end", name, message, plan.stages[-1].name, end, grid.label(end))
    for rule, offset, message in _no_power(plan.power_kw[end:].tolist()):
        yield Fault(rule, name, message, None, end + offset, grid.label(end + offset))


def _stage_breaches(account: StageAccount, step_minutes: int, cut: bool) -> Breaches:
    stage = account.stage
    yield from _stage_duration(account, step_minutes, cut)
    if stage.kind == "energy":
        yield from _energy_balance("stage_energy", account, cut)
        yield from _power_range(account)
        yield from _no_pause(account)
        yield from _ramp(account, step_minutes)
        yield from _corridor(account, step_minutes)
    elif stage.kind == "tap" and stage.reheat:
        yield from _energy_balance("reheat", account, cut)
        yield from _reheat_power(account.power_kw, stage.reheat.max_kw)
    else:
        yield from _no_power(account.power_kw)


def _stage_duration(account: StageAccount, step_minutes: int, cut: bool) -> Breaches:
    steps = len(account.power_kw)
    least, most = min_steps(account.stage, step_minutes), max_steps(account.stage, step_minutes)
    if steps < least and not cut:
        limit = f"under its minimum of {least * step_minutes}"
    elif most is not None and steps > most:
        limit = f"over its maximum of {most * step_minutes}"
    elif cut and steps == most:
        limit = "its maximum, and is still not complete"
    else:
        return
    yield "stage_duration", 0, f"lasts {steps * step_minutes} minutes, {limit}"


def _no_power(power_kw: list[float]) -> Breaches:
    for offset, kw in enumerate(power_kw):
        if abs(kw) > TOLERANCE_KW:
            yield "no_power", offset, f"draws {kw:,.2f} kW, but must be off"
            return


def _energy_balance(rule: str, account: StageAccount, cut: bool) -> Breaches:
    excess_kwh = account.got_kwh - account.needs_kwh
    if excess_kwh > TOLERANCE_KWH or (excess_kwh < -TOLERANCE_KWH and not cut):
        yield rule, 0, f"gets {account.got_kwh:,.2f} kWh, but needs {account.needs_kwh:,.2f}"


def _power_range(account: StageAccount) -> Breaches:
    low, high = account.stage.min_kw, account.stage.max_kw
    for offset, kw in enumerate(account.power_kw):
        if abs(kw) > TOLERANCE_KW and not low - TOLERANCE_KW <= kw <= high + TOLERANCE_KW:
            yield "power_range", offset, f"draws {kw:,.2f} kW, outside {low:,g} to {high:,g}"
            return


def _no_pause(account: StageAccount) -> Breaches:
    if not account.stage.may_pause and (least := min(account.power_kw)) <= TOLERANCE_KW:
        yield "no_pause", account.power_kw.index(least), "is off, but may not pause"


def _ramp(account: StageAccount, step_minutes: int) -> Breaches:
    if (ramp := account.stage.ramp) is None:
        return
    limit_kw = ramp.start_kw
    for offset, kw in enumerate(account.power_kw):
        if kw > TOLERANCE_KW:
            limit_kw += ramp.kw_per_minute * step_minutes
            if kw > limit_kw + TOLERANCE_KW:
                yield "ramp", offset, f"draws {kw:,.2f} kW, but the ramp allows {limit_kw:,.2f}"
                return


def _corridor(account: StageAccount, step_minutes: int) -> Breaches:
    if (corridor := account.stage.corridor) is None:
        return
    for offset, sum_kw in enumerate(accumulate(account.power_kw)):
        minutes = (offset + 1) * step_minutes
        kwh = sum_kw * step_minutes / 60
        most = corridor.splash_kwh + corridor.splash_kw * minutes / 60
        least = corridor.overflow_kw * (minutes - corridor.overflow_minutes) / 60
        if kwh > most + TOLERANCE_KWH:
            yield "corridor_splash", offset, f"has {kwh:,.2f} kWh so far, but splashes above {most:,.2f}"
            return
        if kwh < least - TOLERANCE_KWH:
            yield "corridor_overflow", offset, f"has {kwh:,.2f} kWh so far, but overflows below {least:,.2f}"
            return


def _reheat_power(power_kw: list[float], max_kw: float) -> Breaches:
    for offset, kw in enumerate(power_kw):
        if not -TOLERANCE_KW <= kw <= max_kw + TOLERANCE_KW:
            yield "reheat", offset, f"reheats at {kw:,.2f} kW, outside 0 to {max_kw:,g}"
            return
