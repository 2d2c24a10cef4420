"""A scenario run day by day over a range of prices."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from dsm_core.bill import Bill
from dsm_core.clock import dates_between
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.prices.day import day_minutes, local_time
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.backtest.bill import Bills
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.search import PeakSearch
from dsm_core.studies.backtest.peaks.span import Span
from dsm_core.studies.scenario import Scenario
from dsm_core.studies.working_days import is_day_off, starts_cold
from dsm_core.workers.backlog import HANDED_ON, Piece
from dsm_core.workers.keys import digest
from dsm_core.workers.records import Record
from dsm_core.workers.runner import Estimate, Runner, Session

Forecast = Literal["exact", "last-week"]
MOST_DAYS = 3660
_PEAK_SEARCH_DAYS = {False: 50, True: 10}  # its work in days' solves, by whether all peaks are paid for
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
    Under peak charges, it and today's practice each hold the peaks that give them the least bill.

    Raises `InputError` if the range is empty, too long or outside the prices.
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
        """Every day of the range."""
        return dates_between(self.first, self.last)

    @cached_property
    def _days(self) -> BacktestDays:
        return BacktestDays(self.scenario, self.forecast)

    @cached_property
    def _work(self) -> tuple[dict[dt.date, Piece], list[BacktestDay]]:
        """Before any peak is chosen."""
        bill = self.scenario.day_bill()
        return self._pieces(lambda date: Bills(bill, bill) if bill else None)

    def _pieces(
        self, bills_on: Callable[[dt.date], Bills | None]
    ) -> tuple[dict[dt.date, Piece], list[BacktestDay]]:
        plant, pieces, skipped = self._days.plant, dict[dt.date, Piece](), []
        for date in self.dates:
            follows = bool(plant.shifts) and date - _DAY in pieces and not starts_cold(plant, date)
            try:
                pieces[date] = self._days.piece(date, self.reserve, bills_on(date), follows)
            except InputError as error:
                skipped.append(BacktestDay(date, None, str(error)))
        if not pieces:
            raise InputError(f"No day from {self.first} to {self.last} can be run. {skipped[0].skipped}")
        return pieces, skipped

    def _under(self, bill: Bill, session: Session, progress: Progress) -> tuple[dict[dt.date, Piece], str]:
        """The days' work when each period holds one peak, and what the bill's files need said."""
        pieces = self._work[0]
        span = Span(self._days.plant, bill, self._days.prices(min(pieces), max(pieces)), is_year=False)
        notes, search = " ".join(span.site.notes), PeakSearch(span, self._days, session)
        if not (any(slot.eur_per_kw for slot in span.slots) and search.plannable):
            return pieces, notes
        held = search.best(progress).held
        blind_kw = zip(span.slots, held, search.best_blind().peaks_kw, strict=True)
        mct_held = tuple(blind if slot.paid_kw is None else own for slot, own, blind in blind_kw)

        def bills_on(date: dt.date) -> Bills:
            return Bills(
                bill, span.holding(held, date), None if mct_held == held else span.holding(mct_held, date)
            )

        return self._pieces(bills_on)[0], notes

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on."""
        keys = [piece.key for piece in self._work[0].values()]
        return digest(keys, str(self.first), str(self.last), self.forecast, self.scenario.contracts.to_json())

    def estimate(self, runner: Runner | None = None) -> Estimate:
        """How long the run will take. Raises `InputError` if no day can be run."""
        pieces, bill = list(self._work[0].values()), self.scenario.bill or Bill()
        if charges := [charge for charge in bill.peak_charges if charge.per_kw]:
            days = _PEAK_SEARCH_DAYS[all(charge.paid_kw is not None for charge in charges)]
            working = max(pieces, key=lambda piece: piece.core_seconds)
            pieces += [working._replace(key="peak search", follows=False)] * min(days, 8 * len(pieces))
        return (runner or Runner()).estimate(pieces)

    def stream(
        self, runner: Runner | None = None, *, progress: Progress = no_progress
    ) -> Iterator[BacktestDay]:
        """Every day once, as it is finished. Raises `NoScheduleError` if the plant itself has no schedule."""
        pieces, skipped = self._work
        dates, plant, note = list(pieces), self.scenario.plant, ""
        yield from skipped
        with (runner or Runner()).session() as session:
            if bill := self.scenario.day_bill():
                pieces, note = self._under(bill, session, part_of(progress, 0, 0.2))
                progress = part_of(progress, 0.2, 1)
            for index, record in session.run(list(pieces.values()), "days", progress):
                date = dates[index]
                if "problem" not in record:
                    figures = {key: value for key, value in record.items() if key != HANDED_ON}
                    yield BacktestDay(
                        date, figures, "", session.records.problem or note, is_day_off(plant, date)
                    )
                elif record["proven"] and not plant.shifts and day_minutes(date, plant.timezone) == 24 * 60:
                    raise NoScheduleError(record["problem"], proven=True)  # no price can change that
                else:
                    yield BacktestDay(date, None, record["problem"])


def priced_range(scenario: Scenario) -> tuple[dt.date, dt.date]:
    """The first and last day that the scenario's prices touch, on the plant's clock."""
    prices, timezone = scenario.prices, scenario.plant.timezone
    return local_time(prices.start_s[0], timezone).date(), local_time(prices.end_s[-1] - 1, timezone).date()
