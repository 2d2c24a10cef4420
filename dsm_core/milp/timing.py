"""Rules on when stages start. The windows hold `day_end`, `frozen_past` and `cut_melts`."""

import numpy as np

from dsm_core.milp.matrix import spread
from dsm_core.milp.variables import Variables


def stage_order(v: Variables) -> None:
    """started[s, k − 1] ≤ started[s, k]"""
    v.matrix.each("stage_order", (v.started(v.open_row, v.open_step - 1), 1), (v.open_started, -1), upper=0)


def stage_duration(v: Variables) -> None:
    """started[s, k − max] ≤ started[s + 1, k] ≤ started[s, k − min]"""
    problem = v.problem
    rows, steps = spread(v.live, problem.earliest[v.live + 1], problem.latest[v.live + 1])
    ended = v.started(rows + 1, steps)
    for limit, sign in (("min_steps", 1), ("max_steps", -1)):
        begun = v.started(rows, steps - problem.stages[limit][rows])
        keep = np.flatnonzero(begun != (sign > 0))  # the other rows hold whatever happens
        v.matrix.each("stage_duration", (ended[keep], sign), (begun[keep], -sign), upper=0)
