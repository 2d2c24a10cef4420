"""Forms for the plant's lines, power and general settings."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from dsm_core.exports import GLOSSARY
from dsm_core.plant.on_grid import DEFAULT_HOLD_MINUTES
from dsm_core.windows import EVERY_DAY
from pages.widgets import session
from pages.widgets.fields import Form
from pages.widgets.plant.plant_draft import choose, draft, free_name, names, setter, show_problems
from pages.widgets.rows import clock_column, edit_rows, number_column, window_columns, with_days

FORM = Form("plant")
TABLE_HINT = (
    "Double-click a cell to edit it. Add a row at the bottom; to delete one, tick it and press the bin."
)
_MINUTES = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)


def lines_form() -> None:
    at = choose("lines", "line", "plant")
    line, form, shifts = draft()["lines"][at], Form("plant"), draft().get("shifts")

    def number(label: str, key: str, **more: Any) -> None:
        form.number(label, line.get(key, 0), setter("lines", at, key), **more)

    form.text("Name of the line", line["name"], setter("lines", at, "name"), width=240)
    show_problems("lines")
    buffer, ladles, casting = st.columns([3, 3, 5] if shifts else 3, border=True)
    with buffer:
        st.subheader("Pouring furnace", anchor=False, help=GLOSSARY["Buffer"])
        number("Most it holds, t", "buffer_max_t")
        number("Least it must hold, t", "buffer_min_t")
        number("Level at the start, t" if shifts else "Level at midnight, t", "buffer_start_t")
        number("Holding power, kW", "holding_kw", help="Drawn at all times, whatever the level.")
        number("More for each tonne, kW", "holding_kw_per_t")
        if any("recipe" in rate for rate in line["casting"]):
            label, use = "Most at a change of recipe, t", setter("lines", at, "changeover_t")
            form.optional(label, line.get("changeover_t"), use, "the least, and one ladle")
    with ladles:
        st.subheader("Ladles", anchor=False)
        form.count("Number of ladles", line["ladles"], setter("lines", at, "ladles"))
        number("Way to the buffer, min", "ladle_travel_minutes")
        number("Round trip, min", "ladle_round_trip_minutes")
    with casting:
        st.subheader("Casting", anchor=False)
        rate = number_column("t/h", default=0, required=True)
        times = window_columns("sat", "07:00", "12:00") if shifts else {"from": clock_column("From", "12:00")}
        columns = times | {"t_per_hour": rate}
        if shifts and len(names("recipes")) > 1:
            about = "For a line that changes its grade. Leave it empty for what the furnaces usually melt."
            columns["recipe"] = st.column_config.SelectboxColumn(
                "Recipe", options=names("recipes"), help=about
            )
        rows = with_days(line["casting"]) if shifts else line["casting"]
        edit_rows(f"casting {at}", rows, columns, setter("lines", at, "casting"), "plant")
        st.caption(
            "Nothing is cast outside these hours, or on closed days."
            if shifts
            else "Each rate holds until the next. After a change, press *Fit melts to casting*."
        )


def power_form() -> None:
    plant, (units, limits) = draft(), st.columns(2, border=True)
    with units:
        st.subheader("Power units", anchor=False)
        st.caption("The furnaces on one unit share its power. A switched one feeds only one at a time.")
        show_problems("power_units")
        columns = {
            "name": st.column_config.TextColumn(
                "Name", default=free_name("PU", "power_units"), required=True
            ),
            "max_kw": number_column("Most power, kW", required=True),
            "switched": st.column_config.CheckboxColumn("Switched", default=False),
        }
        edit_rows("power units", plant["power_units"], columns, setter("power_units"), "plant")
        st.caption(TABLE_HINT)
    with limits:
        st.subheader("Limits for the whole plant", anchor=False)
        show_problems("max_kw")
        FORM.optional("Most power of all furnaces, kW", plant.get("max_kw"), setter("max_kw"), "no limit")
        st.caption("Lower limits at times of day:")
        show_problems("power_windows")
        columns = window_columns(EVERY_DAY, "17:00", "19:00") | {
            "max_kw": number_column("Most power, kW", required=True)
        }
        if not plant.get("shifts") and not any("days" in window for window in plant.get("power_windows", ())):
            del columns["days"]
        edit_rows(
            "power windows",
            with_days(plant.get("power_windows", [])),
            columns,
            setter("power_windows"),
            "plant",
        )


def general_form() -> None:
    plant, (left, right) = draft(), st.columns(2)
    with left:
        FORM.text("Name of the plant", plant["name"], setter("name"))
        FORM.choice("Time zone", plant["timezone"], setter("timezone"), _time_zones())
        if "lines" in plant:
            FORM.count(
                "Ladles that all lines share", plant.get("ladles"), setter("ladles"), "no shared limit"
            )
        FORM.switch("The figures are made up (synthetic)", plant.get("synthetic", False), setter("synthetic"))
    with right:
        step_help = "Shorter steps follow the process more closely and take longer to solve."
        FORM.choice(
            "Planning step, min", plant["step_minutes"], setter("step_minutes"), _MINUTES, help=step_help
        )
        FORM.choice(
            "Settlement interval, min", plant["baseline_minutes"], setter("baseline_minutes"), _MINUTES
        )
        FORM.optional(
            "Hold time, min",
            plant.get("hold_minutes"),
            setter("hold_minutes"),
            f"{DEFAULT_HOLD_MINUTES}, as usual with shifts" if plant.get("shifts") else "none",
            help="A furnace keeps each power level at least this long, so that people can follow the plan.",
        )
        solvers = {"highs": "HiGHS", "scip": "SCIP"}
        FORM.choice("Solver", session.scenario().solver, lambda name: session.change(solver=name), solvers)
    show_problems("name", "timezone", "ladles", "step_minutes", "baseline_minutes", "hold_minutes")


@cache
def _time_zones() -> list[str]:
    return sorted(available_timezones())
