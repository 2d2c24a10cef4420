"""With optional melts: the bound is never above the optimum, and the beam and the search are near it."""

import numpy as np
import pytest

from dsm_core.engine.milp import solve_milp
from dsm_core.engine.problem import EnergyCost, to_schedule
from dsm_core.engine.search import search_day
from dsm_core.planning import params_for
from dsm_core.schedule import check_schedule, costs
from tests.milp.solving import hourly
from tests.plants import heat, tap, wait
from tests.search.pieces import drawn, problem_of
from tests.week_cases import CASES, cooling
from tests.weeks import shift_plant, window

CENT = 0.01
QUICK = params_for("quick").shift_search
BEAM_ALONE = QUICK._replace(runs=1, run_work=0, final_work=0, beam_width=24, persist_runs=0)


def searched(plant, prices, state=None, budget=QUICK):
    """The bound, and the cost of the best draft. Every draft passes the checker."""
    problem = problem_of(plant, state)
    found = search_day(problem, EnergyCost(prices), budget)
    schedules = [to_schedule(problem, draft) for draft in found.drafts]
    assert schedules and not any(check_schedule(plant, schedule) for schedule in schedules)
    return found.bound_eur, costs(plant, schedules[0], prices).cost_eur


def optimum_eur(plant, prices):
    solution = solve_milp(problem_of(plant), EnergyCost(prices), "highs")
    assert solution.status == "optimal"
    return solution.objective_eur


def pair_of_furnaces(seed):
    """Three or four melts in a short shift, with a few of the rules drawn."""
    coin = np.random.default_rng(seed).random(5) < 0.5

    def recipe(name, kwh):
        loading = wait(max_minutes=60, crew="deck" if coin[0] else None)
        melting = heat(energy_kwh=kwh, loss_kw=50, max_minutes=180)
        return {"name": name, "stages": [loading, melting, tap(max_minutes=60)]}

    cold_start = {"cold_start": {"after_minutes": 60, "recipe": "cold iron"}} if coin[1] else {}
    line = {"buffer_start_t": 5, "buffer_max_t": 12, "holding_kw_per_t": 5, "ladles": 1}
    return shift_plant(
        furnaces=[cold_start] * 2,
        lines=[line | {"casting": [window(6, 16, t_per_hour=1.3 if coin[2] else 1.6)]}],
        shifts=[window(1, 14)],
        recipes=[recipe("iron", 900), recipe("cold iron", 1400)],
        crews=[{"name": "deck", "count": 1}] if coin[0] else [],
        power_units=[{"name": "PU1", "max_kw": 1500, "switched": bool(coin[3])}],
        hold_minutes=120 if coin[4] else 60,
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.proves)
def test_the_search_knows_each_rule(case):
    for side in (case.ruled, case.without):
        bound_eur, eur = searched(side.plant, hourly(case.cheap), side.state)
        assert bound_eur - CENT <= side.eur <= eur + CENT
        assert eur <= side.eur + CENT or case.rule == "hold"  # the patterns are only some of the ways


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_lies_between_the_bound_and_the_search(seed):
    """With seed 1 a furnace's only melt is taken out, and its power, at a negative price, must go too."""
    plant, prices = pair_of_furnaces(seed), drawn(seed, -20 * (seed % 2))
    bound_eur, eur = searched(plant, prices)
    best_eur = optimum_eur(plant, prices)
    assert bound_eur - CENT <= best_eur <= eur + CENT
    assert eur - best_eur <= 0.15 * np.ptp(prices)  # for some 3 MWh


@pytest.mark.parametrize("seed", range(4))
def test_the_beam_alone_chooses_between_a_warm_melt_soon_and_a_cold_one_later(seed):
    plant, prices = cooling(60, tonnes=8), drawn(seed, 0)
    assert searched(plant, prices, budget=BEAM_ALONE)[1] == pytest.approx(
        optimum_eur(plant, prices), abs=CENT
    )
