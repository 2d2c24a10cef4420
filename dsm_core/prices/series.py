"""Prices over any range of days, kept in Unix time so that no clock change can move them."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from dsm_core.clock import time_zone
from dsm_core.errors import InputError
from dsm_core.prices.day import DayPrices, check_format, local_time, midnight_s
from dsm_core.tables.reading import Gap, Reading

FORMAT = 1


@dataclass(frozen=True, eq=False)
class PriceSeries:
    """Price i holds on [start_s[i], end_s[i]). The intervals are in order, and a gap is simply absent."""

    start_s: np.ndarray = field(repr=False)
    end_s: np.ndarray = field(repr=False)
    price_eur_mwh: np.ndarray = field(repr=False)
    reading: Reading = field(default_factory=Reading)
    gaps: tuple[Gap, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for name, kind in (("start_s", np.int64), ("end_s", np.int64), ("price_eur_mwh", np.float64)):
            values = np.array(getattr(self, name), dtype=kind)
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        start, end, price = self.start_s, self.end_s, self.price_eur_mwh
        if price.ndim != 1 or not price.size or not start.shape == end.shape == price.shape:
            raise InputError("A price series needs at least one price, each with a start and an end.")
        if (end <= start).any() or (start[1:] < end[:-1]).any() or not np.isfinite(price).all():
            raise InputError("A price series needs finite prices, in order and without overlap.")

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (self.start_s, self.end_s, self.price_eur_mwh, self.reading, self.gaps)

    def _identity(self) -> tuple[Any, ...]:
        arrays = (self.start_s, self.end_s, self.price_eur_mwh)
        return (*(array.tobytes() for array in arrays), self.reading, self.gaps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PriceSeries) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    @classmethod
    def from_days(cls, days: Iterable[DayPrices], reading: Reading | None = None) -> Self:
        """One series of these days, which may leave gaps. Raises `InputError` for no days."""
        ordered = sorted(days, key=lambda day: day.date)
        if not ordered:
            raise InputError("A price series needs at least one day.")
        start = np.concatenate(
            [midnight_s(d.date, d.timezone) + 60 * np.array(d.start_minute) for d in ordered]
        )
        end = start + 60 * np.concatenate([day.duration_minutes for day in ordered])
        timezone = ordered[0].timezone
        reading = reading or Reading(timezone=timezone, synthetic=any(day.synthetic for day in ordered))
        prices = np.concatenate([day.price_eur_mwh for day in ordered])
        return cls(start, end, prices, reading).described(timezone)

    def described(self, timezone: str) -> Self:
        """With the reading's range and resolution taken from the prices."""
        first, last = (f"{local_time(s, timezone):%Y-%m-%d %H:%M}" for s in (self.start_s[0], self.end_s[-1]))
        minutes = tuple(np.unique((self.end_s - self.start_s) // 60)[::-1].tolist())
        return replace(
            self, reading=replace(self.reading, first=first, last=last, resolution_minutes=minutes)
        )

    def _span(self, begin_s: int, end_s: int) -> slice:
        return slice(np.searchsorted(self.end_s, begin_s, "right"), np.searchsorted(self.start_s, end_s))

    def _first_hole(self, begin_s: int, end_s: int) -> tuple[int, int] | None:
        span = self._span(begin_s, end_s)
        reached = np.append(begin_s, self.end_s[span])
        resumed = np.append(self.start_s[span], end_s)
        holes = np.flatnonzero(resumed > reached)
        return (int(reached[holes[0]]), int(resumed[holes[0]])) if holes.size else None

    def dates(self, timezone: str) -> list[dt.date]:
        """The local days that have a price for every minute."""
        breaks = np.flatnonzero(self.start_s[1:] > self.end_s[:-1])
        dates = []
        for begin, end in zip(
            self.start_s[np.append(0, breaks + 1)], self.end_s[np.append(breaks, -1)], strict=True
        ):
            first = local_time(begin - 1, timezone).toordinal() + 1
            dates += [dt.date.fromordinal(n) for n in range(first, local_time(end, timezone).toordinal())]
        return dates

    def day(self, date: dt.date, timezone: str) -> DayPrices:
        """The prices of a local day. Raises `InputError`, with the cause, if any are missing."""
        begin, end = midnight_s(date, timezone), midnight_s(date, timezone, 1)
        if hole := self._first_hole(begin, end):
            raise InputError(self._explain(date, timezone, *hole))
        span = self._span(begin, end)
        minutes = np.maximum(self.start_s[span] - begin, 0) // 60
        prices = tuple(self.price_eur_mwh[span].tolist())
        notes = self.reading.source_notes(date, date)
        return DayPrices(date, timezone, tuple(minutes.tolist()), prices, self.reading.synthetic, 1, notes)

    def days(self, first: dt.date, count: int, timezone: str) -> DayPrices:
        """`count` local days from `first` as one. Raises `InputError` unless each has all its prices."""
        if count < 1:
            raise InputError(f"The number of days must be at least 1, not {count}.")
        whole = self.whole_days(first, count, timezone)
        if 0 < whole < count and midnight_s(first, timezone, whole + 1) > self.end_s[-1]:
            raise InputError(
                f"{count} days from {first} reach past the prices, whose last whole day is "
                f"{first + dt.timedelta(days=whole - 1)}. Plan at most {whole}, begin earlier, "
                "or load more prices."
            )
        return DayPrices.joined(self.day(first + dt.timedelta(days=n), timezone) for n in range(count))

    def whole_days(self, first: dt.date, most: int, timezone: str) -> int:
        """How many days in a row from `first`, up to `most`, have a price for every minute."""
        for day in range(most):
            if self._first_hole(midnight_s(first, timezone, day), midnight_s(first, timezone, day + 1)):
                return day
        return most

    def _explain(self, date: dt.date, timezone: str, begin_s: int, end_s: int) -> str:
        cause = next((gap.cause for gap in self.gaps if gap.start_s < end_s and gap.end_s > begin_s), None)
        midnight, next_midnight = midnight_s(date, timezone), midnight_s(date, timezone, 1)
        if (begin_s, end_s) == (midnight, next_midnight):
            return (
                f"There are no prices for {date}{f': {cause}' if cause else ''}. {self._coverage(timezone)}"
            )
        until = "24:00" if end_s == next_midnight else _clock(end_s, timezone)
        hours, lacking = (next_midnight - midnight) / 3600, (end_s - begin_s) / 3600
        cause = cause or "it is missing from the file"
        if hours != 24:
            cause += f" (the clocks change, so this day has {hours:g} hours; the gap is {lacking:g} h long)"
        return (
            f"{date} has no price from {_clock(begin_s, timezone)} to {until} in {timezone}: {cause}. "
            "Complete the file or choose another day."
        )

    def _coverage(self, timezone: str) -> str:
        if dates := self.dates(timezone):
            return f"Choose one of the {len(dates)} whole days from {dates[0]} to {dates[-1]}."
        return f"The prices cover no whole day in {timezone}."

    def between(self, first: dt.date, last: dt.date, timezone: str) -> Self:
        """The prices of these local days, both included. Raises `InputError` if there are none."""
        begin, end = midnight_s(first, timezone), midnight_s(last, timezone, 1)
        span = self._span(begin, end)
        if first > last or span.start >= span.stop:
            raise InputError(f"There are no prices from {first} to {last}. {self._coverage(timezone)}")
        gaps = tuple(gap for gap in self.gaps if gap.start_s < end and gap.end_s > begin)
        starts, ends = np.maximum(self.start_s[span], begin), np.minimum(self.end_s[span], end)
        return type(self)(starts, ends, self.price_eur_mwh[span], self.reading, gaps).described(timezone)

    def to_json(self) -> dict[str, Any]:
        """As plain data, with how the file was read."""
        reading = {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(self.reading).items()}
        return {
            "format": FORMAT,
            "reading": reading,
            "start_s": self.start_s.tolist(),
            "minutes": ((self.end_s - self.start_s) // 60).tolist(),
            "price_eur_mwh": self.price_eur_mwh.tolist(),
            "gaps": [list(gap) for gap in self.gaps],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_json` gave. Raises `InputError` if it is damaged or of a later format."""
        from pydantic import TypeAdapter

        try:
            check_format(data, FORMAT)
            reading = TypeAdapter(Reading).validate_python(data["reading"])
            start = np.array(data["start_s"], dtype=np.int64)
            end = start + 60 * np.array(data["minutes"], dtype=np.int64)
            if start.min() < 0 or end.max() > midnight_s(dt.date(2199, 1, 1), "UTC"):
                raise ValueError("a time is out of range")
            gaps = tuple(Gap(int(begin), int(stop), str(cause)) for begin, stop, cause in data["gaps"])
            return cls(start, end, data["price_eur_mwh"], reading, gaps)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"The stored prices are damaged ({error!r}); load the price file again."
            ) from None


def _clock(unix_s: int, timezone: str) -> str:
    moment = dt.datetime.fromtimestamp(unix_s, time_zone(timezone))
    return f"{moment:%H:%M}" + (" (2nd)" if moment.fold else "")
