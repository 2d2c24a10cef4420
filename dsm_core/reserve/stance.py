"""Day-ahead schedules that are ready for calls: a floor under the baseline, and metal in hand."""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.day_ahead.group import join
from dsm_core.milp import Patience, Solver, solve_near
from dsm_core.problem import Draft, EnergyCost, Floor, to_draft
from dsm_core.problem.margins import with_margin, with_time_in_hand
from dsm_core.problem.recourse import Recourse, group_recourses
from dsm_core.progress import side_by_side
from dsm_core.search import Budget, search_day

AFRESH = Budget(bound_rounds=40, runs=1, run_work=10, final_work=20)
ADJUST = Budget(bound_rounds=25, runs=0, run_work=0, final_work=25)
FINISH = Patience(nodes=50, gap_eur=0.1)


class Stance(NamedTuple):
    """By line: a floor for each of the blocks, and a margin in each baseline interval."""

    floor: Floor
    margin_t: np.ndarray
    steps_in_hand: int = 0  # by which a call can delay a melting stage


class Preparer:
    def __init__(self, cheapest: DayAheadResult, threads: int | None) -> None:
        self.cheapest, self.threads = cheapest, threads
        self.recourses = group_recourses(cheapest.plant, cheapest.schedule)
        self.problems = [recourse.problem for recourse in self.recourses]
        self._line_index = {line.name: index for index, line in enumerate(cheapest.plant.lines)}

    def prepare(
        self,
        stance: Stance,
        start: DayAheadResult | None,
        budget: Budget,
        seed: int,
        free_floor: bool = False,
    ) -> DayAheadResult | None:
        """A checked day that takes the stance; None if none was found that keeps the margins."""
        day = self.cheapest

        def plan(recourse: Recourse) -> Draft | None:
            part = recourse.from_step(0)
            problem = part.problem
            lines = [self._line_index[buffer.name] for buffer in problem.buffers]
            goal = EnergyCost(day.price_eur_mwh, replace(stance.floor, aim_kw=stance.floor.aim_kw[lines]))
            problem = with_margin(problem, np.repeat(stance.margin_t[lines], problem.interval_steps, axis=1))
            problem = with_time_in_hand(problem, stance.steps_in_hand)
            starts = [part.inside(to_draft(recourse.problem, start.schedule))] if start else []
            drafts = search_day(problem, goal, budget, starts, seed).drafts
            if free_floor:
                goal = replace(
                    goal, floor=replace(stance.floor, aim_kw=np.full_like(stance.floor.aim_kw[lines], np.inf))
                )
            for draft in drafts:
                if finished := solve_near(problem, goal, draft, cast(Solver, day.solver), FINISH).draft:
                    return part.outside(finished)
            return None

        drafts = [draft for draft in side_by_side(plan, self.recourses, self.threads) if draft]
        if len(drafts) < len(self.problems):
            return None
        return replace(day, schedule=join(day.plant, self.problems, drafts))
