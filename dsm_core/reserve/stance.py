"""Day-ahead schedules that are ready for calls: a floor under the baseline, and metal in hand."""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from dsm_core.bill import site_terms
from dsm_core.day_ahead import DayAheadResult
from dsm_core.day_ahead.group import join
from dsm_core.milp import Patience, Solver, solve_near
from dsm_core.problem import Draft, EnergyCost, Floor, to_draft
from dsm_core.problem.margins import with_margin, with_time_in_hand
from dsm_core.problem.recourse import Recourse, group_recourses, lines_recourse
from dsm_core.problem.site import binding_terms, held_peaks_kw, load_kw, site_caps_kw, with_cap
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
        plant, schedule, bill = cheapest.plant, cheapest.schedule, cheapest.bill
        self.recourses = group_recourses(plant, schedule)
        self._goal, self._cap_kw = EnergyCost(cheapest.price_eur_mwh), None
        if bill and plant.furnaces:
            whole = lines_recourse(plant, schedule, plant.lines)
            terms = site_terms(bill, plant, cheapest.grid, cheapest.price_eur_mwh)
            self._goal = EnergyCost(terms.buy_eur_mwh, site=(site := binding_terms(whole.problem, terms)))
            if site:  # its peaks or its exports tie all lines together
                held_kw = held_peaks_kw(site, load_kw(whole.problem, whole.scheduled))
                self.recourses = [whole]
                self._cap_kw = site_caps_kw(whole.problem, site, held_kw).min(axis=0, initial=np.inf)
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
            goal = replace(self._goal, floor=replace(stance.floor, aim_kw=stance.floor.aim_kw[lines]))
            problem = with_margin(problem, np.repeat(stance.margin_t[lines], problem.interval_steps, axis=1))
            problem = with_time_in_hand(problem, stance.steps_in_hand)
            starts = [part.inside(to_draft(recourse.problem, start.schedule))] if start else []
            kept_kw = (recourse.scheduled.power_kw * ~part.is_free)[:, :-1].sum(axis=0)
            capped = problem if self._cap_kw is None else with_cap(problem, self._cap_kw - kept_kw)
            if goal.site:
                goal = replace(goal, site=goal.site._replace(other_kw=goal.site.other_kw + kept_kw))
            drafts = search_day(capped, goal, budget, starts, seed).drafts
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
