"""Solving hand-made plants exactly."""

import numpy as np
import pytest

from dsm_core.engine.milp import solve_milp
from dsm_core.engine.problem import EnergyCost, build_problem, to_schedule
from dsm_core.schedule import check_schedule, costs
from tests.plants import grid_of

both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])


def hourly(cheap, usual=100):
    """24 prices: the usual one, except in the hours named."""
    return np.array([cheap.get(hour, usual) for hour in range(24)], float)


def whole(plant):
    return build_problem(plant, grid_of(plant), plant.lines)


def optimum(plant, prices, solver):
    """The checked optimal schedule and its cost, on which the model and the cost calculator agree."""
    problem = whole(plant)
    solution = solve_milp(problem, EnergyCost(prices), solver)
    assert solution.status == "optimal"
    schedule = to_schedule(problem, solution.draft)
    assert check_schedule(plant, schedule) == []
    cost_eur = costs(plant, schedule, prices).cost_eur
    assert solution.objective_eur == pytest.approx(cost_eur, abs=1e-3)
    assert solution.bound_eur == pytest.approx(cost_eur, abs=1e-3)
    return schedule, cost_eur
