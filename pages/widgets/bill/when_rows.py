"""A table whose rows each hold on some days, hours and months: a bill's lists, a tariff's and a fee's."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.prices.rates import ALL_MONTHS, When
from pages.widgets.rows import Row, edit_rows, window_columns

_ON_HOLIDAYS: dict[Any, str] = {True: "also", False: "not", "only": "only"}


def edit_when_rows(
    key: str,
    parts: Sequence[When],
    columns: Mapping[str, Any],
    apply: Callable[[list[Row]], object],
    place: str,
    cells: Sequence[Row] = (),
) -> None:
    """`columns` are those before the times. `apply` gets the rows with the keys of a bill file.

    `cells` has, for each part, the values of columns that are not its keys.
    """

    def read(row: Row) -> Row:
        on_holidays = next(
            (key for key, word in _ON_HOLIDAYS.items() if word == row.get("on_holidays")), True
        )
        return row | {"months": _months(row.get("months", "")), "on_holidays": on_holidays}

    rows = [
        part.model_dump(by_alias=True, exclude_none=True)
        | {"months": "" if part.months == ALL_MONTHS else " ".join(map(str, part.months))}
        | {"on_holidays": _ON_HOLIDAYS[part.on_holidays]}
        | (cells[at] if cells else {})
        for at, part in enumerate(parts)
    ]
    when = window_columns("mon-sun", "00:00", "00:00") | {
        "months": st.column_config.TextColumn("Months", help="Numbers such as 11 12 1 2; empty for all"),
        "on_holidays": st.column_config.SelectboxColumn(
            "On holidays", options=list(_ON_HOLIDAYS.values()), default="also", required=True
        ),
    }
    edit_rows(key, rows, {**columns, **when}, lambda edited: apply([read(row) for row in edited]), place)


def _months(typed: str) -> list[int]:
    words = typed.replace(",", " ").split()
    if not all(word.isascii() and word.isdecimal() and len(word) < 3 for word in words):
        raise InputError(f"Write months as numbers, such as 11 12 1 2, not {typed!r:.40}.")
    return [*map(int, words)] or [*ALL_MONTHS]
