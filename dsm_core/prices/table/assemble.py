"""Read a table from end to end, and account for every row that gives no price."""

import re
from dataclasses import replace

import numpy as np

from dsm_core.errors import InputError
from dsm_core.prices.formats.sheet import text_of
from dsm_core.prices.limits import check_prices
from dsm_core.prices.reading import Reading
from dsm_core.prices.series import Gap, PriceSeries
from dsm_core.prices.table import words as w
from dsm_core.prices.table.amounts import is_missing, parse_amount, read_amounts
from dsm_core.prices.table.checks import warn_of_gaps, warn_of_outliers
from dsm_core.prices.table.convert import to_euro
from dsm_core.prices.table.job import Job
from dsm_core.prices.table.layout import Kind, Table
from dsm_core.prices.table.price_column import choose_zone, price_column
from dsm_core.prices.table.price_rows import select_rows
from dsm_core.prices.table.timeline import Placed, place
from dsm_core.prices.table.times import Times, read_times
from dsm_core.prices.table.units import Unit, unit_in
from dsm_core.prices.table.zones import has_code, zone_in, zones_in

_LICENCE = re.compile(r"\b(licen[cs]e|lizenz|CC[ -]BY)\b|©", re.I)


def read_table(table: Table, job: Job) -> PriceSeries:
    times = read_times(table, job)
    column = price_column(table, times.columns, job)
    times = _without_strays(table, times, column.index, job)
    selection = select_rows(table, times, column, job)
    check_prices(len(selection.times.row))
    values, cell_unit = _values(table, column.index, selection.times, job)
    placed = place(selection.times, values, job)
    stated = (cell_unit, unit_in(table.headings[column.index]), selection.unit)
    prices, unit = to_euro(values[placed.row], placed, stated, table, job)
    series = _series(table, column.index, placed, prices)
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
    )
    return replace(series, reading=reading).described(placed.local_timezone)


def _without_strays(table: Table, times: Times, index: int, job: Job) -> Times:
    """Report prices that have no time, and stop where other headings begin a second table."""
    strays = []
    for row in np.setdiff1d(np.arange(len(table.rows)), times.row).tolist():
        cells = [text_of(cell) for cell in table.rows[row]]
        cell = cells[index] if index < len(cells) else ""
        if parse_amount(cell):
            strays.append(row)
        elif times.row[0] < row < times.row[-1] and _begins_another_table(table, cells, cell, index):
            job.warn(
                f"Another table begins in {table.place(row)} and was not read; put it in a file of its own."
            )
            times = times.only(times.row < row)
            break
    if strays:
        text = " ".join(map(text_of, table.rows[strays[0]]))[:60]
        job.warn(
            f"Rows without a readable time were left out: {len(strays)}, "
            f"first {table.place(strays[0])} ('{text}')."
        )
    return times


def _begins_another_table(table: Table, cells: list[str], cell: str, index: int) -> bool:
    text = " ".join(filter(None, cells))
    if text in table.title or (cell and cell.casefold() in table.headings[index].casefold()):
        return False
    return bool(w.says_price(cell) or unit_in(text).currency or zone_in(text))


def _values(table: Table, index: int, times: Times, job: Job) -> tuple[np.ndarray, Unit]:
    cells, rows = table.column(index), times.row
    figures = table.of_kind(Kind.NUMBER)
    nearby = [row[other] for row in table.rows[:300] for other in figures if other < len(row)]
    if table.sheet.format.endswith(("commas", "JSON", "XML")) and not any(
        "," in text_of(cell) for cell in nearby
    ):
        nearby.append("0.5")  # These formats write a decimal point unless they show otherwise.
    values = np.full(len(cells), np.nan)
    values[rows], units = read_amounts([cells[row] for row in rows.tolist()], times.day, nearby, job)
    values[[row for row in rows.tolist() if _overflows(table, row)]] = np.nan
    if len(found := set(map(unit_in, units))) > 1:
        raise InputError(f"The prices are in several units ({w.quoted(sorted(units))}); keep to one.")
    return values, next(iter(found), Unit())


def _overflows(table: Table, row: int) -> bool:
    """An unquoted decimal comma splits a price in two, and its first half would pass for the whole."""
    extra = table.rows[row][table.width :]
    return bool(extra) and table.sheet.format.endswith("commas") and text_of(extra[0]).isdecimal()


def _why_no_price(table: Table, index: int, row: int) -> str:
    cells, where = table.rows[row], table.place(row)
    cell = text_of(cells[index]) if index < len(cells) else ""
    if _overflows(table, row):
        return f"{where} has more cells than the headings; a price with a decimal comma needs quotation marks"
    if not cell:
        return f"the price in {where} is empty"
    if is_missing(cell):
        return f"{where} holds '{cell}' in place of a price, so it may not have been published yet"
    if (amount := parse_amount(cell)) and amount.doubtful:
        return f"'{cell}' in {where} may have three decimals or be in the thousands; set the decimal mark"
    return f"{where} holds '{cell[:40]}', which is no price"


def _series(table: Table, index: int, placed: Placed, prices: np.ndarray) -> PriceSeries:
    """One price for each start: repeats of it are dropped, and differing prices leave a gap."""
    start, first, group = np.unique(placed.start, return_index=True, return_inverse=True)
    low, high = np.fmin.reduceat(prices, first), np.fmax.reduceat(prices, first)
    start_s, end_s, good = 60 * start, 60 * placed.end[first], low == high
    gaps = list(placed.spoilt)
    for at in np.flatnonzero(~good).tolist():
        # A run of bad rows is named by its first within each 24 hours, to keep the list short.
        if len(gaps) > len(placed.spoilt) and gaps[-1].end_s == start_s[at] < gaps[-1].start_s + 86_400:
            gaps[-1] = gaps[-1]._replace(end_s=int(end_s[at]))
            continue
        rows = placed.row[first[at] : np.searchsorted(group, at, "right")].tolist()
        cause = _why_no_price(table, index, rows[0])
        if low[at] < high[at]:
            cause = (
                f"{' and '.join(map(table.place, rows[:4]))} give different prices for the same time, "
                f"{low[at]:g} and {high[at]:g}; choose or keep one of the two series"
            )
        gaps.append(Gap(int(start_s[at]), int(end_s[at]), cause))
    for gap in placed.spoilt:
        good[np.searchsorted(end_s, gap.start_s, "right") : np.searchsorted(start_s, gap.end_s)] = False
    if not good.any():
        raise InputError(f"The column '{table.name(index)}' holds no usable price: {gaps[0].cause}.")
    return PriceSeries(start_s[good], end_s[good], low[good], gaps=tuple(gaps))


def _zone_in_title(table: Table, job: Job) -> str | None:
    texts = (*table.title, *(table.headings[index] for index in table.of_kind(Kind.EMPTY)))
    # Only a code counts: a country's name may be part of the supplier's.
    if len(zones := {z for text in texts for z in zones_in(text) if has_code(text, z)} - {"DK"}) == 1:
        return choose_zone(list(zones), job)
    if job.options.zone:
        job.warn(f"The file names no zone; check that its prices are those of {job.options.zone}.")
    return None
