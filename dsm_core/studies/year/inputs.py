"""The inputs of a year: its scenario and its dates."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

from dsm_core.bill import Bill
from dsm_core.bill.periods import months_later
from dsm_core.clock import dates_between
from dsm_core.errors import InputError
from dsm_core.notes import Note, assumption, doubt
from dsm_core.studies.library.span import Span
from dsm_core.studies.scenario import Scenario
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
    every_day: bool = False  # go on from the first answer, and search for a better plan for each day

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
    def _priced(self) -> list[dt.date]:
        """Without working out each day's prices: a page makes a year at every step of a slider."""
        (first, last), scenario = self.dates, self.scenario
        dates = dates_between(first, min(last, self.last or last))
        return sorted(
            {*dates} if scenario.tariff else {*dates} & {*scenario.prices.dates(scenario.plant.timezone)}
        )

    @cached_property
    def span(self) -> Span:
        """The year's calendar, prices and site."""
        return Span(self.scenario, *self.dates, is_year=True)

    @property
    def bill(self) -> Bill:
        """The scenario's bill, or one of energy alone."""
        return self.scenario.bill or Bill()

    @property
    def has_charges(self) -> bool:
        """Whether the bill charges for a peak."""
        return any(each.per_kw for each in (*self.bill.peak_charges, *self.bill.bands))

    @property
    def notes(self) -> list[Note]:
        """What the user should know of these inputs."""
        notes = [*self.scenario.notes(*self.dates, self.reserve)]
        if missing := self.span.calendar.days - len(self.span.own_prices):
            notes.append(
                assumption(f"Days without prices take those of the nearest such weekday: {missing}.")
            )
        if not self.has_charges:
            notes.append(doubt("No peak charge is given. If the site pays one, these savings are too high."))
        if any(charge.paid_kw for charge in self.bill.peak_charges):
            words = "A year begins with no peak paid for: each step chooses its own and pays for all of it."
            notes.append(assumption(words))
        return notes

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on, for this process."""
        return digest(hash(self))


def last_priced_day(scenario: Scenario) -> dt.date:
    """The last whole day of the scenario's prices; under a tariff, its own date."""
    return max(
        [] if scenario.tariff else scenario.prices.dates(scenario.plant.timezone), default=scenario.date
    )


def twelve_months(first: dt.date | None, last: dt.date | None) -> tuple[dt.date, dt.date]:
    """From `first`, or else until `last`."""
    if first is not None:
        return first, months_later(first, 12) - _DAY
    last = last or dt.date.today()
    return months_later(last + _DAY, -12), last
