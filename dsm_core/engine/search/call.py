"""The search for a line's answer to a reserve call."""

import math
from typing import NamedTuple

from dsm_core.engine.problem import CallAnswer, Draft, Problem
from dsm_core.engine.search.improver import Improver
from dsm_core.engine.search.rates import aim_at, call_rates
from dsm_core.engine.search.tuning import CALL, CALL_POLISH, Tuning
from dsm_core.engine.search.workspace import workspace_for

REACHED_KW, ROUNDING_KW = 1.0, 1e-5
FIRST_RISE = 0.5  # of the headroom: melts seldom lack enough energy to use all of it
SHORTER_STRIDE, SHORTEST_STRIDE = 0.4, 0.05  # of the last stride, and of the whole drop
LOOKS = 3  # at whether an aim is reached, so that work stops early
LEAST_LOOK = 2.0  # replans per furnace between two of them
RECOVERY_MELTS = 2.5  # how far the first, plain replanning looks ahead


class CallBudget(NamedTuple):
    """So many aims, each with so many replans per furnace while the drop falls short."""

    aims: int
    aim_work: float


class CallSearch:
    """Holds the greatest drop found so far, in a `draft` that keeps every limit, as `start` does.

    `problem` is the line's, from the call on; `melt_steps` is its whole day's typical melt.
    """

    def __init__(self, problem: Problem, goal: CallAnswer, start: Draft, melt_steps: int) -> None:
        workspace = workspace_for(problem, call_rates(problem, goal))
        workspace = workspace._replace(shop=workspace.shop._replace(melt_steps=melt_steps))
        self._problem, self._goal, self._improver = problem, goal, Improver(workspace, goal.start)
        self._near = goal.start, goal.end + melt_steps
        self._ahead = goal.start, goal.end + int(RECOVERY_MELTS * melt_steps)
        self._stride_kw = goal.most_kw * (1.0 if goal.sign > 0 else FIRST_RISE)
        self.draft, self.drop_kw = start, self._drop_kw(start)

    def take(self, draft: Draft, least_gain_kw: float = REACHED_KW) -> None:
        """Go on from this draft, which keeps every limit, if it drops so much more."""
        if (kw := self._drop_kw(draft)) >= self.drop_kw + least_gain_kw:
            self.draft, self.drop_kw = draft, kw

    def raise_drop(self, budget: CallBudget) -> None:
        """Far out of reach, an aim is met best by emptying one span of the call and leaving the other.

        So the aims stride up from the best drop so far, and less far after a failure.
        """
        most_kw = self._goal.most_kw
        for _ in range(budget.aims):
            if self.drop_kw > most_kw - REACHED_KW:
                break
            self._aim_at(aim_kw := min(self.drop_kw + self._stride_kw, most_kw))
            found = self._improved(self.draft, CALL, self._ahead, 0, budget.aim_work, 1)
            looks = min(LOOKS, math.ceil(budget.aim_work / LEAST_LOOK))
            for _ in range(looks):
                if self._drop_kw(found) < aim_kw - REACHED_KW:
                    found = self._improved(
                        found, CALL, self._near, budget.aim_work / looks, budget.aim_work, 0
                    )
            share = 1.0 if self._drop_kw(found) > aim_kw - REACHED_KW else SHORTER_STRIDE
            self._stride_kw = max((aim_kw - self.drop_kw) * share, SHORTEST_STRIDE * most_kw)
            self.take(found)

    def lower_cost(self, work: float) -> None:
        """Keep the drop, and spend one replan per furnace and `work` more on what catching up costs."""
        if self.drop_kw >= REACHED_KW:
            self._aim_at(self.drop_kw)
            self.take(self._improved(self.draft, CALL_POLISH, self._ahead, work, 0, 1), -ROUNDING_KW)

    def _aim_at(self, kw: float) -> None:
        aim_at(self._improver.workspace.rates, self._goal, kw)

    def _drop_kw(self, draft: Draft) -> float:
        return min(self._goal.drop_kw(draft.power_kw.sum(axis=0)), self._goal.most_kw)

    def _improved(
        self,
        draft: Draft,
        tuning: Tuning,
        span: tuple[int, int],
        work: float,
        repair_work: float,
        rounds: int,
    ) -> Draft:
        furnaces = len(self._problem.furnace_names)
        trial = self._improver.run(draft, tuning, span, furnaces * work, furnaces * repair_work, rounds)
        return draft if trial.broken else trial.draft
