"""Read a table from end to end, and account for every row that gives no price."""

import re
from dataclasses import replace

from dsm_core.prices.series import PriceSeries
from dsm_core.prices.table.checks import warn_of_gaps, warn_of_outliers
from dsm_core.prices.table.convert import to_euro
from dsm_core.prices.table.price_column import choose_zone, price_column
from dsm_core.prices.table.price_rows import select_rows
from dsm_core.tables import words as w
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.limits import check_prices
from dsm_core.tables.reading import Reading
from dsm_core.tables.timeline import place
from dsm_core.tables.times import read_times
from dsm_core.tables.units import unit_in
from dsm_core.tables.values import one_for_each_start, read_values, without_strays
from dsm_core.tables.zones import has_code, zones_in

_LICENCE = re.compile(r"\b(licen[cs]e|lizenz|CC[ -]BY)\b|©", re.I)


def read_table(table: Table, job: Job) -> PriceSeries:
    """The prices that a table holds. Raises `ChoiceError` where it must ask, else `InputError`."""
    times = read_times(table, job)
    column = price_column(table, times.columns, job)
    times = without_strays(table, times, column.index, job)
    selection = select_rows(table, times, column, job)
    check_prices(len(selection.times.row))
    values, cell_unit = read_values(table, column.index, selection.times.row, selection.times.day, job)
    placed = place(selection.times, values, job)
    stated = (cell_unit, unit_in(table.headings[column.index]), selection.unit)
    prices, unit = to_euro(values[placed.row], placed, stated, table, job)
    found = one_for_each_start(table, column.index, placed, prices, job)
    series = PriceSeries(found.start_s, found.end_s, found.values, gaps=found.gaps)
    warn_of_outliers(series, placed.local_timezone, job)
    warn_of_gaps(series, placed.local_timezone, job)
    zone = selection.zone or _zone_in_title(table, job)
    reading = Reading(
        format=table.sheet.format,
        column=table.name(column.index),
        zone=zone,
        series=selection.series,
        unit=unit,
        timezone="UTC offsets in the file" if times.all_have_offsets else times.timezone,
        notes=tuple(job.notes),
        warnings=tuple(job.warnings),
        licence=table.sheet.licence or next(filter(_LICENCE.search, table.title), None),
        synthetic=any(w.says(text, w.vocabulary("synthetic")) for text in (*table.title, *table.headings)),
        columns=column.columns,
        zones=selection.zones,
        all_series=selection.all_series,
        direction=selection.direction,
    )
    return replace(series, reading=reading).described(placed.local_timezone)


def _zone_in_title(table: Table, job: Job) -> str | None:
    texts = (*table.title, *(table.headings[index] for index in table.of_kind(Kind.EMPTY)))
    # Only a code counts: a country's name may be part of the supplier's.
    if len(zones := {z for text in texts for z in zones_in(text) if has_code(text, z)} - {"DK"}) == 1:
        return choose_zone(list(zones), job)
    if job.options.zone:
        job.warn(f"The file names no zone; check that its prices are those of {job.options.zone}.")
    return None
