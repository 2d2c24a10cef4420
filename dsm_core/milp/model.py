"""One model with every rule, for day-ahead and reserve scheduling alike."""

from typing import NamedTuple

import numpy as np

from dsm_core.milp import heating, objectives, sharing, timing
from dsm_core.milp.backend import Patience, Solver, Status, solve_matrix
from dsm_core.milp.variables import Variables
from dsm_core.problem import Draft, EnergyCost, Goal, Problem


class Solution(NamedTuple):
    """The status "infeasible" is a proof for the problem's windows; "unknown" proves nothing."""

    status: Status
    draft: Draft | None = None
    objective_eur: float = np.inf
    bound_eur: float = -np.inf


def build_rules(problem: Problem, slacks: list[sharing.Slack] | None = None) -> Variables:
    v = Variables(problem)
    timing.stage_order(v)
    timing.stage_duration(v)
    heating.ramp(v, on=heating.power_range(v))
    heating.corridor(v)
    heating.stage_energy(v)
    sharing.shared_power(v, slacks)
    sharing.shared_ladles(v, slacks)
    sharing.buffer_level(v, slacks)
    sharing.end_margin(v)
    return v


def solve_milp(problem: Problem, goal: Goal, solver: Solver, patience: Patience | None = None) -> Solution:
    """The best draft within the problem's windows: wide ones are exact, narrow ones fast."""
    if problem.has_empty_window:
        return Solution("infeasible")
    v = build_rules(problem)
    if isinstance(goal, EnergyCost):
        objectives.energy_cost(v, goal)
    else:
        objectives.call_answer(v, goal)
    answer = solve_matrix(v.matrix, solver, patience or Patience())
    if answer.values is None:
        return Solution(answer.status)
    return Solution(answer.status, v.draft(answer.values), answer.objective, answer.bound)


def solve_near(
    problem: Problem, goal: Goal, draft: Draft, solver: Solver, patience: Patience, open_starts: int = 0
) -> Solution:
    """Exact powers at the draft's times; then the widest windows around them within `open_starts`.

    The bound is that of the whole problem, or minus infinity if the windows left some of it out.
    """
    best = solve_milp(problem.around(draft), goal, solver, patience._replace(easy=True))
    best = best._replace(bound_eur=-np.inf)
    if problem.open_starts <= open_starts:
        wide = solve_milp(problem, goal, solver, patience)
        best = min(best, wide, key=lambda solution: solution.objective_eur)
        return best._replace(bound_eur=wide.bound_eur)
    reach = 0
    while open_starts and problem.around(draft, reach + 1).open_starts <= open_starts:
        reach += 1
    if reach:
        wide = solve_milp(problem.around(draft, reach), goal, solver, patience)._replace(bound_eur=-np.inf)
        best = min(best, wide, key=lambda solution: solution.objective_eur)
    return best
