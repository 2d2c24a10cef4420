"""Read a site's load, its own generation or the grid's CO2 intensity from a file."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from dsm_core.bill.meter_column import PLUS, column_question, meter_columns, meter_rows, meter_unit, units_for
from dsm_core.bill.meter_counter import differences, is_counter
from dsm_core.bill.meter_night import with_dark_hours
from dsm_core.bill.meter_registers import added, added_rows, take_turns
from dsm_core.bill.meter_times import place_readings, without_totals
from dsm_core.bill.profile import MOST_READINGS, MOST_YEARS, Profile, stretch
from dsm_core.errors import InputError
from dsm_core.prices.day import local_time, midnight_s
from dsm_core.tables.formats import load_sheets
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.layout import Table
from dsm_core.tables.options import FileKind, ReadOptions
from dsm_core.tables.reading import ChoiceError, Gap, Reading
from dsm_core.tables.sheets import read_sheets
from dsm_core.tables.times import UNKNOWN, Times, Told, read_times
from dsm_core.tables.values import Intervals, one_for_each_start, read_values, without_strays

Quantity = Literal["load", "generation", "co2"]
_STANDBY = 0.1  # what a generator draws itself is less than this share of what it makes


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
    job = Job(ReadOptions.of(**options), Wanted[quantity.upper()], file_name=name)
    job.warn_of_other_options(FileKind.METER)
    sheets = load_sheets(source, job.options.encoding)
    return read_sheets(sheets, job, lambda table, job: meter_of_table(table, job, name))


def meter_of_table(table: Table, job: Job, name: str) -> Meter:
    """The readings of one table. It raises as `read_meter` does."""
    times = read_times(table, job)
    indices, columns = meter_columns(table, times, job)
    index, column = indices[0], PLUS.join(map(table.name, indices))
    times = without_totals(table, without_strays(table, times, index, job), job)
    times, series, labels = meter_rows(table, times, index, job)
    if len(times.row) > MOST_READINGS or np.ptp(times.day) >= MOST_YEARS * 366 - 1:
        raise InputError(
            f"The file is over the limit of {MOST_READINGS:,} readings or {MOST_YEARS} years; export a "
            "shorter range, or quarter-hours."
        )
    values, unit = _summed(table, indices, times, labels, job)
    chosen = series and PLUS.join(series.distinct(times))
    if series and len(series.distinct(times)) > 1:
        times, values = added_rows(times, series.of_row, values)
    counts = job.wanted is not Wanted.CO2 and unit.endswith("h") and is_counter(times, values, column, job)
    if job.options.counter == "yes" and not counts:
        job.unused("counter", "The readings are not of energy")
    placed = place_readings(times, values, counts, job)
    found, zone = one_for_each_start(table, index, placed, values[placed.row], job), placed.local_timezone
    if counts:
        found = differences(
            found, times.told is not Told.BY_CLOCK or (times.span_minutes != UNKNOWN).any(), job
        )
    found = found._replace(values=_converted(found, unit, job))
    if job.wanted is Wanted.GENERATION:
        found = with_dark_hours(found, zone, job)
    origin = ", ".join(filter(None, (f"column '{column}'", chosen, f"in {unit}")))
    profile = Profile.of(found.start_s, found.end_s, found.values, name, origin, job.warnings)
    gaps = _gaps(profile, found.gaps)
    if gaps:
        more = f"; and {len(gaps) - 3:,} more" if len(gaps) > 3 else ""
        job.warn(f"The file has gaps: {'; '.join(_named(gap, zone) for gap in gaps[:3])}{more}.")
    first, last = profile.span(zone).split(" to ")
    reading = Reading(
        format=table.sheet.format,
        column=column,
        series=chosen,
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


def _summed(
    table: Table, indices: list[int], times: Times, labels: list[str], job: Job
) -> tuple[np.ndarray, str]:
    """The sum of these columns in each row of the table, and its unit."""
    columns, units, names = [], set(), [table.name(index) for index in indices]
    for index in indices:
        values, cell_unit = read_values(table, index, times.row, times.day, job)
        units.add(
            meter_unit([[cell_unit.per or ""], [table.headings[index]], labels, list(table.title)], job)
        )
        columns.append(values)
    if len(units) > 1:
        raise ChoiceError(
            f"Columns in {' and '.join(sorted(units))} can't be added; choose one.", "column", names
        )
    if len(indices) == 1:
        return columns[0], units.pop()
    in_turn = take_turns(np.array(columns)[:, times.row])
    if not (in_turn or job.options.column):
        raise column_question(names, (), job)
    job.note(f"The columns {' and '.join(map(repr, names))} were added.")
    return added(np.array(columns), blank_is_zero=in_turn), units.pop()


def _converted(found: Intervals, unit: str, job: Job) -> np.ndarray:
    values, minutes = found.values * units_for(job)[unit], (found.end_s - found.start_s) // 60
    if job.wanted is Wanted.CO2:
        if not 2 < values.mean() < 2000:
            job.warn(f"The mean of {values.mean():,.4g} g/kWh is unlike any grid's; check the unit.")
        return values.round(9) + 0.0
    if unit.endswith("h"):
        values = values * 60 / minutes
    if np.abs(values).max() > 1e8:
        raise InputError(f"A reading comes to {np.abs(values).max():,.0f} kW; check the unit and the column.")
    if _is_written_negative(values * minutes, job):
        values = -values
    if (values < 0).any():
        job.note(f"Readings below zero were kept: {(values < 0).sum():,}.")
    if job.wanted is Wanted.LOAD and np.median(minutes) > 15:
        job.note(f"Peaks shorter than the file's {np.median(minutes):g} minutes do not show in it.")
    return values.round(9) + 0.0


def _is_written_negative(energies: np.ndarray, job: Job) -> bool:
    """Whether the file writes what is wanted with a minus. Raises `ChoiceError` if its signs do not tell."""
    if job.options.sign:
        return job.options.sign == "negative"
    above, below = energies[energies > 0].sum(), -energies[energies < 0].sum()
    is_load = job.wanted is Wanted.LOAD  # A site may export much, but a generator draws little.
    if below <= above * (1 if is_load else _STANDBY):
        return False
    if above <= below * (0 if is_load else _STANDBY):
        job.warn(f"The readings are mostly below zero, so the {job.wanted.value} was taken to be written so.")
        return True
    raise ChoiceError(
        f"The readings lie both above and below zero. Say which sign the {job.wanted.value} has.",
        "sign",
        ("positive", "negative"),
    )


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
