"""Which recipe a line's buffer is for in each step, where its casting windows name recipes."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.plant.melts import window_grades
from dsm_core.plant.model import Line, Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.windows import covered

LOOK_DAYS = (4, 60)  # past a grid's end, tried in turn until the next casting is found


class Grades(NamedTuple):
    """A line's grades on a grid. The recipe changes as soon as the last casting of the old one has ended."""

    recipes: tuple[str, ...]
    by_step: np.ndarray  # the place in `recipes` of what is cast then or next; it goes on past the grid's end
    changes: tuple[int, ...]  # the first step of each new recipe, from 1 up to the grid's end

    def recipe_at(self, step: int) -> str:
        """The recipe of the ladles that may arrive in a step."""
        return self.recipes[self.by_step[min(step, len(self.by_step) - 1)]]


@lru_cache(maxsize=64)
def grades_of(plant: Plant, line: Line, grid: DayGrid) -> Grades | None:
    """None if the line casts one recipe at most."""
    by_window = window_grades(plant, line)
    if len(recipes := tuple(dict.fromkeys(by_window))) < 2:
        return None
    for days in LOOK_DAYS:
        longer = replace(grid, extra_steps=grid.extra_steps + days * MINUTES_PER_DAY // grid.step_minutes)
        cast = np.full(longer.steps, -1)
        for rate, recipe in zip(line.casting, by_window, strict=True):
            if rate.t_per_hour:
                cast[covered([rate.window], longer, plant.is_closed).any(axis=1)] = recipes.index(recipe)
        casting_steps = np.flatnonzero((cast >= 0) & (cast_t(plant, line, longer) > 0))
        if (casting_steps >= grid.steps).any():
            break
    if not len(casting_steps):
        return None
    following = np.searchsorted(casting_steps, np.arange(longer.steps)).clip(max=len(casting_steps) - 1)
    by_step = cast[casting_steps[following]]
    return Grades(recipes, by_step, tuple((np.flatnonzero(np.diff(by_step[: grid.steps + 1])) + 1).tolist()))


def changeover_t(plant: Plant, line: Line) -> float:
    """The most that the buffer may hold when the recipe changes: by default its minimum and one ladle."""
    if line.changeover_t is not None:
        return line.changeover_t
    recipes = (plant.recipe_named(name) for name in window_grades(plant, line))
    return line.buffer_min_t + max((stage.tonnes for recipe in recipes for stage in recipe.stages), default=0)
