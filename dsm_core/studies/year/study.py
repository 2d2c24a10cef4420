"""A scenario's bill over a whole year, in which every day has a checked plan."""

import time
from collections.abc import Iterator
from dataclasses import replace

from dsm_core.notes import gathered
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.effort_guess import day_seconds, library_seconds, reserve_seconds
from dsm_core.studies.year.inputs import YearInputs
from dsm_core.studies.year.reserve import SAMPLE_DAYS, reserve_gain
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.spot import at_spot, spot_note
from dsm_core.studies.year.steps import with_reserve, year_result
from dsm_core.studies.year.ways import Ways, every_day_ways, first_ways
from dsm_core.workers.runner import Runner, Session, duration


class Year(YearInputs):
    """Twelve months from `first` or until `last`; by default the last twelve of the scenario's prices.

    Raises `InputError` if the range is no year, or has too few days of prices.
    """

    def estimate(self, runner: Runner | None = None) -> str:
        """In words, about how long it takes."""
        return f"This takes roughly {duration(self.seconds(runner))}, less what earlier runs have kept."

    def seconds(self, runner: Runner | None = None) -> float:
        """A guess at how long it takes with nothing kept."""
        scenario, days = self.scenario, len(self._priced) if self.every_day else 0
        seconds = library_seconds(scenario.plant) + days * day_seconds(scenario.plant, scenario.effort)
        if self.reserve:
            seconds += (SAMPLE_DAYS + days) * reserve_seconds(scenario.plant, scenario.reserve)
        return seconds / (runner or Runner()).cores

    def stream(
        self, runner: Runner | None = None, *, progress: Progress = no_progress
    ) -> Iterator[YearResult]:
        """The first answer and, with `every_day`, the last."""
        began, split = time.perf_counter(), 0.2 if self.every_day else 1.0
        planning = 0.4 if self.reserve else 1.0  # the share of each answer's progress
        with (runner or Runner()).session() as session:
            ways = first_ways(self.span, session, part_of(progress, 0, planning * split))
            yield self._result(ways, False, began, session, part_of(progress, planning * split, split))
            if self.every_day:
                progress = part_of(progress, split, 1)
                ways = every_day_ways(ways, part_of(progress, 0, planning))
                yield self._result(ways, True, began, session, part_of(progress, planning, 1))

    def _result(
        self, ways: Ways, every_day: bool, began: float, session: Session, progress: Progress
    ) -> YearResult:
        result = year_result(self, ways, every_day)
        if spot := at_spot(ways.pricing.library, self.span, result.today, result.planned):
            result = replace(result, at_spot=spot, notes=gathered(result.notes, [spot_note(spot, self.span)]))
        if self.reserve:
            span = result.planned.span
            gain = reserve_gain(
                span, lambda day: result.day(span.calendar.dates[day]), every_day, session, progress
            )
            result = with_reserve(result, gain)
        notes = (*result.notes, *filter(None, [session.records.problem]))
        return replace(result, notes=notes, solve_seconds=time.perf_counter() - began)


def run_year(study: Year, runner: Runner | None = None, *, progress: Progress = no_progress) -> YearResult:
    """Work out a year on `runner`, by default this computer, and return its last answer.

    Every day's plan has passed the checker. Raises `NoScheduleError` with date and cause if a day has
    none, and `InputError` if a meter file does not cover the year.
    """
    *_, result = study.stream(runner, progress=progress)
    return result
