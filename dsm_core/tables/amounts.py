"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from dsm_core.tables.formats.sheet import Cell
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.units import is_unit

_MISSING = frozenset(("", "-", "--", "–", "—", "n/a", "n/e", "na", "nan", "null", "none", "#n/a", "#nv", "."))
_PLAIN = re.compile(r"-?\d{1,9}(?:([.,])(?:\d{1,2}|\d{4,20}))?")
_DRESSED = re.compile(
    r"(\(?)([-+]?)([^\d.,+-]*?)([-+]?)([.,]?\d[\d.,]*?)(e[-+]?\d{1,2})?(-?)([^\d.,][^\d]*)?", re.I
)
_TIDY = str.maketrans(dict.fromkeys("−–‑", "-") | dict.fromkeys("'’\"=\u200b\u200e", ""))
_LARGEST = 1e9
_OFTEN_IN_THOUSANDS = (Wanted.MELTS, Wanted.TONNES)


class Amount(NamedTuple):
    """`mark` is the text's decimal mark. If `doubtful`, as in 1.234, it may group thousands instead."""

    value: float
    mark: str = ""
    doubtful: bool = False
    unit: str = ""


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty or says that it has no value."""
    return isinstance(cell, str) and cell.lower() in _MISSING


def parse_amount(cell: Cell) -> Amount | None:
    """The number in a cell, with its decimal mark and unit, or None if it holds none."""
    if not isinstance(cell, str):
        return Amount(cell)
    if plain := _PLAIN.fullmatch(cell):
        return Amount(float(cell.replace(",", ".")), plain[1] or "")
    if len(cell) > 50:
        return None
    tidy = unicodedata.normalize("NFKC", cell).translate(_TIDY)
    tidy = re.sub(r"\b(kr|Rs|руб|грн|лв)\.", r"\1", tidy)
    text = re.sub(r"(?<=\d)\s(?=\d{3}(?!\d))|(?<!\d)\s|\s(?!\d)", "", tidy)
    if not (match := _DRESSED.fullmatch(text)):
        return None
    bracket, sign, prefix, inner_sign, digits, exponent, minus, suffix = match.groups("")
    unit = f"{prefix} {suffix.replace(')', '')}".strip()
    amount = _unsigned(digits)
    if amount is None or (unit and not is_unit(unit)) or bool(bracket) != (")" in suffix):
        return None
    value = float(Decimal(repr(amount.value)).scaleb(int(exponent[1:] or 0)))
    is_negative = bracket or "-" in sign + inner_sign + minus
    return Amount(-value if is_negative else value, amount.mark, amount.doubtful and not exponent, unit)


def _unsigned(digits: str) -> Amount | None:
    if grouped := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", digits):
        return Amount(float(digits.replace(",", ".")), grouped[1], doubtful=True)
    for mark, group in (".,", ",."):
        if re.fullmatch(rf"(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d*)?", digits):
            return Amount(
                float(digits.replace(group, "").replace(mark, ".")), "" if digits.isdecimal() else mark
            )
    return None


def read_amounts(
    cells: Sequence[Cell], days: np.ndarray | None, nearby: Iterable[Cell], job: Job
) -> tuple[np.ndarray, set[str]]:
    """A column's values, NaN where a cell holds no number, and the units written beside them."""
    amounts = {cell: amount for cell in set(cells) if (amount := parse_amount(cell)) is not None}
    mark = {"point": ".", "comma": ","}.get(job.options.decimal or "")
    if mark and _sure_marks(amounts.values()) - {mark}:
        job.warn(
            f"Some {job.noun}s plainly have another decimal mark than a {job.options.decimal}, and kept it."
        )
    try:
        mark = mark or _decimal_mark(amounts, nearby, job)
    except ChoiceError:
        if days is None:
            raise
        doubted = days[[cell in amounts and amounts[cell].doubtful for cell in cells]]
        if not job.can_spare(set(doubted), set(days)):
            raise
    values = {
        cell: round(amount.value * 1000) if amount.doubtful and amount.mark != mark else amount.value
        for cell, amount in amounts.items()
        if abs(amount.value) < _LARGEST and (mark or not amount.doubtful)
    }
    units = {amount.unit for amount in amounts.values() if amount.unit}
    return np.array([values.get(cell, math.nan) for cell in cells], dtype=float), units


def _sure_marks(amounts: Iterable[Amount | None]) -> set[str]:
    return {amount.mark for amount in amounts if amount and amount.mark and not amount.doubtful}


def _decimal_mark(amounts: dict[Cell, Amount], nearby: Iterable[Cell], job: Job) -> str | None:
    """None where the column mixes both marks, which leaves its doubtful cells unread."""
    doubtful = [cell for cell, amount in amounts.items() if amount.doubtful]
    if not doubtful:
        return None
    if marks := _sure_marks(amounts.values()):
        return marks.pop() if len(marks) == 1 else None
    marks = _sure_marks(map(parse_amount, nearby))
    if (
        not marks
        and job.wanted not in _OFTEN_IN_THOUSANDS
        and len(doubtful) > 0.9 * len(amounts)
        and len(doubtful) > 5
    ):
        # As thousands, nearly all would be whole numbers above 999, and some would have no mark at all.
        marks = {amounts[cell].mark for cell in doubtful if abs(amounts[cell].value) >= 10}
    # Unlike a price, a site's load is as likely to be 12,345 kW as 12.345.
    either = job.wanted is Wanted.LOAD and all(abs(amounts[cell].value) < 100 for cell in doubtful)
    if len(marks) == 1 and not (either and {amounts[cell].mark for cell in doubtful} == marks == {","}):
        return marks.pop()
    raise ChoiceError(
        f"The value '{min(map(str, doubtful))}' may have three decimals or be in the thousands. "
        "Say whether the decimal mark is a point or a comma.",
        "decimal",
        ("point", "comma"),
    )
