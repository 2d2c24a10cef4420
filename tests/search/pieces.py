"""What the tests of the search's pieces share."""

import numpy as np

from dsm_core.engine.problem import EnergyCost, build_problem
from dsm_core.engine.search.rates import energy_rates
from dsm_core.engine.search.relaxation import Relaxation
from dsm_core.engine.search.workspace import workspace_for
from tests.plants import grid_of


def drawn(seed, low=-40, high=120):
    """24 prices."""
    return np.random.default_rng(seed).integers(low, high, 24).astype(float)


def problem_of(plant, state=None):
    return build_problem(plant, grid_of(plant), plant.lines, state, run_out=False)


def workspace_of(problem, prices):
    return workspace_for(problem, energy_rates(problem, EnergyCost(prices)))


def priced_paths(problem, prices, tonne_eur=0.0):
    """The bound when only the last buffer's metal has a price, and the workspace that holds its paths."""
    relaxation = Relaxation(workspace_of(problem, prices))
    multipliers = np.zeros_like(relaxation.most)
    multipliers[len(relaxation.work.shop.members) - 1, problem.steps - 1] = -tonne_eur
    return relaxation.solve(multipliers)[0], relaxation.work
