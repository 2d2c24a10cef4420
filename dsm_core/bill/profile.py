"""Readings over time: a site's load or generation in kW, or the grid's CO2 in g/kWh."""

import datetime as dt
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.notes import Note, doubt, source
from dsm_core.prices.day import local_time, midnight_s
from dsm_core.validation import LARGEST_NUMBER, Part

MOST_YEARS = 5
MOST_READINGS = 2 * 366 * MINUTES_PER_DAY
MOST_KEPT_READINGS = MOST_YEARS * 366 * 96  # in a bill, which every scenario and result stores
_LAST_SECOND = 7_000_000_000  # in 2191


class Run(Part):
    """Readings of equal length that follow one another from the Unix time `start_s`."""

    start_s: int = Field(ge=0, le=_LAST_SECOND, multiple_of=60)
    minutes: int = Field(ge=1, le=MINUTES_PER_DAY + 60)
    values: tuple[Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)], ...] = Field(min_length=1)

    @property
    def end_s(self) -> int:
        """Unix time at which the last reading ends."""
        return self.start_s + 60 * self.minutes * len(self.values)


class Profile(Part):
    """Each value is the mean over its interval. A gap is simply absent."""

    name: str = Field(default="", max_length=500)
    origin: str = Field(default="", max_length=2000)  # the file's column and unit, in words
    doubts: tuple[Annotated[str, Field(max_length=2000)], ...] = ()  # the warnings from reading the file
    runs: tuple[Run, ...] = Field(min_length=1, repr=False)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if any(later.start_s < earlier.end_s for earlier, later in pairwise(self.runs)):
            raise ValueError("has readings that overlap or are out of order; load the file again")
        years = (self.runs[-1].end_s - self.runs[0].start_s) / (366 * 86400)
        if years > MOST_YEARS or sum(len(run.values) for run in self.runs) > MOST_READINGS:
            raise ValueError(
                f"is over the limit of {MOST_YEARS} years or {MOST_READINGS:,} readings; take a shorter range"
            )
        return self

    @classmethod
    def of(
        cls,
        start_s: np.ndarray,
        end_s: np.ndarray,
        values: np.ndarray,
        name: str = "",
        origin: str = "",
        doubts: Iterable[str] = (),
    ) -> Self:
        """From readings in order, each with its start and end in Unix time."""
        minutes = (end_s - start_s) // 60
        cuts = np.flatnonzero((start_s[1:] != end_s[:-1]) | (np.diff(minutes) != 0)) + 1
        runs = tuple(
            Run(start_s=int(start_s[a]), minutes=int(minutes[a]), values=tuple(values[a:b].tolist()))
            for a, b in pairwise([0, *cuts.tolist(), len(values)])
        )
        return cls(
            name=name[:500], origin=origin[:2000], doubts=tuple(text[:2000] for text in doubts), runs=runs
        )

    def notes(self, what: str) -> list[Note]:
        """What every result that rests on these readings must say of them. `what` names them."""
        origin = ", ".join(filter(None, (self.name and f"file '{self.name}'", self.origin)))
        named = [source(f"{what}: {origin}.")] if self.origin else []
        return [*named, *(doubt(f"{what}: {text}") for text in self.doubts)]

    def intervals(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Start and end in Unix time, and the values."""
        minutes = np.concatenate([np.full(len(run.values), run.minutes) for run in self.runs])
        start_s = np.concatenate([np.arange(run.start_s, run.end_s, 60 * run.minutes) for run in self.runs])
        return start_s, start_s + 60 * minutes, np.concatenate([run.values for run in self.runs])

    def thinned(self) -> "Profile":
        """These readings, or their means over 5 or 15 minutes if there are too many to keep."""
        if sum(len(run.values) for run in self.runs) <= MOST_KEPT_READINGS:
            return self
        begin_s, end_s = self.runs[0].start_s // 900 * 900, -(-self.runs[-1].end_s // 900) * 900
        minutes = 5 if end_s - begin_s <= 300 * MOST_KEPT_READINGS else 15
        values = self.by_minute(begin_s, end_s).reshape(-1, minutes)
        counts = (~np.isnan(values)).sum(axis=1)
        known = np.flatnonzero(2 * counts > minutes)
        start_s, means = begin_s + 60 * minutes * known, np.nansum(values[known], axis=1) / counts[known]
        origin = f"{self.origin}, as means of {minutes} minutes".lstrip(", ")
        return self.of(start_s, start_s + 60 * minutes, means.round(3), self.name, origin, self.doubts)

    def duration_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """For how many hours each value is reached, and the values from the highest down."""
        start_s, end_s, values = self.intervals()
        order = np.argsort(-values, kind="stable")
        return np.cumsum((end_s - start_s)[order]) / 3600, values[order]

    def by_minute(self, begin_s: int, end_s: int) -> np.ndarray:
        """NaN where there is no reading."""
        values = np.full((end_s - begin_s) // 60, np.nan)
        for run in self.runs:
            if (first := max(begin_s, run.start_s)) < (last := min(end_s, run.end_s)):
                index = (np.arange(first, last, 60) - run.start_s) // (60 * run.minutes)
                part = np.array(run.values[index[0] : index[-1] + 1])
                values[(first - begin_s) // 60 : (last - begin_s) // 60] = part[index - index[0]]
        return values

    def day(self, date: dt.date, timezone: str) -> np.ndarray:
        """By real minute of a local day."""
        return self.by_minute(midnight_s(date, timezone), midnight_s(date, timezone, 1))

    def gaps(self) -> list[tuple[int, int]]:
        """Start and end, in Unix time, of each stretch without readings."""
        return [(a.end_s, b.start_s) for a, b in pairwise(self.runs) if a.end_s < b.start_s]

    def whole_dates(self, timezone: str) -> list[dt.date]:
        """The local days that have a reading for every minute."""
        edges = [self.runs[0].start_s, *(edge for gap in self.gaps() for edge in gap), self.runs[-1].end_s]
        return [
            dt.date.fromordinal(day)
            for begin, end in zip(edges[::2], edges[1::2], strict=True)
            for day in range(
                local_time(begin - 1, timezone).toordinal() + 1, local_time(end, timezone).toordinal()
            )
        ]

    def span(self, timezone: str) -> str:
        """From the first reading to the last, in words."""
        return stretch(self.runs[0].start_s, self.runs[-1].end_s, timezone)


def stretch(begin_s: int, end_s: int, timezone: str) -> str:
    """Two Unix times as local times in words."""
    return " to ".join(f"{local_time(moment, timezone):%Y-%m-%d %H:%M}" for moment in (begin_s, end_s))
