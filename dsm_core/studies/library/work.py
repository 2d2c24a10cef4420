"""The pieces of work that a library is made of. Each runs in a worker, and gives plain data."""

from dataclasses import replace

import numpy as np

from dsm_core.planning.horizon import MOST_DAYS
from dsm_core.planning.params import PROBE
from dsm_core.progress import Progress, part_of
from dsm_core.studies.library.caps import Hours, least_levels
from dsm_core.studies.library.course import Course, Task
from dsm_core.studies.library.patterns import pattern_tasks
from dsm_core.studies.library.roll import roll
from dsm_core.workers.records import Record

TURNS = 4  # so many plans of a repeating day's practice take turns, as the hours of one would weigh too much


def rolled(course: Course, *, threads: int, progress: Progress) -> Record:
    """The course as it is."""
    run, eased_kw, margins = roll(replace(course, params=course.params._replace(threads=threads)), progress)
    return {"run": run.to_json(), "eased_kw": eased_kw.tolist(), "margins": [*margins.items()]}


def blind(course: Course, keeps_low: bool = True, *, threads: int, progress: Progress) -> Record:
    """Today's practice. A short range has the plans that a single day shows.

    In a long one several plans take turns, so that none needs extra work to be steady. With shifts, the
    buffers' levels see to that.
    """
    is_long = course.calendar.days > MOST_DAYS
    turns = TURNS if is_long and not course.calendar.plant.shifts else 1
    course = (
        replace(course, params=course.params._replace(least_melts=0, refines=False)) if is_long else course
    )
    tasks = [task and Task(pattern=day % turns, keeps_low=keeps_low) for day, task in enumerate(course.tasks)]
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
    record = blind(capped, keeps_low=False, threads=threads, progress=part_of(progress, 0.5, 1))
    eased_kw = np.zeros(len(least_kw))
    np.maximum.at(eased_kw, hours.period_of_day, record["eased_kw"])
    return record | {"least_kw": (least_kw + eased_kw).tolist()}
