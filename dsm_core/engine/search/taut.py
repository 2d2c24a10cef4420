"""The shortest line through a tube: a string that is pulled taut."""

import numpy as np

from dsm_core.engine.search.jit import entry


@entry
def taut_slopes(low: np.ndarray, high: np.ndarray, slopes: np.ndarray) -> None:
    """Write the steps of the line from 0, with a loose end, whose running sum stays from `low` to `high`.

    Of all such lines it has the least sum of squared steps. It bends only where it touches the tube.
    """
    at, level, count = -1, 0.0, len(low)
    while at < count - 1:
        least, most, least_at, most_at = -np.inf, np.inf, at, at
        slope, touch = 0.0, count - 1
        for step in range(at + 1, count + 1):
            is_past = step == count  # a loose end wants to be flat
            to_low = 0.0 if is_past else (low[step] - level) / (step - at)
            to_high = 0.0 if is_past else (high[step] - level) / (step - at)
            if to_low > most or to_high < least:
                slope, touch = (most, most_at) if to_low > most else (least, least_at)
                break
            least, least_at = (to_low, step) if to_low >= least else (least, least_at)
            most, most_at = (to_high, step) if to_high <= most else (most, most_at)
        for step in range(at + 1, touch + 1):
            slopes[step] = slope
        at, level = touch, level + slope * (touch - at)
