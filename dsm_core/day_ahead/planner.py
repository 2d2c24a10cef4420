"""A plant on a grid under a bill: its problems, and its plans at a constant price or at the real ones."""

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill, site_terms
from dsm_core.clock import DayGrid
from dsm_core.day_ahead.effort import FLAT_EUR_MWH, MCT_WORK, Work
from dsm_core.day_ahead.explain import refuse_impossible, rescue_or_refuse
from dsm_core.day_ahead.group import GroupPlan, join, plan_group, with_shown_bound
from dsm_core.engine.milp import Solver
from dsm_core.engine.problem import Draft, EnergyCost, Problem, build_problem, group_problems, to_draft
from dsm_core.engine.problem.site import binding_terms, load_kw
from dsm_core.errors import NoScheduleError
from dsm_core.plant import Plant
from dsm_core.progress import Progress, no_progress, part_of, side_by_side
from dsm_core.schedule import Schedule, State

ROUNDING_EUR = 1e-3  # by which a proven optimum and its recomputed cost may differ
USUAL_SHARE = 0.15  # of the progress bar
_KEPT = 128
_usual_known: dict[tuple[Plant, str, Work, bytes], list[GroupPlan]] = {}


class Planner(NamedTuple):
    """What all plans of one request have in common."""

    plant: Plant
    grid: DayGrid  # with the look-ahead
    bill: Bill | None
    solver: Solver
    threads: int | None
    progress: Progress = no_progress
    usual_work: Work = MCT_WORK

    def problems(self, state: State | None, price_eur_mwh: np.ndarray) -> tuple[list[Problem], EnergyCost]:
        """A site's peak or its exports tie all lines into one problem."""
        plant, grid = self.plant, self.grid
        if self.bill is None:
            return group_problems(plant, grid, state), EnergyCost(price_eur_mwh)
        site, whole = (
            site_terms(self.bill, plant, grid, price_eur_mwh),
            build_problem(plant, grid, plant.lines, state),
        )
        goal = EnergyCost(site.buy_eur_mwh, site=binding_terms(whole, site) if plant.furnaces else None)
        return [whole] if goal.site else group_problems(plant, grid, state), goal

    def blind_plans(self, state: State | None) -> tuple[list[Problem], list[GroupPlan]]:
        """At a constant price, so they serve every day with the same hours and start.

        Where holding metal is free, all times would tie. Melting just in time settles which one it is.
        """
        problems, goal = self.problems(state, flat := np.full(self.grid.steps, FLAT_EUR_MWH))
        site = (
            goal.site._replace(buy_eur_mwh=flat, sell_eur_mwh=flat) if goal.site and goal.site.peaks else None
        )
        goal = EnergyCost(flat, site=site, just_in_time=True)
        key = self.plant, self.solver, self.usual_work, _fingerprint(problems, goal)
        if (plans := _usual_known.get(key)) is None:
            work = self.usual_work._replace(groups=len(problems))
            plans = side_by_side(
                lambda problem: plan_group(problem, goal, work, self.solver),
                problems,
                self.threads,
                "Planning today's practice",
                part_of(self.progress, 0.0, USUAL_SHARE),
            )
            if len(_usual_known) >= _KEPT:
                _usual_known.clear()
            if all(plan.draft for plan in plans):
                _usual_known[key] = plans
        return problems, plans

    def usual(self, state: State | None) -> Schedule:
        """Today's practice, MCT. Raises `NoScheduleError` with the cause."""
        refuse_impossible(self.plant, self.grid, state, self.solver)
        problems, plans = self.blind_plans(state)
        if all(plan.draft for plan in plans):
            return join(self.plant, problems, [plan.draft for plan in plans if plan.draft])
        rescued = rescue_or_refuse(self.plant, problems, plans, self.solver)
        goal = EnergyCost(np.full(self.grid.steps, FLAT_EUR_MWH), just_in_time=True)
        drafts = [
            plan_group(
                problem, goal, self.usual_work, self.solver, [to_draft(problem, rescued, whole_melts=True)]
            ).draft
            for problem in problems
        ]
        return join(self.plant, problems, list(filter(None, drafts))) if all(drafts) else rescued

    def cheapest(
        self, price_eur_mwh: np.ndarray, known: Sequence[Schedule], work: Work, exact_seconds: float | None
    ) -> tuple[Schedule, float]:
        """The schedule, and the most that any other with the same hand-over could save on top.

        `known` are checked, and begin in the same state. The first covers the grid; others may end early.

        Raises `NoScheduleError` if the solver fails.
        """
        problems, goal = self.problems(known[0].start, price_eur_mwh)
        work = work.changed(threads=self.threads)._replace(groups=len(problems))

        def plan(problem: Problem) -> GroupPlan:
            def eur_of(draft: Draft) -> float:
                return goal.eur_of(load_kw(problem, draft), self.grid.step_hours)

            whole = [(eur_of(to_draft(problem, each)), each) for each in known if each.grid == self.grid]
            known_eur, best = min(whole, key=lambda item: item[0])
            starts = [to_draft(problem, each, whole_melts=True) for each in known if each is not best]
            starts.insert(0, to_draft(problem, best, whole_melts=True))
            planned = plan_group(problem, goal, work, self.solver, starts, exact_seconds)
            if planned.draft is None:
                raise NoScheduleError(
                    f"{self.solver} gave no schedule, though one exists; try the other solver."
                )
            if dearer_eur := max(eur_of(planned.draft) - known_eur, 0.0):
                return planned._replace(draft=to_draft(problem, best), eur=planned.eur - dearer_eur)
            return with_shown_bound(problem, goal, planned, work)

        progress = part_of(self.progress, USUAL_SHARE, 1.0)
        plans = side_by_side(plan, problems, self.threads, "Planning the melts", progress)
        gap_eur = sum(planned.eur - planned.bound_eur for planned in plans)
        schedule = join(self.plant, problems, [planned.draft for planned in plans if planned.draft])
        return schedule, 0.0 if -ROUNDING_EUR < gap_eur < 0 else gap_eur


def _fingerprint(problems: Sequence[Problem], goal: EnergyCost) -> bytes:
    """All that the date, the start state and the bill change in a plant's problems."""
    parts: list[np.ndarray] = []
    for problem in problems:
        parts += [problem.is_open, *(problem.stages[name] for name in problem.stages.dtype.names or ())]
        parts += [limit.cap for limit in (*problem.power_limits, *problem.held_limits)]
        parts += [part.round(6) for buffer in problem.buffers for part in (buffer.least_t, buffer.unfilled_t)]
    if goal.site:
        parts += [goal.site.other_kw, *(np.asarray(part) for peak in goal.site.peaks for part in peak)]
    return sha256(b"".join(part.tobytes() for part in parts)).digest()
