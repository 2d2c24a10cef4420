"""A scenario over a range of days: its calendar, prices and bill, for a year or a backtest."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsm_core.bill import Bill
from dsm_core.bill.energy import with_month_prices
from dsm_core.bill.site import Site, site_by_minute
from dsm_core.bill.terms import step_means
from dsm_core.errors import InputError
from dsm_core.planning import look_ahead_days
from dsm_core.plant import fit_melts
from dsm_core.prices import DayPrices, move_prices
from dsm_core.studies.library.build import Basis
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.caps import charged_hours, top_kw
from dsm_core.studies.library.choose import StepPrices
from dsm_core.studies.library.patterns import by_quarter
from dsm_core.studies.library.roll import Task
from dsm_core.studies.scenario import Scenario

WEEK = dt.timedelta(days=7)
_UNLIKE_THE_DAY_BEFORE = (0, 5, 6)  # Monday, Saturday and Sunday
# What-ifs that leave the order of a day's prices as it is, so that the same plans suit them.
_SAME_SHAPE = ("price_level", "price_spread", "level", "spread", "set")


@dataclass(frozen=True, eq=False)
class Span:
    """The days from `first` to `last`, both included."""

    scenario: Scenario
    first: dt.date
    last: dt.date
    is_year: bool  # whether it is one billing year, in which no peak has been paid for yet
    lag: dt.timedelta = dt.timedelta()  # each day is planned on the prices of so long before

    def __getstate__(self) -> dict[str, object]:
        """Another process is sent the fields, and works the rest out again."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def calendar(self) -> Calendar:
        """The plant's hours and casting."""
        return Calendar(fit_melts(self.scenario.plant), self.first, (self.last - self.first).days + 1)

    @cached_property
    def own_prices(self) -> dict[dt.date, DayPrices]:
        """The prices of each day that has any."""
        known = {}
        for date in self.calendar.dates:
            with suppress(InputError):
                known[date] = self.scenario.day_prices(date)
        return known

    @cached_property
    def day_prices(self) -> list[DayPrices]:
        """Each day's prices. A day without any takes the nearest day's, of its weekday if possible."""
        known = self.own_prices

        def nearest(date: dt.date) -> DayPrices:
            like = min(known, key=lambda other: (other.weekday() != date.weekday(), abs(other - date)))
            return move_prices(known[like], date)

        return [known.get(date) or nearest(date) for date in self.calendar.dates]

    @cached_property
    def price_eur_mwh(self) -> np.ndarray:
        """The price of each step, before the bill's own rates."""
        return DayPrices.joined(self.day_prices).on_grid(self.calendar.plant.step_minutes)

    @cached_property
    def bill(self) -> Bill:
        """The scenario's bill, or one of energy alone."""
        bill = (self.scenario.day_bill() or Bill()).beginning(self.first)
        return with_month_prices(bill, self.first, self.last, self.scenario.day_prices)

    @cached_property
    def site(self) -> Site:
        """The rest of the site, and the meter of its peaks. Raises `InputError` for a bad meter file."""
        calendar = self.calendar
        return site_by_minute(self.bill, calendar.plant, calendar.grid, self.price_eur_mwh, self.is_year)

    @cached_property
    def has_charges(self) -> bool:
        """Whether the bill charges for a peak."""
        return any(own.charge.per_kw or own.bands for own in self.site.meter.charges)

    @cached_property
    def step_prices(self) -> StepPrices:
        """What plans are chosen by: the contract's price of a further MWh, with any price on CO2."""
        site, minutes = self.site, self.calendar.plant.step_minutes
        co2_eur_mwh = (
            0 if site.co2_t_mwh is None else site.co2_t_mwh * self.bill.co2_per_t / self.bill.per_eur
        )
        parts = (site.buy_eur_mwh + co2_eur_mwh, site.sell_eur_mwh, site.other_kw)
        return StepPrices(*(step_means(values, minutes) for values in parts))

    @cached_property
    def following_pays(self) -> bool:
        """Whether a further MWh costs more at some time of a working day than at another."""
        eur_mwh = by_quarter(self.calendar, self.furnace_eur_mwh)[self.calendar.is_working]
        return bool((np.ptp(eur_mwh, axis=1) > 1e-6).any())

    @cached_property
    def furnace_eur_mwh(self) -> np.ndarray:
        """By step: between the prices of buying and selling, by how much power the site has to spare."""
        buy, sell, other_kw = self.step_prices
        return np.asarray(buy + np.clip(-other_kw / top_kw(self.calendar.plant), 0, 1) * (sell - buy))

    @cached_property
    def basis(self) -> Basis:
        """What the library is made for.

        That is the market's prices without what-ifs on their level and spread. Only if the bill gives the day
        another shape, by rates in windows or by exports, is it the contract's own prices.
        """
        tried = [name for name in self.scenario.what_ifs_in_words() if name in _SAME_SHAPE]
        plain = Span(self.scenario.without(*tried), self.first, self.last, self.is_year) if tried else self
        vars(plain).setdefault("calendar", self.calendar)
        is_reshaped = (self.site.other_kw < 0).any() or not all(
            rate.is_always for rate in (*self.bill.fees, *self.bill.tariff)
        )
        eur_mwh = by_quarter(self.calendar, plain.furnace_eur_mwh if is_reshaped else plain.price_eur_mwh)
        hours = charged_hours(self.calendar, self.site)
        return Basis(self.calendar, eur_mwh.round(6), hours, self.scenario.solver)

    def task(self, day: int) -> Task:
        """A day as the plant would plan it: on its expected prices, and a forecast of the days after."""
        scenario, date = self.scenario, self.calendar.dates[day]
        known = [self.day_prices[day]]
        with suppress(InputError):
            known = [move_prices(scenario.day_prices(date - self.lag), date)] if self.lag else known
        for later in range(1, look_ahead_days(self.calendar.plant, date) + 1):
            known.append(self._forecast(date, date + dt.timedelta(days=later), known[-1]))
        return Task(known[0], ahead=DayPrices.joined(known[1:]) if known[1:] else None)

    def _forecast(self, today: dt.date, date: dt.date, day_before: DayPrices) -> DayPrices:
        """A tariff is known. Else Tuesday to Friday repeat the day before, and the other days last week's."""
        if self.scenario.tariff:
            return self.scenario.day_prices(date)
        if date.weekday() in _UNLIKE_THE_DAY_BEFORE and date - WEEK < today:
            with suppress(InputError):
                return move_prices(self.scenario.day_prices(date - WEEK), date)
        return move_prices(day_before, date)
