"""The rules that one stage must meet."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Literal

from dsm_core.plant.on_grid import max_steps, min_steps
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_KWH
from dsm_core.schedule.stage_energy import StageAccount, levels, needed_kwh
from dsm_core.validation import LARGEST_NUMBER

# Rule, steps from the account's start, message.
Breaches = Iterator[tuple[str, int, str]]
# "cut": midnight leaves it incomplete. "open": with shifts it reaches the grid's end, and may go on.
End = Literal["ended", "cut", "open"]


def stage_breaches(account: StageAccount, step_minutes: int, end: End) -> Breaches:
    """Each rule that one stage breaks, with the message and the step."""
    stage = account.stage
    yield from _stage_duration(account, step_minutes, end)
    if stage.kind == "energy":
        yield from _energy_balance("stage_energy", account, step_minutes, end)
        yield from _power_range(account)
        yield from _no_pause(account)
        yield from _ramp(account, step_minutes)
        yield from _corridor(account, step_minutes)
    elif stage.kind == "tap" and stage.reheat:
        yield from _energy_balance("reheat", account, step_minutes, end)
        yield from _reheat_power(account.power_kw, stage.reheat.max_kw)
    else:
        yield from _no_power(account.power_kw)


def hold_breaches(
    account: StageAccount, step_minutes: int, hold_steps: int, called_at: int | None
) -> Breaches:
    """Each level but the stage's last is kept, unless it is at the ramp's limit or a call finds it."""
    if hold_steps == 1 or account.stage.kind != "energy":
        return
    ramp, powered_minutes = account.stage.ramp, account.before.powered_minutes
    for kw, start, end in levels(account.before, account.power_kw, step_minutes)[:-1]:
        at_limit = False
        if ramp and kw > TOLERANCE_KW:
            # The limit only rises, so a level is wholly at it if its last step is.
            powered_minutes += (end - max(start, 0)) * step_minutes
            at_limit = kw >= ramp.start_kw + ramp.kw_per_minute * powered_minutes - TOLERANCE_KW
        called = called_at is not None and start < called_at - account.start <= end
        if end - start < hold_steps and not (at_limit or called):
            kept, due = (end - start) * step_minutes, hold_steps * step_minutes
            yield "hold", end, f"keeps {kw:,.2f} kW for {kept} minutes, under the hold time of {due}"
            return


def _stage_duration(account: StageAccount, step_minutes: int, end: End) -> Breaches:
    steps = account.steps
    least, most = min_steps(account.stage, step_minutes), max_steps(account.stage, step_minutes)
    if steps < least and end == "ended":
        limit = f"under its minimum of {least * step_minutes}"
    elif most is not None and steps > most:
        limit = f"over its maximum of {most * step_minutes}"
    elif end == "cut" and steps == most:
        limit = "its maximum, and is still not complete"
    else:
        return
    yield "stage_duration", 0, f"lasts {steps * step_minutes} minutes, {limit}"


def _no_power(power_kw: list[float]) -> Breaches:
    for offset, kw in enumerate(power_kw):
        if abs(kw) > TOLERANCE_KW:
            yield "no_power", offset, f"draws {kw:,.2f} kW, but must be off"
            return


def _energy_balance(rule: str, account: StageAccount, step_minutes: int, end: End) -> Breaches:
    least_kwh, most_kwh = account.needs_kwh if end == "ended" else -math.inf, account.needs_kwh
    if end == "open":  # it may already have the heat that it will lose later
        longest_minutes = (max_steps(account.stage, step_minutes) or LARGEST_NUMBER) * step_minutes
        most_kwh = needed_kwh(account.stage, longest_minutes, account.owed_kwh)
    if not least_kwh - TOLERANCE_KWH <= account.got_kwh <= most_kwh + TOLERANCE_KWH:
        yield rule, 0, f"gets {account.got_kwh:,.2f} kWh, but needs {account.needs_kwh:,.2f}"


def _power_range(account: StageAccount) -> Breaches:
    low, high = account.stage.min_kw, account.stage.max_kw
    for offset, kw in enumerate(account.power_kw):
        if abs(kw) > TOLERANCE_KW and not low - TOLERANCE_KW <= kw <= high + TOLERANCE_KW:
            yield "power_range", offset, f"draws {kw:,.2f} kW, outside {low:,g} to {high:,g}"
            return


def _no_pause(account: StageAccount) -> Breaches:
    if not account.stage.may_pause and (least := min(account.power_kw, default=math.inf)) <= TOLERANCE_KW:
        yield "no_pause", account.power_kw.index(least), "is off, but may not pause"


def _ramp(account: StageAccount, step_minutes: int) -> Breaches:
    if (ramp := account.stage.ramp) is None:
        return
    limit_kw = ramp.start_kw + ramp.kw_per_minute * account.before.powered_minutes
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
        minutes = account.before.minutes + (offset + 1) * step_minutes
        kwh = account.before.energy_kwh + sum_kw * step_minutes / 60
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
