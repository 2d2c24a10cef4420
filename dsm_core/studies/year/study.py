"""A scenario's bill over a whole year: a first answer from well-chosen days, then if asked from all."""

import time
from collections.abc import Iterator

from dsm_core.errors import NoScheduleError
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.backtest.peaks.levels import Level
from dsm_core.studies.backtest.peaks.search import PeakSearch
from dsm_core.studies.effort_guess import day_seconds, reserve_seconds
from dsm_core.studies.year.inputs import LEAST_PRICED_DAYS, YearInputs
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.steps import year_result
from dsm_core.workers.runner import Runner, duration

_FIRST_ANSWER_SOLVES = 45


class Year(YearInputs):
    """Twelve months from `first` or until `last`; by default the last twelve of the scenario's prices.

    Raises `InputError` if the range is no year, or has too few days of prices.
    """

    def estimate(self, runner: Runner | None = None) -> str:
        """In words, about how long it takes."""
        return f"This takes roughly {duration(self.seconds(runner))}, less what earlier runs have kept."

    def seconds(self, runner: Runner | None = None) -> float:
        """A guess at how long it takes with nothing kept."""
        plant, scenario, days = self._days.plant, self.scenario, len(self._priced) * self.every_day
        seconds = (
            day_seconds(plant, scenario.effort)
            * (_FIRST_ANSWER_SOLVES + days)
            * (3 if self.has_charges else 1)
        )
        seconds += self.reserve * reserve_seconds(plant, scenario.reserve) * (8 + days)
        return seconds / (runner or Runner()).cores

    def stream(
        self, runner: Runner | None = None, *, progress: Progress = no_progress
    ) -> Iterator[YearResult]:
        """The first answer and, with `every_day`, the last."""
        began, span, split = time.perf_counter(), self._span, 0.1 if self.every_day else 1.0
        _ = span.site  # a meter file that does not serve is bad input, and no worker's failure
        with (runner or Runner()).session() as session:
            search = PeakSearch(span, self._days, session)
            search.sample_at(self.sample_dates)
            best = (
                search.best(part_of(progress, 0, 0.65 * split))
                if self.has_charges
                else search.level(span.top_kw)
            )
            stated_kw = span.bill.today_peak_kw if self.has_charges else None
            today = search.level(span.top_kw if stated_kw is None else [stated_kw] * len(span.slots))
            self._solve(search, today, best, search.sample(best), part_of(progress, 0.65 * split, split))
            yield self._result(search, today, best, began)
            if self.every_day:
                self._solve(search, today, best, search.plannable, part_of(progress, split, 1))
                yield self._result(search, today, best, began)

    def _solve(
        self, search: PeakSearch, today: Level, best: Level, stretches: list[int], progress: Progress
    ) -> None:
        is_first = stretches is not search.plannable
        following = part_of(progress, 0, 0.1 if self.reserve else 1)
        search.solve([today], [best], stretches, following, hurry=is_first and self.has_charges)
        if self.reserve:
            selling = stretches[::2] if is_first else stretches
            search.solve([], [best], selling, part_of(progress, 0.1, 1), reserve=True)

    def _result(self, search: PeakSearch, today: Level, best: Level, began: float) -> YearResult:
        counted_days = sum(
            len(each.dates)
            for each, counts in zip(search.span.stretches, search.counted, strict=True)
            if counts
        )
        if (
            not (today.blind and best.followed)
            or counted_days < LEAST_PRICED_DAYS
            or (self.reserve and not best.sold)
        ):
            at, problem = min(search.problems.items())
            raise NoScheduleError(
                f"There is no year's figure. From {search.span.stretches[at].dates[0]}: {problem}"
            )
        return year_result(self, search, today.blind, best, time.perf_counter() - began)


def run_year(study: Year, runner: Runner | None = None, *, progress: Progress = no_progress) -> YearResult:
    """Work out a year on `runner`, by default this computer, and return its last answer.

    Every plan behind it has passed the checker. Raises `NoScheduleError` if too many days have no schedule,
    and `InputError` if a meter file does not cover the year.
    """
    *_, result = study.stream(runner, progress=progress)
    return result
