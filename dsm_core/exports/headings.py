"""Column names as people read them: `mct_cost_eur` is "Today's cost, EUR"."""

from __future__ import annotations

import re

from dsm_core.figures import EUROS, Money, Unit
from dsm_core.libraries import pd
from dsm_core.studies.what_ifs import WHAT_IFS

_CURRENCY = re.compile(r"_([A-Z]{3})(?=_|$)")  # as `Money.table` names a column
# The paper's terms: in plain words, and as the paper writes them.
_TERMS = {
    "mct": ("today's", "MCT"),
    "efr": ("price paid", "EFR"),
    "daf": ("finishing after midnight", "DAF"),
    "gap": ("left to gain", "gap"),
}
_WORDS = {"co2": "CO2", "tou": "time-of-use", "min": "minimum"} | {key: _TERMS[key][0] for key in _TERMS}


def heading(column: str, with_terms: bool = False) -> str:
    """In plain words; `with_terms` adds the paper's in brackets.

    Whatever follows a space in the column's name is a user's name, and stays as it is.
    """
    if column in WHAT_IFS:
        return WHAT_IFS[column].title
    key, _, name = str(column).partition(" ")
    if currency := _CURRENCY.search(key):
        key, money = _CURRENCY.sub("_eur", key), Money(currency[1])
    else:
        money = EUROS
    unit = Unit.of(key)
    parts = [part for part in key.removesuffix(f"_{unit.name.lower()}" if unit else "").split("_") if part]
    words = " ".join(_WORDS.get(part, part) for part in parts)
    if with_terms and (terms := [_TERMS[part][1] for part in parts if part in _TERMS]):
        words += f" ({' '.join(terms)})"
    words = words[:1].upper() + words[1:] + (f" {name}" if name else "")
    return money.title(words, unit)


def decimals(column: str) -> int:
    """How many are worth showing."""
    unit = Unit.of(_CURRENCY.sub("_eur", str(column).partition(" ")[0]))
    return {Unit.KW: 0, Unit.KWH: 0, Unit.MWH: 3}.get(unit, 2)


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """The table to show to a reader: headings in words, and numbers rounded."""
    floats = table.select_dtypes("float").columns
    return table.round({column: decimals(column) for column in floats}).rename(columns=heading)


def cell_text(column: str, cell: object, most_decimals: int = 3) -> str:
    """A table's cell as text, with the decimals that suit its column."""
    if pd.isna(cell):
        return "–"
    if column in WHAT_IFS:
        return f"{cell:g}"
    places = min(decimals(column), most_decimals)
    return f"{round(cell, places) + 0:,.{places}f}" if isinstance(cell, float) else str(cell)
