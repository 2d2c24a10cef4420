"""Reading a melt log: a table with a row for each heat."""

import datetime as dt
from dataclasses import replace

import numpy as np

from dsm_core.bill.melt_log import MOST_HEATS, MeltLog, PastHeat
from dsm_core.clock import MINUTES_PER_DAY, time_zone
from dsm_core.errors import InputError
from dsm_core.history import columns
from dsm_core.tables import words as w
from dsm_core.tables.clocks import given_clock, utc_offsets, wall_offsets
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.reading import ChoiceError, Reading
from dsm_core.tables.time_columns import time_columns
from dsm_core.tables.times import UNKNOWN, read_times

_DURATION = w.vocabulary("duration dauer schmelzzeit minutes minuten min varighed varaktighet duree duracion")
_END = w.END | w.vocabulary("finish finished tap tapped tapping abstich off")
_START = w.START | w.vocabulary("started charged on")
_ENERGY = w.vocabulary("kwh mwh energy energie energi energia strom verbrauch consumption forbrug")
_ROUNDING_MINUTES = 5  # by so much a heat may seem to begin before the last one has ended


def log_of_table(table: Table, job: Job, name: str) -> tuple[MeltLog, Reading]:
    """The heats of a table, and how it was read.

    Raises `ChoiceError` where a column or a unit can't be told, and `InputError` for any other fault.
    """
    if len(table.rows) > MOST_HEATS:
        raise InputError(f"The log has over {MOST_HEATS:,} rows; export a shorter range.")
    start_column, end_column = _time_columns(table, job)
    start, zone = _minutes(table, start_column, job)
    end = _ends(table, end_column, start, job)
    rows = np.flatnonzero(~np.isnan(start + end)).tolist()
    if not rows:
        raise InputError("No row has both a start and an end; write them like 2025-06-10 06:30.")
    columns.warn_of_left_out(table, rows, "a start and an end", job)
    taken = [end_column, *(column.index for column in time_columns(table))]
    furnace_column = columns.name_column(table, job, taken, [])
    energy_column, weight_column = _amount_columns(table, [*taken, furnace_column], job)
    kwh = tonnes = np.full(len(rows), np.nan)
    if energy_column is not None:
        kwh = columns.amounts(table, energy_column, rows, job) * _kwh_per_unit(table, energy_column, job)
    if weight_column is not None:
        tonnes = columns.tonnes_in(table, weight_column, rows, job)
    furnaces = columns.names_in(table, furnace_column, rows)
    order = np.argsort(start[rows], kind="stable").tolist()
    _check_times(table, [(rows[at], start[rows[at]], end[rows[at]], furnaces[at]) for at in order])
    clock = time_zone(given_clock(job.options.default_timezone))
    heats = tuple(
        PastHeat(
            start=dt.datetime.fromtimestamp(60 * start[rows[at]], clock),
            end=dt.datetime.fromtimestamp(60 * end[rows[at]], clock),
            kwh=round(float(kwh[at]), 6) if kwh[at] > 0 else None,
            tonnes=round(float(tonnes[at]), 6) if tonnes[at] > 0 else None,
            furnace=furnaces[at],
        )
        for at in order
    )
    read = (start_column, end_column, furnace_column, energy_column, weight_column)
    names = [table.name(index) for index in read if index is not None]
    doubts = tuple(text[:2000] for text in job.warnings)
    log = MeltLog(name=name[:500], origin=f"columns {w.quoted(names)}", doubts=doubts, heats=heats)
    first, last = log.span().split(" to ")
    reading = Reading(
        format=table.sheet.format,
        column=", ".join(names),
        unit="kWh and t",
        timezone=zone,
        first=first,
        last=last,
        notes=tuple(job.notes),
        warnings=tuple(job.warnings),
    )
    return log, reading


def _time_columns(table: Table, job: Job) -> tuple[int, int]:
    """The column of the starts, and that of the ends or of the durations."""
    timed = [column.index for column in time_columns(table) if column.timed]
    lengths = [i for i in table.of_kind(Kind.NUMBER, Kind.CLOCK) if w.says(table.headings[i], _DURATION)]
    timed = [index for index in timed if index not in lengths]
    starts, ends = ([i for i in timed if w.says(table.headings[i], meaning)] for meaning in (_START, _END))
    starts = [index for index in starts if index not in ends] or [
        index for index in timed if index not in ends
    ]
    if len(starts) == 2 == len(timed):
        starts, ends = starts[:1], starts[1:]
    start = columns.needed_column(table, job, "time_column", "a melt's start", starts, timed)
    later = [index for index in timed if index != start]
    likely = [index for index in ends if index != start] or lengths or later
    return start, columns.needed_column(table, job, "end_column", "a melt's end", likely, [*later, *lengths])


def _minutes(table: Table, index: int, job: Job) -> tuple[np.ndarray, str]:
    """Each row's time in minutes of Unix time, or NaN; and the file's clock."""
    times = read_times(table, replace(job, options=replace(job.options, time_column=table.name(index))))
    by_clock = np.where(
        times.fold == 1,
        wall_offsets(times.wall, times.timezone, 1),
        wall_offsets(times.wall, times.timezone, 0),
    )
    minutes = np.full(len(table.rows), np.nan)
    minutes[times.row] = times.wall - np.where(times.offset == UNKNOWN, by_clock, times.offset)
    return minutes, times.timezone


def _ends(table: Table, index: int, start: np.ndarray, job: Job) -> np.ndarray:
    heading = table.headings[index]
    column = next((column for column in time_columns(table) if column.index == index), None)
    if column is None or (table.kinds[index] is Kind.NUMBER and w.says(heading, _DURATION)):
        rows, minutes = np.flatnonzero(~np.isnan(start)).tolist(), np.full(len(start), np.nan)
        minutes[rows] = columns.amounts(table, index, rows, job) * (
            60 if w.says(heading, w.HOUR | {"h"}) else 1
        )
        return np.asarray(start + minutes.round())
    if w.says(heading, _DURATION):
        return start + np.array(
            [stamp.clock.minute if stamp.clock else np.nan for stamp in column.read(table)]
        )
    end, zone = _minutes(table, index, job)
    if column.dated:
        return end
    # An end before its start lies on the next day, whose clock may have changed.
    is_next_day = end < start
    later = end[is_next_day].astype(np.int64)
    shift = utc_offsets(later, zone) - utc_offsets(later + MINUTES_PER_DAY, zone)
    end[is_next_day] += MINUTES_PER_DAY + shift
    return end


def _amount_columns(table: Table, taken: list[int | None], job: Job) -> tuple[int | None, int | None]:
    """The columns of energy and of weight. It asks if one is missing beside figures of unknown meaning."""
    figures = [index for index in table.of_kind(Kind.NUMBER) if index not in taken]
    plain = [index for index in figures if not w.says(table.headings[index], _DURATION | {"per", "pro"})]
    energies = [i for i in plain if w.says(table.headings[i], _ENERGY) and "/" not in table.headings[i]]
    weights = [index for index in plain if columns.says_weight(table.headings[index])]
    unknown = [i for i in columns.unexplained(table, plain) if not w.says(table.headings[i], _ENERGY)]
    found: list[int | None] = []
    for option, what, likely in (("energy_column", "energy", energies), ("weight_column", "weight", weights)):
        index = columns.chosen_column(table, job, option, f"a melt's {what}", likely, figures)
        open_ones = [each for each in unknown if each not in (*weights, *found)]
        if index is None and open_ones and not getattr(job.options, option):
            raise columns.column_question(table, option, f"a melt's {what}", open_ones, needed=False)
        found.append(index)
    return found[0], found[1]


def _kwh_per_unit(table: Table, index: int, job: Job) -> float:
    named = [
        unit for unit in ("kWh", "MWh") if unit.lower() in table.headings[index].lower().replace(" ", "")
    ]
    if not (unit := job.options.energy_unit or "".join(named[:1])):
        message = f"The file does not say in which unit '{table.name(index)}' is. Choose kWh or MWh."
        raise ChoiceError(message, "energy_unit", ("kWh", "MWh"))
    return 1000 if unit == "MWh" else 1


def _check_times(table: Table, heats: list[tuple[int, float, float, str]]) -> None:
    """`heats` holds each one's row, start, end and furnace, in the order of their starts."""
    last: dict[str, tuple[int, float, float]] = {}
    for row, start, end, furnace in heats:
        if not 0 < end - start < MINUTES_PER_DAY * 0.75:
            raise InputError(
                f"The heat in {table.place(row)} lasts {end - start:,.0f} minutes. Correct its start or "
                "end, or choose other columns for them."
            )
        before, began, ended = last.get(furnace.casefold(), (0, -np.inf, -np.inf))
        if (start < ended - _ROUNDING_MINUTES) if furnace else (start, end) == (began, ended):
            where = f" in furnace {furnace!r:.60}" if furnace else ""
            raise InputError(
                f"The heats in {table.place(before)} and {table.place(row)} overlap{where}. Correct their "
                "times or their furnace, or delete a row that is listed twice."
            )
        last[furnace.casefold()] = row, start, end
