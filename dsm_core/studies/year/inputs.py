"""The inputs of a year: its dates, its bill, and the days that have prices."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from dsm_core.bill import Bill, PeakCharge
from dsm_core.clock import dates_between
from dsm_core.errors import InputError
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.span import Held, Span
from dsm_core.studies.scenario import Scenario
from dsm_core.studies.working_days import is_day_off
from dsm_core.workers.keys import digest

LEAST_PRICED_DAYS = 330
_DAY = dt.timedelta(days=1)


@dataclass(frozen=True)
class YearInputs:
    """What a `Year` is asked for, which its result keeps."""

    scenario: Scenario
    first: dt.date | None = None
    last: dt.date | None = None
    reserve: bool = False
    every_day: bool = False  # go on from the first answer until each day is solved
    sample_dates: tuple[dt.date, ...] = ()  # another year's `sampled`, so that the two compare

    def __post_init__(self) -> None:
        object.__setattr__(self, "scenario", replace(self.scenario.with_results(None), days=1))
        first, last = self.dates
        if self.first and self.last and not 0 <= (self.last - self.first).days <= (last - first).days + 1:
            raise InputError(
                f"{self.first} to {self.last} is no year. Give twelve months, such as {first} to {last}."
            )
        if len(self._priced) < LEAST_PRICED_DAYS:
            raise InputError(
                f"There are too few days of prices for a year's figure: {len(self._priced)} from "
                f"{first} to {min(last, self.last or last)}, and it takes {LEAST_PRICED_DAYS}. Load twelve "
                "months of prices, or run a backtest of these days."
            )
        self.scenario.day_prices(self._priced[-1])  # a change that no day can take is named now

    @cached_property
    def dates(self) -> tuple[dt.date, dt.date]:
        """The first and the last day."""
        return twelve_months(self.first, self.last or last_priced_day(self.scenario))

    @cached_property
    def _days(self) -> BacktestDays:
        return BacktestDays(self.scenario)

    @cached_property
    def _priced(self) -> list[dt.date]:
        """Without working out each day's prices: a page makes a year at every step of a slider."""
        (first, last), scenario = self.dates, self.scenario
        dates = dates_between(first, min(last, self.last or last))
        return sorted(
            {*dates} if scenario.tariff else {*dates} & {*scenario.prices.dates(scenario.plant.timezone)}
        )

    @property
    def bill(self) -> Bill:
        """The scenario's bill, or one of energy alone."""
        return self.scenario.day_bill() or Bill()

    @property
    def has_charges(self) -> bool:
        """Whether the bill charges for a peak."""
        return any(charge.per_kw for charge in self.bill.peak_charges)

    @cached_property
    def _span(self) -> Span:
        # A charge of nothing makes each step report its peak.
        charges = tuple(c for c in self.bill.peak_charges if c.per_kw) or (PeakCharge(per_kw=0),)
        bill = self.bill.model_copy(update={"peak_charges": charges})
        return Span(self._days.plant, bill, self._days.prices(*self.dates), is_year=True)

    @property
    def notes(self) -> list[str]:
        """What the user should know of these inputs."""
        first, last = self.dates
        notes = []
        if missing := (last - first).days + 1 - sum(map(self._days.can_plan, self._span.days)):
            notes.append(f"Days without prices take those of the nearest such weekday: {missing}.")
        if not self.has_charges:
            notes.append("No peak charge is given. If the site pays one, these savings are too high.")
        if any(charge.paid_kw for charge in self.bill.peak_charges):
            notes.append(
                "A year begins with no peak paid for: each step chooses its own and pays for all of it."
            )
        return notes

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on."""
        scenario = self.scenario
        selling = [scenario.reserve.to_json(), hash((scenario.rewards, scenario.imbalance))] * self.reserve
        return digest(
            self._span.key,
            scenario.effort,
            scenario.solver,
            selling,
            self.every_day,
            *map(str, self.sample_dates),
        )

    def working_days_holding(self, held: Held, count: int) -> list[tuple[Plant, DayPrices, Bill]]:
        """Spread over the year, each with the bill that holds these peaks, or none."""
        plant, span = self._days.plant, self._span
        dates = [date for date in self._priced if not is_day_off(plant, date)]
        chosen = sorted(
            {dates[(2 * part + 1) * len(dates) // (2 * count)] for part in range(count * bool(dates))}
        )
        return [(plant, span.days[date], span.holding(held or span.top_kw, date)) for date in chosen]


def last_priced_day(scenario: Scenario) -> dt.date:
    """The last whole day of the scenario's prices; under a tariff, its own date."""
    return max(
        [] if scenario.tariff else scenario.prices.dates(scenario.plant.timezone), default=scenario.date
    )


def twelve_months(first: dt.date | None, last: dt.date | None) -> tuple[dt.date, dt.date]:
    """From `first`, or else until `last`."""
    if first is not None:
        return first, _years_later(first, 1) - _DAY
    last = last or dt.date.today()
    return _years_later(last + _DAY, -1), last


def _years_later(date: dt.date, years: int) -> dt.date:
    with suppress(ValueError):
        return date.replace(year=date.year + years)
    return dt.date(date.year + years, 3, 1)
