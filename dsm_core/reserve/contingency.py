"""Reserve Scheduling for one line and interval: the search proposes, the MILP finishes, the checker passes.

The plans are found without looking at the reward, which then only chooses among them. So a
higher reward never sells less, and a sweep over rewards needs each plan once.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.milp import Patience, solve_near
from dsm_core.problem import CallAnswer, Draft
from dsm_core.reserve.answers import Contingency, IntervalAnswer, Limiter
from dsm_core.reserve.line_day import LineDay
from dsm_core.schedule import Call, buffer_t, check_plan, imbalance_cost_eur, shifted_kwh
from dsm_core.search import CallBudget

LEAST_KW = 1.0  # a smaller drop is none
ABOVE_ALL = 1000  # times the usual cost of a drop: capacity first, cost second
# Smaller plans matter only where a drop is worth less than this many times its mean cost.
CLOSE_CALL = 4.0
SMALLER_PLANS = ((0.75, 2.2), (0.5, 1.4), (0.25, 0.95))  # share of the drop aimed at; worth over mean cost


class ReserveWork(NamedTuple):
    search: CallBudget
    open_starts: int
    nodes: int
    readiness_tries: int


class Menu:
    """The checked plans for one call."""

    def __init__(self, line: LineDay, call: Call, work: ReserveWork, hint: Draft | None = None) -> None:
        began = time.perf_counter()
        self.line, self.call, self.work = line, call, work
        self.goal, self.failed = line.goal(call), False
        self._largest: dict[bool, tuple[Contingency, Draft]] = {}  # by whether midnight may cut
        self._smaller: dict[bool, list[Contingency]] = {}
        if self.goal.most_kw >= LEAST_KW:
            self._find_largest(hint)
        self.solve_seconds = time.perf_counter() - began

    def _find_largest(self, hint: Draft | None) -> None:
        line, reached_kw = self.line, 0.0
        goal = replace(self.goal, worth_eur_mw=ABOVE_ALL * line.usual_eur_mwh * line.hours_of(self.call))
        draft = hint if hint is not None and not line.is_cut(hint) else line.scheduled
        for cut in (False, True) if line.day_after else (False,):
            if cut and hint is not None and goal.drop_kw(hint.power_kw.sum(axis=0)) > reached_kw:
                draft = hint
            shed = line.shed(goal, draft, self.work.search, cut)
            # As the paper advises, the day after is asked only where it promises more.
            if cut and shed.drop_kw < reached_kw + LEAST_KW and not self._is_small(cut):
                break
            if finished := self._finish(goal, shed.draft, cut):
                self._largest[cut], draft, reached_kw = finished, finished[1], finished[0].capacity_kw
            if reached_kw > goal.most_kw - LEAST_KW:
                break

    def _is_small(self, cut: bool) -> bool:
        return self.line.problem(self.goal, cut).open_starts <= self.work.open_starts

    def _finish(self, goal: CallAnswer, draft: Draft, cut: bool) -> tuple[Contingency, Draft] | None:
        line, call = self.line, self.call
        patience = Patience(self.work.nodes, gap_eur=0.01 * line.usual_eur_mwh * goal.most_kw / 1000)
        open_starts = self.work.open_starts if self._is_small(cut) else 0
        solved = solve_near(line.problem(goal, cut), goal, draft, line.solver, patience, open_starts).draft
        if solved is None:
            self.failed = True
            return None
        kw = math.floor(min(goal.drop_kw(solved.power_kw.sum(axis=0)), goal.most_kw) * 1e6) / 1e6
        if kw < LEAST_KW:
            return None
        plant, schedule, plan = line.day.plant, line.day.schedule, line.plain.to_schedule(solved)
        if check_plan(plant, schedule, plan, call, kw, line.day_after if cut else None):
            self.failed = True
            return None
        kwh = shifted_kwh(plant, plan) if cut else 0.0
        eur = imbalance_cost_eur(plant, schedule, plan, call, goal.up_eur_mwh, goal.down_eur_mwh)
        return Contingency(call, kw, eur + kwh / 1000 * goal.day_after_eur_mwh, kwh, plan), solved

    def _smaller_plans(self, cut: bool) -> list[Contingency]:
        if cut not in self._smaller:
            began, plans = time.perf_counter(), self._smaller.setdefault(cut, [])
            largest = last = self._largest[cut][0]
            for share, worth in SMALLER_PLANS:
                goal = replace(self.goal, most_kw=min(share * largest.capacity_kw, last.capacity_kw))
                shed = self.line.shed(goal, self.line.scheduled, self.work.search._replace(aims=1), cut)
                goal = replace(goal, most_kw=last.capacity_kw, worth_eur_mw=worth * _mean_eur_mw(largest))
                if finished := self._finish(goal, shed.draft, cut):
                    plans.append(last := finished[0])
            self.solve_seconds += time.perf_counter() - began
        return self._smaller[cut]

    def _best(self, worth_eur_mw: float, cuts: tuple[bool, ...]) -> Contingency | None:
        largest = {cut: found[0] for cut, found in self._largest.items() if cut in cuts}
        plans = list(largest.values())
        close_eur_mw = CLOSE_CALL * max(map(_mean_eur_mw, plans), default=0.0)
        if worth_eur_mw < close_eur_mw and (top := _choose(plans, close_eur_mw)):
            # None above what a higher worth would choose, which keeps capacity rising with the reward.
            dear = [cut for cut, plan in largest.items() if worth_eur_mw < CLOSE_CALL * _mean_eur_mw(plan)]
            plans += [
                plan
                for cut in dear
                for plan in self._smaller_plans(cut)
                if plan.capacity_kw <= top.capacity_kw
            ]
        return _choose(plans, worth_eur_mw)

    def answer(self, reward_eur_mw_h: float, call_probability: float) -> IntervalAnswer:
        worth_eur_mw = reward_eur_mw_h / max(call_probability, 1e-12)
        plain, plan = self._best(worth_eur_mw, (False,)), self._best(worth_eur_mw, (False, True))
        return IntervalAnswer(plan, plain, self._limiter(plan), self.solve_seconds)

    def _limiter(self, plan: Contingency | None) -> Limiter:
        kw, line = plan.capacity_kw if plan else 0.0, self.line
        largest = max(
            (found[0] for found in self._largest.values()), key=lambda p: p.capacity_kw, default=None
        )
        if self.goal.most_kw < LEAST_KW:
            return "idle"
        if kw > self.goal.most_kw - LEAST_KW:
            return "baseline"
        if largest and kw < largest.capacity_kw - LEAST_KW:
            return "cost"
        if self.failed and not largest:
            return "failed"
        if self.call.end + line.melt_steps // 2 >= line.plain.steps:
            return "end_of_day"
        level_t = buffer_t(line.day.plant, plan.furnaces if plan else line.day.schedule, self.call.line)
        lowest_t = np.min(level_t[self.call.start : self.call.end + line.melt_steps])
        if lowest_t < line.low_level_t:
            return "buffer_low"
        return "end_of_day" if self.call.end + line.melt_steps >= line.plain.steps else "process"


def _mean_eur_mw(plan: Contingency) -> float:
    return plan.cost_eur / plan.capacity_kw * 1000


def _choose(plans: list[Contingency], worth_eur_mw: float) -> Contingency | None:
    def gain_eur(plan: Contingency) -> float:
        return worth_eur_mw * plan.capacity_kw / 1000 - plan.cost_eur

    best = max(plans, key=gain_eur, default=None)
    return best if best and gain_eur(best) > 0 else None
