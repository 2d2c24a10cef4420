"""What a plant's minutes and wall-clock times mean on a grid of steps."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, minute_of_day
from dsm_core.plant.model import Crew, Furnace, Line, Plant, Stage
from dsm_core.plant.production import casting_minutes, rate_factors
from dsm_core.plant.rounding import steps_down, steps_up
from dsm_core.validation import LARGEST_NUMBER
from dsm_core.windows import Window, covered

DEFAULT_HOLD_MINUTES = 15


class RunStage(NamedTuple):
    """A stage in a furnace's day. `melt` counts from 0 and rises where a recipe begins."""

    stage: Stage
    melt: int
    recipe: str


_KEPT_RUNS = 256
_runs: dict[tuple[int, int], tuple[tuple[RunStage, ...], Plant, Furnace]] = {}


def min_steps(stage: Stage, step_minutes: int) -> int:
    """The fewest steps that a stage lasts: at least one."""
    return max(1, steps_up(stage.min_minutes, step_minutes))


def max_steps(stage: Stage, step_minutes: int) -> int | None:
    """The most steps that a stage lasts, or None without a limit."""
    return None if stage.max_minutes is None else steps_down(stage.max_minutes, step_minutes)


def melt_count(furnace: Furnace) -> int:
    """How many melts a furnace runs in a repeating day."""
    return (furnace.melts or 0) if isinstance(furnace.recipe, str) else len(furnace.recipe)


def day_run(plant: Plant, furnace: Furnace) -> tuple[RunStage, ...]:
    """Every stage that a furnace runs in a day: from `start_stage` round to just before it."""
    # The checker asks dozens of times for each plan, and hashing a plant takes as long as the answer.
    if (known := _runs.get(key := (id(plant), id(furnace)))) is None:
        if len(_runs) >= _KEPT_RUNS:
            _runs.clear()
        known = _runs[key] = _day_run(plant, furnace), plant, furnace  # held, so that the ids stay theirs
    return known[0]


def _day_run(plant: Plant, furnace: Furnace) -> tuple[RunStage, ...]:
    recipes = {recipe.name: recipe for recipe in plant.recipes}
    names = (furnace.recipe,) * (furnace.melts or 0) if isinstance(furnace.recipe, str) else furnace.recipe
    if not names:
        return ()
    run = [RunStage(stage, melt, name) for melt, name in enumerate(names) for stage in recipes[name].stages]
    first = next((i for i, item in enumerate(run) if item.stage.name == furnace.start_stage), 0)
    return (*run[first:], *(item._replace(melt=len(names)) for item in run[:first]))


def may_finish_early(run: tuple[RunStage, ...]) -> bool:
    """A furnace that begins in an open-ended wait can sit out the end of the day in it."""
    return not run or (run[0].stage.kind == "time" and run[0].stage.max_minutes is None)


def hold_steps(plant: Plant) -> int:
    """For how many steps a power level is kept; 1 means no such rule."""
    default = DEFAULT_HOLD_MINUTES if plant.shifts else 0
    return max(1, steps_up(default if plant.hold_minutes is None else plant.hold_minutes, plant.step_minutes))


def warm_steps(furnace: Furnace, step_minutes: int) -> int:
    """A melt is cold if the furnace stood empty for more steps than these. Without `cold_start`: never."""
    return steps_down(
        furnace.cold_start.after_minutes if furnace.cold_start else LARGEST_NUMBER, step_minutes
    )


def on_shift(plant: Plant, grid: DayGrid) -> np.ndarray:
    """Whether each step lies wholly within shifts."""
    if not plant.shifts:
        return np.ones(grid.steps, dtype=bool)
    return np.asarray(covered(plant.shifts, grid, plant.is_closed).all(axis=1))


def in_service(furnace: Furnace, grid: DayGrid) -> np.ndarray:
    """Whether each step is clear of the furnace's outages."""
    midnight, minute = dt.datetime.combine(grid.date, dt.time()), dt.timedelta(minutes=1)
    clear = np.ones(grid.steps, dtype=bool)
    for outage in furnace.outages:
        start, end = (outage.start - midnight) / minute, (outage.end - midnight) / minute
        clear &= ~((grid.minutes_on_clock + 1 > start) & (grid.minutes_on_clock < end)).any(axis=1)
    return clear


def crew_count(crew: Crew, grid: DayGrid) -> np.ndarray:
    """How many can be held in each step: none where it touches a break."""
    return np.where(covered(crew.breaks, grid).any(axis=1), 0, crew.count)


def cast_t(plant: Plant, line: Line, grid: DayGrid) -> np.ndarray:
    """Tonnes cast in each step. Without shifts, a clock-change day casts the tonnage of a 24-hour day.

    Raises `InputError` if tonnes by date are given for days on which the line does not cast.
    """
    if not plant.shifts:
        return _cast_around_the_clock_t(plant, line, grid)
    # The calendar begins a day early, for a window that reaches past midnight into the grid.
    minutes, cast = grid.minutes_on_clock + MINUTES_PER_DAY, np.zeros(grid.steps)
    days = int(minutes.max()) // MINUTES_PER_DAY + 1
    dates = [grid.date + dt.timedelta(days=day - 1) for day in range(days)]
    factors = rate_factors(plant, line, dates[0], dates[-1])
    for rate in line.casting:
        share = np.zeros(days * MINUTES_PER_DAY)
        for day, date in enumerate(dates):
            for begin, end in casting_minutes(plant, rate, date):
                share[day * MINUTES_PER_DAY :][begin:end] = factors.get(date, 1)
        cast += share[minutes].sum(axis=1) * rate.t_per_hour / 60
    return cast


def _cast_around_the_clock_t(plant: Plant, line: Line, grid: DayGrid) -> np.ndarray:
    by_minute = np.zeros(MINUTES_PER_DAY)
    for rate in line.casting:
        by_minute[minute_of_day(rate.start) :] = rate.t_per_hour / 60
    cast = by_minute[grid.minutes_on_clock % MINUTES_PER_DAY].sum(axis=1)
    factors = rate_factors(plant, line, grid.date, grid.last_date)
    for day in range(grid.days):
        of_day = cast[grid.midnight_step(day) : grid.midnight_step(day + 1)]
        if of_day.any():
            of_day *= factors.get(grid.date + dt.timedelta(days=day), 1) * by_minute.sum() / of_day.sum()
    return cast


def plant_cap_kw(plant: Plant, grid: DayGrid) -> np.ndarray:
    """The cap on all furnaces together in each step, infinite where there is none."""
    cap_kw = np.full(grid.steps, np.inf if plant.max_kw is None else plant.max_kw, dtype=float)
    for window in plant.power_windows:
        touched = covered([window], grid).any(axis=1)
        cap_kw[touched] = np.minimum(cap_kw[touched], window.max_kw)
    return cap_kw


def rounding_notes(plant: Plant) -> list[str]:
    """Each time in the plant that the step does not divide, and what is used instead."""
    step = plant.step_minutes
    times: list[tuple[str, str, float | None, int | None]] = []
    for recipe in plant.recipes:
        for stage in recipe.stages:
            place = f"Recipe '{recipe.name}', stage '{stage.name}'"
            times.append((place, "min_minutes", stage.min_minutes, min_steps(stage, step)))
            times.append((place, "max_minutes", stage.max_minutes, max_steps(stage, step)))
    for line in plant.lines:
        for key in ("ladle_travel_minutes", "ladle_round_trip_minutes"):
            times.append((f"Line '{line.name}'", key, getattr(line, key), steps_up(getattr(line, key), step)))
    times.append(("The plant", "hold_minutes", plant.hold_minutes, hold_steps(plant)))
    notes = [
        f"{place}: {key} = {minutes:g} counts as {steps * step} minutes with {step}-minute steps."
        for place, key, minutes, steps in times
        if minutes and steps is not None and abs(steps * step - minutes) > 1e-6
    ]
    touched = f"holds in every {step}-minute step that it touches"
    windows: list[tuple[str, Window, str]] = [("power window", item, touched) for item in plant.power_windows]
    windows += [("break", item, touched) for crew in plant.crews for item in crew.breaks]
    windows += [("shift", item, f"counts in whole {step}-minute steps only") for item in plant.shifts]
    return notes + [
        f"The {what} {window} {effect}."
        for what, window, effect in windows
        if minute_of_day(window.start) % step or minute_of_day(window.end) % step
    ]
