"""The prices of one local day, or of several that follow one another, at their own resolution."""

import datetime as dt
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from dsm_core.clock import time_zone
from dsm_core.errors import InputError
from dsm_core.notes import notes_from_json, notes_to_json

FORMAT = 1
SEVERAL_DAYS_FORMAT = 2  # adds `days`; one day is still written as format 1


def midnight_s(date: dt.date, timezone: str, days_later: int = 0) -> int:
    """Unix time at which a local day begins. Raises `InputError` outside the years 1901 to 2199."""
    if not 1900 < date.year < 2200:
        raise InputError(f"{date} is out of range; choose a day between 1901 and 2199.")
    day = date + dt.timedelta(days=days_later)
    return int(dt.datetime.combine(day, dt.time(), time_zone(timezone)).timestamp())


def day_minutes(date: dt.date, timezone: str) -> int:
    """The length of a local day, which a clock change alters."""
    return (midnight_s(date, timezone, 1) - midnight_s(date, timezone)) // 60


def local_time(unix_s: int, timezone: str) -> dt.datetime:
    """With a fixed offset: Python ignores the repeated October hour when it compares within one ZoneInfo."""
    moment = dt.datetime.fromtimestamp(int(unix_s), time_zone(timezone))
    return moment.replace(tzinfo=dt.timezone(moment.utcoffset() or dt.timedelta()), fold=0)


@dataclass(frozen=True)
class DayPrices:
    """Price i holds from `start_minute[i]`, in real minutes since local midnight, until the next one.

    The prices cover `days` local days from `date`.
    """

    date: dt.date
    timezone: str
    start_minute: tuple[int, ...]
    price_eur_mwh: tuple[float, ...]
    synthetic: bool = False
    days: int = 1
    source_notes: tuple[str, ...] = field(default=(), compare=False)  # on the inputs, for every result

    def __post_init__(self) -> None:
        if not isinstance(self.days, int) or self.days < 1:
            raise InputError(f"Prices cover one or more whole days, not {self.days!r:.20}.")
        if not self.price_eur_mwh or len(self.price_eur_mwh) != len(self.start_minute):
            raise InputError(f"{self.date} needs one price for each start time.")
        if self.start_minute[0] != 0 or any(a >= b for a, b in pairwise(self._edges)):
            raise InputError(f"The prices of {self.date} must start at midnight and run in order to its end.")
        if not all(map(math.isfinite, self.price_eur_mwh)):
            raise InputError(f"Every price of {self.date} must be a finite number.")

    @classmethod
    def of(cls, date: dt.date, timezone: str, values: Iterable[float], synthetic: bool = False) -> Self:
        """From equally spaced prices that cover the day.

        Raises `InputError` if their number does not divide it.
        """
        prices = tuple(map(float, values))
        minutes = day_minutes(date, timezone)
        if not prices or minutes % len(prices):
            raise InputError(
                f"{len(prices)} prices do not divide {date}, which has {minutes / 60:g} hours in {timezone}."
            )
        return cls(date, timezone, tuple(range(0, minutes, minutes // len(prices))), prices, synthetic)

    @classmethod
    def joined(cls, days: Iterable["DayPrices"]) -> Self:
        """Days that follow one another, as one range. Raises `InputError` for a gap or no days."""
        parts = list(days)
        if not parts:
            raise InputError("There are no days of prices to join.")
        first, starts, prices, count = parts[0], list[int](), list[float](), 0
        for part in parts:
            due = first.date + dt.timedelta(days=count)
            if (part.date, part.timezone) != (due, first.timezone):
                raise InputError(
                    f"The prices of {part.date} in {part.timezone} can't be joined on: "
                    f"{due} in {first.timezone} comes next."
                )
            offset = first._minutes_to(count)
            starts += [offset + minute for minute in part.start_minute]
            prices += part.price_eur_mwh
            count += part.days
        synthetic = any(part.synthetic for part in parts)
        notes = tuple(dict.fromkeys(note for part in parts for note in part.source_notes))
        return cls(first.date, first.timezone, tuple(starts), tuple(prices), synthetic, count, notes)

    def split(self) -> list[Self]:
        """Each day on its own: the reverse of `joined`."""
        days = []
        for day, (begin, end) in enumerate(pairwise(map(self._minutes_to, range(self.days + 1)))):
            span = slice(bisect_right(self.start_minute, begin) - 1, bisect_left(self.start_minute, end))
            starts = tuple(max(0, minute - begin) for minute in self.start_minute[span])
            date = self.date + dt.timedelta(days=day)
            prices = self.price_eur_mwh[span]
            days.append(replace(self, date=date, start_minute=starts, price_eur_mwh=prices, days=1))
        return days

    @property
    def last_date(self) -> dt.date:
        """The last day that has prices."""
        return self.date + dt.timedelta(days=self.days - 1)

    def _minutes_to(self, days_later: int) -> int:
        return (midnight_s(self.date, self.timezone, days_later) - midnight_s(self.date, self.timezone)) // 60

    @property
    def _edges(self) -> tuple[int, ...]:
        return (*self.start_minute, self._minutes_to(self.days))

    @property
    def start(self) -> tuple[dt.datetime, ...]:
        """The local time at which each price begins."""
        midnight = midnight_s(self.date, self.timezone)
        return tuple(local_time(midnight + 60 * minute, self.timezone) for minute in self.start_minute)

    @property
    def duration_minutes(self) -> np.ndarray:
        """How long each price holds."""
        return np.diff(self._edges)

    @property
    def mean_eur_mwh(self) -> float:
        """The time-weighted mean price."""
        return float(np.average(self.price_eur_mwh, weights=self.duration_minutes))

    def on_grid(self, step_minutes: int) -> np.ndarray:
        """The time-weighted mean price of each step of the whole range.

        Raises `InputError` if such steps do not fit it.
        """
        steps, rest = divmod(self._minutes_to(self.days), step_minutes)
        if rest:
            raise InputError(
                f"Steps of {step_minutes} minutes do not fit {self.date} in {self.timezone}; "
                "use shorter ones."
            )
        by_minute = np.repeat(self.price_eur_mwh, self.duration_minutes).reshape(steps, step_minutes)
        # A step within one price gets exactly that price, with no rounding from the mean.
        return np.where(np.ptp(by_minute, axis=1) == 0, by_minute[:, 0], by_minute.mean(axis=1))

    def with_prices(self, values: Iterable[float]) -> Self:
        """The same times with other prices."""
        return replace(self, price_eur_mwh=tuple(map(float, values)))

    def to_json(self) -> dict[str, Any]:
        """As plain data, in the oldest format that holds them."""
        version = {"format": FORMAT} if self.days == 1 else {"format": SEVERAL_DAYS_FORMAT, "days": self.days}
        return version | {
            "date": self.date.isoformat(),
            "timezone": self.timezone,
            "synthetic": self.synthetic,
            "start": [moment.isoformat() for moment in self.start],
            "price_eur_mwh": list(self.price_eur_mwh),
            **(notes_to_json(self.source_notes, "source_") if self.source_notes else {}),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_json` gave. Raises `InputError` if it is damaged or of a later format."""
        try:
            several = data["format"] != FORMAT
            if several:
                check_format(data, SEVERAL_DAYS_FORMAT)
            date, timezone = dt.date.fromisoformat(data["date"]), data["timezone"]
            midnight = local_time(midnight_s(date, timezone), timezone)
            starts = [dt.datetime.fromisoformat(text) - midnight for text in data["start"]]
            minutes = tuple(start // dt.timedelta(minutes=1) for start in starts)
            prices = tuple(map(float, data["price_eur_mwh"]))
            days = data["days"] if several else 1
            notes = notes_from_json(data, "source_") if "source_notes" in data else ()
            return cls(date, timezone, minutes, prices, bool(data.get("synthetic")), days, notes)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(
                f"The stored prices are damaged ({error!r}); load the price file again."
            ) from None


def check_format(data: Mapping[str, Any], known: int) -> None:
    """Raises `InputError` unless stored prices are of the `known` format."""
    if data["format"] != known:
        raise InputError(
            f"The stored prices have format {data['format']!r} and this version reads {known}; update it."
        )
