"""The search for a day's schedule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft, EnergyCost, Problem
from dsm_core.search.bound import lagrangian_bound
from dsm_core.search.fill import NEVER
from dsm_core.search.moves import anneal, negotiate
from dsm_core.search.rates import energy_rates
from dsm_core.search.replan import Desk
from dsm_core.search.tables import blank_plan, blank_usage, shop_of, work_space

PB = np.array([1, 0.5, 0.5, 0.2, 0.3, 0.01, 0.1])
P = np.array([.6,1.5, .02,.5, .02,1,.5, .5,1, .02,.2, 3,.2, 3,30,.5, .9,1,.5,3, .05,5,.3,.02])


class Budget(NamedTuple):
    """Effort in rounds, so that the same inputs give the same answer."""

    bound_rounds: int
    moves_per_melt: int


class Found(NamedTuple):
    drafts: list[Draft]  # within every limit, cheapest first
    closest: Draft | None  # with no drafts: one that breaks only shared limits, and those little
    bound_eur: float  # infinite if it is proven that there is no schedule


def search_day(problem: Problem, goal: EnergyCost, budget: Budget, starts: Sequence[Draft] = ()) -> Found:
    if problem.has_empty_window:
        return Found([], None, np.inf)
    shop = shop_of(problem)
    desk = Desk(shop, energy_rates(problem, goal), blank_usage(shop), np.ones(shop.steps + 1), blank_plan(shop), blank_plan(shop), *work_space(shop))
    bound = lagrangian_bound(desk, budget.bound_rounds, PB)
    if bound.eur == np.inf or not negotiate(desk, 8, 1, P):
        return Found([], None, bound.eur)
    best, furnaces = blank_plan(shop), len(shop.furnace_line)
    moves = int(budget.moves_per_melt * furnaces * shop.steps / shop.melt_steps)
    eur = anneal(desk, blank_plan(shop), best, np.zeros(shop.steps + 1), np.zeros(furnaces), np.zeros(furnaces, bool), moves, 0.1, 0.01, 1, P, np.zeros(8))
    if eur >= NEVER:
        return Found([], Draft(desk.plan.starts, desk.plan.power_kw), bound.eur)
    return Found([Draft(best.starts, best.power_kw)], None, bound.eur)
