"""The days shown as a problem of their own."""

from dataclasses import replace

import numpy as np
import pytest

from dsm_core.bill import PeakTerm, SiteTerms
from dsm_core.clock import DayGrid
from dsm_core.engine.milp import SolverLimits, solve_milp, solve_near
from dsm_core.engine.problem import EnergyCost, build_problem
from dsm_core.engine.problem.hand_over import until_hand_over
from dsm_core.engine.problem.site import load_kw, reachable_kw
from dsm_core.engine.search import Budget, bound_day, search_day
from dsm_core.planning.peak_bound import site_bound_eur
from tests.day_ahead.days import day_prices
from tests.day_ahead.test_shifts import NON_STOP


@pytest.mark.parametrize("seed", range(3))
def test_the_plan_is_one_of_its_schedules_and_the_bound_lies_below_the_best(seed):
    grid = DayGrid(day_prices(NON_STOP).date, NON_STOP.timezone, NON_STOP.step_minutes)
    whole = build_problem(NON_STOP, replace(grid, extra_steps=grid.steps // 2), NON_STOP.lines)
    price = np.random.default_rng(seed).uniform(20, 100, whole.grid.steps)
    price[grid.steps - 1] = -500  # so that a melt runs across midnight
    draft = search_day(whole, EnergyCost(price), Budget(10, 1, 5, 5)).drafts[0]
    shown, own = until_hand_over(whole, draft)
    goal, own_kw = EnergyCost(price[: grid.steps]), load_kw(shown, own)
    handed_kw = load_kw(whole, draft)[: grid.steps] - own_kw
    assert handed_kw[-1] > 0 and (handed_kw[: grid.steps // 2] == 0).all()

    own_eur, best = goal.eur_of(own_kw, grid.step_hours), solve_milp(shown, goal, "highs")
    assert solve_near(shown, goal, own, "highs", SolverLimits()).objective_eur <= own_eur + 1e-3
    assert 0.8 * best.objective_eur < bound_day(shown, goal, 100) <= best.objective_eur + 1e-3
    tonnes = [shown.stages["tonnes"][each.rows].sum() for each in (own, best.draft)]
    assert tonnes[0] == tonnes[1]


@pytest.mark.parametrize(("paid_share", "eur_per_kw"), [(0.8, 100), (0.8, 0.01), (0, 0.05)])
def test_under_a_peak_the_bound_lies_below_the_best_too(paid_share, eur_per_kw):
    grid = DayGrid(day_prices(NON_STOP).date, NON_STOP.timezone, NON_STOP.step_minutes)
    problem, random = build_problem(NON_STOP, grid, NON_STOP.lines), np.random.default_rng(0)
    price, other_kw = random.uniform(20, 100, grid.steps), random.uniform(0, 100, grid.steps)
    peak = PeakTerm(np.arange(grid.steps) // 2, paid_share * reachable_kw(problem), eur_per_kw)
    site = SiteTerms(price, price, other_kw, (peak,))
    best = solve_milp(problem, EnergyCost(price, site=site), "highs", SolverLimits(nodes=200))
    assert 0.8 * best.bound_eur < site_bound_eur(problem, site, best.draft, 100) <= best.objective_eur + 1e-3
