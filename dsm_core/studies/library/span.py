"""A scenario over a range of days: its calendar, prices and bill, for a year or a backtest."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dsm_core.bill import Bill
from dsm_core.bill.peaks import peak_meter
from dsm_core.bill.site import Site, site_by_minute
from dsm_core.bill.terms import step_means
from dsm_core.errors import InputError
from dsm_core.history import Metered, as_metered
from dsm_core.history.past_plant import PastPlant, past_days, past_plant
from dsm_core.planning import Margin, look_ahead_days
from dsm_core.plant import fit_melts
from dsm_core.plant.heats import repeated, repeating_notes
from dsm_core.prices import DayPrices, move_prices
from dsm_core.prices.forecast import UNLIKE_THE_DAY_BEFORE
from dsm_core.studies.library.basis import Basis
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.caps import charged_hours, counted_steps, most_holding_kw, top_kw
from dsm_core.studies.library.choose import StepPrices
from dsm_core.studies.library.course import Task
from dsm_core.studies.library.patterns import by_quarter
from dsm_core.studies.scenario import Scenario

WEEK = dt.timedelta(days=7)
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
    def metered(self) -> Metered | None:
        """What meters and melt log show of the plant as entered. Raises `InputError` if they disagree."""
        entered = self.scenario.as_entered()
        return as_metered(entered.plant, entered.bill)

    @cached_property
    def _as_run(self) -> Scenario:
        """The scenario with the real tonnes, energy a tonne and other load, under its what-ifs."""
        real = self.metered
        return self.scenario.changed(plant=real.plant, bill=real.bill) if real else self.scenario

    @cached_property
    def past(self) -> PastPlant | None:
        """A jobbing plant with the heats that it made on these days, if its bill's files show them.

        Raises `InputError` if they show other days, and the plant has no list of its own.
        """
        real, bill = self.metered, self.scenario.as_entered().bill
        own = past_days(self.scenario.plant, bill)
        if not (real and bill and own):
            return None
        if max(own[0], real.first) <= self.first <= self.last <= min(own[1], real.last):
            return past_plant(self._as_run.plant, bill, real.split, self.first, self.last)
        if self.scenario.plant.heats:
            return None
        raise InputError(
            f"The past heats run from {own[0]} to {own[1]}, not from {self.first} to {self.last}. Give "
            "prices of their time; a year needs a week of them, and a backtest takes any of their days."
        )

    @property
    def is_metered(self) -> bool:
        """Whether a meter shows the site's load on all of the days."""
        return self.metered is not None and self.metered.covers(self.first, self.last)

    @cached_property
    def meter_kw(self) -> np.ndarray:
        """The site's metered load by minute. Raises `InputError` if there is none, or it has a gap."""
        if self.metered is None:
            raise InputError("The bill has no meter file that includes the melt shop.")
        return self.metered.meter_kw(self.first, self.last)

    @cached_property
    def calendar(self) -> Calendar:
        """The plant's hours, and its casting or its heats. Raises `InputError` if it lacks heats."""
        plant = self.past.plant if self.past else fit_melts(self._as_run.plant)
        if plant.is_jobbing and not self.past:
            plant = repeated(plant, self.first, self.last)
        return Calendar(plant, self.first, (self.last - self.first).days + 1)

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
        bill = (self._as_run.day_bill(self.first, self.last) or Bill()).beginning(self.first)
        if self.past and self.past.rest:
            rest = {"site_load": self.past.rest, "includes_melt_shop": False}
            return bill.model_copy(update=rest | {"other_load": None, "other_load_kw": 0.0})
        return bill

    @cached_property
    def energy_bill(self) -> Bill | None:
        """The bill that a day is planned under beside its cap: the scenario's without its peak charges."""
        return self.scenario.bill and self.bill.model_copy(update={"peak_charges": (), "bands": ()})

    @cached_property
    def site(self) -> Site:
        """The rest of the site, and the meter of its peaks. Raises `InputError` for a bad meter file."""
        calendar = self.calendar
        site = site_by_minute(self.bill, calendar.plant, calendar.grid, self.price_eur_mwh, self.is_year)
        notes = [*(self.metered.notes if self.metered else ()), *site.notes]
        notes += self.past.notes if self.past else repeating_notes(self._as_run.plant, self.first, self.last)
        return site._replace(notes=tuple(notes))

    def site_on(self, days: slice) -> Site:
        """The site on some of the days, whose meter gives their daily peaks."""
        calendar, site, minutes = self.calendar, self.site, self.calendar.plant.step_minutes
        own = slice(calendar.steps[days.start].start * minutes, calendar.steps[days.stop].start * minutes)
        by_minute: dict[str, Any] = {
            name: values[own] for name, values in site._asdict().items() if isinstance(values, np.ndarray)
        }
        return site._replace(
            **by_minute, meter=peak_meter(self.bill, calendar.plant, calendar.part(days).grid)
        )

    def daily_peaks_kw(self, shop_kw: np.ndarray) -> np.ndarray:
        """By charge and day, the site's peak if the melt shop draws this in each step."""
        return self.site.meter.daily_peaks_kw(
            np.repeat(shop_kw, self.calendar.plant.step_minutes) + self.site.other_kw
        )

    @cached_property
    def has_charges(self) -> bool:
        """Whether the bill charges for a peak."""
        return any(own.charge.per_kw or own.bands for own in self.site.meter.charges)

    @property
    def margin_kw(self) -> float:
        """How far a load guard's set point lies above the plans."""
        return Margin.of(self.calendar.plant).kw if self.has_charges else 0.0

    @cached_property
    def floors_kw(self) -> np.ndarray:
        """By charge and day: up to where a plan's peak costs nothing more."""
        floors_kw = [own.floor_kw[own.period_of_day] - self.margin_kw for own in self.site.meter.charges]
        return np.reshape(floors_kw, (-1, self.calendar.days))

    def cap_kw(self, peaks_kw: np.ndarray) -> np.ndarray:
        """By step: what the furnaces may draw if the site is to keep these peaks, by charge and day."""
        calendar, cap_kw = self.calendar, np.full(self.calendar.grid.steps, np.inf)
        for own, own_kw in zip(self.site.meter.charges, peaks_kw, strict=True) if self.basis.hours else ():
            left_kw = (
                calendar.by_step(own_kw) - self.basis.hours[-1].other_kw - most_holding_kw(calendar.plant)
            )
            cap_kw = np.minimum(
                cap_kw, np.where(counted_steps(calendar, own), np.maximum(left_kw, 0), np.inf)
            )
        return cap_kw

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

    def expected_prices(self, date: dt.date) -> DayPrices:
        """The prices that a day is planned on. Raises `InputError` if there are none."""
        if not self.lag:
            return self.own_prices.get(date) or self.scenario.day_prices(date)
        try:
            return move_prices(self.scenario.day_prices(date - self.lag), date)
        except InputError as error:
            raise InputError(f"There is nothing to plan {date} on a week before. {error}") from None

    def task(self, day: int) -> Task:
        """A day as the plant would plan it: on its expected prices, and a forecast of the days after."""
        date, known = self.calendar.dates[day], [self.day_prices[day]]
        with suppress(InputError):
            known = [self.expected_prices(date)]
        for later in range(1, look_ahead_days(self.calendar.plant_on(day), date) + 1):
            known.append(self._forecast(date, date + dt.timedelta(days=later), known[-1]))
        return Task(known[0], ahead=DayPrices.joined(known[1:]) if known[1:] else None)

    def _forecast(self, today: dt.date, date: dt.date, day_before: DayPrices) -> DayPrices:
        """A tariff is known. Else Tuesday to Friday repeat the day before, and the other days last week's."""
        if self.scenario.tariff:
            return self.scenario.day_prices(date)
        if date.weekday() in UNLIKE_THE_DAY_BEFORE and date - WEEK < today:
            with suppress(InputError):
                return move_prices(self.scenario.day_prices(date - WEEK), date)
        return move_prices(day_before, date)
