"""Tighter rules for a day-ahead schedule, so that it keeps something in hand for a reserve call."""

from dataclasses import replace

import numpy as np

from dsm_core.engine.problem.kept import held_by
from dsm_core.engine.problem.limits import whole_ladles
from dsm_core.engine.problem.problem import Draft, Problem
from dsm_core.engine.problem.stages import ENDLESS, ENERGY, NO_LIMIT, TIME

MARGIN_BUILD_UP = 0.15  # a margin above the start level grows by this share of what is cast


def with_margin(problem: Problem, margin_t: np.ndarray) -> Problem:
    """Raise each line's buffer minimum, step by step, as far as the day's ladles can meet it."""
    buffers = []
    for line, buffer in enumerate(problem.buffers):
        # The buffer starts and ends as it must, so a margin has to build up from there.
        ladles_t, possible_t = _ladles(problem, line, problem.earliest)
        in_hand_t = MARGIN_BUILD_UP * (buffer.needed_t - buffer.needed_t[0]) - buffer.needed_t[0]
        least_t = whole_ladles(buffer.needed_t + np.minimum(margin_t[line], in_hand_t), ladles_t)
        least_t = np.minimum(least_t, np.minimum(possible_t, buffer.most_t[:-1] - ladles_t.max(initial=0)))
        buffers.append(buffer._replace(least_t=np.maximum(buffer.least_t, np.append(least_t, -NO_LIMIT))))
    return replace(problem, buffers=tuple(buffers))


def with_room(problem: Problem, room_t: np.ndarray) -> Problem:
    """Lower each line's buffer maximum, step by step, as far as one ladle still fits above its minimum."""
    buffers = []
    for line, buffer in enumerate(problem.buffers):
        ladles_t, certain_t = _ladles(problem, line, problem.latest)
        most_t = -whole_ladles(room_t[line] - buffer.most_t[:-1], ladles_t)
        most_t = np.maximum(most_t, np.maximum(certain_t, buffer.least_t[:-1] + ladles_t.max(initial=0)))
        most_t = np.maximum.accumulate(np.maximum(most_t, 0))
        buffers.append(buffer._replace(most_t=np.minimum(buffer.most_t, np.append(most_t, NO_LIMIT))))
    return replace(problem, buffers=tuple(buffers))


def _ladles(problem: Problem, line: int, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tonnes of a line's stages, and by step how many have arrived if each stage begins at `starts`."""
    on_line = problem.furnace_line[problem.stages["furnace"]] == line
    ladles_t = problem.stages["tonnes"][on_line]
    arrivals = np.minimum(starts[on_line] + problem.buffers[line].travel_steps, problem.steps)
    return ladles_t, np.cumsum(np.bincount(arrivals, ladles_t, problem.steps + 1))[:-1]


def loaded_early(problem: Problem, draft: Draft, closing_rows: np.ndarray) -> Draft:
    """A timetable's draft in which a melt that opens with a free wait does so as early as it may."""
    stages, starts, rows = problem.stages, draft.starts.copy(), np.arange(len(problem.stages))
    waits = (stages["kind"] == TIME) & (stages["max_steps"] >= ENDLESS) & (stages["loss_kw"] == 0)
    opening = rows[waits & np.roll(stages["empty"], 1) & (rows < closing_rows[stages["furnace"]])]
    for row in opening[np.argsort(starts[opening], kind="stable")].tolist():
        stage, now = stages[row], int(starts[row])
        closed = np.flatnonzero(~problem.is_open[stage["furnace"], stage["calendar"], :now])
        first = max(starts[row - 1] + stages["min_steps"][row - 1], closed.max(initial=-1) + 1)
        is_taken = np.zeros(problem.steps + 1, bool)
        for limit in problem.held_limits:
            if problem.held_steps(limit)[row]:
                is_taken |= (
                    held_by(problem, draft._replace(starts=starts), limit, rows[rows != row]) >= limit.cap
                )
        free = (
            start for start in range(first, now) if not is_taken[start : start + stage["crew_steps"]].any()
        )
        starts[row] = next(free, now)
    return draft._replace(starts=starts)


def with_time_in_hand(problem: Problem, steps: int) -> Problem:
    """Keep stages clear of their longest duration and of the overflow line, so that a call can delay them."""
    stages = problem.stages.copy()
    limited = (stages["kind"] == ENERGY) & (stages["max_steps"] <= problem.steps) & (stages["found_kw"] < 0)
    halfway = (stages["min_steps"] + stages["max_steps"] + 1) // 2
    stages["max_steps"][limited] = np.maximum(stages["max_steps"] - steps, halfway)[limited]
    # The line moves only as far as a furnace at half power can stay above it.
    gentle = 2 * stages["overflow_kw"] <= np.minimum(stages["max_kw"], stages["splash_kw"])
    stages["overflow_steps"][gentle] = np.maximum(stages["overflow_steps"] - steps, 0)[gentle]
    return replace(problem, stages=stages).within(problem.earliest, problem.latest)
