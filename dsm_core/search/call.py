"""The search for a line's answer to a reserve call."""

from typing import NamedTuple

from dsm_core.problem import CallAnswer, Draft, Problem
from dsm_core.search.improver import Improver
from dsm_core.search.rates import call_rates
from dsm_core.search.tuning import CALL, CALL_POLISH, Tuning
from dsm_core.search.workspace import workspace_for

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


def shed(problem: Problem, goal: CallAnswer, start: Draft, budget: CallBudget, melt_steps: int) -> Shed:
    """The greatest drop found up to `goal.most_kw`, in a draft that keeps every limit, as `start` does.

    `problem` is the line's, from the call on; `melt_steps` is its whole day's typical melt.
    """
    workspace = workspace_for(problem, call_rates(problem, goal, 0.0))
    workspace = workspace._replace(shop=workspace.shop._replace(melt_steps=melt_steps))
    improver, furnaces = (
        Improver(workspace, goal.start + 7919 * int(budget.aim_work)),
        len(problem.furnace_names),
    )
    near = goal.start, goal.end + melt_steps
    ahead = goal.start, goal.end + int(RECOVERY_MELTS * melt_steps)

    def aim_at(kw: float) -> None:
        improver.workspace = workspace._replace(rates=call_rates(problem, goal, kw))

    def measured(draft: Draft) -> Shed:
        return Shed(min(goal.drop_kw(draft.power_kw.sum(axis=0)), goal.most_kw), draft)

    def improved(known: Shed, tuning: Tuning, span: tuple[int, int], work: float, rounds: int) -> Shed:
        trial = improver.run(known.draft, tuning, span, furnaces * work, furnaces * budget.aim_work, rounds)
        return known if trial.broken else measured(trial.draft)

    # Far out of reach, an aim is met best by emptying one span of the call and leaving the other.
    # So the aims stride up from the best drop so far, and less far after a failure.
    best, stride_kw = measured(start), goal.most_kw
    for _ in range(budget.aims):
        aim_at(aim_kw := min(best.drop_kw + stride_kw, goal.most_kw))
        found = improved(best, CALL, ahead, 0, 1)
        for _ in range(LOOKS):
            if found.drop_kw < aim_kw - REACHED_KW:
                found = improved(found, CALL, near, budget.aim_work / LOOKS, 0)
        stride_kw = (aim_kw - best.drop_kw) * (1.0 if found.drop_kw > aim_kw - REACHED_KW else SHORTER_STRIDE)
        best = max(found, best, key=lambda known: known.drop_kw)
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
