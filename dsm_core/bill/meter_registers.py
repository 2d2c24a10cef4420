"""A meter with several tariff registers, such as day and night, whose readings add up to the load."""

import re

import numpy as np

from dsm_core.tables import words as w
from dsm_core.tables.times import Times

_REGISTER = re.compile(
    r"(?<![a-z])(ht|nt|hp|hc|[tpr][1-6]|day|night|tag|nacht|dag|natt?|jour|nuit|high|low|hoog|laag|dal|normaal"
    r"|piek|peak|offpeak|shoulder|pleines|creuses|punta|llano|valle)(?![a-z\d])"
    r"|hochtarif|niedertarif|hoglast|laglast|(tarif+|rate|register)[ _]?\d|\b[12]\.(8|29)\.[1-6]",
    re.I,
)


def are_registers(names: list[str]) -> bool:
    """Whether there are several names, and each is that of a tariff register."""
    return len(names) > 1 and all(_REGISTER.search(w.fold(name)) for name in names)


def take_turns(columns: np.ndarray) -> bool:
    """Whether one column at a time runs, as registers do; a column of highest and one of lowest values don't.

    A register at rest shows nothing or zero, or as a counter stands still.
    """
    values = np.nan_to_num(columns)
    return any(
        ((running != 0).sum(axis=0) <= 1).mean() > 0.8
        for running in (values, np.diff(values))
        if running.size
    )


def added(columns: np.ndarray, blank_is_zero: bool) -> np.ndarray:
    """The sum of the columns in each row, or NaN where it is not known."""
    if not blank_is_zero:
        return np.asarray(columns.sum(axis=0))
    return np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0))


def added_rows(times: Times, registers: np.ndarray, values: np.ndarray) -> tuple[Times, np.ndarray]:
    """One row for each time, holding the sum over the `registers` that each row of the table belongs to."""
    seen: dict[tuple[int, int, str], int] = {}
    first_row: dict[tuple[int, int, int], int] = {}
    sums, kept = values.copy(), []
    for row, wall, offset in zip(times.row.tolist(), times.wall.tolist(), times.offset.tolist(), strict=True):
        # The hour that repeats in autumn comes twice in each register.
        turn = seen[wall, offset, registers[row]] = seen.get((wall, offset, registers[row]), -1) + 1
        first = first_row.setdefault((wall, offset, turn), row)
        kept.append(first == row)
        if first != row and not np.isnan(values[row]):
            sums[first] = np.nan_to_num(sums[first]) + values[row]
    return times.only(np.array(kept)), sums
