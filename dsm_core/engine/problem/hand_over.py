"""The days that a plan shows as a problem of their own, which ends as that plan does.

The look-ahead is planned only to learn what to hand over. With that settled, a bound on the shown days
need not carry the look-ahead's gap.
"""

from dataclasses import replace

import numpy as np

from dsm_core.engine.problem.kept import arrived_t, beside
from dsm_core.engine.problem.problem import Buffer, Draft, Limit, Problem
from dsm_core.engine.problem.stages import END, IN_SERVICE, NO_LIMIT


def until_hand_over(whole: Problem, draft: Draft) -> tuple[Problem, Draft] | None:
    """The shown days, with as much metal at their end, and without the melts that `draft` hands over.

    Those stay as they are, and are taken off the limits. The rest of the draft is returned with the
    problem. None if a melt that the plan found running is still not done.
    """
    steps, stages = whole.grid.shown_steps, whole.stages[draft.rows]
    furnace, is_end = stages["furnace"], stages["kind"] == END
    travel_steps = np.array([buffer.travel_steps for buffer in whole.buffers])[whole.furnace_line[furnace]]
    arrivals = draft.starts + travel_steps
    is_late = (np.roll(draft.starts, -1) > steps) | ((stages["tonnes"] > 0) & (arrivals >= steps))
    melt = np.cumsum(stages["empty"] | np.roll(is_end, 1))
    is_open, starts = whole.is_open[..., :steps].copy(), draft.starts.copy()
    is_handed, is_own = np.zeros(len(stages), bool), np.zeros(draft.power_kw.shape, bool)
    for index in range(len(whole.furnace_names)):
        visits = np.flatnonzero(furnace == index)
        late = visits[:-1][is_late[visits[:-1]]]
        first = int(np.searchsorted(melt, melt[late[0]])) if len(late) else visits[-1]
        if len(late) and not stages["optional"][first]:
            return None
        is_handed[first : visits[-1]], starts[visits[-1]] = True, draft.starts[first]
        is_open[index, IN_SERVICE:, draft.starts[first + 1] if len(late) else steps :] = False
        is_own[index, : draft.starts[first]] = True
    rest = beside(whole, draft._replace(power_kw=draft.power_kw * ~is_own), np.flatnonzero(is_handed))
    own = np.flatnonzero(~is_handed)
    problem = replace(
        whole,
        grid=replace(whole.grid, extra_steps=0),
        steps=steps,
        latest=np.minimum(whole.latest, steps),
        is_open=is_open,
        buffers=tuple(
            _ending_with(buffer, steps, arrived_t(whole, draft, own, line)[steps - 1])
            for line, buffer in enumerate(rest.buffers)
        ),
        power_limits=tuple(_ending(limit, steps) for limit in rest.power_limits),
        held_limits=tuple(_ending(limit, steps) for limit in rest.held_limits),
    )
    return problem, Draft(starts[own], (draft.power_kw * is_own)[:, : steps + 1], draft.rows[own])


def _ending(limit: Limit, steps: int) -> Limit:
    return limit._replace(cap=np.append(limit.cap[:steps], NO_LIMIT))


def _ending_with(buffer: Buffer, steps: int, own_t: float) -> Buffer:
    """By the last step exactly `own_t` must have arrived, beside the ladles of the melts handed over."""
    return buffer._replace(
        unfilled_t=buffer.unfilled_t[:steps],
        needed_t=buffer.needed_t[:steps],
        least_t=np.append(buffer.least_t[: steps - 1], [own_t, own_t]),
        most_t=np.append(np.minimum(buffer.most_t[:steps], own_t), NO_LIMIT),
    )
