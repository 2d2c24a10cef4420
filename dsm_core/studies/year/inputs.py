"""The inputs of a year: its scenario and its dates."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

from dsm_core.bill import Bill
from dsm_core.bill.periods import months_later
from dsm_core.clock import dates_between
from dsm_core.errors import InputError
from dsm_core.history import metered_days
from dsm_core.history.past_plant import past_days
from dsm_core.notes import Note, assumption, doubt
from dsm_core.studies.library.span import Span
from dsm_core.studies.scenario import Scenario
from dsm_core.workers.keys import digest

LEAST_PRICED_DAYS = 330
LEAST_METERED_DAYS = 7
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
        first, last = self._twelve_months
        if self.first and self.last and not 0 <= (self.last - self.first).days <= (last - first).days + 1:
            raise InputError(
                f"{self.first} to {self.last} is no year. Give twelve months, such as {first} to {last}."
            )
        if len(self._priced) < LEAST_PRICED_DAYS and not self._metered_dates:
            raise InputError(
                f"There are too few days of prices for a year's figure: {len(self._priced)} from "
                f"{first} to {min(last, self.last or last)}, and it takes {LEAST_PRICED_DAYS}. Load twelve "
                "months of prices, or run a backtest of these days."
            )
        self.scenario.day_prices(self._priced[-1])  # a change that no day can take is named now

    @cached_property
    def dates(self) -> tuple[dt.date, dt.date]:
        """The first and the last day. With a meter they are those that it shares with the prices."""
        return self._metered_dates or self._twelve_months

    @property
    def is_whole(self) -> bool:
        """Whether the figures are for twelve months. A meter may cover less, and then so do they."""
        return self.dates == twelve_months(self.dates[0], None)

    @property
    def period(self) -> str:
        """What the figures are for, in words that follow an amount."""
        return "a year" if self.is_whole else f"in {(self.dates[1] - self.dates[0]).days + 1} days"

    @cached_property
    def _twelve_months(self) -> tuple[dt.date, dt.date]:
        return twelve_months(self.first, self.last or last_priced_day(self.scenario))

    @cached_property
    def _metered_dates(self) -> tuple[dt.date, dt.date] | None:
        """The last twelve months, or less, that the meter, the prices and the range asked for share."""
        scenario, zone = self.scenario, self.scenario.plant.timezone
        bill = scenario.as_entered().bill
        if (own := past_days(scenario.plant, bill) or metered_days(bill, zone)) is None:
            return None
        first, last = self._twelve_months if self.first or self.last else own
        dates = dates_between(max(first, own[0]), min(last, own[1], self.last or last))
        shared = dates if scenario.tariff else sorted({*dates} & {*scenario.prices.dates(zone)})
        if len(shared) < LEAST_METERED_DAYS:
            return None
        return max(shared[0], twelve_months(None, shared[-1])[0]), shared[-1]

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
        return any(charge.per_kw for charge in self.bill.peak_charges) or any(
            band.per_kw for band in self.bill.bands
        )

    @property
    def notes(self) -> list[Note]:
        """What the user should know of these inputs."""
        notes = [*self.scenario.notes(*self.dates, self.reserve)]
        if missing := self.span.calendar.days - len(self.span.own_prices):
            notes.append(
                assumption(f"Days without prices take those of the nearest such weekday: {missing}.")
            )
        if not self.is_whole:
            words = (
                f"The meter and the prices share only the days from {self.dates[0]} to {self.dates[1]}. The "
                "figures are for those, with their share of a yearly charge, and not for a year."
            )
            notes.append(doubt(words, "part of a year"))
        own = metered_days(self.scenario.as_entered().bill, self.scenario.plant.timezone)
        if own and not self._metered_dates:
            words = (
                f"The meter runs from {own[0]} to {own[1]}, and shares less than a week with these prices. "
                "So today's bill is modelled; give prices of the meter's time to start from the real one."
            )
            notes.append(doubt(words, "baseline"))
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
