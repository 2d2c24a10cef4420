"""Read a site's load, its own generation or the grid's CO2 intensity from a file."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from dsm_core.bill.meter_column import meter_column, meter_rows, meter_unit, units_for
from dsm_core.bill.meter_times import place_readings, without_totals
from dsm_core.bill.profile import MOST_READINGS, MOST_YEARS, Profile, stretch
from dsm_core.errors import InputError
from dsm_core.prices.day import local_time, midnight_s
from dsm_core.tables.formats import load_sheets
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.layout import Table
from dsm_core.tables.options import ReadOptions
from dsm_core.tables.reading import Gap, Reading
from dsm_core.tables.sheets import read_sheets
from dsm_core.tables.times import read_times
from dsm_core.tables.values import Intervals, one_for_each_start, read_values, without_strays

Quantity = Literal["load", "generation", "co2"]


@dataclass(frozen=True)
class Meter:
    """A file as it was read. `profile` is in kW, or for CO2 in g/kWh."""

    profile: Profile
    reading: Reading
    gaps: tuple[Gap, ...]

    def day(self, date: dt.date, timezone: str) -> tuple[list[dt.datetime], np.ndarray, np.ndarray]:
        """A whole local day's starts, minutes and values, at the file's own resolution.

        Raises `InputError` if the file does not cover it.
        """
        begin, end = midnight_s(date, timezone), midnight_s(date, timezone, 1)
        if np.isnan(self.profile.day(date, timezone)).any():
            gap = next((gap for gap in self.gaps if gap.start_s < end and gap.end_s > begin), None)
            why = _named(gap, timezone) if gap else f"it runs from {self.profile.span(timezone)}"
            raise InputError(f"The file does not cover {date}: {why}. Choose another day.")
        start_s, end_s, values = self.profile.intervals()
        within = (end_s > begin) & (start_s < end)
        start_s, end_s = np.maximum(start_s[within], begin), np.minimum(end_s[within], end)
        return [local_time(moment, timezone) for moment in start_s], (end_s - start_s) // 60, values[within]


def read_meter(
    source: str | Path | bytes, quantity: Quantity = "load", name: str = "", **options: Any
) -> Meter:
    """Read a meter file of `quantity` load, generation or co2, from its path or its bytes.

    The keywords are those of `read_prices`. Raises `ChoiceError` where the file can be read in several ways,
    and `InputError` if in none.
    """
    if quantity not in ("load", "generation", "co2"):
        raise InputError(f"A meter file holds load, generation or co2, not {quantity!r:.40}.")
    name = name or ("" if isinstance(source, bytes) else Path(source).name)
    job = Job(ReadOptions.of(**options), Wanted[quantity.upper()])
    return read_sheets(load_sheets(source), job, lambda table, job: _read_table(table, job, name))


def _read_table(table: Table, job: Job, name: str) -> Meter:
    times = read_times(table, job)
    index, columns = meter_column(table, times, job)
    times = without_totals(table, without_strays(table, times, index, job), job)
    times, series, labels = meter_rows(table, times, index, job)
    if len(times.row) > MOST_READINGS or np.ptp(times.day) >= MOST_YEARS * 366 - 1:
        raise InputError(
            f"The file is over the limit of {MOST_READINGS:,} readings or {MOST_YEARS} years; export a "
            "shorter range, or quarter-hours."
        )
    values, cell_unit = read_values(table, index, times, job)
    unit = meter_unit([[cell_unit.per or ""], [table.headings[index]], labels, list(table.title)], job)
    placed = place_readings(times, values, job)
    found = one_for_each_start(table, index, placed, values[placed.row], job)
    profile = Profile.of(found.start_s, found.end_s, _converted(found, unit, job), name)
    zone, gaps = placed.local_timezone, _gaps(profile, found.gaps)
    if gaps:
        more = f"; and {len(gaps) - 3:,} more" if len(gaps) > 3 else ""
        job.warn(f"The file has gaps: {'; '.join(_named(gap, zone) for gap in gaps[:3])}{more}.")
    first, last = profile.span(zone).split(" to ")
    reading = Reading(
        format=table.sheet.format,
        column=table.name(index),
        series=series,
        unit=unit,
        timezone="UTC offsets in the file" if times.all_have_offsets else times.timezone,
        resolution_minutes=tuple(sorted({run.minutes for run in profile.runs}, reverse=True)),
        first=first,
        last=last,
        notes=tuple(job.notes),
        warnings=tuple(job.warnings),
        columns=columns,
    )
    return Meter(profile, reading, gaps)


def _converted(found: Intervals, unit: str, job: Job) -> np.ndarray:
    values, minutes = found.values * units_for(job)[unit], (found.end_s - found.start_s) // 60
    if job.wanted is Wanted.CO2:
        if not 2 < values.mean() < 2000:
            job.warn(f"The mean of {values.mean():,.4g} g/kWh is unlike any grid's; check the unit.")
        return values.round(9) + 0.0
    if unit.endswith("h"):
        rises = np.diff(values)
        if len(rises) > 20 and (rises >= 0).all() and (rises > 0).mean() > 0.5:
            raise InputError(
                "The readings only ever rise, as a meter's counter does. Export the energy or the mean power "
                "of each interval instead."
            )
        values = values * 60 / minutes
    if np.abs(values).max() > 1e8:
        raise InputError(f"A reading comes to {np.abs(values).max():,.0f} kW; check the unit and the column.")
    if values.max() <= 0 and values.min() < 0:
        job.warn(f"No reading is above zero, so the {job.wanted.value} was taken to be written as negative.")
        values = -values
    elif (values < 0).any():
        job.note(f"Readings below zero were kept: {(values < 0).sum():,}.")
    if job.wanted is Wanted.LOAD and np.median(minutes) > 15:
        job.note(f"Peaks shorter than the file's {np.median(minutes):g} minutes do not show in it.")
    return values.round(9) + 0.0


def _gaps(profile: Profile, explained: tuple[Gap, ...]) -> tuple[Gap, ...]:
    """Every stretch without readings, with the reader's cause where it knows one."""
    starts, ends = np.array([gap[:2] for gap in explained], dtype=np.int64).reshape(-1, 2).T
    gaps = [
        gap
        for gap in explained
        if gap.end_s <= profile.runs[0].start_s or gap.start_s >= profile.runs[-1].end_s
    ]
    for begin, end in profile.gaps():
        known = np.flatnonzero((starts < end) & (ends > begin))
        gaps.append(Gap(begin, end, explained[known[0]].cause if known.size else "no row has these times"))
    return tuple(sorted(gaps))


def _named(gap: Gap, timezone: str) -> str:
    return f"no readings from {stretch(gap.start_s, gap.end_s, timezone)} ({gap.cause})"
