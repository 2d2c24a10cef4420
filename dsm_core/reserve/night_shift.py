"""A shift that goes on past the plan's last midnight gives a late call time to catch up.

The schedule is then *continued* for some hours, as today's practice would run them. Contingency plans cover
those hours too, and are back on the continued schedule by their end.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.engine.milp import Solver
from dsm_core.errors import DsmError
from dsm_core.planning import TODAY, Plan, Request, plan
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.reserve.peak_rule import PeakRule
from dsm_core.schedule import (
    Fault,
    Schedule,
    between,
    schedule_from_json,
)
from dsm_core.schedule.check import judge
from dsm_core.schedule.legs import continued_by

CATCH_UP_HOURS = 6


def next_day(day: Plan, threads: int | None) -> Schedule | None:
    """Today's practice from where `day` ends; None if no shift crosses that midnight, or none was found."""
    plant = day.plant
    if not plant.shifts or not on_shift(plant, replace(day.grid, extra_steps=1))[-2:].all():
        return None
    try:
        return plan(
            Request.after(day), TODAY._replace(solver=cast(Solver, day.solver), threads=threads)
        ).schedule
    except DsmError:
        return None


def continued(day: Plan, following: Schedule | None) -> Schedule | None:
    """The day's schedule and the first hours of `following`, if that breaks no rule and raises no peak."""
    if following is None or following.start is None:
        return None
    plant, steps = day.plant, CATCH_UP_HOURS * 60 // day.grid.step_minutes
    whole = _longer(plant, continued_by(day.schedule, day.grid.steps, following), following.grid.steps)
    if judge(plant, whole).refused:
        return None
    schedule = between(plant, whole, 0, replace(day.grid, extra_steps=steps))
    price = repeated(day.price_eur_mwh, schedule.grid, day.grid.step_minutes)
    return None if PeakRule(day.bill, plant, schedule, price).faults([]) else schedule


def _longer(plant: Plant, schedule: Schedule, steps: int) -> Schedule:
    """The schedule on a grid with so many more steps, in which the lines cast as usual."""
    grid = replace(schedule.grid, extra_steps=steps)
    casting_t = {
        line.name: (*own_t, *cast_t(plant, line, grid)[len(own_t) :].tolist())
        for line in plant.lines
        if (own_t := schedule.casting_t.get(line.name))
    }
    return replace(schedule, grid=grid, casting_t=casting_t)


def repeated(prices: np.ndarray, grid: DayGrid, minutes: int) -> np.ndarray:
    """Prices, one for so many minutes, and for the grid's hours after midnight those of 24 hours before."""
    count = grid.extra_steps * grid.step_minutes // minutes
    return np.append(prices, prices[-MINUTES_PER_DAY // minutes :][:count])


def continuation_faults(plant: Plant, schedule: Schedule, longer: Schedule) -> list[Fault]:
    """Why `longer` is no continuation of the checked `schedule`."""
    if faults := judge(plant, longer).refused:
        return [replace(fault, place=f"past midnight, {fault.place}") for fault in faults]
    if between(plant, longer, 0, schedule.grid).furnaces != schedule.furnaces:
        return [Fault("malformed", "past midnight", "its first part is not the schedule")]
    return []


def furnaces_on(grid: DayGrid, schedule: Schedule, furnaces: Mapping[str, Any]) -> Schedule:
    """Stored furnaces on `grid`, from the start of `schedule`; unchecked. Raises `InputError` if damaged."""
    day = {"start": grid.time(0).isoformat(), "step_minutes": grid.step_minutes, "days": grid.days}
    stored = schedule_from_json(day | {"furnaces": furnaces}, grid.timezone)
    return replace(schedule, grid=grid, furnaces=stored.furnaces)


def continued_from_json(plant: Plant, data: Mapping[str, Any], schedule: Schedule) -> Schedule | None:
    """What a stored reserve result holds under `past_midnight`; unchecked. Raises `InputError` if damaged."""
    if (furnaces := data.get("past_midnight")) is None:
        return None
    steps = CATCH_UP_HOURS * 60 // schedule.grid.step_minutes
    return _longer(plant, furnaces_on(schedule.grid, schedule, furnaces), steps)
