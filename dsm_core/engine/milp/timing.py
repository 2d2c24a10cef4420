"""Rules on when stages start. The windows hold `day_end` and `cut_melts`."""

import numpy as np

from dsm_core.engine.milp.matrix import spread
from dsm_core.engine.milp.variables import Variables
from dsm_core.engine.problem.stages import END


def stage_order(v: Variables) -> None:
    """started[s, k − 1] ≤ started[s, k]"""
    v.matrix.each("stage_order", (v.started(v.open_row, v.open_step - 1), 1), (v.open_started, -1), upper=0)


def stage_duration(v: Variables) -> None:
    """started[s, k − max] ≤ started[s + 1, k] ≤ started[s, k − min]; this holds `cold_start` too."""
    problem = v.problem
    rows, steps = spread(v.rows, problem.earliest[v.rows + 1], problem.latest[v.rows + 1])
    ended = v.started(rows + 1, steps)
    for limit, sign in (("min_steps", 1), ("max_steps", -1)):
        begun = v.started(rows, steps - problem.stages[limit][rows])
        keep = np.flatnonzero(begun != (sign > 0))  # the other rows hold whatever happens
        v.matrix.each("stage_duration", (ended[keep], sign), (begun[keep], -sign), upper=0)


def calendar(v: Variables) -> None:
    """started[s, k] ≤ started[s + 1, k] where step k is off shift or in an outage"""
    problem, stages = v.problem, v.problem.stages
    if problem.is_open.all():
        return
    rows, steps = spread(
        v.rows, problem.earliest[v.rows], np.minimum(problem.latest[v.rows + 1], problem.steps)
    )
    closed = ~problem.is_open[stages["furnace"][rows], stages["calendar"][rows], steps]
    rows, steps = rows[closed], steps[closed]
    v.matrix.each("calendar", (v.started(rows, steps), 1), (v.started(rows + 1, steps), -1), upper=0)


def melt_order(v: Variables) -> None:
    """Of a melt's alternatives at most one is made. It opens as the melt before ends, and it ends.

    ended[k] − (1 − made) ≤ opened[k] ≤ ended[k], with both summed over alternatives
    """
    problem, stages = v.problem, v.problem.stages
    closes = np.flatnonzero(stages["kind"] == END)
    opens, steps = np.append(0, closes[:-1] + 1), np.arange(problem.steps + 1)
    number = stages["furnace"][closes] * len(stages) + stages["melt"][closes]
    for melt in np.unique(number[stages["melt"][closes] > 0]).tolist() if problem.is_unrolled else ():
        first, before = opens[number == melt, None], closes[number == melt - 1, None]
        opened, ended = (steps, v.started(first, steps), 1), (steps, v.started(before, steps), -1)
        made = v.started(first, problem.steps)
        v.matrix.rows("melt_order", len(steps), opened, ended, upper=0)
        v.matrix.rows("melt_order", len(steps), opened, ended, (steps, made, -1), lower=-1)
        finished = v.started(closes[number == melt], problem.steps)
        v.matrix.each("melt_order", (made[:, 0], 1), (finished, -1), upper=0)
