"""A day's bid blocks. They go by the wall clock, so a clock change makes one longer or shorter."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.schedule import Call
from dsm_core.schedule.call import Direction


@dataclass(frozen=True, eq=False)
class Blocks:
    """Block b covers the baseline intervals `start[b]` to `end[b] - 1`."""

    grid: DayGrid
    steps_per_interval: int
    call_intervals: int  # how many a call affects, unless it ends with its block
    calls_run_on: bool  # whether a call goes on into the next block, if that is sold too
    basis: Literal["interval", "step"]
    block_of_interval: np.ndarray
    start: np.ndarray
    end: np.ndarray
    hours: np.ndarray  # real ones
    slot: np.ndarray  # each block's place on a 24-hour clock
    times: tuple[dt.datetime, ...]  # each block's start, then midnight
    labels: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.start)

    @property
    def intervals(self) -> int:
        """How many baseline intervals the day has."""
        return len(self.block_of_interval)

    def span(self, block: int) -> slice:
        """The intervals of a block."""
        return slice(int(self.start[block]), int(self.end[block]))

    def step_of(self, interval: int) -> int:
        """The step at which an interval begins."""
        return min(int(interval) * self.steps_per_interval, self.grid.steps)

    def clock(self, interval: int) -> str:
        """The wall clock at which an interval begins."""
        return self.grid.label(self.step_of(interval))

    def intervals_within(self, hours: float) -> int:
        """The fewest intervals that lie between the intervals of two moments this far apart."""
        return math.floor(hours / (self.steps_per_interval * self.grid.step_hours) + 1e-9)

    def least(self, by_interval: np.ndarray) -> np.ndarray:
        """The least value in each block, along the last axis."""
        return np.minimum.reduceat(by_interval, self.start, axis=-1)

    def greatest(self, by_interval: np.ndarray) -> np.ndarray:
        """The greatest value in each block, along the last axis."""
        return np.maximum.reduceat(by_interval, self.start, axis=-1)

    def mean(self, by_interval: np.ndarray) -> np.ndarray:
        """The mean value in each block, along the last axis."""
        return np.asarray(np.add.reduceat(by_interval, self.start, axis=-1) / (self.end - self.start))

    def call_for(
        self, line: str, interval: int, direction: Direction = "up", ends_with_block: bool = False
    ) -> Call:
        """The steps in which a line must hold its change in power when the call comes in `interval`.

        `ends_with_block` gives the shorter call that is due if the next block is not sold.
        """
        end = interval + self.call_intervals
        if ends_with_block or not self.calls_run_on:
            end = min(end, self.end[self.block_of_interval[interval]])
        return Call(line, self.step_of(interval), self.step_of(end), self.basis, direction)

    def is_cut_short(self, call: Call) -> bool:
        """Whether the call ends with its block, though it would last longer if the next block were sold."""
        return call.end < self.call_for(call.line, call.start // self.steps_per_interval).end


@lru_cache(maxsize=64)
def cut_day(
    grid: DayGrid,
    baseline_minutes: int,
    block_minutes: int,
    call_intervals: int,
    calls_run_on: bool,
    basis: Literal["interval", "step"],
) -> Blocks:
    """A day in blocks of `block_minutes`, for calls that last `call_intervals`.

    Raises `InputError` if the blocks do not fit the baseline intervals.
    """
    per_interval = baseline_minutes // grid.step_minutes
    slot = grid.wall_minutes // block_minutes
    set_back_minutes = grid.step_minutes - np.diff(grid.wall_minutes)
    # A block that the clock repeats whole is sold twice; a longer one just grows.
    first_steps = np.flatnonzero(np.append(True, (np.diff(slot) != 0) | (set_back_minutes >= block_minutes)))
    if block_minutes % baseline_minutes or (first_steps % per_interval).any():
        raise InputError(
            f"Blocks of {block_minutes / 60:g} hours do not fit the plant's baseline intervals of "
            f"{baseline_minutes} minutes on {grid.date}; change block_hours or baseline_minutes."
        )
    borders = np.append(first_steps, grid.steps)
    start, end = first_steps // per_interval, -(-borders[1:] // per_interval)
    block_of_interval = np.repeat(np.arange(len(start)), end - start)
    arrays = (block_of_interval, start, end, np.diff(borders) * grid.step_minutes / 60, slot[first_steps])
    for array in arrays:
        array.flags.writeable = False
    times = tuple(_with_fixed_offset(grid.time(step)) for step in borders)
    labels = tuple(f"{grid.label(first)}-{grid.label(last)}" for first, last in pairwise(borders))
    return Blocks(grid, per_interval, call_intervals, calls_run_on, basis, *arrays, times, labels)


def _with_fixed_offset(moment: dt.datetime) -> dt.datetime:
    """Within one time zone Python would compare and subtract by the wall clock."""
    return moment.astimezone(dt.timezone(moment.utcoffset() or dt.timedelta()))
