"""The search for a line's answer to a reserve call."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem import CallAnswer, Draft, Problem
from dsm_core.search.desk import desk_for
from dsm_core.search.improver import Improver
from dsm_core.search.rates import call_rates
from dsm_core.search.style import CALL, CALL_POLISH

REACHED_KW = 1.0
RECOVERY_MELTS = 2.5  # how far the first, plain replanning looks ahead


class CallBudget(NamedTuple):
    """Replans per furnace: for each aim while the drop falls short, and then for the cost."""

    aims: int
    aim_work: float
    polish_work: float


class Shed(NamedTuple):
    drop_kw: float
    draft: Draft


class CallSearch:
    """The calls of one line's day. Not for several threads at once: it has one desk."""

    def __init__(self, problem: Problem, goal: CallAnswer) -> None:
        self._desk = desk_for(problem, call_rates(problem, goal, 0.0))

    def shed(self, problem: Problem, goal: CallAnswer, start: Draft, budget: CallBudget) -> Shed:
        """The greatest drop found up to `goal.most_kw`, in a draft that keeps every limit, as `start` does.

        `problem` is the line's, frozen until the call.
        """
        shop = self._desk.shop._replace(
            frozen_steps=problem.frozen_steps, earliest=problem.earliest, latest=problem.latest
        )
        improver, furnaces = Improver(self._desk._replace(shop=shop), goal.start), len(shop.furnace_line)
        near = goal.start, goal.end + shop.melt_steps
        ahead = goal.start, goal.end + int(RECOVERY_MELTS * shop.melt_steps)

        def aim_at(kw: float) -> None:
            improver.desk = improver.desk._replace(rates=call_rates(problem, goal, kw))

        def measured(draft: Draft) -> Shed:
            return Shed(min(goal.drop_kw(draft.power_kw.sum(axis=0)), goal.most_kw), draft)

        best, aim_kw = measured(start), goal.most_kw
        for _ in range(budget.aims):
            aim_at(aim_kw)
            found = measured(improver.run(best.draft, CALL, ahead, 0, rounds=1).draft)
            for _ in range(4):
                if found.drop_kw < aim_kw - REACHED_KW and budget.aim_work:
                    found = measured(
                        improver.run(found.draft, CALL, near, furnaces * budget.aim_work / 4).draft
                    )
            best = max(found, best, key=lambda shed: shed.drop_kw)
            if best.drop_kw > goal.most_kw - REACHED_KW:
                break
            # What one span of the call sheds beyond the others may be traded for them.
            spans_kw = np.minimum(
                goal.spans_kw(goal.scheduled_kw - found.draft.power_kw.sum(axis=0)[:-1]), aim_kw
            )
            higher_kw = goal.most_kw if found.drop_kw > aim_kw - REACHED_KW else aim_kw
            aim_kw = max(spans_kw.mean(), best.drop_kw + 0.25 * (higher_kw - best.drop_kw))
        if best.drop_kw >= REACHED_KW and budget.polish_work:
            aim_at(best.drop_kw)
            found = measured(
                improver.run(best.draft, CALL_POLISH, ahead, furnaces * budget.polish_work, rounds=1).draft
            )
            best = found if found.drop_kw > best.drop_kw - REACHED_KW else best
        return best
