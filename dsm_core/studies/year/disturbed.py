"""A year's saving after disturbances, from a stress test of some of its working days."""

from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill import money_of
from dsm_core.floor import Disturbances, StressTest, stress_test
from dsm_core.floor.stress import StopWords
from dsm_core.planning import PeakLimit, Plan
from dsm_core.progress import Progress, no_progress
from dsm_core.studies.year.reserve import spread_days
from dsm_core.studies.year.result import YearResult

DAYS = 8
RUNS = 20


class DisturbedYear(NamedTuple):
    """What is left of a year's saving under disturbances, with a load guard at the peak to hold."""

    saving_eur: float  # of all steps, less what the worst replay pays for passing the peak
    stopped_minutes: float  # of casting, on a working day
    mct_stopped_minutes: float
    stop_chance: float  # that casting stops at all on a working day
    excess_chance: float | None  # that a working day passes the peak to hold
    most_excess_kw: float | None
    days: int
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As plain data."""
        return self._asdict()


def disturbed_year(
    result: YearResult,
    disturbances: Disturbances | None = None,
    *,
    days: int = DAYS,
    runs: int = RUNS,
    progress: Progress = no_progress,
) -> DisturbedYear:
    """So many `days` of the recommended year are replayed `runs` times, beside those of load management."""
    calendar, entered, tests = result.planned.span.calendar, result.study.scenario.as_entered(), []
    disturbances = disturbances or Disturbances.of(entered.plant, entered.bill)
    chosen = spread_days(np.flatnonzero(calendar.is_working).tolist() or [0], days)
    for number, day in enumerate(chosen):
        progress("Replaying working days", number / len(chosen))
        seeded = replace(disturbances, seed=(disturbances.seed + number) % 2**32)
        tests.append(_replayed(result.day(calendar.dates[day]), seeded, runs))
    own, mct = ([run for test in tests for run in getattr(test, key)] for key in ("outcomes", "mct_outcomes"))
    stopped, mct_stopped = (fmean(run.stopped_minutes for run in each) for each in (own, mct))
    stop_chance = fmean(run.stopped_minutes > 0 for run in own)
    chance = fmean(run.excess_kw > 0 for run in own) if result.peaks else None
    most_kw = max(run.excess_kw for run in own) if result.peaks else None
    lost_eur = fmean(test.day.saving_eur - test.saving_eur.mean for test in tests)
    dearest = max((own.charge.per_kw for own in result.planned.span.site.meter.charges), default=0)
    excess_eur = (most_kw or 0) * dearest / result.study.bill.per_eur
    money, saving_eur = (
        money_of(result.study.bill),
        result.saving_eur - lost_eur * result.working_days - excess_eur,
    )
    stop = StopWords.of(calendar.plant)
    notes = [
        f"After disturbances the saving is about {money.text(saving_eur)}, by {runs} runs of each of "
        f"{len(tests)} working days. {stop.happens} on {stop_chance:.0%} of the days, {stop.by} "
        f"{stopped:,.1f} minutes a day on average; without following prices, {stop.by} {mct_stopped:,.1f}."
    ]
    if chance:
        notes.append(
            f"Despite the load guard, the peak to hold is passed on {chance:.0%} of the days, by up to "
            f"{most_kw:,.0f} kW. That is charged here, with {money.text(excess_eur)}."
        )
    elif result.peaks:
        notes.append("The load guard held the peak in every run.")
    figures = (saving_eur, stopped, mct_stopped, stop_chance, chance, most_kw)
    return DisturbedYear(*figures, len(tests), (*notes, str(disturbances)))


def _replayed(day: Plan, disturbances: Disturbances, runs: int) -> StressTest:
    """Under the guard, but with no charge for an excess: a year pays that once, and not on each such day."""
    if day.bill is None:
        return stress_test(day, disturbances, runs=runs)
    charges = day.bill.peak_charges
    peaks = [PeakLimit(own.paid_kw or 0, number) for number, own in enumerate(charges) if own.per_kw]
    free = tuple(own.model_copy(update={"per_kw": 0.0}) for own in charges)
    day = replace(day, bill=day.bill.model_copy(update={"peak_charges": free}))
    return stress_test(day, disturbances, runs=runs, peaks=peaks)
