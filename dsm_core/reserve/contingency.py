"""Reserve Scheduling for one line and interval: the search proposes, the MILP finishes, the checker passes.

The plans are found without looking at the reward, which then only chooses among them. So a
higher reward never sells less, and a sweep over rewards needs each plan once. A problem small
enough to solve whole is solved at the reward itself: optima have the same property.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple

from dsm_core.milp import Patience, Solution
from dsm_core.problem import CallAnswer, Draft, to_schedule
from dsm_core.reserve.answers import Contingency, IntervalAnswer, Limiter
from dsm_core.reserve.line_day import LineDay
from dsm_core.schedule import Call, check_plan, imbalance_cost_eur, shifted_kwh
from dsm_core.search import CallBudget

LEAST_KW = 1.0  # a smaller drop is none
ABOVE_ALL = 1000  # times the usual cost of a drop: capacity first, cost second
# Smaller plans matter only where a drop is worth less than this many times its mean cost.
CLOSE_CALL = 4.0
SMALLER_PLANS = ((0.7, 2.0), (0.35, 1.0))  # share of the drop aimed at; worth over mean cost
TINY_LINE_OPEN_STARTS, SMALL_LINE_OPEN_STARTS = 400, 2500
SMALL_LINE_SEARCH = CallBudget(10, 40, 40)


class ReserveWork(NamedTuple):
    search: CallBudget
    open_starts: int  # up to here a call's problem is solved whole
    nodes: int
    readiness_tries: int

    def for_line(self, line: LineDay) -> "ReserveWork":
        """A small line has few ways to answer, so that missing one costs much, and looking costs little."""
        if line.plain.open_starts > SMALL_LINE_OPEN_STARTS:
            return self
        # On a line with more choices, a call of 400 open starts can take the MILP ten seconds.
        whole = 600 if line.plain.open_starts <= TINY_LINE_OPEN_STARTS else 200
        return self._replace(
            search=max(self.search, SMALL_LINE_SEARCH), open_starts=max(self.open_starts, whole)
        )


class Menu:
    """The checked plans for one call. `cut` says whether midnight may cut the last melts."""

    def __init__(self, line: LineDay, call: Call, work: ReserveWork, hint: Draft | None = None) -> None:
        began = time.perf_counter()
        self.line, self.call, self.work = line, call, work.for_line(line)
        self.goal, self._failed = line.goal(call), False
        self._cuts = (False, True) if line.day_after else (False,)
        self._largest: dict[bool, Contingency] = {}
        self._smaller: dict[bool, list[Contingency]] = {}
        self._whole: dict[tuple[bool, float], Contingency | None] = {}
        self._top_eur_mw = ABOVE_ALL * line.usual_eur_mwh * line.hours_of(call)
        self._is_small = False
        if self.goal.most_kw >= LEAST_KW:
            self._is_small = line.open_starts(self.goal, self._cuts[-1]) <= self.work.open_starts
            self._find_largest(hint or line.scheduled)
        self.solve_seconds = time.perf_counter() - began

    def answer(self, reward_eur_mw_h: float, call_probability: float) -> IntervalAnswer:
        began, worth_eur_mw = time.perf_counter(), reward_eur_mw_h / max(call_probability, 1e-12)
        plain = self._best(worth_eur_mw, (False,))
        plan = self._best(worth_eur_mw, self._cuts)
        self.solve_seconds += time.perf_counter() - began
        return IntervalAnswer(plan, plain, self._limiter(plan), self.solve_seconds)

    def _find_largest(self, hint: Draft) -> None:
        line, reached_kw, goal = self.line, 0.0, replace(self.goal, worth_eur_mw=self._top_eur_mw)
        draft = line.scheduled if line.is_cut(hint) else hint
        for cut in self._cuts:
            if cut and goal.drop_kw(hint.power_kw.sum(axis=0)) > reached_kw:
                draft = hint
            shed = line.shed(goal, draft, self.work.search, cut)
            # As the paper advises, the day after is asked only where it promises more.
            if cut and shed.drop_kw < reached_kw + LEAST_KW:
                break
            solution = self._near(goal, shed.draft, cut)
            if solution.draft and (plan := self._checked(goal, solution, cut)):
                self._largest[cut], draft, reached_kw = plan, solution.draft, plan.capacity_kw
            self._failed |= solution.draft is None
            if reached_kw > goal.most_kw - LEAST_KW:
                break

    def _best(self, worth_eur_mw: float, cuts: tuple[bool, ...]) -> Contingency | None:
        largest = {cut: plan for cut, plan in self._largest.items() if cut in cuts}
        plans = list(largest.values())
        if self._is_small:
            exact = (self._solved_whole(cut, min(worth_eur_mw, self._top_eur_mw)) for cut in cuts)
            return _choose([*plans, *filter(None, exact)], worth_eur_mw)
        close_eur_mw = CLOSE_CALL * max(map(_mean_eur_mw, plans), default=0.0)
        if worth_eur_mw < close_eur_mw and (top := _choose(plans, close_eur_mw)):
            dear = [cut for cut, plan in largest.items() if worth_eur_mw < CLOSE_CALL * _mean_eur_mw(plan)]
            smaller = [plan for cut in dear for plan in self._smaller_plans(cut)]
            # None above what a higher worth would choose, which keeps capacity rising with the reward.
            plans += [plan for plan in smaller if plan.capacity_kw <= top.capacity_kw]
        return _choose(plans, worth_eur_mw)

    def _solved_whole(self, cut: bool, worth_eur_mw: float) -> Contingency | None:
        lower = [worth for was_cut, worth in self._whole if was_cut == cut and worth < worth_eur_mw]
        if lower:  # in a sweep: a plan that sheds all that can be shed stays best at any higher worth
            known, top = self._whole[cut, max(lower)], self._solved_at(cut, self._top_eur_mw)
            if (known.capacity_kw if known else 0.0) > (top.capacity_kw if top else 0.0) - 1e-5:
                return known
        return self._solved_at(cut, worth_eur_mw)

    def _solved_at(self, cut: bool, worth_eur_mw: float) -> Contingency | None:
        if (cut, worth_eur_mw) not in self._whole:
            goal = replace(self.goal, worth_eur_mw=worth_eur_mw)
            solution = self.line.solve(goal, cut, Patience(self.work.nodes))
            self._whole[cut, worth_eur_mw] = self._checked(goal, solution, cut)
        return self._whole[cut, worth_eur_mw]

    def _smaller_plans(self, cut: bool) -> list[Contingency]:
        if cut not in self._smaller:
            plans = self._smaller[cut] = []
            largest = last = self._largest[cut]
            for share, worth in SMALLER_PLANS:
                goal = replace(self.goal, most_kw=min(share * largest.capacity_kw, last.capacity_kw))
                shed = self.line.shed(goal, self.line.scheduled, self.work.search._replace(aims=2), cut)
                goal = replace(goal, most_kw=last.capacity_kw, worth_eur_mw=worth * _mean_eur_mw(largest))
                if plan := self._checked(goal, self._near(goal, shed.draft, cut), cut):
                    plans.append(last := plan)
        return self._smaller[cut]

    def _near(self, goal: CallAnswer, draft: Draft, cut: bool) -> Solution:
        patience = Patience(self.work.nodes, gap_eur=0.01 * self.line.usual_eur_mwh * goal.most_kw / 1000)
        return self.line.solve(goal, cut, patience, near=draft)

    def _checked(self, goal: CallAnswer, solution: Solution, cut: bool) -> Contingency | None:
        """Capacity and cost are worked out afresh from the plan."""
        line, call = self.line, self.call
        if solution.draft is None:
            return None
        kw = math.floor(min(goal.drop_kw(solution.draft.power_kw.sum(axis=0)), goal.most_kw) * 1e6) / 1e6
        if kw < LEAST_KW:
            return None
        plant, schedule, plan = line.day.plant, line.day.schedule, to_schedule(line.plain, solution.draft)
        day_after = line.day_after if cut else None
        if check_plan(plant, schedule, plan, call, kw, day_after) or line.peak_rule.faults([plan]):
            self._failed = True
            return None
        kwh = shifted_kwh(plant, plan) if cut else 0.0
        eur = imbalance_cost_eur(plant, schedule, plan, call, goal.up_eur_mwh, goal.down_eur_mwh)
        return Contingency(call, kw, eur + kwh / 1000 * goal.day_after_eur_mwh, kwh, plan)

    def _limiter(self, plan: Contingency | None) -> Limiter:
        kw = plan.capacity_kw if plan else 0.0
        if self.goal.most_kw < LEAST_KW:
            return "idle"
        if kw > self.goal.most_kw - LEAST_KW:
            return "baseline"
        if any(kw < largest.capacity_kw - LEAST_KW for largest in self._largest.values()):
            return "cost"
        if self._failed and not plan:
            return "failed"
        return self.line.limiter(self.call, plan.furnaces if plan else self.line.day.schedule)


def _mean_eur_mw(plan: Contingency) -> float:
    return plan.cost_eur / plan.capacity_kw * 1000


def _choose(plans: list[Contingency], worth_eur_mw: float) -> Contingency | None:
    def gain_eur(plan: Contingency) -> float:
        return worth_eur_mw * plan.capacity_kw / 1000 - plan.cost_eur

    best = max(plans, key=gain_eur, default=None)
    return best if best and gain_eur(best) > 0 else None
