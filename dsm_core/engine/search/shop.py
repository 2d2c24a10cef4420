"""A problem as the arrays that compiled code can read. Columns are as in `Problem`."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Problem
from dsm_core.engine.problem.stages import ENERGY, NO_LIMIT, ON_SHIFT, TAP
from dsm_core.engine.problem.timetables import melt_rows

NEVER = 1e30  # the cost of what cannot be done
DUST = 5e-4  # kW or kW-steps
CHUNK_INTERVALS = 8  # a plan's totals are kept in chunks of so many baseline intervals
LONGEST_CYCLE = 2.0  # in shortest melts: beyond this a furnace is idle rather than slow


class Shop(NamedTuple):
    """A problem as read-only arrays. Its limits are rows: power, ladles, crews and grades, then buffers."""

    steps: int
    melt_steps: int  # a typical melt, with its waits: the unit of time for moves
    furnace_kw: float  # a typical furnace: the unit in which breaches are weighed
    chunk_steps: int
    reach_steps: int  # how long after its start a stage can still hold something, or bring metal
    first_held_limit: int
    first_crew_limit: int
    first_buffer_limit: int
    stages: np.ndarray
    first_rows: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    furnace_line: np.ndarray
    has_melts: np.ndarray  # by furnace: whether it has optional melts
    top_kw: np.ndarray  # by furnace
    travel_steps: np.ndarray  # by line
    open_until: np.ndarray  # by furnace, calendar and step: the first step from there on that is closed
    working: np.ndarray  # the steps in which anybody is on shift, then K
    worked_before: np.ndarray  # by step: how many of those come before it
    members: np.ndarray  # by limit and furnace
    held_steps: np.ndarray  # by row and limit
    switched_kw: np.ndarray  # by limit
    least: np.ndarray  # by limit and column
    most: np.ndarray
    unit: np.ndarray  # by limit: a furnace's power, one ladle or person, or a ladle's tonnes


def shop_of(problem: Problem) -> Shop:
    """The arrays of a problem."""
    stages, buffers, steps = problem.stages, problem.buffers, problem.steps
    caps = (*problem.power_limits, *problem.held_limits)
    melting, taps = stages[stages["kind"] == ENERGY], stages[stages["kind"] == TAP]
    furnace_kw = float(melting["max_kw"].mean()) if len(melting) else 1000.0
    ladle_t = float(taps["tonnes"].mean()) if taps["tonnes"].any() else 1.0
    counts = len(problem.power_limits), len(problem.held_limits), len(buffers)
    furnaces = len(problem.furnace_names)
    top_kw, held_steps = np.zeros(furnaces), np.zeros((len(stages), sum(counts)), np.int64)
    np.maximum.at(top_kw, stages["furnace"], stages["max_kw"])
    for index, limit in enumerate(problem.held_limits, counts[0]):
        held_steps[:, index] = problem.held_steps(limit)
    travel_steps = np.array([buffer.travel_steps for buffer in buffers], np.int64)
    is_working = np.append(problem.is_open[:, ON_SHIFT].any(axis=0), True)
    return Shop(
        steps=steps,
        melt_steps=melt_steps(problem),
        furnace_kw=furnace_kw,
        chunk_steps=problem.interval_steps * -(-CHUNK_INTERVALS * 3 // problem.interval_steps),
        reach_steps=int(max(held_steps.max(initial=0), travel_steps.max() + 1)),
        first_held_limit=counts[0],
        first_crew_limit=counts[0] + sum(limit.crew < 0 and limit.grade < 0 for limit in problem.held_limits),
        first_buffer_limit=len(caps),
        stages=stages,
        first_rows=problem.first_rows,
        earliest=problem.earliest,
        latest=problem.latest,
        furnace_line=problem.furnace_line,
        has_melts=np.bincount(stages["furnace"], stages["optional"], furnaces) > 0,
        top_kw=top_kw,
        travel_steps=travel_steps,
        open_until=_open_until(problem.is_open),
        working=np.flatnonzero(is_working),
        worked_before=np.append(0, np.cumsum(is_working)),
        members=np.array(
            [c.furnaces for c in caps] + [problem.furnace_line == i for i in range(len(buffers))]
        ),
        held_steps=held_steps,
        switched_kw=np.array([limit.switched_kw for limit in caps] + [0.0] * len(buffers)),
        least=np.array([np.full(steps + 1, -NO_LIMIT)] * len(caps) + [b.least_t for b in buffers]),
        most=np.array([limit.cap for limit in caps] + [buffer.most_t for buffer in buffers]),
        unit=np.repeat([furnace_kw, 1.0, ladle_t], counts),
    )


def _open_until(is_open: np.ndarray) -> np.ndarray:
    never = is_open.shape[2] + 1
    if is_open.all():
        return np.full((*is_open.shape[:2], never + 1), never)
    closed = np.where(
        np.pad(is_open, ((0, 0), (0, 0), (0, 2)), constant_values=True), never, np.arange(never + 1)
    )
    return np.ascontiguousarray(np.minimum.accumulate(closed[..., ::-1], axis=2)[..., ::-1])


def melt_steps(problem: Problem) -> int:
    """A typical melt of a furnace, with its waits."""
    working_steps = np.count_nonzero(problem.is_open[:, ON_SHIFT].any(axis=0))
    stages, furnaces = problem.stages, range(len(problem.furnace_names))
    if not furnaces:
        return problem.steps
    if problem.start is None:
        last_melts = np.maximum.reduceat(stages["melt"], problem.first_rows[:-1])
        return max(4, round(problem.steps / np.maximum(last_melts, 1).mean()))
    if problem.is_timetable or problem.heats is not None:
        melts = max(float(stages["empty"].sum()), 1.0)
        shortest = float(stages["min_steps"][~stages["empty"]].sum()) / melts
        if problem.heats is not None:
            return max(4, round(shortest))
    else:
        warm = [stages[melt_rows(problem, furnace)[0][1:]] for furnace in furnaces]
        needed_t = sum(max(float(buffer.least_t[-1]), 0.0) for buffer in problem.buffers)
        melts = max(needed_t / fmean(melt["tonnes"].sum() for melt in warm), 1.0)
        shortest = fmean(melt["min_steps"].sum() for melt in warm)
    cycle = int(working_steps) * len(furnaces) / melts
    return max(4, round(min(max(cycle, shortest), LONGEST_CYCLE * shortest)))
