"""A scenario run day by day over a range of prices."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from dsm_core.day_ahead import look_ahead_days
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.plant import fit_melts, plant_to_dict
from dsm_core.prices import DayPrices, ImbalancePrices, PriceSeries, move_prices
from dsm_core.prices.day import day_minutes, local_time
from dsm_core.reserve import ReserveSettings
from dsm_core.studies.backtest_pieces import Market, settle_day
from dsm_core.studies.effort_guess import day_seconds, reserve_seconds
from dsm_core.studies.forecast import WEEK, forecast_after
from dsm_core.studies.runner import Estimate, Runner
from dsm_core.studies.runner_backlog import HANDED_ON, Piece
from dsm_core.studies.runner_shelf import Record
from dsm_core.studies.scenario import Scenario, digest
from dsm_core.studies.working_days import is_day_off, starts_cold
from dsm_core.workers import Progress, no_progress

Forecast = Literal["exact", "last-week"]
MOST_DAYS = 3660
_DAY = dt.timedelta(days=1)


class BacktestDay(NamedTuple):
    """A day's figures, or the reason why it has none."""

    date: dt.date
    figures: Record | None
    skipped: str = ""
    note: str = ""
    day_off: bool = False  # no shift and no casting; the buffers are still kept hot


@dataclass(frozen=True)
class Backtest:
    """The scenario's plant, prices, fees and contracts on each day from `first` to `last`, both included.

    A plant with shifts begins each day where it ended the day before, until it starts cold after a rest.
    """

    scenario: Scenario
    first: dt.date
    last: dt.date
    forecast: Forecast = "exact"  # the prices and rewards that each day is planned on
    reserve: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "scenario", replace(self.scenario.with_results(None), days=1))
        if self.forecast not in ("exact", "last-week"):
            raise InputError(f"There is no forecast '{self.forecast}'; choose exact or last-week.")
        if self.first > self.last:
            raise InputError(f"The range from {self.first} to {self.last} is empty; swap the two dates.")
        if (days := (self.last - self.first).days + 1) > MOST_DAYS:
            raise InputError(f"The range has {days:,} days and the limit is {MOST_DAYS:,}; shorten it.")
        begin, end = priced_range(self.scenario)
        if self.scenario.tariff is None and not begin <= self.first <= self.last <= end:
            raise InputError(
                f"The range from {self.first} to {self.last} reaches outside the prices, "
                f"which run from {begin} to {end}. Choose days within them."
            )

    @property
    def dates(self) -> list[dt.date]:
        return [self.first + dt.timedelta(days=n) for n in range((self.last - self.first).days + 1)]

    @cached_property
    def _work(self) -> tuple[dict[dt.date, Piece], list[BacktestDay]]:
        scenario, pieces, skipped = self.scenario, {}, []
        plant = fit_melts(scenario.plant)
        inputs = digest(plant_to_dict(plant), scenario.effort, scenario.solver)
        seconds = day_seconds(plant, scenario.effort) + self.reserve * reserve_seconds(
            plant, scenario.reserve
        )
        for date in self.dates:
            day_off = is_day_off(plant, date)
            try:
                real = Market(scenario.day_prices(date), None if day_off else self._settings(date))
                expected = real if self.forecast == "exact" or day_off else self._last_week(date)
            except InputError as error:
                skipped.append(BacktestDay(date, None, str(error)))
                continue
            ahead = self._ahead(expected.prices)
            time_of_use = self.scenario.contracts.time_of_use.day(date, plant.timezone)
            markets = [(m.prices.to_json(), m.reserve and m.reserve.to_json()) for m in (expected, real)]
            key = digest("backtest", inputs, markets, ahead and ahead.to_json(), time_of_use.to_json())
            args = (plant, expected, real, ahead, time_of_use, scenario.effort, scenario.solver)
            follows = bool(plant.shifts) and date - _DAY in pieces and not starts_cold(plant, date)
            pieces[date] = Piece(key, settle_day, args, seconds * (0.01 if day_off else 1), follows)
        if not pieces:
            raise InputError(f"No day from {self.first} to {self.last} can be run. {skipped[0].skipped}")
        return pieces, skipped

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on."""
        keys = [piece.key for piece in self._work[0].values()]
        return digest(keys, str(self.first), str(self.last), self.forecast, self.scenario.contracts.to_json())

    def estimate(self, runner: Runner | None = None) -> Estimate:
        return (runner or Runner()).estimate(list(self._work[0].values()))

    def stream(
        self, runner: Runner | None = None, *, progress: Progress = no_progress
    ) -> Iterator[BacktestDay]:
        """Every day once, as it is finished. Raises `NoScheduleError` if the plant itself has no schedule."""
        pieces, skipped = self._work
        dates, plant = list(pieces), self.scenario.plant
        yield from skipped
        with (runner or Runner()).session() as session:
            for index, record in session.run(list(pieces.values()), "days", progress):
                date = dates[index]
                if "problem" not in record:
                    figures = {key: value for key, value in record.items() if key != HANDED_ON}
                    yield BacktestDay(date, figures, "", session.shelf.problem, is_day_off(plant, date))
                elif record["proven"] and not plant.shifts and day_minutes(date, plant.timezone) == 24 * 60:
                    raise NoScheduleError(record["problem"], proven=True)  # no price can change that
                else:
                    yield BacktestDay(date, None, record["problem"])

    def _ahead(self, today: DayPrices) -> DayPrices | None:
        """A tariff is known in advance; spot prices are not."""
        scenario = self.scenario
        if scenario.tariff:
            return replace(scenario, date=today.date).prices_ahead()
        return forecast_after(today, look_ahead_days(scenario.plant, today.date), scenario.day_prices)

    def _settings(self, date: dt.date) -> ReserveSettings | None:
        if not self.reserve:
            return None
        settings = self.scenario.reserve_settings(date)
        settings.check(self.scenario.plant, replace(self.scenario.grid, date=date))
        return settings

    def _last_week(self, date: dt.date) -> Market:
        """What was known a week before, at the same times by the wall clock."""
        scenario, before = self.scenario, date - WEEK
        try:
            prices = move_prices(scenario.day_prices(before), date)
            if not self.reserve:
                return Market(prices, None)
            known = replace(
                scenario, rewards=scenario.rewards and self._moved(scenario.rewards, date), imbalance=None
            )
            if (imbalance := scenario.imbalance) is not None:
                up, down = self._moved(imbalance.up, date), self._moved(imbalance.down, date)
                known = replace(known, imbalance=ImbalancePrices(up, down))
            return Market(prices, known.reserve_settings(date))
        except InputError as error:
            raise InputError(f"There is nothing to plan {date} on a week before. {error}") from None

    def _moved(self, series: PriceSeries, date: dt.date) -> PriceSeries:
        return PriceSeries.from_days(
            [move_prices(series.day(date - WEEK, self.scenario.plant.timezone), date)]
        )


def priced_range(scenario: Scenario) -> tuple[dt.date, dt.date]:
    """The first and last day that the scenario's prices touch, on the plant's clock."""
    prices, timezone = scenario.prices, scenario.plant.timezone
    return local_time(prices.start_s[0], timezone).date(), local_time(prices.end_s[-1] - 1, timezone).date()
