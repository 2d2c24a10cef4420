"""Share a line's tonnage among its furnaces."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Line, Plant
from dsm_core.plant.on_grid import cast_t, day_run, may_finish_early, melt_count
from dsm_core.plant.pace import furnace_cap_kw, pace

# Steps and power are lumpy, so neither furnaces nor units can be busy all the time.
_COMFORTABLE_LOAD = 0.9


@dataclass(frozen=True)
class _Loads:
    """What one melt of each furnace brings and takes. A list of recipes counts by its mean melt."""

    tonnes: np.ndarray
    day_share: np.ndarray
    unit_share: np.ndarray  # by unit and furnace
    fewest: np.ndarray  # to fill the day, for a furnace that cannot wait

    def strain(self, melts: np.ndarray) -> tuple[float, float]:
        """The load beyond what is possible, and a measure that is least when loads are even."""
        loads = np.concatenate([self.day_share * melts, self.unit_share @ melts])
        too_few = np.count_nonzero((melts > 0) & (melts < self.fewest))
        return float(np.maximum(0, loads - 1).sum() + too_few), float((loads**4).sum())


def share_melts(plant: Plant, grid: DayGrid) -> Plant:
    """Fill in `melts` so that each line taps about what it casts."""
    loads = _loads(plant, grid)
    melts = np.array([melt_count(furnace) for furnace in plant.furnaces])
    left_out = np.array([f.melts is None and isinstance(f.recipe, str) for f in plant.furnaces])
    for _ in range(2):  # the second pass sees the load that later lines put on shared units
        for line in plant.lines:
            on_line = np.array([furnace.line == line.name for furnace in plant.furnaces])
            free = np.flatnonzero(on_line & left_out & (loads.tonnes > 0)).tolist()
            melts[free] = 0
            melts = _share_line(line, cast_t(plant, line, grid), loads, on_line, free, melts)
    furnaces = (f.model_copy(update={"melts": int(n)}) for f, n in zip(plant.furnaces, melts, strict=True))
    return plant.model_copy(update={"furnaces": tuple(furnaces)})


def _loads(plant: Plant, grid: DayGrid) -> _Loads:
    tonnes, day_share, fewest = np.zeros((3, len(plant.furnaces)))
    unit_share = np.zeros((len(plant.power_units), len(plant.furnaces)))
    for index, furnace in enumerate(plant.furnaces):
        melts = 1 if isinstance(furnace.recipe, str) else max(1, len(furnace.recipe))
        run = day_run(plant, furnace.model_copy(update={"melts": melts}))
        speed = pace(run, furnace_cap_kw(plant, furnace, grid), grid)
        tonnes[index] = sum(item.stage.tonnes for item in run) / melts
        day_share[index] = speed.least_steps.sum() / grid.steps / melts if speed.least_steps.all() else 2
        if not may_finish_early(run):
            fewest[index] = grid.steps * melts / max(1, speed.most_steps.sum())
        for row, unit in enumerate(plant.power_units):
            if unit.name == furnace.power_unit:
                unit_share[row, index] = (
                    speed.least_kwh.sum() / melts / (unit.max_kw * 24 * _COMFORTABLE_LOAD)
                )
    return _Loads(tonnes, day_share, unit_share, fewest)


def _share_line(
    line: Line, cast: np.ndarray, loads: _Loads, on_line: np.ndarray, free: list[int], melts: np.ndarray
) -> np.ndarray:
    def surplus_t(melts: np.ndarray) -> float:
        return float(loads.tonnes[on_line] @ melts[on_line] - cast.sum())

    def badness(melts: np.ndarray) -> tuple[float, ...]:
        end_t = line.buffer_start_t + surplus_t(melts)
        outside_t = max(0.0, line.buffer_min_t - end_t, end_t + cast[-1] - line.buffer_max_t)
        overload, unevenness = loads.strain(melts)
        drift = abs(surplus_t(melts)) / loads.tonnes[free].max()
        # The buffer's level may drift by a fraction of a melt to spare a furnace that is nearly full.
        return round(outside_t, 6), round(overload, 6), round(drift + unevenness, 9)

    if not free:
        return melts
    one = np.eye(len(melts), dtype=int)
    # No furnace gets more than one melt beyond its day: that is enough to show why there is no schedule.
    while surplus_t(melts) < 0 and (open_ := [i for i in free if melts[i] * loads.day_share[i] < 1]):
        melts = min((melts + one[i] for i in open_), key=lambda more: loads.strain(more)[1])
    while True:
        moves = (melts + move for move in _moves(one, free, melts))
        allowed = (x for x in moves if (x >= 0).all() and ((x - 1) * loads.day_share < 1)[free].all())
        best = min(allowed, key=badness, default=melts)
        if badness(best) >= badness(melts):
            return melts
        melts = best


def _moves(one: np.ndarray, free: list[int], melts: np.ndarray) -> Iterator[np.ndarray]:
    for i in free:
        yield from (one[i], -one[i], -melts[i] * one[i])
    for i, j in permutations(free, 2):
        yield from (one[i] - one[j], melts[j] * (one[i] - one[j]))
        if len(free) <= 8:  # unlike melt sizes; many furnaces offer enough choice without these
            yield from (2 * one[i] - one[j], one[i] - 2 * one[j])
