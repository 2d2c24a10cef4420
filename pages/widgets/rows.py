"""A list of dictionaries, edited as a table."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dsm_core.figures import Unit
from dsm_core.libraries import pd
from dsm_core.windows import EVERY_DAY
from pages.widgets import numbers
from pages.widgets.session import attempt, money, state

Row = dict[str, Any]
_NO_EDITS: dict[str, Any] = {"edited_rows": {}, "deleted_rows": [], "added_rows": []}


class NumberColumn(NamedTuple):
    """A column of numbers. It is shown as text, which keeps a decimal comma."""

    as_text: Any  # Streamlit's settings for it
    factor: float  # from the values to what is shown


def edit_rows(
    key: str,
    rows: Sequence[Row],
    columns: Mapping[str, Any],
    apply: Callable[[list[Row]], object],
    place: str = "page",
    fixed: bool = False,
    **more: Any,
) -> None:
    """Keys without a column stay in their rows, and an emptied cell takes its key away."""
    factors = {name: column.factor for name, column in columns.items() if isinstance(column, NumberColumn)}
    columns = {name: column.as_text if name in factors else column for name, column in columns.items()}

    def shown(row: Row, name: str) -> str:
        return numbers.as_text(row[name] and numbers.converted(row[name], factors[name]))

    exact = {(name, shown(row, name)): row[name] for row in rows for name in factors if name in row}
    rows = [row | {name: shown(row, name) for name in factors if name in row} for row in rows]

    def read(edited: list[Row]) -> None:
        """Turn the cells back into numbers one by one, since each may need a question, and then apply."""
        for at, row in enumerate(edited):
            for name in factors:
                if isinstance(typed := row.get(name), str) and (name, typed) not in exact:
                    numbers.take(f"rows {key}", typed, partial(read_on, edited, at, name))
                    return
        apply(
            [
                row | {name: exact.get((name, row[name]), row[name]) for name in factors if name in row}
                for row in edited
            ]
        )

    def read_on(edited: list[Row], at: int, name: str, typed: float) -> None:
        value = typed / factors[name]
        read(
            [
                *edited[:at],
                edited[at] | {name: int(value) if value.is_integer() else value},
                *edited[at + 1 :],
            ]
        )

    # The version begins at random, or after a restart the browser would send its old edits to a new editor.
    editor = st.session_state.setdefault(f"rows {key}", {"version": secrets.randbelow(10**9)})
    # The editor reports edits against the rows that it began with, and keeps its cursor while those stay.
    if f"{key} {editor['version']}" not in st.session_state or editor["rows"] != rows:
        editor.update(version=editor["version"] + 1, first=rows, rows=rows)
    widget = f"{key} {editor['version']}"

    def edited() -> None:
        if widget != f"{key} {editor['version']}" or (edits := state(widget)) is None:
            return  # a late message from an editor that has been replaced
        if (new := with_edits(editor["first"], edits)) != with_edits(editor["rows"], _NO_EDITS):
            numbers.forget_query(f"rows {key}")
            attempt(read, new, place=place)
            editor["rows"] = new

    frame = pd.DataFrame(
        {
            name: _series([row.get(name) for row in editor["first"]], column["type_config"]["type"])
            for name, column in columns.items()
        }
    )
    more.setdefault("height", "content")
    st.data_editor(
        frame,
        key=widget,
        on_change=edited,
        column_config=columns,
        num_rows="fixed" if fixed else "dynamic",
        hide_index=True,
        placeholder="",
        **more,
    )
    with st.container():
        numbers.show_query(f"rows {key}", place)


def _series(cells: list[Any], kind: str) -> pd.Series:
    if kind in ("date", "datetime"):
        return pd.to_datetime(pd.Series(cells, dtype="string"), format="ISO8601", errors="coerce")
    if kind == "checkbox":
        return pd.Series(map(bool, cells), dtype=bool)
    return pd.Series(cells, dtype="string")


def with_edits(rows: Sequence[Row], edits: Mapping[str, Any]) -> list[Row]:
    changes = {int(at): cells for at, cells in edits["edited_rows"].items()}
    kept = [row | changes.get(at, {}) for at, row in enumerate(rows) if at not in edits["deleted_rows"]]
    return [
        {key: value for key, value in row.items() if value not in (None, "") and key != "_index"}
        for row in [*kept, *edits["added_rows"]]
    ]


def number_column(
    label: str, unit: Unit = Unit.COUNT, default: float | None = None, **more: Any
) -> NumberColumn:
    """With a `unit` of money, the values are in euros but are typed in the bill's currency."""
    title, typed = money().title(label, unit), numbers.as_text(default) or None
    return NumberColumn(
        st.column_config.TextColumn(title, default=typed, alignment="right", **more), money().rate(unit)
    )


def window_columns(days: str, start: str, end: str) -> dict[str, Any]:
    """With what a new row holds."""
    explanation = "Such as mon-fri or mon,wed,sat."
    return {
        "days": st.column_config.TextColumn("Days", default=days, help=explanation),
        "from": clock_column("From", start),
        "to": clock_column("To", end),
    }


def with_days(windows: Sequence[Row]) -> list[Row]:
    """The plant file leaves out the days of a window that holds on all."""
    return [{"days": EVERY_DAY} | window for window in windows]


def clock_column(label: str, default: str) -> Any:
    return st.column_config.TextColumn(
        label, default=default, required=True, validate=r"^\d\d?:\d\d$", help="A time such as 06:00"
    )
