"""The days that a plan shows as a problem of their own, which ends as that plan does.

The look-ahead is planned only to learn what to hand over. With that settled, a bound on the shown days
need not carry the look-ahead's gap.
"""

from dataclasses import replace

import numpy as np

from dsm_core.problem.part import power_by
from dsm_core.problem.problem import Buffer, Draft, Limit, Problem
from dsm_core.problem.stages import END, IN_SERVICE, NO_LIMIT


def until_hand_over(whole: Problem, draft: Draft) -> tuple[Problem, Draft] | None:
    """The shown days, with as much metal at their end, and without the melts that `draft` hands over.

    Those stay as they are, and are taken off the limits. The rest of the draft is returned with the
    problem. None if a melt that the plan found running is still not done.
    """
    steps, stages = whole.grid.steps - whole.grid.extra_steps, whole.stages[draft.rows]
    furnace, is_end = stages["furnace"], stages["kind"] == END
    travel_steps = np.array([buffer.travel_steps for buffer in whole.buffers])[whole.furnace_line[furnace]]
    arrivals = draft.starts + travel_steps
    is_late = (np.roll(draft.starts, -1) > steps) | ((stages["tonnes"] > 0) & (arrivals >= steps))
    melt = np.cumsum(stages["empty"] | np.roll(is_end, 1))
    is_open, starts = whole.is_open[..., :steps].copy(), draft.starts.copy()
    is_handed, is_own = np.zeros(len(stages), bool), np.zeros(draft.power_kw[:, : steps + 1].shape, bool)
    for index in range(len(whole.furnace_names)):
        visits = np.flatnonzero(furnace == index)
        late = visits[:-1][is_late[visits[:-1]]]
        first = int(np.searchsorted(melt, melt[late[0]])) if len(late) else visits[-1]
        if len(late) and not stages["optional"][first]:
            return None
        is_handed[first : visits[-1]], starts[visits[-1]] = True, draft.starts[first]
        is_open[index, IN_SERVICE:, draft.starts[first + 1] if len(late) else steps :] = False
        is_own[index, : draft.starts[first]] = True
    power_kw = draft.power_kw[:, : steps + 1]
    handed = draft._replace(power_kw=power_kw * ~is_own)

    def arrived_t(line: int, visits: np.ndarray) -> np.ndarray:
        tonnes = stages["tonnes"] * visits * (whole.furnace_line[furnace] == line)
        return np.cumsum(np.bincount(arrivals, tonnes, steps))[:steps]

    def held(limit: Limit) -> np.ndarray:
        ends = draft.starts + whole.held_steps(limit)[draft.rows]
        taken, returned = (np.bincount(at[is_handed], minlength=steps)[:steps] for at in (draft.starts, ends))
        return np.cumsum(taken - returned)

    problem = replace(
        whole,
        grid=replace(whole.grid, extra_steps=0),
        steps=steps,
        latest=np.minimum(whole.latest, steps),
        is_open=is_open,
        buffers=tuple(
            _ending_with(buffer, arrived_t(line, is_handed), arrived_t(line, ~is_handed)[-1])
            for line, buffer in enumerate(whole.buffers)
        ),
        power_limits=tuple(
            _less(cap, power_by(handed, cap).sum(axis=0)[:steps]) for cap in whole.power_limits
        ),
        held_limits=tuple(_less(limit, held(limit)) for limit in whole.held_limits),
    )
    return problem, Draft(starts[~is_handed], power_kw * is_own, draft.rows[~is_handed])


def _less(limit: Limit, used: np.ndarray) -> Limit:
    return limit._replace(cap=np.append(np.maximum(limit.cap[: len(used)] - used, 0), NO_LIMIT))


def _ending_with(buffer: Buffer, handed_t: np.ndarray, own_t: float) -> Buffer:
    """By the last step exactly `own_t` must have arrived, beside the ladles of the melts handed over."""
    steps = len(handed_t)
    least_t, most_t = buffer.least_t[:steps] - handed_t, np.minimum(buffer.most_t[:steps] - handed_t, own_t)
    least_t[-1] = own_t
    return buffer._replace(
        unfilled_t=buffer.unfilled_t[:steps] + handed_t,
        needed_t=buffer.needed_t[:steps] - handed_t,
        least_t=np.append(least_t, own_t),
        most_t=np.append(most_t, NO_LIMIT),
    )
