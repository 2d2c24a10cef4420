"""A column's values, with an account of every row that gives none."""

from typing import NamedTuple

import numpy as np

from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.amounts import is_missing, parse_amount, read_amounts
from dsm_core.tables.formats.sheet import text_of
from dsm_core.tables.job import Job
from dsm_core.tables.layout import Kind, Table
from dsm_core.tables.reading import Gap
from dsm_core.tables.timeline import Placed
from dsm_core.tables.times import Times
from dsm_core.tables.units import Unit, unit_in
from dsm_core.tables.zones import zone_in


class Intervals(NamedTuple):
    """Values with their start and end in Unix time, and the gaps among them."""

    start_s: np.ndarray
    end_s: np.ndarray
    values: np.ndarray
    gaps: tuple[Gap, ...]


def without_strays(table: Table, times: Times, index: int, job: Job) -> Times:
    """Report values that have no time, and stop where other headings begin a second table."""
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


def read_values(
    table: Table, index: int, rows: np.ndarray, days: np.ndarray | None, job: Job
) -> tuple[np.ndarray, Unit]:
    """A column's numbers, NaN where it has none, and their cells' unit.

    With each row's day in `days`, a few days with doubtful figures are left out rather than asked about.
    Raises `InputError` for mixed units.
    """
    cells = table.column(index)
    figures = table.of_kind(Kind.NUMBER)
    nearby = [row[other] for row in table.rows[:300] for other in figures if other < len(row)]
    if table.sheet.format.endswith(("commas", "JSON", "XML")) and not any(
        "," in text_of(cell) for cell in nearby
    ):
        nearby.append("0.5")  # These formats write a decimal point unless they show otherwise.
    values = np.full(len(cells), np.nan)
    values[rows], units = read_amounts([cells[row] for row in rows.tolist()], days, nearby, job)
    values[[row for row in rows.tolist() if _overflows(table, row)]] = np.nan
    if len(found := set(map(unit_in, units))) > 1:
        raise InputError(f"The {job.noun}s are in several units ({w.quoted(sorted(units))}); keep to one.")
    return values, next(iter(found), Unit())


def _overflows(table: Table, row: int) -> bool:
    """An unquoted decimal comma splits a price in two, and its first half would pass for the whole."""
    extra = table.rows[row][table.width :]
    return bool(extra) and table.sheet.format.endswith("commas") and text_of(extra[0]).isdecimal()


def _why_none(table: Table, index: int, row: int, noun: str) -> str:
    cells, where = table.rows[row], table.place(row)
    cell = text_of(cells[index]) if index < len(cells) else ""
    if _overflows(table, row):
        return (
            f"{where} has more cells than the headings; a {noun} with a decimal comma needs quotation marks"
        )
    if not cell:
        return f"the {noun} in {where} is empty"
    if is_missing(cell):
        why = ", so it may not have been published yet" if noun == "price" else ""
        return f"{where} holds '{cell}' in place of a {noun}{why}"
    if (amount := parse_amount(cell)) and amount.doubtful:
        return f"'{cell}' in {where} may have three decimals or be in the thousands; set the decimal mark"
    return f"{where} holds '{cell[:40]}', which is no {noun}"


def one_for_each_start(table: Table, index: int, placed: Placed, values: np.ndarray, job: Job) -> Intervals:
    """Repeats of a value are dropped, and differing values leave a gap.

    Raises `InputError` if no value is left.
    """
    start, first, group = np.unique(placed.start, return_index=True, return_inverse=True)
    low, high = np.fmin.reduceat(values, first), np.fmax.reduceat(values, first)
    start_s, end_s, good = 60 * start, 60 * placed.end[first], low == high
    gaps = list(placed.spoilt)
    for at in np.flatnonzero(~good).tolist():
        # A run of bad rows is named by its first within each 24 hours, to keep the list short.
        if len(gaps) > len(placed.spoilt) and gaps[-1].end_s == start_s[at] < gaps[-1].start_s + 86_400:
            gaps[-1] = gaps[-1]._replace(end_s=int(end_s[at]))
            continue
        rows = placed.row[first[at] : np.searchsorted(group, at, "right")].tolist()
        cause = _why_none(table, index, rows[0], job.noun)
        if low[at] < high[at]:
            cause = (
                f"{' and '.join(map(table.place, rows[:4]))} give different {job.noun}s for the same time, "
                f"{low[at]:g} and {high[at]:g}; choose or keep one of the two series"
            )
        gaps.append(Gap(int(start_s[at]), int(end_s[at]), cause))
    for gap in placed.spoilt:
        good[np.searchsorted(end_s, gap.start_s, "right") : np.searchsorted(start_s, gap.end_s)] = False
    if not good.any():
        raise InputError(f"The column '{table.name(index)}' holds no usable {job.noun}: {gaps[0].cause}.")
    return Intervals(start_s[good], end_s[good], low[good], tuple(gaps))
