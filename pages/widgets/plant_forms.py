"""Forms for the plant's lines, furnaces, power and general settings."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

import streamlit as st

from dsm_core.exports import GLOSSARY
from pages.widgets import session
from pages.widgets.fields import Form, pick
from pages.widgets.plant_draft import choose, draft, free_name, names, setter, show_problems
from pages.widgets.rows import Row, clock_column, edit_rows, number_column

FORM = Form("plant")
TABLE_HINT = (
    "Double-click a cell to edit it. Add a row at the bottom; to delete one, tick it and press the bin."
)
_MINUTES = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)


def lines_form() -> None:
    at = choose("lines", "line", "plant")
    line, form = draft()["lines"][at], Form("plant")

    def number(label: str, key: str, **more: Any) -> None:
        form.number(label, line.get(key, 0), setter("lines", at, key), **more)

    form.text("Name of the line", line["name"], setter("lines", at, "name"), width=240)
    show_problems("lines")
    buffer, ladles, casting = st.columns(3, border=True)
    with buffer:
        st.subheader("Buffer", anchor=False, help=GLOSSARY["Buffer"])
        number("Most it holds, t", "buffer_max_t")
        number("Least it must hold, t", "buffer_min_t")
        number("Level at midnight, t", "buffer_start_t")
        number("Holding power, kW per t", "holding_kw_per_t")
    with ladles:
        st.subheader("Ladles", anchor=False)
        form.count("Number of ladles", line["ladles"], setter("lines", at, "ladles"))
        number("Way to the buffer, min", "ladle_travel_minutes", step=5)
        number("Round trip, min", "ladle_round_trip_minutes", step=5)
    with casting:
        st.subheader("Casting", anchor=False)
        rate = number_column("t/h", default=0, required=True, min_value=0)
        columns = {"from": clock_column("From", "12:00"), "t_per_hour": rate}
        edit_rows(f"casting {at}", line["casting"], columns, setter("lines", at, "casting"), "plant")
        st.caption("Each rate holds until the next. After a change, press *Fit melts to casting*.")


def furnaces_form() -> None:
    plant = draft()
    lists = {
        " / ".join(f["recipe"]): f["recipe"] for f in plant["furnaces"] if isinstance(f.get("recipe"), list)
    }
    lists = {f"by melt: {label}": recipes for label, recipes in lists.items()}
    labels = {tuple(recipes): label for label, recipes in lists.items()}
    rows = [
        f | {"recipe": labels[tuple(f["recipe"])]} if isinstance(f.get("recipe"), list) else f
        for f in plant["furnaces"]
    ]

    def apply(edited: list[Row]) -> None:
        setter("furnaces")(
            [f | {"recipe": lists[f["recipe"]]} if f.get("recipe") in lists else f for f in edited]
        )

    def one_of(label: str, options: list[str]) -> Any:
        default = next(iter(options), None)
        return st.column_config.SelectboxColumn(label, options=options, default=default, required=True)

    stages = dict.fromkeys(s["name"] for recipe in plant["recipes"] for s in recipe["stages"] if "name" in s)
    columns = {
        "name": st.column_config.TextColumn("Furnace", default=free_name("F", "furnaces"), required=True),
        "line": one_of("Line", names("lines")),
        "power_unit": one_of("Power unit", names("power_units")),
        "recipe": one_of("Recipe", [*names("recipes"), *lists]),
        "melts": number_column("Melts a day", min_value=0, step=1),
        "start_stage": st.column_config.SelectboxColumn("Stage at midnight", options=list(stages)),
    }
    show_problems("furnaces")
    edit_rows("furnaces", rows, columns, apply, "plant")
    st.caption(
        f"{TABLE_HINT} Melts and the stage at midnight are fitted to the casting if you leave them empty."
    )
    if (len(plant["recipes"]) > 1 or lists) and names("furnaces"):
        with st.expander("Give a furnace a recipe for each melt"):
            _recipe_by_melt(plant["furnaces"])


def _recipe_by_melt(furnaces: list[Row]) -> None:
    name = pick("Furnace", names("furnaces"), "furnace by melt")
    at, furnace = next((at, furnace) for at, furnace in enumerate(furnaces) if furnace.get("name") == name)
    given = furnace.get("recipe")
    recipes = given if isinstance(given, list) else [given] * int(furnace.get("melts", 1))

    def apply(rows: list[Row]) -> None:
        listed = [row["recipe"] for row in rows]
        setter("furnaces", at)(furnace | {"recipe": listed or recipes[0], "melts": len(listed)})

    options = names("recipes")
    column = st.column_config.SelectboxColumn("Recipe", options=options, default=options[0], required=True)
    edit_rows(f"melts {at}", [{"recipe": recipe} for recipe in recipes], {"recipe": column}, apply, "plant")


def power_form() -> None:
    plant, (units, limits) = draft(), st.columns(2, border=True)
    with units:
        st.subheader("Power units", anchor=False)
        st.caption("The furnaces on one unit share its power.")
        show_problems("power_units")
        columns = {
            "name": st.column_config.TextColumn(
                "Name", default=free_name("PU", "power_units"), required=True
            ),
            "max_kw": number_column("Most power, kW", required=True),
        }
        edit_rows("power units", plant["power_units"], columns, setter("power_units"), "plant")
        st.caption(TABLE_HINT)
    with limits:
        st.subheader("Limits for the whole plant", anchor=False)
        show_problems("max_kw")
        FORM.optional("Most power of all furnaces, kW", plant.get("max_kw"), setter("max_kw"), "no limit")
        st.caption("Lower limits at times of day:")
        show_problems("power_windows")
        columns = {
            "from": clock_column("From", "17:00"),
            "to": clock_column("To", "19:00"),
            "max_kw": number_column("Most power, kW", required=True),
        }
        edit_rows("power windows", plant.get("power_windows", []), columns, setter("power_windows"), "plant")


def general_form() -> None:
    plant, (left, right) = draft(), st.columns(2)
    with left:
        FORM.text("Name of the plant", plant["name"], setter("name"))
        FORM.choice("Time zone", plant["timezone"], setter("timezone"), _time_zones())
        FORM.optional("Ladles that all lines share", plant.get("ladles"), setter("ladles"), "no shared limit")
        FORM.switch("The figures are made up (synthetic)", plant.get("synthetic", False), setter("synthetic"))
    with right:
        step_help = "Shorter steps follow the process more closely and take longer to solve."
        FORM.choice(
            "Planning step, min", plant["step_minutes"], setter("step_minutes"), _MINUTES, help=step_help
        )
        FORM.choice(
            "Settlement interval, min", plant["baseline_minutes"], setter("baseline_minutes"), _MINUTES
        )
        solvers = {"highs": "HiGHS", "scip": "SCIP"}
        FORM.choice("Solver", session.scenario().solver, lambda name: session.change(solver=name), solvers)
    for key in ("name", "timezone", "ladles", "step_minutes", "baseline_minutes"):
        show_problems(key)


@cache
def _time_zones() -> list[str]:
    return sorted(available_timezones())
