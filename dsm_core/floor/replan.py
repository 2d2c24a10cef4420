"""Keep the past, change the state, and plan the rest again."""

import datetime as dt
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsm_core.bill import Bill, Settlement
from dsm_core.bill.peaks import TOLERANCE_KW
from dsm_core.engine.milp import Solver
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.floor.events import Events, step_at
from dsm_core.floor.found import standing_at
from dsm_core.floor.result import Replan
from dsm_core.planning import Effort, Midway, Params, Plan, Request, params_for
from dsm_core.planning import plan as make_plan
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import steps_up
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule import Stand, State, cold_state
from dsm_core.schedule.casting import CastingChange
from dsm_core.schedule.melt_rules import state_faults

LEAST_SAVED_T = 0.05  # for less casting, no plan over the peak is offered
NEEDS_SHIFTS = (
    "Only a plant with shifts can be planned again: one without repeats the same melts every day, and has no "
    'way to make one up. If it never stops, give it shifts = [{ from = "06:00", to = "06:00" }].'
)


def replan(
    plan: Plan,
    at: dt.datetime | str,
    events: Events | None = None,
    *,
    state: State | None = None,
    effort: Effort = "quick",
    solver: Solver = "highs",
    ahead: DayPrices | None = None,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Replan:
    """The plan up to `at`, and the rest planned again after `events`. `ahead` are prices of the days after.

    `state` is the whole shop as found, in place of the plan's. Casting that can't be kept up is stopped,
    and heats that don't fit are late. A paid peak is kept; if passing it would save some of that, such a plan
    is the result's `over_peak`.
    Raises `InputError` for a time or an event that does not fit.
    """
    old, events = plan.plan if isinstance(plan, Replan) else plan, _checked(plan.plant, events)
    step = step_at(old.grid, at, old.schedule.replanned_step)
    prices = _prices(old, events.prices, step)
    request = Request.of(old.plant, prices, ahead=ahead, bill=old.bill, state=state)
    return _replanned(request, old, step, events, params_for(effort, solver, threads), progress)


def plan_from(
    plant: Plant,
    prices: DayPrices,
    at: dt.datetime | str,
    events: Events | None = None,
    *,
    state: State | None = None,
    bill: Bill | None = None,
    effort: Effort = "quick",
    solver: Solver = "highs",
    ahead: DayPrices | None = None,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Replan:
    """As `replan`, with no earlier plan. What `events` leave out is as in `state`, or else cold."""
    events = _checked(plant, events)
    request = Request.of(plant, events.prices or prices, ahead=ahead, bill=bill, state=state)
    params = params_for(effort, solver, threads)
    return _replanned(request, None, step_at(request.shown, at), events, params, progress)


def _checked(plant: Plant, events: Events | None) -> Events:
    if not plant.shifts:
        raise InputError(NEEDS_SHIFTS)
    (events := events or Events()).check(plant)
    return events


def _prices(old: Plan, new: DayPrices | None, step: int) -> DayPrices:
    """The old prices up to a step, and the new ones from there."""
    was, now = old.prices, step * old.grid.step_minutes
    if new is None:
        return was
    if (new.date, new.days, new.timezone) != (was.date, was.days, was.timezone):
        raise InputError(
            f"The new prices must cover the plan's days, {was.date} to {was.last_date}, in {was.timezone}."
        )
    if not step:
        return new
    starts = sorted(
        {now, *(m for m in was.start_minute if m < now), *(m for m in new.start_minute if m > now)}
    )
    by_minute = np.where(np.arange(len(past := was.on_grid(1))) < now, past, new.on_grid(1))
    synthetic = new.synthetic or was.synthetic
    return replace(new, start_minute=tuple(starts), synthetic=synthetic).with_prices(by_minute[starts])


def _replanned(
    request: Request, old: Plan | None, step: int, events: Events, params: Params, progress: Progress
) -> Replan:
    began = time.perf_counter()
    state, midway, undrawn_kwh = _as_found(request, old, step, events)
    request = replace(request, state=state, midway=midway)
    change = {"replaced": old, "events": tuple(events.in_words()), "undrawn_kwh": undrawn_kwh}
    new = Replan.of(make_plan(request, params, progress=progress), **change)
    if excess_kw(new.settled) > excess_kw(old.settled if old else None) + TOLERANCE_KW:
        margin = request.safety._replace(kw=0.0)  # no casting is given up for the margin alone
        held = replace(request, midway=midway._replace(keeps_peak=True), margin=margin)
        with suppress(NoScheduleError):  # the melts under way need more, and the plan's notes name the excess
            kept = Replan.of(make_plan(held, params, progress=progress), **change)
            if excess_kw(kept.settled) < excess_kw(new.settled):
                is_worse = kept.lost_t > new.lost_t + LEAST_SAVED_T or kept.late_minutes > new.late_minutes
                new = replace(kept, over_peak=new) if is_worse else kept
    return replace(new, solve_seconds=time.perf_counter() - began)


def excess_kw(settled: Settlement | None) -> float:
    """By how much a bill's peaks pass those that are paid for, in all."""
    return sum(peak.excess_kw for peak in settled.peaks) if settled else 0.0


def _as_found(request: Request, old: Plan | None, step: int, events: Events) -> tuple[State, Midway, float]:
    """The state after the events, what they mean for the rest, and the kWh that late furnaces lack."""
    plant, state, minutes, steps = (
        request.plant,
        request.state,
        request.plant.step_minutes,
        request.shown.steps,
    )
    may_overrun = old is None or bool(old.overruns)
    if state and (faults := state_faults(plant, state, plant.furnaces, plant.lines, may_overrun)):
        raise InputError(f"The state does not suit the plant: {faults[0]}")
    planned = old.state_at(step) if old else cold_state(plant)
    found = standing_at(plant, state or planned, old, request.shown, step, events)
    running = {name for name, own in found.state.furnaces.items() if own.running}
    stands, out_steps = list(found.stands), {}
    for stand in old.schedule.stands if old else ():
        if stand.start > step:  # it still waits for its melt to end
            out_steps[stand.furnace] = stand.end - stand.start
        else:  # a furnace that is found melting is back in service
            stands.append(stand._replace(end=min(stand.end, step)) if stand.furnace in running else stand)
    for name, out_minutes in events.out_of_service.items():  # the new word on a stand wins
        out_steps[name] = steps_up(out_minutes, minutes)
        stands = [
            s._replace(end=min(s.end, step)) if s.furnace == name and s not in found.stands else s
            for s in stands
        ]
    stands += [
        Stand(name, step, step + out_steps.pop(name)) for name in list(out_steps) if name not in running
    ]
    changes = [
        CastingChange(
            line, step, steps if span is None else step + steps_up(span, minutes), float(rate), span is None
        )
        for line, (rate, span) in events.casting.items()
    ]
    changes = [*(old.casting_changes if old else ()), *changes]
    touched = {*events.out_of_service, *events.late, *events.furnaces, *events.buffer_t, *events.casting}
    touched |= set(planned.differences(found.state))
    midway = Midway(step, old, stands, out_steps, changes, touched, events.prices is not None)
    return found.state, midway, found.undrawn_kwh
