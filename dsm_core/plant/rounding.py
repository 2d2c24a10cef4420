"""Minutes as whole steps. The small allowance keeps a float's last digit from costing a step."""

import math


def steps_up(minutes: float, step_minutes: int) -> int:
    """The fewest whole steps that last at least `minutes`."""
    return math.ceil(minutes / step_minutes - 1e-9)


def steps_down(minutes: float, step_minutes: int) -> int:
    """The most whole steps that last at most `minutes`."""
    return math.floor(minutes / step_minutes + 1e-9)
