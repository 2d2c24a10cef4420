"""Tariffs that give a day's prices and fees that add to them, where no bill is wanted.

Their rates are a bill's rows, and hold at the same times.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, dates_between, minute_of_day
from dsm_core.errors import InputError
from dsm_core.prices.day import DayPrices
from dsm_core.prices.doubts import FEE, PRICE, unit_doubts
from dsm_core.prices.rates import (
    ALL_MONTHS,
    MOST_ROWS,
    Holidays,
    Months,
    Rate,
    first_that_holds,
    hidden_rates,
)
from dsm_core.prices.series import PriceSeries
from dsm_core.tables.reading import Reading
from dsm_core.validation import Part, validated
from dsm_core.windows import Clock, public_holidays


def _checked_country(country: str) -> str:
    public_holidays(country)
    return country


Price = Annotated[float, Field(ge=-1e6, le=1e6)]


class DailyWindow(Part):
    """From `start` to `end` by the wall clock; an end before the start reaches round midnight."""

    start: Clock = "00:00"
    end: Clock = "24:00"

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if minute_of_day(self.start) == minute_of_day(self.end):
            raise InputError(
                f"{self.start} to {self.end} is no time at all; for the whole day write 00:00 to 24:00."
            )
        return self

    def covers(self, wall_minutes: np.ndarray) -> np.ndarray:
        """Whether each minute of the day lies within the window, which may cross midnight."""
        after, before = wall_minutes >= minute_of_day(self.start), wall_minutes < minute_of_day(self.end)
        return after & before if minute_of_day(self.start) < minute_of_day(self.end) else after | before


class DayRate(DailyWindow):
    """A short way to state a price for a kind of day. Each hour goes by its own day, also after midnight."""

    name: str = ""
    price_eur_mwh: Price
    days: Literal["all", "working", "weekend-or-holiday"] = "all"
    months: Months = ALL_MONTHS

    def rows(self, has_holidays: bool) -> Iterator[Rate]:
        """The same as a bill's rows. Those go by the day on which they begin, so they are cut at midnight."""
        kinds: dict[str, list[dict[str, Any]]] = {
            "all": [{}],
            "working": [{"days": "mon-fri", "on_holidays": not has_holidays}],
            "weekend-or-holiday": [{"days": "sat-sun"}, *([{"on_holidays": "only"}] if has_holidays else [])],
        }
        hours = [(self.start, self.end)]
        is_daily = self.days == "all" and self.months == ALL_MONTHS
        if not is_daily and 0 < minute_of_day(self.end) < minute_of_day(self.start):
            hours = [(self.start, "24:00"), ("00:00", self.end)]
        own = {"name": self.name, "per_mwh": self.price_eur_mwh, "months": self.months}
        for days in kinds[self.days]:
            for start, end in hours:
                if minute_of_day(start) < MINUTES_PER_DAY:
                    yield Rate.model_validate(own | days | {"from": start, "to": end})


class _Contract(Part):
    def day(self, date: dt.date, timezone: str) -> DayPrices:
        raise NotImplementedError

    def doubts(self) -> list[str]:
        """Warnings about what is allowed, but hardly meant."""
        raise NotImplementedError

    def series(self, first: dt.date, last: dt.date, timezone: str) -> PriceSeries:
        """The tariff over these days, both included."""
        if not 0 <= (last - first).days < 20 * 366:
            raise InputError(f"{first} to {last} is no range of days up to 20 years.")
        days = (self.day(date, timezone) for date in dates_between(first, last))
        reading = Reading(format="tariff", timezone=timezone, warnings=tuple(self.doubts()))
        return PriceSeries.from_days(days, reading)


class FlatTariff(_Contract):
    """One price at all times."""

    kind: Literal["flat"] = "flat"
    price_eur_mwh: Price

    def day(self, date: dt.date, timezone: str) -> DayPrices:
        """The tariff's prices on a local day."""
        return TimeOfUseTariff(price_eur_mwh=self.price_eur_mwh).day(date, timezone)

    def doubts(self) -> list[str]:
        """A warning if the price looks like one per kWh."""
        return unit_doubts("A tariff", PRICE, self.price_eur_mwh)


class _Timetable(Part):
    """The first of `rates` that covers a minute gives its price; `price_eur_mwh` holds for the rest."""

    price_eur_mwh: Price = 0.0
    holiday_country: Annotated[str, AfterValidator(_checked_country)] | None = None
    holidays: tuple[dt.date, ...] = ()
    rates: tuple[Rate, ...] = Field(default=(), max_length=4 * MOST_ROWS)

    @field_validator("rates", mode="before")
    @classmethod
    def _as_rows(cls, rates: Any, info: ValidationInfo) -> Any:
        if not isinstance(rates, list | tuple):
            return rates
        has_holidays, rows = bool(info.data.get("holiday_country") or info.data.get("holidays")), list[Any]()
        for rate in rates:
            if isinstance(rate, DayRate) or (isinstance(rate, Mapping) and "per_mwh" not in rate):
                rows += validated(DayRate, rate, "rate").rows(has_holidays)
            else:
                rows.append(rate)
        return rows

    def by_minute(self, grid: DayGrid) -> np.ndarray:
        """The price in each minute of a grid."""
        return first_that_holds(
            self.rates, self.price_eur_mwh, grid, Holidays(self.holiday_country, self.holidays)
        )

    def _amounts(self) -> list[float]:
        return [self.price_eur_mwh, *(rate.per_mwh for rate in self.rates)]


class TimeOfUseTariff(_Timetable, _Contract):
    """A base price, and other rates at some times."""

    kind: Literal["time-of-use"] = "time-of-use"
    price_eur_mwh: Price

    def day(self, date: dt.date, timezone: str) -> DayPrices:
        """The tariff's prices on a local day."""
        prices = self.by_minute(DayGrid(date, timezone, 15))
        return from_minutes(date, timezone, prices, range(0, len(prices), 60))

    def doubts(self) -> list[str]:
        """Warnings of prices that look like another unit's, and of rates that others cover."""
        return unit_doubts("A tariff", PRICE, *self._amounts()) + hidden_rates(self.rates)


class Fee(_Timetable):
    """A grid fee, levy or supplier's margin on top of the spot price."""

    kind: Literal["fee"] = "fee"

    def apply(self, day: DayPrices) -> DayPrices:
        """The day's prices with the fee on top."""
        prices = day.on_grid(1) + self.by_minute(DayGrid(day.date, day.timezone, 15))
        return from_minutes(day.date, day.timezone, prices, day.start_minute, day.synthetic)

    def doubts(self) -> list[str]:
        """Warnings of fees that look like another unit's, and of rates that others cover."""
        return unit_doubts("A fee", FEE, *self._amounts()) + hidden_rates(self.rates)


class HourlyMean(Part):
    """For a customer who is billed on each hour's mean price."""

    kind: Literal["hourly-mean"] = "hourly-mean"

    def apply(self, day: DayPrices) -> DayPrices:
        """The day with one price an hour."""
        return DayPrices.of(day.date, day.timezone, day.on_grid(60), day.synthetic)


def wall_minutes(date: dt.date, timezone: str) -> np.ndarray:
    """The wall-clock minute of each real minute of a day. Clocks change only on a quarter-hour."""
    quarters = DayGrid(date, timezone, 15).wall_minutes
    return (quarters[:, None] + np.arange(15)).ravel() % MINUTES_PER_DAY


def from_minutes(
    date: dt.date, timezone: str, prices: np.ndarray, starts: Iterable[int], synthetic: bool = False
) -> DayPrices:
    """From a price for each minute, cut at `starts` and wherever else the price changes."""
    cuts = np.union1d(list(starts), np.flatnonzero(np.diff(prices)) + 1)
    return DayPrices(date, timezone, tuple(cuts.tolist()), tuple(prices[cuts].tolist()), synthetic)


Tariff = Annotated[FlatTariff | TimeOfUseTariff, Field(discriminator="kind")]

_PAPERS_RATES = (
    DayRate(name="off-peak", price_eur_mwh=27.04, days="weekend-or-holiday"),
    DayRate(name="off-peak", price_eur_mwh=27.04, start="21:00", end="06:00"),
    DayRate(name="peak", price_eur_mwh=39.39, start="08:00", end="12:00"),
    DayRate(
        name="winter peak", price_eur_mwh=39.39, start="17:00", end="19:00", months=(10, 11, 12, 1, 2, 3)
    ),
)
# Those of Ramin, Spinelli and Brusaferri (2018).
TARIFF_PRESETS: dict[str, FlatTariff | TimeOfUseTariff] = {
    "paper-flat": FlatTariff(price_eur_mwh=30.4),
    # Built without validation, which would load the holiday calendars on import.
    "paper-time-of-use": TimeOfUseTariff.model_construct(
        price_eur_mwh=33.15,
        holiday_country="DK",
        rates=tuple(row for rate in _PAPERS_RATES for row in rate.rows(has_holidays=True)),
    ),
}
