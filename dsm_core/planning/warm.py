"""Compiling ahead of the first question."""

import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.engine.milp.deadline import within
from dsm_core.engine.problem import EnergyCost, Problem, group_problems
from dsm_core.engine.search import bound_day
from dsm_core.engine.search.first_plan import first_plan
from dsm_core.engine.search.improver import Improver
from dsm_core.engine.search.jit import is_cached
from dsm_core.engine.search.rates import energy_rates
from dsm_core.engine.search.workspace import workspace_for
from dsm_core.libraries import load_solvers
from dsm_core.plant import sample_plant

__all__ = ["is_cached", "warm_up"]
HELPER_SECONDS = 300


def warm_up() -> None:
    """Compile the search, or load it if an earlier run has compiled it, and import the solvers."""
    with ThreadPoolExecutor(1) as pool:
        if not is_cached() and joblib.cpu_count() > 1:
            # Numba compiles on one core. A second process takes the bound, and so half of the kernels.
            pool.submit(within, HELPER_SECONDS, _bound)
        problem, goal = _case()
        first_plan(Improver(workspace_for(problem, energy_rates(problem, goal))), 1, 0)
    _bound()
    load_solvers()


def _bound() -> None:
    bound_day(*_case(), rounds=1)


def _case() -> tuple[Problem, EnergyCost]:
    plant = sample_plant("two_shift")
    grid = DayGrid(dt.date(2016, 9, 5), plant.timezone, plant.step_minutes)
    return group_problems(plant, grid)[0], EnergyCost(np.ones(grid.steps))
