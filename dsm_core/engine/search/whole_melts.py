"""Two further limits for the bound, which follow from a buffer's because melts come whole.

Priced alone, a buffer can be served by a smooth trickle of fractions of melts, and so use all its
room for shifting. But the melts *begun* by a step must hold what it needs, rounded up to whole melts,
and those *finished* must fit into it, rounded down.
"""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft
from dsm_core.engine.problem.limits import whole_ladles
from dsm_core.engine.problem.stages import END, NO_LIMIT
from dsm_core.engine.search.shop import Shop


class WholeMelts(NamedTuple):
    """Its limits are the tonnes begun, by line, and then the tonnes finished."""

    counted_t: np.ndarray  # by row, as begun and as finished: a melt's tonnes at its first tap and its last
    least: np.ndarray
    most: np.ndarray

    def used(self, shop: Shop, draft: Draft) -> np.ndarray:
        """What a draft has delivered by each column, as these limits count it."""
        line, columns = shop.furnace_line[shop.stages["furnace"][draft.rows]], shop.steps + 1
        at = line * columns + np.minimum(draft.starts + shop.travel_steps[line], shop.steps)
        arrived_t = [np.bincount(at, tonnes, self.least.size // 2) for tonnes in self.counted_t[draft.rows].T]
        return np.cumsum(np.reshape(arrived_t, self.least.shape), axis=1)


def whole_melts(shop: Shop) -> WholeMelts:
    """The two limits for each of the shop's buffers."""
    stages, buffers = shop.stages, slice(shop.first_buffer_limit, None)
    counted_t, least_t, most_t = (
        np.zeros((len(stages), 2)),
        shop.least[buffers].copy(),
        shop.most[buffers].copy(),
    )
    taps = np.flatnonzero(stages["tonnes"])
    melt = np.cumsum(stages["empty"] | (stages["kind"] == END) | (np.diff(stages["melt"], prepend=0) != 0))
    melts = np.split(taps, np.flatnonzero(np.diff(melt[taps])) + 1) if len(taps) else []
    largest_t = np.zeros(len(shop.furnace_line))
    for rows in melts:
        np.maximum.at(largest_t, stages["furnace"][rows[0]], stages["tonnes"][rows].sum())
    for rows in melts:
        furnace, tonnes = stages["furnace"][rows[0]], stages["tonnes"][rows].sum()
        if stages["optional"][rows[0]] or tonnes == largest_t[furnace]:
            counted_t[rows[0], 0] = counted_t[rows[-1], 1] = tonnes
            continue
        # What is left of a melt would spoil the rounding, so it is counted apart, on the safe side.
        line = shop.furnace_line[furnace]
        last = min(shop.latest[rows[-1]], stages["max_steps"][shop.first_rows[furnace] : rows[-1]].sum())
        least_t[line, shop.earliest[rows[0]] + shop.travel_steps[line] :] -= tonnes
        most_t[line, last + shop.travel_steps[line] :] -= tonnes
    for line in range(len(least_t)):
        sizes_t = counted_t[shop.furnace_line[stages["furnace"]] == line, 0]
        least_t[line], most_t[line] = (
            whole_ladles(least_t[line], sizes_t),
            -whole_ladles(-most_t[line], sizes_t),
        )
    endless = np.full_like(least_t, NO_LIMIT)
    return WholeMelts(counted_t, np.vstack([least_t, -endless]), np.vstack([endless, most_t]))
