"""Prices for test plants, and the comparison of bound, optimum and search on a random one."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.milp import solve_milp
from dsm_core.engine.problem import EnergyCost, build_problem, to_schedule
from dsm_core.engine.search import search_day
from dsm_core.planning import params_for
from dsm_core.plant import sample_plant
from dsm_core.prices import DayPrices
from dsm_core.schedule import check_schedule, costs
from tests.plants import grid_of, make_plant, random_plant


def drawn_prices(seed, grid):
    """By turns: positive, of both signs, negative, mostly zero, all zero, flat with a spike."""
    rng = np.random.default_rng(seed)
    hours = grid.steps * grid.step_minutes // 60
    draws = rng.uniform(5, 120, hours).round(2)
    spike = np.where(np.arange(hours) == rng.integers(hours), 3000, 40)
    values = [draws, draws - 60, -draws, draws * (rng.random(hours) < 0.3), 0 * draws, spike][seed % 6]
    return DayPrices.of(grid.date, grid.timezone, values)


def day_prices(plant, values=None, date="2024-09-05"):
    """Hourly prices for a plant's day; by default a double peak."""
    grid = grid_of(plant, date)
    hours = np.arange(grid.steps * grid.step_minutes // 60)
    values = 50 - 25 * np.cos((hours - 2) * np.pi / 5.5) if values is None else values
    return DayPrices.of(grid.date, grid.timezone, np.broadcast_to(values, hours.shape))


def tiny_plant(*parts, **keys):
    """A hand-made plant whose furnaces begin with loading, rather than where fitting would put them."""
    plant = make_plant(*parts, **keys)
    furnaces = (item.model_copy(update={"start_stage": "loading"}) for item in plant.furnaces)
    return plant.model_copy(update={"furnaces": tuple(furnaces)})


def reference_line():
    """Line A of the reference plant."""
    plant = sample_plant("reference")
    return plant.model_copy(update={"lines": plant.lines[:1], "furnaces": plant.furnaces[:4]})


class Ladder(NamedTuple):
    bound_eur: float
    optimum_eur: float
    search_eur: float
    witness_eur: float


def ladder(seed, solver="highs"):
    """Every schedule in it has passed the checker."""
    plant, witness = random_plant(seed, "tiny")
    prices = drawn_prices(seed, witness.grid).on_grid(plant.step_minutes)
    problem, goal = build_problem(plant, witness.grid, plant.lines), EnergyCost(prices)

    def checked_eur(maker, draft):
        schedule = to_schedule(problem, draft)
        assert (faults := check_schedule(plant, schedule)) == [], f"{maker}: {faults[0]}"
        return costs(plant, schedule, prices).cost_eur

    exact = solve_milp(problem, goal, solver)
    assert exact.status == "optimal", f"MILP: {exact.status}"
    optimum_eur = checked_eur("MILP", exact.draft)
    assert abs(exact.objective_eur - optimum_eur) < 0.01, "MILP: its objective is not the cost"
    found = search_day(problem, goal, params_for("quick").search)
    assert found.bound_eur <= optimum_eur + 0.01, f"search: bound {found.bound_eur} over {optimum_eur}"
    assert found.drafts, "search: no draft"
    search_eur = checked_eur("search", found.drafts[0])
    return Ladder(found.bound_eur, optimum_eur, search_eur, costs(plant, witness, prices).cost_eur)
