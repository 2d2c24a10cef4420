"""The form for the furnaces: their melts in a repeating day, or their cold starts with shifts."""

from typing import Any

import streamlit as st

from pages.widgets.fields import pick
from pages.widgets.plant.plant_draft import draft, free_name, names, setter, show_problems
from pages.widgets.plant.plant_forms import TABLE_HINT
from pages.widgets.rows import Row, edit_rows, number_column

_USUAL_COLD_MINUTES = 240


def furnaces_form() -> None:
    show_problems("furnaces")
    (_with_shifts if draft().get("shifts") else _repeating_day)(draft())


def _columns(recipes: list[str], last: Row) -> dict[str, Any]:
    """A new row begins as a copy of the `last` one."""

    def one_of(label: str, key: str, options: list[str]) -> Any:
        default = last[key] if last.get(key) in options else next(iter(options), None)
        return st.column_config.SelectboxColumn(label, options=options, default=default, required=True)

    return {
        "name": st.column_config.TextColumn("Furnace", default=free_name("F", "furnaces"), required=True),
        "line": one_of("Line", "line", names("lines")),
        "power_unit": one_of("Power unit", "power_unit", names("power_units")),
        "recipe": one_of("Recipe", "recipe", recipes),
    }


def _with_shifts(plant: Row) -> None:
    rows = [
        f | {f"cold {key}": value for key, value in f.get("cold_start", {}).items()}
        for f in plant["furnaces"]
    ]
    last: Row = next((row for row in reversed(rows) if "cold_start" in row), rows[-1] if rows else {})
    columns = _columns(names("recipes"), last) | {
        "capacity_t": number_column("Holds, t", default=last.get("capacity_t")),
        "cold after_minutes": number_column("Cold after, min", default=last.get("cold after_minutes")),
        "cold recipe": st.column_config.SelectboxColumn(
            "Recipe when cold", options=names("recipes"), default=last.get("cold recipe")
        ),
        "cold extra_kwh": number_column("More when cold, kWh", default=last.get("cold extra_kwh")),
    }
    for unused in ("capacity_t",) if "lines" in plant else ("line", "recipe", "cold recipe"):
        del columns[unused]
    edit_rows(
        "furnaces",
        rows,
        columns,
        lambda edited: setter("furnaces")(list(map(with_cold_start, edited))),
        "plant",
    )
    st.caption(
        f"{TABLE_HINT} A furnace that has stood empty for longer than *Cold after* is cold. Its next melt "
        "then takes more energy, or runs another recipe. Leave those cells empty if it needs neither."
    )


def with_cold_start(row: Row) -> Row:
    """A cold start has a time and an effect. Filling one fills the other, and emptying one empties both."""
    furnace = {key: value for key, value in row.items() if not key.startswith("cold")}
    effect = {key: row[f"cold {key}"] for key in ("recipe", "extra_kwh") if f"cold {key}" in row}
    minutes = row.get("cold after_minutes")
    if (minutes is None or not effect) and ("cold_start" in row or (minutes is None and not effect)):
        return furnace
    usual = {"recipe": row["recipe"]} if "recipe" in row else {"extra_kwh": 0}
    after = {"after_minutes": _USUAL_COLD_MINUTES if minutes is None else minutes}
    return furnace | {"cold_start": after | (effect or usual)}


def _repeating_day(plant: Row) -> None:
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

    stages = dict.fromkeys(s["name"] for recipe in plant["recipes"] for s in recipe["stages"] if "name" in s)
    columns = _columns([*names("recipes"), *lists], rows[-1] if rows else {}) | {
        "melts": number_column("Melts a day"),
        "start_stage": st.column_config.SelectboxColumn("Stage at midnight", options=list(stages)),
    }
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
