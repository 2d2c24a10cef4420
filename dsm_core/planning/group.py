"""One group of lines: the search proposes, the MILP decides."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.engine.milp import Solution, SolverLimits, solve_by_deadline, solve_near
from dsm_core.engine.problem import Draft, EnergyCost, Problem, to_schedule
from dsm_core.engine.problem.hand_over import until_hand_over
from dsm_core.engine.problem.site import capped_ahead, load_kw
from dsm_core.engine.problem.timetables import whole_open_starts
from dsm_core.engine.search import bound_day, search_day
from dsm_core.errors import NoScheduleError
from dsm_core.planning.hand_over import HandOver
from dsm_core.planning.params import Params
from dsm_core.planning.peak_bound import site_bound_eur
from dsm_core.planning.peaks import search_site
from dsm_core.plant import Plant
from dsm_core.schedule import FurnacePlan, Schedule, check_schedule

RESCUE_OPEN_STARTS = 3000  # up to here the MILP may find a schedule where the search found none
CLOSED_GAP_EUR = 0.01
LEAST_LOOK_AHEAD = 0.15  # of the horizon; a shorter one adds too little to the gap for a second bound
SITE_SHARE = 1 / 3  # of the rounds of that second bound; under a peak, more of them prove little more
RESCUE = SolverLimits(nodes=2000, seconds=30, gap_eur=0.01)


class GroupPlan(NamedTuple):
    """The best draft of a group of lines, its cost, and the bound on that."""

    draft: Draft | None
    bound_eur: float  # infinite if it is proven that there is no schedule
    closest: Draft | None = None  # with no draft: one that breaks only shared limits
    eur: float = np.inf


def plan_group(problem: Problem, goal: EnergyCost, params: Params, starts: Sequence[Draft] = ()) -> GroupPlan:
    """`starts` keep the plant's rules, but may lack the last melts; the search sets out from them too."""
    solver, exact_seconds, budget = params.solver, params.exact_seconds, params.budget_for(problem)
    if goal.site:
        found = search_site(problem, goal, budget, starts, params.seed, params.bound)
    else:
        found = search_day(problem, goal, budget, starts, params.seed)
    if found.bound_eur == np.inf:
        return GroupPlan(None, np.inf, found.closest)
    if found.drafts and not (params.refines or problem.is_timetable):
        eur = goal.eur_of(load_kw(problem, found.drafts[0]), problem.grid.step_hours)
        return GroupPlan(found.drafts[0], -np.inf, eur=eur)
    stop, open_starts = SolverLimits(params.nodes or None, gap_eur=0.01), params.open_starts
    if (
        problem.heats is not None and goal.just_in_time
    ):  # the MILP would not keep the heats as early as they are
        open_starts = 0
    best = Solution("unknown")
    last_resorts = [*starts, *filter(None, [found.closest])] if params.persists else []
    for draft in [*found.drafts, *last_resorts]:
        own = capped_ahead(problem, goal.site, draft) if goal.site else problem
        best = solve_near(own, goal, draft, solver, stop, open_starts)
        best = best if own is problem else best._replace(bound_eur=-np.inf)
        if best.draft is not None:
            break
    bound_eur = max(found.bound_eur, best.bound_eur)
    may_rescue = best.draft is None and params.persists and whole_open_starts(problem) <= RESCUE_OPEN_STARTS
    if exact_seconds is not None or may_rescue:
        stop = RESCUE if exact_seconds is None else SolverLimits(seconds=exact_seconds)
        whole = solve_by_deadline(problem, goal, solver, stop, start=best.draft)
        if whole.status == "infeasible" and best.draft is None:
            return GroupPlan(None, np.inf, found.closest)
        best = min(best, whole, key=lambda solution: solution.objective_eur)
        bound_eur = max(bound_eur, whole.bound_eur)
    return GroupPlan(best.draft, bound_eur, found.closest, best.objective_eur)


def with_shown_bound(problem: Problem, goal: EnergyCost, plan: GroupPlan, params: Params) -> GroupPlan:
    """With the gap of the days shown alone, among plans that hand over the same melts and metal."""
    grid, gap_eur, rounds = problem.grid, plan.eur - plan.bound_eur, params.shift_search.shown_rounds
    is_worth_it = (
        params.bound
        and rounds
        and problem.heats is None
        and gap_eur > CLOSED_GAP_EUR
        and grid.extra_steps > LEAST_LOOK_AHEAD * grid.steps
    )
    part = until_hand_over(problem, plan.draft) if is_worth_it and plan.draft else None
    if part is None or plan.draft is None:
        return plan
    shown, draft = part
    own, own_kw = EnergyCost(goal.price_eur_mwh[: shown.steps]), load_kw(shown, draft)
    if goal.site:  # the melts that are handed over count as other load
        site = goal.site.in_steps(slice(shown.steps))
        site = site._replace(other_kw=site.other_kw + load_kw(problem, plan.draft)[: shown.steps] - own_kw)
        own, bound_eur = (
            replace(own, site=site),
            site_bound_eur(shown, site, draft, round(rounds * SITE_SHARE)),
        )
    else:
        bound_eur = bound_day(shown, own, rounds)
    shown_gap_eur = own.eur_of(own_kw, grid.step_hours) - bound_eur
    return plan._replace(bound_eur=plan.eur - min(gap_eur, shown_gap_eur))


def join(
    plant: Plant, problems: Sequence[Problem], drafts: Sequence[Draft], hand_over: HandOver | None = None
) -> Schedule:
    """The groups' drafts as one checked schedule. Raises `NoScheduleError` if the checker refuses it."""
    plans: dict[str, FurnacePlan] = {}
    for problem, draft in zip(problems, drafts, strict=True):
        plans |= to_schedule(problem, draft).furnaces
    if hand_over:
        plans = {name: hand_over.after(name, own) for name, own in plans.items()}
    in_order = {furnace.name: plans[furnace.name] for furnace in plant.furnaces}
    schedule = Schedule(problems[0].grid, in_order, problems[0].start)
    if faults := check_schedule(plant, schedule):
        raise NoScheduleError(f"No schedule was found: the checker refused the solver's. {faults[0]}")
    return schedule
