"""The pieces of work that a library is made of. Each runs in a worker, and gives plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsm_core.bill import Bill, PeakCharge
from dsm_core.bill.site import site_by_minute
from dsm_core.planning import Margin
from dsm_core.planning.horizon import MOST_DAYS
from dsm_core.planning.params import PROBE
from dsm_core.progress import Progress, part_of
from dsm_core.studies.library.basis import Basis
from dsm_core.studies.library.caps import Hours, least_levels
from dsm_core.studies.library.choose import Chooser, StepPrices, period_highest
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.graph import day_choices
from dsm_core.studies.library.patterns import by_step, pattern_tasks
from dsm_core.studies.library.roll import Course, Task, roll
from dsm_core.workers.records import Record

USUAL_EUR_KW_DAY = 120 / 365
TURNS = 4  # so many plans of a repeating day's practice take turns, as the hours of one would weigh too much


def rolled(course: Course, *, threads: int, progress: Progress) -> Record:
    """The course as it is."""
    run, eased_kw, margins = roll(replace(course, params=course.params._replace(threads=threads)), progress)
    return {"run": run.to_json(), "eased_kw": eased_kw.tolist(), "margins": [*margins.items()]}


def blind(course: Course, *, threads: int, progress: Progress) -> Record:
    """Today's practice. With shifts the buffers' levels vary its plans; a short range has a single day's."""
    turns = 1 if course.calendar.plant.shifts or course.calendar.days <= MOST_DAYS else TURNS
    tasks = [task and Task(pattern=day % turns) for day, task in enumerate(course.tasks)]
    return rolled(replace(course, tasks=tasks), threads=threads, progress=progress)


def by_pattern(
    course: Course, eur_mwh: np.ndarray, count: int, *, threads: int, progress: Progress
) -> Record:
    """Following prices, with a search for each of so many patterns, and for each day that no plan fits."""
    own = pattern_tasks(course.calendar, eur_mwh, count)
    tasks = [task and new for task, new in zip(course.tasks, own, strict=True)]
    return rolled(replace(course, tasks=tasks), threads=threads, progress=progress)


def under_least(course: Course, hours: Hours, *, threads: int, progress: Progress) -> Record:
    """Today's practice under the least cap. The hardest week finds it, and any harder day raises it."""
    calendar, left_out = course.calendar, [day for day, task in enumerate(course.tasks) if task is None]
    under_kw = np.full(calendar.grid.steps, np.inf) if course.cap_kw is None else course.cap_kw
    probe, probing = (
        PROBE._replace(refines=False, solver=course.params.solver, threads=threads),
        part_of(progress, 0, 0.5),
    )
    least_kw, weeks = least_levels(calendar, hours, under_kw, probe, course.margins, left_out, probing)
    capped = replace(course, cap_kw=np.minimum(hours.cap_kw(calendar, least_kw), under_kw), given=weeks)
    capped = replace(capped, period_of_day=hours.period_of_day)
    record = blind(capped, threads=threads, progress=part_of(progress, 0.5, 1))
    eased_kw = np.zeros(len(least_kw))
    np.maximum.at(eased_kw, hours.period_of_day, record["eased_kw"])
    return record | {"least_kw": (least_kw + eased_kw).tolist()}


def best_at_usual_charge(
    basis: Basis, runs: Sequence[Run], margins: Mapping[int, Margin], *, threads: int, progress: Progress
) -> Record:
    """Which run's peak gives the least bill at a usual charge, if the days choose among all plans."""
    calendar, hours = basis.calendar, basis.hours[-1]
    price, minutes = by_step(calendar, basis.eur_mwh), calendar.plant.step_minutes
    other_kw = np.repeat(np.maximum(-hours.spare_kw(calendar), -1e9), minutes)
    site = site_by_minute(Bill(peak_charges=(PeakCharge(per_kw=1),)), None, calendar.grid, price)
    site = site._replace(other_kw=other_kw)
    chooser = Chooser(
        calendar, day_choices(calendar, runs, margins), site, StepPrices(price, price, 0 * price)
    )
    loads_kw = (np.repeat(run.shop_kw(calendar), minutes) + other_kw for run in runs)
    peaks_kw = np.array([site.meter.daily_peaks_kw(load_kw) for load_kw in loads_kw])
    chosen = chooser.choose(period_highest(peaks_kw, hours.period_of_day))
    peak_eur = USUAL_EUR_KW_DAY * period_highest(chosen.peak_kw, hours.period_of_day).sum(axis=(1, 2))
    return {"best": 1 + int((chosen.eur.sum(axis=1) + peak_eur)[1:].argmin())}
