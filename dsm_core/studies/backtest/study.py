"""A scenario run day by day over a range of prices."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.clock import dates_between
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.history.past_plant import past_days
from dsm_core.planning import Params, params_for
from dsm_core.plant.heats import heat_days
from dsm_core.prices.day import local_time
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.backtest.figures import days_figures
from dsm_core.studies.effort_guess import day_seconds, library_seconds, reserve_seconds
from dsm_core.studies.library.basis import Capped
from dsm_core.studies.library.best import Pricing, period_peaks_kw
from dsm_core.studies.library.build import Builder
from dsm_core.studies.library.course import Task
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.days import day_plan
from dsm_core.studies.library.library import build_library
from dsm_core.studies.library.selling import reserve_terms, sell_reserve
from dsm_core.studies.library.span import WEEK, Span
from dsm_core.studies.scenario import Scenario
from dsm_core.workers.keys import digest
from dsm_core.workers.records import Record
from dsm_core.workers.runner import Estimate, KeptOnly, NotKeptError, Runner

Forecast = Literal["exact", "last-week"]
MOST_DAYS = 3660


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

    A plant with shifts begins each day where it ended the day before.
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
    def span(self) -> Span:
        """The range's calendar, prices and site."""
        lag = WEEK if self.forecast == "last-week" else dt.timedelta()
        return Span(self.scenario, self.first, self.last, is_year=False, lag=lag)

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on, for this process."""
        return digest(hash(self))

    @cached_property
    def _lacking(self) -> dict[int, str]:
        """By day, which of its inputs is missing. Raises `InputError` if every day lacks one."""
        span, lacking = self.span, {}
        for day, date in enumerate(self.dates):
            try:
                self.scenario.day_prices(date)
                if span.calendar.is_working[day]:
                    span.expected_prices(date)
                    if self.reserve:
                        reserve_terms(span, date)
            except InputError as error:
                lacking[day] = str(error)
        if len(lacking) == span.calendar.days:
            raise InputError(f"No day from {self.first} to {self.last} can be run. {lacking[0]}")
        return lacking

    def estimate(self, runner: Runner | None = None) -> Estimate:
        """How long the run will take. Raises `InputError` if no day can be run."""
        scenario, plant, span, runner = self.scenario, self.scenario.plant, self.span, runner or Runner()
        days = int(np.delete(span.calendar.is_working, list(self._lacking)).sum())
        selling_seconds = (
            days * reserve_seconds(plant, scenario.reserve) / runner.cores if self.reserve else 0
        )
        with suppress(NotKeptError):
            builder = Builder(span.basis, KeptOnly(runner))
            start = _holding_peaks(span, builder, builder.today(), no_progress)[1]
            known = runner.estimate(list(builder.part_pieces(start, *self._search).values()))
            return Estimate(known.seconds + selling_seconds, days, 0, False) if self.reserve else known
        seconds = days * day_seconds(plant, scenario.effort)
        if span.has_charges:
            seconds += min(library_seconds(plant), 4 * seconds)
        return Estimate(seconds / runner.cores + selling_seconds, max(days, 1), 0, False)

    @property
    def _search(self) -> tuple[list[Task], Params, Bill | None]:
        """What each day is planned for, how hard, and under which bill."""
        tasks = [self.span.task(day) for day in range(self.span.calendar.days)]
        return tasks, params_for(self.scenario.effort).with_budget(shown_rounds=0), self.span.energy_bill

    def stream(
        self, runner: Runner | None = None, *, progress: Progress = no_progress
    ) -> Iterator[BacktestDay]:
        """Every day once, as it is finished. Raises `NoScheduleError` if the plant itself has no schedule."""
        span, dates, lacking = self.span, self.dates, self._lacking
        yield from (BacktestDay(dates[day], None, reason) for day, reason in lacking.items())
        with (runner or Runner()).session() as session:
            builder = Builder(span.basis, session)
            free = builder.today(part_of(progress, 0, 0.05))
            problems = free.run.problems
            if len(problems) == span.calendar.days:
                raise NoScheduleError(problems[0])
            yield from (
                BacktestDay(dates[day], None, problems[day]) for day in problems if day not in lacking
            )
            today, start = _holding_peaks(span, builder, free, part_of(progress, 0.05, 0.2))
            planning = part_of(progress, 0.2, 0.3 if self.reserve else 1)
            parts, waiting = dict[int, Run](), dict[int, BacktestDay]()
            for first, part in builder.replanned(start, *self._search, planning):
                parts[first], note = part, session.records.problem
                usual = today.run[first : first + len(part.plans)]
                for day, figures in enumerate(
                    days_figures(span, first, part, usual) if all(part.plans) else (), first
                ):
                    finished = BacktestDay(dates[day], figures, "", note, not span.calendar.is_working[day])
                    if self.reserve and not finished.day_off and day not in lacking:
                        waiting[day] = finished
                    elif day not in lacking:
                        yield finished
            if waiting:
                yield from self._selling(
                    builder, Run.joined(parts), today.run, waiting, part_of(progress, 0.3, 1)
                )

    def _selling(
        self, builder: Builder, run: Run, today: Run, waiting: dict[int, BacktestDay], progress: Progress
    ) -> Iterator[BacktestDay]:
        """The `waiting` days with their reserve, which keeps the peaks that the range pays for."""
        span, days = self.span, sorted(waiting)
        reached_kw = np.maximum(*(span.daily_peaks_kw(each.shop_kw(span.calendar)) for each in (run, today)))
        held_kw = np.maximum(period_peaks_kw(span, reached_kw), span.floors_kw) + span.margin_kw
        plans = [
            day_plan(span, run, day, today, held_kw[:, day], span.expected_prices(self.dates[day]))
            for day in days
        ]
        for index, record in sell_reserve(span, plans, builder.session, progress):
            day = waiting[days[index]]
            if "problem" in record:
                yield BacktestDay(day.date, None, record["problem"])
            else:
                yield day._replace(figures=(day.figures or {}) | record)


def _holding_peaks(span: Span, builder: Builder, free: Capped, progress: Progress) -> tuple[Capped, Capped]:
    """Today's practice under its best peaks, and the run and cap from which each day's search sets out."""
    if not (span.has_charges and span.basis.hours) or len(free.run.problems) == span.calendar.days:
        return free, free
    paid_kw = span.cap_kw(span.floors_kw)
    if all(own.is_held.all() for own in span.site.meter.charges) and not span.past:
        today = builder.today_under(paid_kw, builder.least(span.basis.hours[-1], None, progress)[0])
        return today, today
    library = build_library(builder, free, progress)
    if (span.floors_kw > 0).any():
        library = library.with_runs(builder.today_under(paid_kw, library.runs[1]))
    pricing = Pricing(span, library)
    today = pricing.blind().capped
    start = pricing.following()[0].capped if span.following_pays else today
    pricing.library.check(start.run)
    if span.past:  # today is what was really paid, and a step's cap does not bound a quarter-hour's mean
        return free, start
    return today, start._replace(cap_kw=np.maximum(start.cap_kw, paid_kw))


def usual_range(scenario: Scenario) -> tuple[dt.date, dt.date]:
    """The days of a jobbing plant's past heats or list, as far as they have prices; else the prices' days."""
    plant, priced = scenario.plant, priced_range(scenario)
    own = past_days(plant, scenario.as_entered().bill) or (heat_days(plant) if plant.heats else priced)
    first, last = own if scenario.tariff else (max(own[0], priced[0]), min(own[1], priced[1]))
    return (first, last) if first <= last else priced


def priced_range(scenario: Scenario) -> tuple[dt.date, dt.date]:
    """The first and last day that the scenario's prices touch, on the plant's clock."""
    prices, timezone = scenario.prices, scenario.plant.timezone
    return local_time(prices.start_s[0], timezone).date(), local_time(prices.end_s[-1] - 1, timezone).date()
