"""The search for a line's answer to a reserve call."""

from typing import NamedTuple

from dsm_core.problem import CallAnswer, Draft, Problem
from dsm_core.search.desk import desk_for
from dsm_core.search.improver import Improver
from dsm_core.search.rates import call_rates
from dsm_core.search.style import CALL, CALL_POLISH, Style

REACHED_KW = 1.0
SHORTER_STRIDE, SHORTEST_STRIDE = 0.4, 0.05  # of the last stride, and of the whole drop
LOOKS = 3  # at whether an aim is reached, so that work stops early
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
        improver, furnaces = (
            Improver(self._desk._replace(shop=shop), goal.start + 7919 * int(budget.aim_work)),
            len(shop.furnace_line),
        )
        near = goal.start, goal.end + shop.melt_steps
        ahead = goal.start, goal.end + int(RECOVERY_MELTS * shop.melt_steps)

        def aim_at(kw: float) -> None:
            improver.desk = improver.desk._replace(rates=call_rates(problem, goal, kw))

        def measured(draft: Draft) -> Shed:
            return Shed(min(goal.drop_kw(draft.power_kw.sum(axis=0)), goal.most_kw), draft)

        def improved(shed: Shed, style: Style, span: tuple[int, int], work: float, rounds: int) -> Shed:
            trial = improver.run(shed.draft, style, span, furnaces * work, furnaces * budget.aim_work, rounds)
            return shed if trial.broken else measured(trial.draft)

        # Far out of reach, an aim is met best by emptying one span of the call and leaving the other.
        # So the aims stride up from the best drop so far, and less far after a failure.
        best, stride_kw = measured(start), goal.most_kw
        for _ in range(budget.aims):
            aim_at(aim_kw := min(best.drop_kw + stride_kw, goal.most_kw))
            found = improved(best, CALL, ahead, 0, 1)
            for _ in range(LOOKS):
                if found.drop_kw < aim_kw - REACHED_KW:
                    found = improved(found, CALL, near, budget.aim_work / LOOKS, 0)
            stride_kw = (aim_kw - best.drop_kw) * (
                1.0 if found.drop_kw > aim_kw - REACHED_KW else SHORTER_STRIDE
            )
            best = max(found, best, key=lambda shed: shed.drop_kw)
            if best.drop_kw > goal.most_kw - REACHED_KW:
                break
            stride_kw = max(stride_kw, SHORTEST_STRIDE * goal.most_kw)
        if best.drop_kw < REACHED_KW:
            return measured(start)  # a vain try may even have raised the power in some span
        if budget.polish_work:
            aim_at(best.drop_kw)
            found = improved(best, CALL_POLISH, ahead, budget.polish_work, 1)
            best = found if found.drop_kw > best.drop_kw - REACHED_KW else best
        return best
