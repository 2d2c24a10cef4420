"""What a plant's minutes and wall-clock times mean on a day's grid."""

from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, minute_of_day
from dsm_core.plant.model import Furnace, Line, Plant, Stage
from dsm_core.plant.rounding import steps_down, steps_up


class RunStage(NamedTuple):
    """A stage in a furnace's day. `melt` counts from 0 and rises where a recipe begins."""

    stage: Stage
    melt: int
    recipe: str


def min_steps(stage: Stage, step_minutes: int) -> int:
    return max(1, steps_up(stage.min_minutes, step_minutes))


def max_steps(stage: Stage, step_minutes: int) -> int | None:
    return None if stage.max_minutes is None else steps_down(stage.max_minutes, step_minutes)


def melt_count(furnace: Furnace) -> int:
    return (furnace.melts or 0) if isinstance(furnace.recipe, str) else len(furnace.recipe)


def day_run(plant: Plant, furnace: Furnace) -> tuple[RunStage, ...]:
    """Every stage that a furnace runs in a day: from `start_stage` round to just before it."""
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


def cast_t(line: Line, grid: DayGrid) -> np.ndarray:
    """Tonnes cast in each step. A clock-change day casts the tonnage of a 24-hour day."""
    by_minute = np.zeros(MINUTES_PER_DAY)
    for rate in line.casting:
        by_minute[minute_of_day(rate.start) :] = rate.t_per_hour / 60
    cast = by_minute[_step_minutes(grid)].sum(axis=1)
    return cast * (by_minute.sum() / cast.sum()) if cast.any() else cast


def plant_cap_kw(plant: Plant, grid: DayGrid) -> np.ndarray:
    """The cap on all furnaces together in each step, infinite where there is none."""
    by_minute = np.full(MINUTES_PER_DAY, np.inf if plant.max_kw is None else plant.max_kw)
    minute = np.arange(MINUTES_PER_DAY)
    for window in plant.power_windows:
        start, end = minute_of_day(window.start), minute_of_day(window.end)
        inside = (minute >= start) & (minute < end) if start < end else (minute >= start) | (minute < end)
        by_minute[inside] = np.minimum(by_minute[inside], window.max_kw)
    return by_minute[_step_minutes(grid)].min(axis=1)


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
    notes = [
        f"{place}: {key} = {minutes:g} counts as {steps * step} minutes with {step}-minute steps."
        for place, key, minutes, steps in times
        if minutes and steps is not None and abs(steps * step - minutes) > 1e-6
    ]
    return notes + [
        f"The power window {window.start} to {window.end} holds in every {step}-minute step that it touches."
        for window in plant.power_windows
        if minute_of_day(window.start) % step or minute_of_day(window.end) % step
    ]


def _step_minutes(grid: DayGrid) -> np.ndarray:
    return (grid.wall_minutes[:, None] + np.arange(grid.step_minutes)) % MINUTES_PER_DAY
