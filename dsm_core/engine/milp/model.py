"""One model with every rule, for day-ahead and reserve scheduling alike."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.milp import heating, heats, holding, objectives, sharing, timing
from dsm_core.engine.milp.backend import Solver, SolverLimits, Status, solve_matrix
from dsm_core.engine.milp.variables import Variables
from dsm_core.engine.problem import Draft, EnergyCost, Goal, Problem
from dsm_core.engine.problem.timetables import along, unrolled, whole_open_starts

LONG_STEPS = 1500  # beyond this, even the steps that are on are too many to choose in time
CROWDED_CELLS = 200  # likewise: under a tight cap that choice takes a second, and gains next to nothing


class Solution(NamedTuple):
    """The status "infeasible" is a proof for the problem's windows; "unknown" proves nothing."""

    status: Status
    draft: Draft | None = None
    objective_eur: float = np.inf
    bound_eur: float = -np.inf


def build_rules(
    problem: Problem, slacks: list[sharing.Slack] | None = None, pattern_kw: np.ndarray | None = None
) -> Variables:
    """The variables of a problem, with the rows of every rule and no objective yet."""
    v = Variables(problem, pattern_kw)
    timing.stage_order(v)
    timing.stage_duration(v)
    timing.calendar(v)
    timing.melt_order(v)
    if problem.heats is not None:
        heats.heat_once(v)
        heats.one_at_a_time(v)
        heats.heat_order(v)
    on = heating.power_range(v)
    holding.hold(v, powered=heating.ramp(v, on))
    heating.corridor(v)
    heating.stage_energy(v)
    sharing.shared_power(v, slacks)
    sharing.switched_supply(v, on)
    sharing.held_resources(v, slacks)
    sharing.buffer_level(v, slacks)
    sharing.end_margin(v)
    return v


def solve_milp(
    problem: Problem,
    goal: Goal,
    solver: Solver,
    stop: SolverLimits | None = None,
    start: Draft | None = None,
    pattern_kw: np.ndarray | None = None,
) -> Solution:
    """The best draft within the problem's windows: wide ones are exact, narrow ones fast."""
    timetable = unrolled(problem)
    if timetable.problem.has_empty_window:
        return Solution("infeasible")
    v = build_rules(timetable.problem, None, pattern_kw)
    if isinstance(goal, EnergyCost):
        objectives.energy_cost(v, goal)
    else:
        objectives.call_answer(v, goal)
    values = None if start is None else v.values(timetable.starts_of(start))
    answer = solve_matrix(v.matrix, solver, stop or SolverLimits(), values)
    if answer.values is None:
        return Solution(answer.status)
    return Solution(answer.status, timetable.outside(v.draft(answer.values)), answer.objective, answer.bound)


def solve_near(
    problem: Problem, goal: Goal, draft: Draft, solver: Solver, stop: SolverLimits, open_starts: int = 0
) -> Solution:
    """Exact powers at the draft's times; then the widest windows around them within `open_starts` starts.

    The bound is that of the whole problem, or minus infinity if the windows left some of it out.
    """
    timetable = along(problem, draft)
    fixed, best = timetable.problem.around(draft), Solution("unknown")
    is_hard = problem.steps > LONG_STEPS or bool((problem.stages["hold_steps"] > 1).any())
    is_hard = is_hard or (
        isinstance(goal, EnergyCost) and _crowded_cells(problem, goal, draft) > CROWDED_CELLS
    )
    if is_hard or any(limit.switched_kw for limit in problem.power_limits):
        best = solve_milp(fixed, goal, solver, stop._replace(easy=True), pattern_kw=draft.power_kw)
    if best.draft is None and problem.steps <= LONG_STEPS:
        best = solve_milp(fixed, goal, solver, stop._replace(easy=True))
        if best.status == "feasible":  # cut short, and under a peak charge perhaps far dearer than the draft
            as_drafted = solve_milp(fixed, goal, solver, stop._replace(easy=True), None, draft.power_kw)
            best = min(best, as_drafted, key=_eur)
    is_whole, reach = whole_open_starts(problem) <= open_starts, 0
    while open_starts and not (is_whole or is_hard) and reach < problem.steps:
        if timetable.problem.around(draft, reach + 1).open_starts > open_starts:
            break
        reach += 1
    if reach:
        best = min(best, solve_milp(timetable.problem.around(draft, reach), goal, solver, stop), key=_eur)
    best = best._replace(draft=best.draft and timetable.outside(best.draft), bound_eur=-np.inf)
    if is_whole:
        whole = solve_milp(problem, goal, solver, stop)
        return min(best, whole, key=_eur)._replace(bound_eur=whole.bound_eur)
    return best


def _crowded_cells(problem: Problem, goal: EnergyCost, draft: Draft) -> int:
    """The steps in which a cap on more than two furnaces is reached, counted once for each of them."""
    caps = [(limit.furnaces, limit.cap) for limit in problem.power_limits if limit.furnaces.sum() > 2]
    if goal.site and goal.site.peaks:
        caps.append((np.ones(len(draft.power_kw), bool), 0.97 * draft.power_kw.sum(axis=0).max()))
    return sum(int(own.sum() * (draft.power_kw[own].sum(axis=0) > kw - 1).sum()) for own, kw in caps)


def _eur(solution: Solution) -> float:
    return solution.objective_eur
