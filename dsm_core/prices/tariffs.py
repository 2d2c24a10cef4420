"""Contracts that give a day's prices, and those that change the spot prices."""

import datetime as dt
from collections.abc import Iterable
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, dates_between, minute_of_day
from dsm_core.errors import InputError
from dsm_core.prices.day import DayPrices
from dsm_core.prices.doubts import FEE, PRICE, unit_doubts
from dsm_core.prices.series import PriceSeries
from dsm_core.tables.reading import Reading
from dsm_core.windows import public_holidays


def _checked_clock(text: str) -> str:
    minute_of_day(text)
    return text


def _checked_country(country: str) -> str:
    public_holidays(country)
    return country


WallClock = Annotated[str, AfterValidator(_checked_clock)]
Price = Annotated[float, Field(ge=-1e6, le=1e6)]


class Frozen(BaseModel):
    """Base of tariffs and price changes: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Window(Frozen):
    """From `start` to `end` by the wall clock; an end before the start reaches round midnight."""

    start: WallClock = "00:00"
    end: WallClock = "24:00"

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


class Rate(Window):
    """A price within a window, on some kinds of day and in some months."""

    name: str = ""
    price_eur_mwh: Price
    days: Literal["all", "working", "weekend-or-holiday"] = "all"
    months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = Field(default=tuple(range(1, 13)), min_length=1)


class _Contract(Frozen):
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


class _Timetable(Frozen):
    """The first of `rates` that covers a minute gives its price; `price_eur_mwh` holds for the rest."""

    price_eur_mwh: Price = 0.0
    rates: tuple[Rate, ...] = ()
    holiday_country: Annotated[str, AfterValidator(_checked_country)] | None = None
    holidays: tuple[dt.date, ...] = ()

    def _is_working_day(self, date: dt.date) -> bool:
        public = self.holiday_country is not None and date in public_holidays(self.holiday_country)
        return date.weekday() < 5 and not public and date not in self.holidays

    def by_minute(self, date: dt.date, timezone: str) -> np.ndarray:
        wall = wall_minutes(date, timezone)
        today = "working" if self._is_working_day(date) else "weekend-or-holiday"
        prices = np.full(len(wall), self.price_eur_mwh)
        for rate in reversed(self.rates):
            if rate.days in ("all", today) and date.month in rate.months:
                prices[rate.covers(wall)] = rate.price_eur_mwh
        return prices

    def _amounts(self) -> list[float]:
        return [self.price_eur_mwh, *(rate.price_eur_mwh for rate in self.rates)]

    def _covered_rates(self) -> list[str]:
        doubts, taken = [], np.zeros((2, 12, MINUTES_PER_DAY), bool)
        for number, rate in enumerate(self.rates, 1):
            days = [rate.days in ("all", kind) for kind in ("working", "weekend-or-holiday")]
            months = [month in rate.months for month in range(1, 13)]
            times = np.ix_(np.array(days), np.array(months), rate.covers(np.arange(MINUTES_PER_DAY)))
            if taken[times].all():
                doubts.append(
                    f"Rate {number} ({rate.start} to {rate.end}, {rate.price_eur_mwh:g} EUR/MWh) can never "
                    "apply: the first rate that covers a time counts, and earlier ones cover it. Move it up."
                )
            taken[times] = True
        return doubts


class TimeOfUseTariff(_Timetable, _Contract):
    """A base price, and other rates at some times."""

    kind: Literal["time-of-use"] = "time-of-use"
    price_eur_mwh: Price

    def day(self, date: dt.date, timezone: str) -> DayPrices:
        """The tariff's prices on a local day."""
        prices = self.by_minute(date, timezone)
        return from_minutes(date, timezone, prices, range(0, len(prices), 60))

    def doubts(self) -> list[str]:
        """Warnings of prices that look like another unit's, and of rates that others cover."""
        return unit_doubts("A tariff", PRICE, *self._amounts()) + self._covered_rates()


class Fee(_Timetable):
    """A grid fee, levy or supplier's margin on top of the spot price."""

    kind: Literal["fee"] = "fee"

    def apply(self, day: DayPrices) -> DayPrices:
        """The day's prices with the fee on top."""
        prices = day.on_grid(1) + self.by_minute(day.date, day.timezone)
        return from_minutes(day.date, day.timezone, prices, day.start_minute, day.synthetic)

    def doubts(self) -> list[str]:
        """Warnings of fees that look like another unit's, and of rates that others cover."""
        return unit_doubts("A fee", FEE, *self._amounts()) + self._covered_rates()


class HourlyMean(Frozen):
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

# Those of Ramin, Spinelli and Brusaferri (2018).
TARIFF_PRESETS: dict[str, FlatTariff | TimeOfUseTariff] = {
    "paper-flat": FlatTariff(price_eur_mwh=30.4),
    # Built without validation, which would load the holiday calendars on import.
    "paper-time-of-use": TimeOfUseTariff.model_construct(
        price_eur_mwh=33.15,
        holiday_country="DK",
        rates=(
            Rate(name="off-peak", price_eur_mwh=27.04, days="weekend-or-holiday"),
            Rate(name="off-peak", price_eur_mwh=27.04, start="21:00", end="06:00"),
            Rate(name="peak", price_eur_mwh=39.39, start="08:00", end="12:00"),
            Rate(
                name="winter peak",
                price_eur_mwh=39.39,
                start="17:00",
                end="19:00",
                months=(10, 11, 12, 1, 2, 3),
            ),
        ),
    ),
}
