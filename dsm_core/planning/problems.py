"""A request as the problems that the search and the MILP solve, and their goal."""

from collections.abc import Sequence

import numpy as np

from dsm_core.bill import Bill, SiteTerms, site_terms
from dsm_core.bill.peaks import USUAL_MINUTES, clock_means
from dsm_core.bill.periods import holds
from dsm_core.bill.site import site_by_minute
from dsm_core.clock import DayGrid
from dsm_core.engine.problem import EnergyCost, Problem, build_problem, group_problems
from dsm_core.engine.problem.site import binding_terms, most_holding_kw, reachable_kw, with_cap
from dsm_core.planning.horizon import prices_over
from dsm_core.planning.margin import with_buffer_margin, with_peak_margin
from dsm_core.planning.request import FLAT_EUR_MWH, PeakLimit, Request


def problems_of(request: Request) -> tuple[list[Problem], EnergyCost]:
    """A problem for each group of lines. The site's peak or its exports tie all lines into one."""
    plant, grid, state = request.plant, request.grid, request.state
    price = prices_over(grid, request.planning_prices, request.ahead)
    goal, problems = EnergyCost(price), list[Problem]()
    if plant.furnaces and (request.bill or request.peak_limits or request.furnace_cap_kw.min() < np.inf):
        whole = build_problem(plant, grid, plant.lines, state)
        if request.bill:
            site = priced_terms(request, request.bill, price)
            goal = EnergyCost(site.buy_eur_mwh, site=binding_terms(whole, site))
        cap_kw = np.minimum(shop_limit_kw(request, grid) - most_holding_kw(whole), request.furnace_cap_kw)
        if cap_kw.min() < reachable_kw(whole):
            problems = [with_cap(whole, cap_kw)]
        elif goal.site:
            problems = [whole]
    problems = problems or group_problems(plant, grid, state)
    problems = [with_buffer_margin(problem, plant, request.safety) for problem in problems]
    if request.hand_over:
        problems = [request.hand_over.before(problem, plant) for problem in problems]
    return problems, goal if request.prices else _ignoring_prices(goal)


def priced_terms(request: Request, bill: Bill, price_eur_mwh: np.ndarray) -> SiteTerms:
    """What the plan pays for under the bill: all but the charges that a peak limit stands for."""
    limited = {limit.charge for limit in request.peak_limits}
    charges = tuple(charge for number, charge in enumerate(bill.peak_charges) if number not in limited)
    bill = bill.model_copy(update={"peak_charges": charges})
    site = site_terms(bill, request.plant, request.grid, price_eur_mwh)
    return site._replace(peaks=()) if None in limited else with_peak_margin(site, request.safety)


def shop_limit_kw(request: Request, grid: DayGrid) -> np.ndarray:
    """By step, what the peak limits leave for melting and holding, after the other load and the margin."""
    return _left_kw(request, request.peak_limits, grid) - request.safety.kw


def _left_kw(request: Request, limits: Sequence[PeakLimit], grid: DayGrid) -> np.ndarray:
    plant, bill = request.plant, request.bill
    left_kw = np.full(grid.steps * grid.step_minutes, np.inf)
    other_kw = np.zeros(len(left_kw))
    if bill and limits:
        other_kw = site_by_minute(bill, plant, grid, np.zeros(grid.steps)).other_kw
    for kw, number in limits:
        minutes, counts = USUAL_MINUTES, np.ones(len(left_kw), bool)
        if bill and number is not None:
            charge = bill.peak_charges[number]
            minutes, counts = charge.minutes, holds(charge, bill, plant, grid)
        metered_kw = np.repeat(clock_means(other_kw, minutes), minutes)[: len(left_kw)]
        left_kw = np.minimum(left_kw, np.where(counts, kw - metered_kw, np.inf))
    return np.asarray(left_kw.reshape(grid.steps, -1).min(axis=1))


def _ignoring_prices(goal: EnergyCost) -> EnergyCost:
    """Today's practice minds the peak charges alone. Of plans that tie, it melts just in time."""
    flat = np.full(len(goal.price_eur_mwh), FLAT_EUR_MWH)
    site = goal.site._replace(buy_eur_mwh=flat, sell_eur_mwh=flat) if goal.site and goal.site.peaks else None
    return EnergyCost(flat, site=site, just_in_time=True)
