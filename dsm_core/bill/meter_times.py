"""How meters stamp their readings: often by the end of the interval, and with totals in between."""

from dataclasses import replace
from typing import Literal

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.tables import words as w
from dsm_core.tables.clocks import given_clock, utc_offsets, wall_offsets, wall_text
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.timeline import Placed, place
from dsm_core.tables.times import UNKNOWN, Times, Told


def without_totals(table: Table, times: Times, job: Job) -> Times:
    """`times` less the few rows that hold a day's or a month's total; the job notes them."""
    rows = (table.rows[row] for row in times.row.tolist())
    marked = [any(isinstance(c, str) and c[:1].isalpha() and w.says(c, w.TOTAL) for c in row) for row in rows]
    totals = np.array(marked) | (times.span_minutes >= MINUTES_PER_DAY)
    if not 0 < totals.mean() < 0.2:
        return times
    job.note(f"Rows with totals were left out: {totals.sum()}, first {table.place(times.row[totals][0])}.")
    return times.only(~totals)


def place_readings(times: Times, values: np.ndarray, of_counter: bool, job: Job) -> Placed:
    """`values` on the real time line, whether a stamp marks the start or the end of its interval.

    A counter is read at the very time of its stamp, which is placed as a start.
    """
    if times.told is not Told.BY_CLOCK:
        return place(times, values, job)
    marks = job.options.time_marks
    if of_counter and (times.span_minutes == UNKNOWN).all():
        times, marks = _with_late_midnights(times), "start"
    elif (times.span_minutes == UNKNOWN).all() and len(np.unique(times.wall)) > 1:
        times = _with_late_midnights(times)
        step = job.options.resolution_minutes or int(np.median(np.diff(np.unique(times.wall))))
        marks = marks or _marks(times, step, job)
        job.note(f"Each time was read as the {marks} of its interval.")
        if marks == "end" and _ends_by_the_old_clock(times):
            wall, marks = times.wall - step, "start"
            times = replace(times, midnight=wall - wall % MINUTES_PER_DAY, within_day=wall % MINUTES_PER_DAY)
    # Many meters list the hour that the clocks skip, with zeros.
    values = values.copy()
    values[times.row[(clock_shift(times.wall, times) < 0) & (values[times.row] == 0)]] = np.nan
    return place(times, values, replace(job, options=replace(job.options, time_marks=marks)))


def _with_late_midnights(times: Times) -> Times:
    """00:00 next to 23:45 of the same date is that day's end."""
    minute = times.within_day
    late = (times.midnight[1:] == times.midnight[:-1]) & (np.abs(np.diff(minute)) >= 23 * 60)
    at_end = (minute == 0) & (np.append(False, late) | np.append(late, False))
    if at_end.sum() < (minute == 0).sum() / 2:  # by chance, in rows without order
        return times
    return replace(times, within_day=np.where(at_end, MINUTES_PER_DAY, minute))


def _marks(times: Times, step: int, job: Job) -> Literal["start", "end"]:
    """By the heading, or by where the file begins and ends: an export covers whole days."""
    if (says_end := w.says(times.heading, w.END)) != w.says(times.heading, w.START):
        return "end" if says_end else "start"
    if times.within_day.max() == MINUTES_PER_DAY:
        return "end"
    first, last = ends = np.array([times.wall.min(), times.wall.max()])
    readings = [ends]
    if times.timezone == "UTC" or times.all_have_offsets:
        moments = times.wall - np.where(times.offset == UNKNOWN, 0, times.offset)
        utc = np.array([moments.min(), moments.max()])
        readings.append(utc + utc_offsets(utc, given_clock(job.options.default_timezone)))
    minutes = np.array(readings) % MINUTES_PER_DAY
    start_fits = (minutes == [0, MINUTES_PER_DAY - step]).sum(axis=1)
    end_fits = (minutes == [step, 0]).sum(axis=1)
    # Whole days on the file's own clock settle it, whatever they are on the site's.
    as_start, as_end = ((fits.max(), fits[0] == 2) for fits in (start_fits, end_fits))
    if as_start == as_end:
        raise ChoiceError(
            f"The times run from {wall_text(first)} to {wall_text(last)}, which does not tell whether each "
            "marks the start or the end of its interval. Say which.",
            "time_marks",
            ("start", "end"),
        )
    return "start" if as_start > as_end else "end"


def clock_shift(wall: np.ndarray, times: Times) -> np.ndarray:
    """Below 0 in the hour that the clocks skip, above 0 in the one that repeats."""
    shift = wall_offsets(wall, times.timezone, 0) - wall_offsets(wall, times.timezone, 1)
    return np.where(times.offset == UNKNOWN, shift, 0)


def _ends_by_the_old_clock(times: Times) -> bool:
    """Whether the last interval before a clock change ends at 02:00 in spring and 03:00 in autumn."""
    at, before = clock_shift(times.wall, times), clock_shift(times.wall - 1, times)
    return bool(
        ((at < 0) & (before == 0)).any() or len(set(ends := times.wall[(at == 0) & (before > 0)])) < len(ends)
    )
