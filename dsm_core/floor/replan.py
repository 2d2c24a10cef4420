"""Keep the past, change the state, and plan the rest again."""

import datetime as dt
import time
from dataclasses import replace

import numpy as np

from dsm_core.bill import Bill
from dsm_core.day_ahead import DayAheadResult, Effort
from dsm_core.engine.milp import Solver
from dsm_core.errors import InputError
from dsm_core.floor.casting import CastingChange
from dsm_core.floor.events import Events, step_at
from dsm_core.floor.found import standing_at
from dsm_core.floor.leg import Question, next_leg
from dsm_core.floor.plan import FloorPlan, window
from dsm_core.floor.result import Replan
from dsm_core.floor.rules import Stand
from dsm_core.planning import params_for
from dsm_core.planning.horizon import shown_grid
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import steps_up
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule import State, between, cold_state
from dsm_core.schedule.melt_rules import state_faults

NEEDS_SHIFTS = (
    "Only a plant with shifts can be planned again: one without repeats the same melts every day, and has no "
    'way to make one up. If it never stops, give it shifts = [{ from = "06:00", to = "06:00" }].'
)


def replan(
    plan: DayAheadResult | FloorPlan | Replan,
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

    `state` is the whole shop as found, in place of the plan's. Casting that can't be kept up is stopped.
    Raises `InputError` for a time or an event that does not fit.
    """
    began, old = time.perf_counter(), plan.plan if isinstance(plan, Replan) else FloorPlan.of(plan)
    events = _checked(old.plant, events, effort, solver)
    step = step_at(old.grid, at, old.begins[-1])
    question = _question(old.plant, _prices(old, events.prices, step), old.bill, old, step, events, state)
    return _answer(question, events, began, effort, solver, ahead, threads, progress)


def plan_from(
    plant: Plant,
    prices: DayPrices,
    at: dt.datetime | str,
    events: Events | None = None,
    *,
    bill: Bill | None = None,
    effort: Effort = "quick",
    solver: Solver = "highs",
    ahead: DayPrices | None = None,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Replan:
    """As `replan`, with no earlier plan. What `events` leave out is cold, or at its `buffer_start_t`."""
    began, events = time.perf_counter(), _checked(plant, events, effort, solver)
    prices = events.prices or prices
    question = _question(plant, prices, bill, None, step_at(shown_grid(plant, prices), at), events)
    return _answer(question, events, began, effort, solver, ahead, threads, progress)


def _checked(plant: Plant, events: Events | None, effort: str, solver: Solver) -> Events:
    if not plant.shifts:
        raise InputError(NEEDS_SHIFTS)
    params_for(effort, solver)
    (events := events or Events()).check(plant)
    return events


def _prices(old: FloorPlan, new: DayPrices | None, step: int) -> DayPrices:
    """The old prices up to a step, and the new ones from there."""
    was, now = old.prices, step * old.grid.step_minutes
    if new is None:
        return was
    if (new.date, new.days, new.timezone) != (was.date, was.days, was.timezone):
        raise InputError(
            f"The new prices must cover the plan's days, {was.date} to {was.last_date}, in {was.timezone}."
        )
    starts = sorted(
        {now, *(m for m in was.start_minute if m < now), *(m for m in new.start_minute if m > now)}
    )
    by_minute = np.where(np.arange(len(past := was.on_grid(1))) < now, past, new.on_grid(1))
    synthetic = new.synthetic or was.synthetic
    return replace(new, start_minute=tuple(starts), synthetic=synthetic).with_prices(by_minute[starts])


def _question(
    plant: Plant,
    prices: DayPrices,
    bill: Bill | None,
    old: FloorPlan | None,
    step: int,
    events: Events,
    state: State | None = None,
) -> Question:
    minutes, steps = plant.step_minutes, shown_grid(plant, prices).steps
    if state and (
        faults := state_faults(plant, state, plant.furnaces, plant.lines, bool(old and old.overruns))
    ):
        raise InputError(f"The state does not suit the plant: {faults[0]}")
    planned = old.state_at(step) if old else cold_state(plant)
    found = standing_at(plant, state or planned, old, step, events)
    running = {name for name, own in found.state.furnaces.items() if own.running}
    stands, out_steps = list(found.stands), {}
    for stand in old.stands if old else ():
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
    named = {*events.out_of_service, *events.late, *events.furnaces, *events.buffer_t, *events.casting}
    named |= set(planned.differences(found.state))
    return Question(
        plant, prices, bill, old, step, found, stands, out_steps, changes, named, events.prices is not None
    )


def _answer(
    question: Question,
    events: Events,
    began: float,
    effort: str,
    solver: Solver,
    ahead: DayPrices | None,
    threads: int | None,
    progress: Progress,
) -> Replan:
    plant, old, step = question.plant, question.old, question.step
    leg, stands, later_stop_t, stock_price = next_leg(question, ahead, effort, solver, threads, progress)
    past = list(old.legs) if old else []
    if past and (done := step - (last := past.pop()).grid.skipped_steps):
        past.append(between(plant, last, 0, window(last.grid, 0, done)))
    kept = tuple(stand for stand in stands if stand.end > stand.start)
    legs, changes = (*past, leg), tuple(question.casting_changes)
    plan = FloorPlan(
        plant, question.prices, legs, kept, changes, question.bill, stock_price, old.mct if old else None
    )
    words, seconds = tuple(events.in_words()), time.perf_counter() - began
    return Replan(plan, old, words, question.found.undrawn_kwh, later_stop_t, seconds)
