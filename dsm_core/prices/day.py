"""The prices of one local day, at their own resolution."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from dsm_core.clock import DayGrid, time_zone
from dsm_core.errors import InputError

FORMAT = 1


def midnight_s(date: dt.date, timezone: str, days_later: int = 0) -> int:
    """Unix time at which a local day begins."""
    if not 1900 < date.year < 2200:
        raise InputError(f"{date} is out of range; choose a day between 1901 and 2199.")
    day = date + dt.timedelta(days=days_later)
    return int(dt.datetime.combine(day, dt.time(), time_zone(timezone)).timestamp())


def day_minutes(date: dt.date, timezone: str) -> int:
    return (midnight_s(date, timezone, 1) - midnight_s(date, timezone)) // 60


def local_time(unix_s: int, timezone: str) -> dt.datetime:
    """With a fixed offset: Python ignores the repeated October hour when it compares within one ZoneInfo."""
    moment = dt.datetime.fromtimestamp(int(unix_s), time_zone(timezone))
    return moment.replace(tzinfo=dt.timezone(moment.utcoffset() or dt.timedelta()), fold=0)


@dataclass(frozen=True)
class DayPrices:
    """Price i holds from `start_minute[i]`, in real minutes since local midnight, until the next one."""

    date: dt.date
    timezone: str
    start_minute: tuple[int, ...]
    price_eur_mwh: tuple[float, ...]
    synthetic: bool = False

    def __post_init__(self) -> None:
        if not self.price_eur_mwh or len(self.price_eur_mwh) != len(self.start_minute):
            raise InputError(f"{self.date} needs one price for each start time.")
        if self.start_minute[0] != 0 or any(a >= b for a, b in pairwise(self._edges)):
            raise InputError(f"The prices of {self.date} must start at midnight and run in order to its end.")
        if not all(map(math.isfinite, self.price_eur_mwh)):
            raise InputError(f"Every price of {self.date} must be a finite number.")

    @classmethod
    def of(cls, date: dt.date, timezone: str, values: Iterable[float], synthetic: bool = False) -> Self:
        """From equally spaced prices that cover the day."""
        prices = tuple(map(float, values))
        minutes = day_minutes(date, timezone)
        if not prices or minutes % len(prices):
            raise InputError(
                f"{len(prices)} prices do not divide {date}, which has {minutes / 60:g} hours in {timezone}."
            )
        return cls(date, timezone, tuple(range(0, minutes, minutes // len(prices))), prices, synthetic)

    @property
    def _edges(self) -> tuple[int, ...]:
        return (*self.start_minute, day_minutes(self.date, self.timezone))

    @property
    def start(self) -> tuple[dt.datetime, ...]:
        midnight = midnight_s(self.date, self.timezone)
        return tuple(local_time(midnight + 60 * minute, self.timezone) for minute in self.start_minute)

    @property
    def duration_minutes(self) -> np.ndarray:
        return np.diff(self._edges)

    @property
    def mean_eur_mwh(self) -> float:
        return float(np.average(self.price_eur_mwh, weights=self.duration_minutes))

    def on_grid(self, step_minutes: int) -> np.ndarray:
        """The time-weighted mean price of each step of the day's `DayGrid`."""
        steps = DayGrid(self.date, self.timezone, step_minutes).steps
        by_minute = np.repeat(self.price_eur_mwh, self.duration_minutes).reshape(steps, step_minutes)
        # A step within one price gets exactly that price, with no rounding from the mean.
        return np.where(np.ptp(by_minute, axis=1) == 0, by_minute[:, 0], by_minute.mean(axis=1))

    def with_prices(self, values: Iterable[float]) -> Self:
        """The same times with other prices."""
        return replace(self, price_eur_mwh=tuple(map(float, values)))

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "date": self.date.isoformat(),
            "timezone": self.timezone,
            "synthetic": self.synthetic,
            "start": [moment.isoformat() for moment in self.start],
            "price_eur_mwh": list(self.price_eur_mwh),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        try:
            check_format(data, FORMAT)
            date, timezone = dt.date.fromisoformat(data["date"]), data["timezone"]
            midnight = local_time(midnight_s(date, timezone), timezone)
            starts = [dt.datetime.fromisoformat(text) - midnight for text in data["start"]]
            minutes = tuple(start // dt.timedelta(minutes=1) for start in starts)
            prices = tuple(map(float, data["price_eur_mwh"]))
            return cls(date, timezone, minutes, prices, bool(data.get("synthetic")))
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(
                f"The stored prices are damaged ({error!r}); load the price file again."
            ) from None


def check_format(data: Mapping[str, Any], known: int) -> None:
    if data["format"] != known:
        raise InputError(
            f"The stored prices have format {data['format']!r} and this version reads {known}; update it."
        )
