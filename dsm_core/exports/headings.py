"""Column names as people read them: `mct_cost_eur` is "MCT cost, EUR"."""

from __future__ import annotations

import re

from dsm_core.libraries import pd
from dsm_core.studies.sweep.parameters import PARAMETERS

# Longer endings first, so that they win.
_UNITS = {
    "eur_mw_h": "EUR/MW per hour",
    "eur_mwh": "EUR/MWh",
    "eur_t": "EUR/t",
    "eur": "EUR",
    "mwh": "MWh",
    "kwh": "kWh",
    "mw": "MW",
    "kw": "kW",
    "t": "t",
}
_CURRENCY = re.compile(r"_([A-Z]{3})(?=_|$)")  # as `Money.table` names a column
_PLAIN = {"MCT": "today's", "EFR": "price paid", "DAF": "finishing after midnight", "GAP": "left to gain"}
_PAPERS_TERM = re.compile(rf"\b({'|'.join(_PLAIN)})\b", re.IGNORECASE)
_WORDS = {"co2": "CO2", "mct": "MCT", "efr": "EFR", "daf": "DAF", "tou": "time-of-use", "min": "minimum"}


def heading(column: str) -> str:
    """Whatever follows a space in the column's name is a user's name, and stays as it is."""
    if column in PARAMETERS:
        return PARAMETERS[column].title
    key, _, name = str(column).partition(" ")
    if currency := _CURRENCY.search(key):
        return heading(_in_euros(column)).replace(", EUR", f", {currency[1]}")
    ending = next((ending for ending in _UNITS if key.endswith(f"_{ending}")), "")
    words = " ".join(_WORDS.get(word, word) for word in key.removesuffix(ending).split("_") if word)
    words = words[:1].upper() + words[1:] + (f" {name}" if name else "")
    return f"{words}, {_UNITS[ending]}" if ending else words


def plain_heading(column: str) -> str:
    """As `heading`, but without the paper's terms: for a page or a report, where a workbook keeps them."""
    words = heading(column)
    if column not in PARAMETERS and " " not in str(column):
        words = _PAPERS_TERM.sub(lambda term: _PLAIN[term[0].upper()], words)
    return words[:1].upper() + words[1:]


def _in_euros(column: str) -> str:
    key, space, name = str(column).partition(" ")
    return _CURRENCY.sub("_eur", key) + space + name


def decimals(column: str) -> int:
    """How many are worth showing."""
    key = _in_euros(column).partition(" ")[0]
    return 0 if key.endswith(("_kw", "_kwh")) else 3 if key.endswith("_mwh") and "eur" not in key else 2


def labelled(table: pd.DataFrame) -> pd.DataFrame:
    """The table to show to a reader: headings in words, and numbers rounded."""
    floats = table.select_dtypes("float").columns
    return table.round({column: decimals(column) for column in floats}).rename(columns=heading)


def cell_text(column: str, cell: object, most_decimals: int = 3) -> str:
    """A table's cell as text, with the decimals that suit its column."""
    if pd.isna(cell):
        return "–"
    if column in PARAMETERS:
        return f"{cell:g}"
    places = min(decimals(column), most_decimals)
    return f"{round(cell, places) + 0:,.{places}f}" if isinstance(cell, float) else str(cell)
