"""Hours and quarter-hours that are numbered, not timed."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.tables.clocks import wall_offsets
from dsm_core.tables.formats.sheet import Cell, text_of
from dsm_core.tables.words import PERIOD, vocabulary

_LABEL = re.compile(r"([a-z]*)[ ._]?(\d{1,3})(?:[.,]0+)? ?(?:q([1-4]))? ?([ab*]?)")
_PREFIXES = PERIOD | vocabulary("h q p sp")
_STEPS_MINUTES = np.array([60, 30, 15, 5])


class Period(NamedTuple):
    """A numbered part of a day; `fold` tells the two passes of a repeated hour apart."""

    number: int
    fold: int | None = None


@lru_cache(maxsize=4096)
def parse_period(cell: Cell) -> Period | None:
    """Labels such as 7, H07, Hour 3B and H07Q2."""
    match = _LABEL.fullmatch(text_of(cell).lower())
    if not match or (match[1] and match[1] not in _PREFIXES) or int(match[2]) > 300:
        return None
    number = (int(match[2]) - 1) * 4 + int(match[3]) if match[3] else int(match[2])
    return Period(number, {"a": 0, "b": 1, "*": 1}.get(match[4])) if number >= 0 else None


class Numbered(NamedTuple):
    """For each row, its minute of the day, counted in real time if `elapsed` and else by the wall clock."""

    minute: np.ndarray
    step_minutes: np.ndarray
    elapsed: np.ndarray
    beyond_the_day: np.ndarray


def counted_on(midnight: np.ndarray, index: np.ndarray, fold: np.ndarray, timezone: str) -> np.ndarray:
    """Number a clock change's day in real time where it has just one label for each of its periods.

    Publishers differ in which hour they add, as 2A or 3B, or leave out; their order tells.
    """
    index, days = index.copy(), np.unique(midnight)
    change = wall_offsets(days, timezone, 0) - wall_offsets(days + MINUTES_PER_DAY, timezone, 0)
    for day, minutes in zip(days[change != 0], change[change != 0], strict=True):
        rows = np.flatnonzero(midnight == day)
        per_hour, rest = divmod(int(index[rows].max()) + 1, 24)
        if rest or abs(minutes) != 60:
            continue
        labels = np.column_stack([index[rows] // per_hour, fold[rows], index[rows]])
        distinct, rank = np.unique(labels, axis=0, return_inverse=True)
        per_number = np.bincount(distinct[:, 0], minlength=24)
        odd = np.flatnonzero(per_number != per_hour)
        if len(odd) == 1 and 1 <= odd[0] <= 3 and len(distinct) == per_hour * (24 + minutes // 60):
            index[rows] = rank.ravel()
    return index


def place_periods(
    midnight: np.ndarray, index: np.ndarray, priced: np.ndarray, timezone: str, step_minutes: int | None
) -> Numbered:
    """When the clocks change, some publishers count on to 23 or 25 and others skip or repeat a number."""
    days, day_of_row = np.unique(midnight, return_inverse=True)
    count, priced_count = np.zeros((2, len(days)), dtype=np.int64)
    np.maximum.at(count, day_of_row, index + 1)
    np.maximum.at(priced_count, day_of_row, (index + 1) * priced)
    fitting = np.searchsorted(25 * 60 // _STEPS_MINUTES, count).clip(max=len(_STEPS_MINUTES) - 1)
    step = _STEPS_MINUTES[fitting]
    # Markets only ever get finer, so a day with few periods after a whole one with many is cut short.
    step = np.minimum(step, np.minimum.accumulate(np.where(count * step >= 23 * 60, step, 60)))
    if step_minutes:
        step[:] = step_minutes
    length = (
        MINUTES_PER_DAY + wall_offsets(days, timezone, 0) - wall_offsets(days + MINUTES_PER_DAY, timezone, 0)
    )
    reach = priced_count * step
    elapsed = np.where(length > MINUTES_PER_DAY, reach > MINUTES_PER_DAY, reach <= length)
    minute = index * step[day_of_row]
    beyond = minute >= np.where(elapsed, length, MINUTES_PER_DAY)[day_of_row]
    return Numbered(minute, step[day_of_row], elapsed[day_of_row], beyond)
