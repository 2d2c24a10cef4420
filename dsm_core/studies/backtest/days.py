"""The work that each day of a backtest or of a year takes."""

import datetime as dt
from dataclasses import replace

from dsm_core.bill import Bill, bill_to_dict
from dsm_core.clock import dates_between
from dsm_core.errors import InputError
from dsm_core.planning import look_ahead_days
from dsm_core.plant import fit_melts, plant_to_dict
from dsm_core.prices import DayPrices, ImbalancePrices, PriceSeries, move_prices
from dsm_core.reserve import ReserveSettings
from dsm_core.reserve.offers import net_gain_eur
from dsm_core.studies.backtest.bill import Bills
from dsm_core.studies.backtest.forecast import WEEK, forecast_after
from dsm_core.studies.backtest.pieces import DayTerms, settle_day
from dsm_core.studies.effort_guess import UNDER_A_PEAK, day_seconds, reserve_seconds
from dsm_core.studies.scenario import Scenario
from dsm_core.studies.working_days import is_day_off
from dsm_core.workers.backlog import Piece
from dsm_core.workers.keys import digest
from dsm_core.workers.records import Record


class BacktestDays:
    """Makes each day's piece of a scenario, planned on its real prices or on last week's."""

    def __init__(self, scenario: Scenario, forecast: str = "exact") -> None:
        self.scenario, self.forecast, self.plant = scenario, forecast, fit_melts(scenario.plant)
        bill = [bill_to_dict(each) for each in [scenario.day_bill()] if each]
        self._inputs = digest(plant_to_dict(self.plant), scenario.effort, scenario.solver, *bill)
        self._known: dict[dt.date, DayPrices | None] = {}

    def piece(
        self,
        date: dt.date,
        reserve: bool,
        bills: Bills | None,
        follows: bool,
        any_pay: bool = False,
        sketch: bool = False,
    ) -> Piece:
        """Raises `InputError` if the day lacks prices. `bills` are the scenario's, with other charges.

        With `any_pay` the piece is the same at every reward, and `reserve_gain_eur` reads its record.
        """
        scenario, plant = self.scenario, self.plant
        day_off = is_day_off(plant, date)
        real = DayTerms(scenario.day_prices(date), self._settings(date) if reserve and not day_off else None)
        if any_pay and real.reserve and real.reserve.calls_per_day == 1:
            real = DayTerms(real.prices, real.reserve.without_pay().changed(reward_eur_mw_h=0), True)
        expected = real if self.forecast == "exact" or day_off else self._last_week(date, reserve)
        ahead = self._ahead(expected.prices)
        time_of_use = scenario.contracts.time_of_use.day(date, plant.timezone)
        markets = [
            (m.prices.to_json(), m.reserve and m.reserve.to_json(), *[True] * m.keeps_offers)
            for m in (expected, real)
        ]
        charges = [*map(_charges, bills[:3]), bills.with_mct] if bills else []
        effort = "sketch" if sketch else scenario.effort
        key = digest(
            "backtest",
            self._inputs,
            effort,
            markets,
            ahead and ahead.to_json(),
            time_of_use.to_json(),
            *charges,
        )
        args = (plant, expected, real, ahead, time_of_use, bills, effort, scenario.solver)
        seconds = day_seconds(plant, scenario.effort) + reserve * reserve_seconds(plant, scenario.reserve)
        seconds *= 0.01 if day_off else UNDER_A_PEAK if bills and bills.plan.peak_charges else 1
        like = digest(self._inputs, effort, reserve, bills is None or bills.with_mct)
        return Piece(key, settle_day, args, seconds, follows, like)

    def reserve_gain_eur(self, date: dt.date, record: Record) -> float:
        """The net gain of that day's piece, at the scenario's own pay."""
        if "offers" not in record:
            return float(record.get("reserve_gain_eur") or 0)
        settings, grid = self._settings(date), replace(self.scenario.grid, date=date, days=1)
        return net_gain_eur(
            record["offers"], settings, settings.market.blocks(grid, self.plant.baseline_minutes)
        )

    def can_plan(self, date: dt.date) -> bool:
        """Whether the day has its own prices, and those that it is planned on."""
        return bool(self._prices(date) and (self.forecast == "exact" or self._prices(date - WEEK)))

    def prices(self, first: dt.date, last: dt.date) -> DayPrices:
        """Of all these days. One without prices takes the nearest day's, of its weekday if possible."""
        dates = dates_between(first, last)
        known = [day for day in map(self._prices, dates) if day]

        def nearest(date: dt.date) -> DayPrices:
            day = min(known, key=lambda day: (day.date.weekday() != date.weekday(), abs(day.date - date)))
            return move_prices(day, date)

        return DayPrices.joined(self._prices(date) or nearest(date) for date in dates)

    def _prices(self, date: dt.date) -> DayPrices | None:
        if date not in self._known:
            try:
                self._known[date] = self.scenario.day_prices(date)
            except InputError:
                self._known[date] = None
        return self._known[date]

    def _ahead(self, today: DayPrices) -> DayPrices | None:
        """A tariff is known in advance; spot prices are not."""
        scenario = self.scenario
        if scenario.tariff:
            return replace(scenario, date=today.date).prices_ahead()
        return forecast_after(today, look_ahead_days(scenario.plant, today.date), scenario.day_prices)

    def _settings(self, date: dt.date) -> ReserveSettings:
        settings = self.scenario.reserve_settings(date)
        settings.check(self.scenario.plant, replace(self.scenario.grid, date=date))
        return settings

    def _last_week(self, date: dt.date, reserve: bool) -> DayTerms:
        """What was known a week before, at the same times by the wall clock."""
        scenario, before = self.scenario, date - WEEK
        try:
            prices = move_prices(scenario.day_prices(before), date)
            if not reserve:
                return DayTerms(prices, None)
            known = replace(
                scenario, rewards=scenario.rewards and self._moved(scenario.rewards, date), imbalance=None
            )
            if (imbalance := scenario.imbalance) is not None:
                up, down = self._moved(imbalance.up, date), self._moved(imbalance.down, date)
                known = replace(known, imbalance=ImbalancePrices(up, down))
            return DayTerms(prices, known.reserve_settings(date))
        except InputError as error:
            raise InputError(f"There is nothing to plan {date} on a week before. {error}") from None

    def _moved(self, series: PriceSeries, date: dt.date) -> PriceSeries:
        return PriceSeries.from_days(
            [move_prices(series.day(date - WEEK, self.scenario.plant.timezone), date)]
        )


def _charges(bill: Bill | None) -> list[dict] | None:
    return None if bill is None else [charge.model_dump(mode="json") for charge in bill.peak_charges]
