"""What the visits of a draft that stay as they are leave of the limits for all others."""

from dataclasses import replace

import numpy as np

from dsm_core.engine.problem.problem import Buffer, Draft, Limit, Problem
from dsm_core.engine.problem.stages import NO_LIMIT


def beside(whole: Problem, kept: Draft, visits: np.ndarray) -> Problem:
    """The problem with all of `kept`'s power, and what these of its visits hold and deliver, taken off."""
    return replace(
        whole,
        buffers=tuple(
            _filled(buffer, arrived_t(whole, kept, visits, line)) for line, buffer in enumerate(whole.buffers)
        ),
        power_limits=tuple(_less(limit, power_by(kept, limit).sum(axis=0)) for limit in whole.power_limits),
        held_limits=tuple(_less(limit, held_by(whole, kept, limit, visits)) for limit in whole.held_limits),
    )


def held_by(problem: Problem, draft: Draft, limit: Limit, visits: np.ndarray) -> np.ndarray:
    """By column, how many of a limit these visits of a draft hold."""
    starts = draft.starts[visits]
    taken, returned = (
        np.bincount(np.minimum(steps, problem.steps), minlength=problem.steps + 1)
        for steps in (starts, starts + problem.held_steps(limit)[draft.rows[visits]])
    )
    return np.cumsum(taken - returned)


def power_by(draft: Draft, limit: Limit) -> np.ndarray:
    """By furnace and column. Whoever draws on a switched supply takes all of it."""
    power_kw = draft.power_kw * limit.furnaces[:, None]
    return (power_kw > 0) * limit.switched_kw if limit.switched_kw else power_kw


def arrived_t(problem: Problem, draft: Draft, visits: np.ndarray, line: int) -> np.ndarray:
    """By column, the metal that these visits of a draft have brought to a line's buffer."""
    visits = visits[problem.furnace_line[problem.stages["furnace"][draft.rows[visits]]] == line]
    arrivals = np.minimum(draft.starts[visits] + problem.buffers[line].travel_steps, problem.steps)
    tonnes = np.cumsum(np.bincount(arrivals, problem.stages["tonnes"][draft.rows[visits]], problem.steps + 1))
    tonnes[-1] = tonnes[-2]
    return tonnes


def _less(limit: Limit, use: np.ndarray) -> Limit:
    return limit._replace(cap=np.maximum(limit.cap - use, 0))


def _filled(buffer: Buffer, tonnes: np.ndarray) -> Buffer:
    return buffer._replace(
        unfilled_t=buffer.unfilled_t + tonnes[:-1],
        needed_t=buffer.needed_t - tonnes[:-1],
        least_t=buffer.least_t - tonnes,
        most_t=np.minimum(buffer.most_t - tonnes, NO_LIMIT),
    )
