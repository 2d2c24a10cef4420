"""The form for the working week: shifts, closed days, crews and outages."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import streamlit as st

from dsm_core import charts
from dsm_core.errors import InputError
from dsm_core.windows import works_holidays
from pages.widgets import session, text
from pages.widgets.plant.labels import WEEKS
from pages.widgets.plant.plant_draft import draft, free_name, names, problems, setter, show_problems
from pages.widgets.plant.plant_forms import FORM, TABLE_HINT
from pages.widgets.plant.week_draft import switch_shifts
from pages.widgets.rows import Row, edit_rows, number_column, window_columns, with_days


def week_form() -> None:
    shifts = draft().get("shifts")
    FORM.switch(
        "The plant works in shifts",
        bool(shifts),
        switch_shifts,
        disabled=bool(problems()) or "lines" not in draft(),
    )
    with_shifts = ["shifts", "closed", "closed_weeks", "holiday_country", "lines", "recipes", "furnaces"]
    show_problems("crews", *(with_shifts if shifts else []))
    with st.container():  # one place whatever it holds, so that the expanders below stay open
        if shifts:
            st.caption("The planner chooses each furnace's melts, and lets it stand empty in between.")
            _calendar()
        else:
            st.caption(
                "Without shifts the plant runs the same day, round the clock, on every day of the year."
            )
    with st.expander("Crews and their breaks"):
        _crews()
    if shifts or any(furnace.get("outages") for furnace in draft()["furnaces"]):
        with st.expander("Furnaces out of service"):
            _outages()


def _calendar() -> None:
    plant, scenario = draft(), session.scenario()
    shifts, closed = st.columns(2, border=True)
    with shifts:
        st.subheader("Shifts", anchor=False)
        edit_rows(
            "shifts",
            with_days(plant["shifts"]),
            window_columns("sat", "06:00", "14:00"),
            _set_shifts,
            "plant",
        )
        casting = " Casting has hours of its own, under *Casting lines*." if "lines" in plant else ""
        st.caption(
            f"A shift may cross midnight, and belongs to the day on which it begins.{casting} {TABLE_HINT}"
        )
    with closed:
        st.subheader("Closed days", anchor=False)
        holidays = setter("holiday_country")
        FORM.text(
            "Closed on the public holidays of",
            plant.get("holiday_country"),
            lambda code: holidays(code.strip() or None),
            placeholder="a code such as DK or DE-BY",
        )
        if country := scenario.plant.holiday_country:
            days = sorted(works_holidays(country, scenario.date.year).items())
            listed = "; ".join(f"{date.day} {date:%b}, {name}" for date, name in days)
            st.caption(text.plain(f"In {scenario.date.year}: {listed}."))
        closed_weeks = setter("closed_weeks")
        FORM.several(
            "Closed every year in weeks",
            plant.get("closed_weeks", ()),
            lambda new: closed_weeks(sorted(new)),
            WEEKS,
        )
        columns = {
            key: st.column_config.DateColumn(label, default=scenario.date, required=True, format="YYYY-MM-DD")
            for key, label in (("from", "First day"), ("to", "Last day"))
        }
        edit_rows("closed", plant.get("closed", []), columns, setter("closed"), "plant")
    text.chart(charts.week_chart(scenario.plant, scenario.date), "week")


def _set_shifts(rows: list[Row]) -> None:
    if not rows:
        raise InputError("Keep at least one shift, or switch off “The plant works in shifts”.")
    setter("shifts")(rows)


def _crews() -> None:
    st.caption(
        "People or a crane that stages must share. Name a stage's crew under *Recipes*: "
        "it holds one of them for its shortest time."
    )
    crews, breaks = st.columns([2, 3])
    with crews:
        columns = {
            "name": st.column_config.TextColumn("Crew", default=free_name("Crew ", "crews"), required=True),
            "count": number_column("How many", default=1, required=True),
        }
        edit_rows("crews", draft().get("crews", []), columns, setter("crews"), "plant")
    if names("crews"):
        with breaks:
            _rows_of_each("crews", "breaks", "Break of", window_columns("mon-sun", "18:00", "18:30"))


def _outages() -> None:
    st.caption("For relining or repair, on the plant's clock.")
    morning = dt.datetime.combine(session.scenario().date, dt.time(6))
    columns = {
        key: st.column_config.DatetimeColumn(
            label, default=moment, required=True, format="YYYY-MM-DD HH:mm", step=60
        )
        for key, label, moment in (("from", "From", morning), ("to", "To", morning + dt.timedelta(hours=4)))
    }
    if names("furnaces"):
        _rows_of_each("furnaces", "outages", "Furnace", columns)


def _rows_of_each(part: str, key: str, label: str, columns: Mapping[str, Any]) -> None:
    """The lists under `key` of all crews or furnaces as one table, with a column for whose each row is."""
    owners, options = draft()[part], names(part)
    rows = [{"owner": owner.get("name")} | row for owner in owners for row in owner.get(key, ())]

    def apply(edited: list[Row]) -> None:
        def own(owner: Row) -> list[Row]:
            return [
                {k: v for k, v in row.items() if k != "owner"}
                for row in edited
                if row.get("owner") == owner.get("name")
            ]

        setter(part)([owner | {key: own(owner)} for owner in owners])

    whose = st.column_config.SelectboxColumn(label, options=options, default=options[0], required=True)
    edit_rows(
        key, with_days(rows) if "days" in columns else rows, {"owner": whose, **columns}, apply, "plant"
    )
