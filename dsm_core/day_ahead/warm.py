"""Compiling ahead of the first question."""

import datetime as dt

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import sample_plant
from dsm_core.problem import EnergyCost, group_problems
from dsm_core.search import Budget, search_day
from dsm_core.search.jit import is_cached

__all__ = ["is_cached", "warm_up"]


def warm_up() -> None:
    """Compile the search, or load it if an earlier run has compiled it."""
    plant = sample_plant("small")
    grid = DayGrid(dt.date(2016, 9, 5), plant.timezone, plant.step_minutes)
    search_day(group_problems(plant, grid)[0], EnergyCost(np.ones(grid.steps)), Budget(1, 1, 1, 1))
