"""One group of lines: the search proposes, the MILP decides."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.day_ahead.effort import Work
from dsm_core.milp import Patience, Solution, Solver, solve_by_deadline, solve_near
from dsm_core.problem import Draft, EnergyCost, Problem
from dsm_core.search import search_day

RESCUE_OPEN_STARTS = 3000  # up to here the MILP may find a schedule where the search found none
RESCUE = Patience(nodes=2000, seconds=30, gap_eur=0.01)


class GroupPlan(NamedTuple):
    draft: Draft | None
    bound_eur: float  # infinite if it is proven that there is no schedule
    closest: Draft | None = None  # with no draft: one that breaks only shared limits


def plan_group(
    problem: Problem,
    goal: EnergyCost,
    work: Work,
    solver: Solver,
    starts: Sequence[Draft] = (),
    exact_seconds: float | None = None,
) -> GroupPlan:
    """`starts` keep every rule; the search sets out from them where that is better."""
    found = search_day(problem, goal, work.search, starts)
    if found.bound_eur == np.inf:
        return GroupPlan(None, np.inf, found.closest)
    patience = Patience(work.nodes or None, gap_eur=0.01)
    best = Solution("unknown")
    for draft in [*found.drafts, *starts, *([found.closest] if found.closest else [])]:
        best = solve_near(problem, goal, draft, solver, patience, work.open_starts)
        if best.draft is not None:
            break
    bound_eur = max(found.bound_eur, best.bound_eur)
    if exact_seconds is not None or (best.draft is None and problem.open_starts <= RESCUE_OPEN_STARTS):
        patience = RESCUE if exact_seconds is None else Patience(seconds=exact_seconds)
        whole = solve_by_deadline(problem, goal, solver, patience)
        if whole.status == "infeasible" and best.draft is None:
            return GroupPlan(None, np.inf, found.closest)
        best = min(best, whole, key=lambda solution: solution.objective_eur)
        bound_eur = max(bound_eur, whole.bound_eur)
    return GroupPlan(best.draft, bound_eur, found.closest)
