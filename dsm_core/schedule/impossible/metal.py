"""Why a line's buffer cannot stay within its limits."""

import math
from collections.abc import Iterator

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.figures import counted
from dsm_core.plant.model import Furnace, Line, Plant
from dsm_core.plant.on_grid import RunStage, cast_t, melt_count, steps_up
from dsm_core.schedule.fault import TOLERANCE_T
from dsm_core.schedule.impossible.figures import at_least, at_most
from dsm_core.schedule.impossible.timeline import Timeline, by_step

_SLACK_T = 3 * TOLERANCE_T


def metal_imbalance(
    plant: Plant, line: Line, runs: dict[Furnace, tuple[RunStage, ...]], grid: DayGrid
) -> Iterator[str]:
    """Too little metal for the day, whenever it comes."""
    cast = np.cumsum(cast_t(plant, line, grid))
    tapped_t = sum(item.stage.tonnes for run in runs.values() for item in run)
    usable_t = line.buffer_start_t - line.buffer_min_t + tapped_t
    if (short_t := cast[-1] - usable_t) <= _SLACK_T:
        return
    melt_t = tapped_t / max(1, sum(map(melt_count, runs)))
    add = f"add {counted(math.ceil(short_t / melt_t - 1e-9), 'melt')}" if tapped_t else "give it melts"
    yield (
        f"Line {line.name} runs {at_least(short_t)} t short, from {grid.label(_first(cast - usable_t))} "
        f"at the latest: it casts {cast[-1]:,.5g} t and its furnaces tap {tapped_t:,.5g} t; "
        f"{add} or cast at most {at_most(max(0, usable_t) / 24)} t/h on average."
    )


def metal_timing(plant: Plant, line: Line, timelines: list[Timeline], grid: DayGrid) -> Iterator[str]:
    """Metal that cannot come soon enough, or cannot be held back."""
    travel = steps_up(line.ladle_travel_minutes, grid.step_minutes)
    cast, early_t, late_t = cast_t(plant, line, grid), np.zeros(grid.steps), np.zeros(grid.steps)
    sure_ladle_t = 0.0
    for item in timelines:
        early_t += by_step(item.earliest_start + travel, item.tonnes, grid)
        late_t += by_step(item.latest_start + travel, item.tonnes, grid)
        arrives = (item.latest_start + travel < grid.steps) & (item.earliest_start + travel > 0)
        sure_ladle_t = max(sure_ladle_t, item.tonnes[arrives].max(initial=0))
    yield from _narrow_buffer(line, sure_ladle_t, cast, grid)
    yield from _too_late(line, np.cumsum(early_t), cast, grid)
    yield from _too_much(line, np.cumsum(late_t), cast, grid, timelines)
    largest_t = max((item.tonnes.max(initial=0) for item in timelines), default=0)
    yield from _slow_ladles(line, largest_t, cast, grid)


def _narrow_buffer(line: Line, ladle_t: float, cast: np.ndarray, grid: DayGrid) -> Iterator[str]:
    room_t, needed_t = line.buffer_max_t - line.buffer_min_t, max(ladle_t, cast.max())
    if needed_t > room_t + _SLACK_T:
        what = (
            "a ladle"
            if ladle_t == needed_t
            else f"the casting of the step at {grid.label(int(cast.argmax()))}"
        )
        yield (
            f"The buffer of line {line.name} has {room_t:,g} t between its limits, less than {what} "
            f"({needed_t:,.5g} t); raise buffer_max_t to at least {at_least(line.buffer_min_t + needed_t)}."
        )


def _too_late(line: Line, arrived_t: np.ndarray, cast: np.ndarray, grid: DayGrid) -> Iterator[str]:
    cast_so_far, usable_t = np.cumsum(cast), line.buffer_start_t - line.buffer_min_t + arrived_t
    short_t = cast_so_far - usable_t
    if short_t.max() <= _SLACK_T:
        return
    first = _first(short_t)
    cause = "even if every furnace works at full speed"
    if not arrived_t[first] and arrived_t[-1]:
        cause = f"as its first ladle cannot arrive before {grid.label(_first(arrived_t))}"
    start_t = line.buffer_start_t + short_t.max()
    fixes = [f"raise buffer_start_t to at least {at_least(start_t)}"] if start_t <= line.buffer_max_t else []
    if usable_t[0] >= 0:
        share = (usable_t[cast_so_far > 0] / cast_so_far[cast_so_far > 0]).min()
        fixes.append(f"cast at most {at_most(100 * share)} % as fast")
    fixes.append("choose start stages that deliver sooner")
    yield (
        f"Line {line.name} runs up to {at_least(short_t.max())} t short of buffer_min_t from "
        f"{grid.label(first)}, {cause}; {' or '.join(fixes)}."
    )


def _too_much(
    line: Line, arrived_t: np.ndarray, cast: np.ndarray, grid: DayGrid, timelines: list[Timeline]
) -> Iterator[str]:
    over_t = line.buffer_start_t + arrived_t - (np.cumsum(cast) - cast) - line.buffer_max_t
    if over_t.max() <= _SLACK_T:
        return
    fixes = [f"raise buffer_max_t to at least {at_least(line.buffer_max_t + over_t.max())}"]
    if over_t[-1] > _SLACK_T:
        melt_t = arrived_t[-1] / max(1, sum(melt_count(item.furnace) for item in timelines))
        fixes.insert(0, f"drop {counted(math.ceil(over_t[-1] / melt_t - 1e-9), 'melt')}")
        if cast[:-1].any():
            rate = cast.sum() / 24 * (1 + over_t[-1] / cast[:-1].sum())
            fixes.insert(1, f"cast at least {at_least(rate)} t/h on average")
    else:
        fixes.append("choose start stages that can hold metal back")
    yield (
        f"Line {line.name} gets up to {at_least(over_t.max())} t more than its buffer holds, from "
        f"{grid.label(_first(over_t))}, even if every furnace taps as late as it can; {' or '.join(fixes)}."
    )


def _slow_ladles(line: Line, ladle_t: float, cast: np.ndarray, grid: DayGrid) -> Iterator[str]:
    """Over any stretch, each ladle brings one load for each round trip, and one more."""
    round_trip = steps_up(line.ladle_round_trip_minutes, grid.step_minutes)
    if not round_trip or not ladle_t:
        return

    behind_t = np.cumsum(cast - line.ladles * ladle_t / round_trip)
    lost_t = behind_t - np.minimum(0, np.minimum.accumulate(behind_t))
    short = lost_t - line.ladles * ladle_t - (line.buffer_max_t - line.buffer_min_t)
    if short.max() > _SLACK_T:
        t_per_hour = line.ladles * ladle_t / round_trip / grid.step_hours
        yield (
            f"The ladles of line {line.name} bring at most {t_per_hour:,.4g} t/h, so it runs up to "
            f"{at_least(short.max())} t short from {grid.label(_first(short))} at the latest; "
            f"{math.ceil(cast.max() * round_trip / ladle_t - 1e-9)} ladles would keep up with its casting."
        )


def _first(excess_t: np.ndarray) -> int:
    return int(np.argmax(excess_t > _SLACK_T))
