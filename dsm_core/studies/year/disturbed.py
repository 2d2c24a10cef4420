"""A year's saving after disturbances, from a stress test of some of its working days."""

from contextlib import suppress
from statistics import fmean
from typing import Any, NamedTuple

from dsm_core.bill import money_of
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import NoScheduleError
from dsm_core.floor import Disturbances, stress_test
from dsm_core.progress import Progress, no_progress
from dsm_core.studies.year.result import YearResult

DAYS = 8
RUNS = 20


class DisturbedYear(NamedTuple):
    """What is left of a year's saving under disturbances, and what they risk."""

    saving_eur: float  # of all steps; a higher peak is not charged, as today's is disturbed too
    stopped_minutes: float  # of casting, on a working day
    mct_stopped_minutes: float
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
    """Each day is planned on its own under the peak to hold, and replayed beside load management.

    Takes so many `days` and `runs` of each. Raises `NoScheduleError` if none of those days has a schedule.
    """
    study, disturbances, tests = result.study, disturbances or Disturbances(), []
    chosen = study.working_days_holding(tuple(peak.scheduling_kw for peak in result.peaks), days)
    for number, (plant, prices, bill) in enumerate(chosen):
        progress("Replaying working days", number / len(chosen))
        with suppress(NoScheduleError):
            day = schedule_day(plant, prices, bill=bill, solver=study.scenario.solver)
            seeded = Disturbances(
                disturbances.delay_minutes, disturbances.energy_percent, (disturbances.seed + number) % 2**32
            )
            tests.append(stress_test(day, seeded, runs=runs))
    if not tests:
        raise NoScheduleError("None of the days that were to be replayed has a schedule of its own.")
    lost_eur = fmean(test.day.saving_eur - test.saving_eur.mean for test in tests) * result.working_days
    own, mct = ([run for test in tests for run in getattr(test, key)] for key in ("outcomes", "mct_outcomes"))
    stopped, mct_stopped = (fmean(run.stopped_minutes for run in each) for each in (own, mct))
    chance = fmean(run.excess_kw > 0 for run in own) if result.peaks else None
    most_kw = max(run.excess_kw for run in own) if result.peaks else None
    saving_eur = result.saving_eur - lost_eur
    notes = [
        f"After disturbances the saving is about {money_of(study.bill).text(saving_eur)}, by {runs} runs of "
        f"each of {len(tests)} working days. Casting stops for {stopped:,.1f} minutes a day, and without "
        f"following prices for {mct_stopped:,.1f}."
    ]
    if chance:
        notes.append(
            f"With nobody watching it, the peak to hold is passed on {chance:.0%} of the days, by up to "
            f"{most_kw:,.0f} kW. That is not charged here; it takes a load guard or a safety margin in kW."
        )
    return DisturbedYear(
        saving_eur, stopped, mct_stopped, chance, most_kw, len(tests), (*notes, str(disturbances))
    )
