"""Each row's time as numbers on the file's own clock."""

import datetime as dt
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.clocks import clock_in, given_clock
from dsm_core.tables.dates import settle_dates
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.stamps import Clock
from dsm_core.tables.time_columns import Written, written_times

_EPOCH_DAY = dt.date(1970, 1, 1).toordinal()
UNKNOWN = -10_000


class Told(Enum):
    """How rows tell their time of day."""

    BY_CLOCK = auto()
    BY_NUMBER = auto()
    BY_ORDER = auto()


@dataclass(frozen=True)
class Times:
    """Arrays with an entry for each row that has a time; `within_day` is a minute, or a period from 0."""

    row: np.ndarray
    midnight: np.ndarray
    within_day: np.ndarray
    offset: np.ndarray
    fold: np.ndarray
    span_minutes: np.ndarray
    told: Told
    timezone: str
    heading: str
    columns: tuple[int, ...]

    @property
    def wall(self) -> np.ndarray:
        """Minutes since 1970 on the file's clock."""
        return self.midnight + self.within_day

    @property
    def day(self) -> np.ndarray:
        """Days since 1970 on the file's clock."""
        return self.midnight // MINUTES_PER_DAY

    @property
    def all_have_offsets(self) -> bool:
        """Whether every row states its distance from UTC."""
        return bool((self.offset != UNKNOWN).all())

    def only(self, keep: np.ndarray) -> Self:
        """The rows that `keep` selects."""
        names = ("row", "midnight", "within_day", "offset", "fold", "span_minutes")
        return replace(self, **{name: getattr(self, name)[keep] for name in names})


def read_times(table: Table, job: Job) -> Times:
    """The time of each row of a table. Raises `InputError` if none can be read."""
    written = written_times(table, job)
    dates = settle_dates([day for day in dict.fromkeys(written.days) if day], job)
    midnights = {day: (date.toordinal() - _EPOCH_DAY) * MINUTES_PER_DAY for day, date in dates.items()}
    midnight = np.array([midnights.get(day, UNKNOWN) if day else UNKNOWN for day in written.days])
    told, (within_day, offset, fold, span) = _within_day(written)
    times = Times(
        np.arange(len(midnight)),
        midnight,
        within_day,
        offset,
        fold,
        span,
        told,
        "",
        written.heading,
        written.columns,
    )
    times = times.only((midnight != UNKNOWN) & (within_day != UNKNOWN))
    if not times.row.size:
        raise InputError(
            "No row has a readable date from 1990 to 2100 and a time; write them like 2025-10-01 13:45."
        )
    return replace(times, timezone=_timezone(table, written, times.all_have_offsets, job))


def _within_day(written: Written) -> tuple[Told, np.ndarray]:
    if written.clocks is not None:
        pairs = list(zip(written.clocks, written.ends or [None] * len(written.clocks), strict=True))
        distinct = {clock for clock in written.clocks if clock}
        western = _ends_are_offsets(distinct)
        # Where "CET" stands all year, it does not mark the second October hour.
        marks_summer = any(clock.fold == 0 for clock in distinct)
        numbers = {pair: _numbers(*pair, western, marks_summer) for pair in set(pairs)}
        if not any(clock.fold == 1 or clock.zone for clock in distinct):
            # With no "B", an "A" marks the added hour and not the first; the rows' order tells.
            numbers = {pair: (*found[:2], UNKNOWN, found[3]) for pair, found in numbers.items()}
        return Told.BY_CLOCK, np.array([numbers[pair] for pair in pairs]).T
    if written.periods is not None:
        first = 0 if any(period and period.number == 0 for period in written.periods) else 1
        rows = [
            (period.number - first, UNKNOWN, _known(period.fold), UNKNOWN) if period else (UNKNOWN,) * 4
            for period in written.periods
        ]
        return Told.BY_NUMBER, np.array(rows).T
    return Told.BY_ORDER, np.tile((0, UNKNOWN, UNKNOWN, UNKNOWN), (len(written.days), 1)).T


def _known(value: int | None) -> int:
    return UNKNOWN if value is None else value


def _ends_are_offsets(clocks: set[Clock]) -> bool:
    ends = {clock.end_minute for clock in clocks}
    return all(clock.end_may_be_offset for clock in clocks) and len(ends) <= 2 < len(clocks)


def _numbers(clock: Clock | None, end: Clock | None, western: bool, marks_summer: bool) -> tuple[int, ...]:
    if clock is None:
        return (UNKNOWN,) * 4
    offset, end_minute, end_offset = clock.offset, clock.end_minute, clock.end_offset
    if western:
        offset, end_minute = -(clock.end_minute or 0), None
    if end:
        end_minute, end_offset = end.minute, -(end.end_minute or 0) if western else end.offset
    span = UNKNOWN
    if end_minute is not None:
        # The end's date is ignored: exports get it wrong around the clock changes.
        shift = offset - end_offset if offset is not None and end_offset is not None else 0
        span = (end_minute - clock.minute + shift - 1) % MINUTES_PER_DAY + 1
        span += span % 5 == 4  # As in 00:00 to 00:59.
    fold = None if clock.zone and not marks_summer else clock.fold
    return clock.minute, _known(offset), _known(fold), span


def _timezone(table: Table, written: Written, all_have_offsets: bool, job: Job) -> str:
    """The clock of times without an offset; where all have one, it only tells where days begin."""
    given, default = job.options.timezone, given_clock(job.options.default_timezone)
    given = given and given_clock(given)
    stated = _stated_clock(table, written)
    if all_have_offsets or (stated == "UTC" and written.beside_local_time):
        job.unused("timezone", "The file fixes its times against UTC")
        return default if all_have_offsets else "UTC"
    if given and stated and given != stated:
        job.warn(f"The file gives its times in {stated}, but they were read in {given} as you asked.")
    if not (given or stated):
        job.warn(f"The file names no time zone, so its times were assumed to be in {default}.")
    return given or stated or default


def _stated_clock(table: Table, written: Written) -> str | None:
    in_cells = {clock.zone for clock in set(written.clocks or ()) if clock and clock.zone}
    for index in table.of_kind(Kind.TEXT):
        in_cells |= _clocks_in_column(table, index)
    if len(in_cells) > 1:
        raise InputError(f"The times are in several time zones ({', '.join(sorted(in_cells))}); keep to one.")
    titles = {clock_in(text) for text in table.title if not w.says(text, w.PAPERWORK)} - {None}
    in_title = titles.pop() if len(titles) == 1 else None
    danish = "Europe/Copenhagen" if w.words(written.heading)[-1:] == ("dk",) else None
    return next(iter(in_cells), None) or clock_in(written.heading) or danish or in_title


def _clocks_in_column(table: Table, index: int) -> set[str]:
    first = table.rows[0][index] if index < len(table.rows[0]) else ""
    if not (isinstance(first, str) and len(first) < 32 and clock_in(first)) or first.lower() == "west":
        return set()
    return {zone for cell in set(table.column(index)) if (zone := clock_in(str(cell)))}
