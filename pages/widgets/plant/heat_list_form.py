"""The list of heats of a plant that pours straight into moulds: uploaded, pasted or typed."""

import datetime as dt
from contextlib import suppress
from typing import Any

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.history.heat_list import furnace_names, read_heat_list
from dsm_core.plant import heats_to_csv, plant_from_dict
from dsm_core.plant.heats import on_heat_days
from dsm_core.prices import Reading
from dsm_core.tables.options import FileKind
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.fields import bound
from pages.widgets.plant.plant_draft import draft, free_name, names, setter, show_problems
from pages.widgets.plant.plant_forms import FORM, TABLE_HINT
from pages.widgets.prices.price_file import PriceFile, Upload
from pages.widgets.rows import Row, edit_rows, number_column

_COLUMNS = "heat, recipe, tonnes, pour_from and pour_by; if you like, also furnaces and after"


def _use_file(content: bytes, name: str, **options: Any) -> Reading:
    bare = draft() | {"heats": None}
    plant, reading = read_heat_list(content, plant_from_dict(bare), **options)
    date, days = on_heat_days(plant, session.entered().date)
    session.change(plant=plant, date=date, days=days)
    session.update(plant_draft=None)
    session.say_replaced(f"The {len(plant.heats):,} heats of {name} have replaced the list.")
    return reading


_FILE = PriceFile("heat list", _use_file, FileKind.HEAT_LIST)


def heat_list_form() -> None:
    """The ways to bring a list in, and its table."""
    upload, paste = st.columns(2, gap="medium")
    with upload:
        _FILE.uploader("A table of heats")
    with paste:
        label = "Or paste one from a spreadsheet, with its headings"
        st.text_area(label, placeholder=_COLUMNS, height=100, **bound(label, "", _use_pasted, "plant"))
    _FILE.questions()
    with st.container():
        if _FILE.upload and _FILE.upload.reading:
            text.warnings(_FILE.upload.reading.warnings)
    show_problems("heats")
    _table()
    st.caption(
        "Each heat is made once. Its first tap begins no earlier than *Pour from*, and its last ends by "
        f"*Pour by*. Leave *Furnaces* empty for any that holds it. {TABLE_HINT}"
    )
    plant = session.entered().plant
    if (bill := session.entered().bill) and (bill.melt_log or bill.furnace_load):
        about = "A year or a backtest makes the heats of your meter or log again, so much sooner or later."
        FORM.number("A past heat may move by, min", plant.move_minutes, setter("move_minutes"), help=about)
    download("Download the list", lambda: heats_to_csv(plant.heats), f"{plant.name} heats", "csv")


def _use_pasted(table: str) -> None:
    if table.strip():
        _FILE.load(Upload("the pasted table", table.encode()))


def _table() -> None:
    heats, plant = draft().get("heats", []), session.entered().plant
    rows = [heat | {"furnaces": " ".join(heat.get("furnaces", ()))} for heat in heats]
    last: dict[str, Any] = heats[-1] if heats else {"recipe": next(iter(names("recipes")), None)}
    morning = dt.datetime.combine(session.scenario().date, dt.time(9))

    def moment(label: str, key: str, default: dt.datetime) -> Any:
        with suppress(KeyError, ValueError):
            default = dt.datetime.fromisoformat(last[key])
        return st.column_config.DatetimeColumn(
            label, default=default, required=True, format="YYYY-MM-DD HH:mm", step=60
        )

    def apply(edited: list[Row]) -> None:
        listed = [row | {"furnaces": furnace_names(row.get("furnaces", ""), plant)} for row in edited]
        setter("heats")(listed)
        with suppress(InputError):  # the list may be empty
            date, days = on_heat_days(session.entered().plant, session.entered().date, session.entered().days)
            session.change(date=date, days=days)

    columns = {
        "name": st.column_config.TextColumn("Heat", default=free_name("H", "heats"), required=True),
        "recipe": st.column_config.SelectboxColumn(
            "Recipe", options=names("recipes"), default=last.get("recipe"), required=True
        ),
        "tonnes": number_column("Tonnes", default=last.get("tonnes"), required=True),
        "furnaces": st.column_config.TextColumn(
            "Furnaces", help="Those that may make it, with spaces between."
        ),
        "pour_from": moment("Pour from", "pour_from", morning),
        "pour_by": moment("Pour by", "pour_by", morning + dt.timedelta(hours=4)),
        "after": st.column_config.TextColumn(
            "After", help="A heat that must have ended before this one begins."
        ),
    }
    edit_rows("heats", rows, columns, apply, "plant", height="content" if len(rows) < 20 else 700)
