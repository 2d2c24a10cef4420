"""A list of dictionaries, edited as a table."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dsm_core.libraries import pd
from dsm_core.windows import EVERY_DAY
from pages.widgets.fields import converted
from pages.widgets.session import attempt, money, state

Row = dict[str, Any]
_NO_EDITS: dict[str, Any] = {"edited_rows": {}, "deleted_rows": [], "added_rows": []}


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
    rows, columns, apply = _in_money(rows, columns, apply)
    editor = st.session_state.setdefault(f"rows {key}", {"version": 0})
    # The editor reports edits against the rows that it began with, and keeps its cursor while those stay.
    if f"{key} {editor['version']}" not in st.session_state or editor["rows"] != list(rows):
        editor.update(version=editor["version"] + 1, first=list(rows), rows=list(rows))
    widget = f"{key} {editor['version']}"

    def edited() -> None:
        if widget != f"{key} {editor['version']}" or (edits := state(widget)) is None:
            return  # a late message from an editor that has been replaced
        if (new := with_edits(editor["first"], edits)) != with_edits(editor["rows"], _NO_EDITS):
            attempt(apply, new, place=place)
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


def _in_money(
    rows: Sequence[Row], columns: Mapping[str, Any], apply: Callable[[list[Row]], object]
) -> tuple[Sequence[Row], Mapping[str, Any], Callable[[list[Row]], object]]:
    """A column whose label says EUR holds euros, and is typed in the bill's currency."""
    own = money()
    keys = {key for key, column in columns.items() if "EUR" in column["label"] and own.currency != "EUR"}
    euros = {converted(row[key], own.per_eur): row[key] for row in rows for key in keys & row.keys()}

    def mapped(some: Sequence[Row], change: Callable[[float], float]) -> list[Row]:
        return [row | {key: change(row[key]) for key in keys & row.keys()} for row in some]

    return (
        mapped(rows, lambda eur: converted(eur, own.per_eur)),
        {key: column | {"label": own.label(column["label"])} for key, column in columns.items()},
        lambda edited: apply(mapped(edited, lambda typed: euros.get(typed, typed / own.per_eur))),
    )


def _series(cells: list[Any], kind: str) -> pd.Series:
    if kind in ("date", "datetime"):
        return pd.to_datetime(pd.Series(cells, dtype="string"), format="ISO8601", errors="coerce")
    if kind == "checkbox":
        return pd.Series(map(bool, cells), dtype=bool)
    return pd.Series(cells, dtype=float if kind == "number" else "string")


def with_edits(rows: Sequence[Row], edits: Mapping[str, Any]) -> list[Row]:
    changes = {int(at): cells for at, cells in edits["edited_rows"].items()}
    kept = [row | changes.get(at, {}) for at, row in enumerate(rows) if at not in edits["deleted_rows"]]
    return [
        {key: value for key, value in row.items() if value not in (None, "") and key != "_index"}
        for row in [*kept, *edits["added_rows"]]
    ]


def number_column(label: str, **more: Any) -> Any:
    return st.column_config.NumberColumn(label, format="%g", **more)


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
