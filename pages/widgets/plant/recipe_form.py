"""The form for a recipe: its stages as a table, and the finer rules of one stage."""

from typing import NamedTuple

import streamlit as st

from dsm_core.exports import GLOSSARY
from dsm_core.plant.consistency import KEYS_OF_KIND
from pages.widgets.plant.labels import LABELS
from pages.widgets.plant.plant_draft import choose, draft, names, setter, show_problems
from pages.widgets.plant.plant_forms import FORM, TABLE_HINT
from pages.widgets.rows import Row, edit_rows, number_column


class _Rule(NamedTuple):
    kind: str
    label: str
    help: str
    fields: dict[str, str]


_RULES = {
    "ramp": _Rule(
        "energy",
        "Power rises gradually",
        "A cold charge takes little power at first.",
        {"start_kw": "Power at the start, kW", "kw_per_minute": "Rise, kW per min"},
    ),
    "corridor": _Rule(
        "energy",
        "Charge-melting corridor",
        GLOSSARY["Corridor"],
        {
            "splash_kwh": "Splash: at start, kWh",
            "splash_kw": "Splash: slope, kW",
            "overflow_minutes": "Overflow: after, min",
            "overflow_kw": "Overflow: slope, kW",
        },
    ),
    "reheat": _Rule(
        "tap",
        "Reheat after a long wait",
        "Metal that waits for the next ladle cools, and needs this energy for each such period.",
        {"after_minutes": "After, min", "kwh": "Energy, kWh", "max_kw": "Reheat power, kW"},
    ),
}


def recipe_form() -> None:
    at = choose("recipes", "recipe", "plant")
    recipe = draft()["recipes"][at]
    FORM.text("Name of the recipe", recipe["name"], setter("recipes", at, "name"), width=240)
    show_problems("recipes")
    kinds = ["time", "energy", "tap"]
    columns = {
        "name": st.column_config.TextColumn("Stage", required=True),
        "kind": st.column_config.SelectboxColumn("Kind", options=kinds, default="time", required=True),
        "min_minutes": number_column("Shortest, min"),
        "max_minutes": number_column("Longest, min"),
        "energy_kwh": number_column("Energy, kWh"),
        "tonnes": number_column("Ladle, t"),
    }
    if names("crews"):
        columns["crew"] = st.column_config.SelectboxColumn("Crew", options=names("crews"))
    if draft().get("shifts"):
        explanation = "It may run outside the shifts."
        columns["unattended"] = st.column_config.CheckboxColumn("Unattended", default=False, help=explanation)
    edit_rows(f"stages {at}", recipe["stages"], columns, setter("recipes", at, "stages"), "plant")
    st.caption(
        "A *time* stage draws no power, an *energy* stage heats the charge, and a *tap* fills one ladle. "
        + TABLE_HINT
    )
    if recipe["stages"]:
        with st.container(border=True):
            _stage_form(at, recipe["stages"])


def _stage_form(recipe: int, stages: list[Row]) -> None:
    at = min(st.session_state.get("chosen stage", 1), len(stages) - 1)

    def move(by: int) -> None:
        order = list(stages)
        order.insert(at + by, order.pop(at))
        setter("recipes", recipe, "stages")(order)
        st.session_state["chosen stage"] = at + by

    with st.container(horizontal=True, vertical_alignment="bottom"):
        words = {index: f"{index + 1}. {stage.get('name', '')}" for index, stage in enumerate(stages)}
        FORM.choice(
            "Power and rules of a stage",
            at,
            lambda i: st.session_state.update({"chosen stage": i}),
            words,
            width=240,
        )
        FORM.button("Move earlier", lambda: move(-1), icon=":material/arrow_upward:", disabled=at == 0)
        FORM.button(
            "Move later", lambda: move(1), icon=":material/arrow_downward:", disabled=at == len(stages) - 1
        )
    stage, path = stages[at], ("recipes", recipe, "stages", at)
    powers = {key: LABELS[key] for key in KEYS_OF_KIND.get(stage.get("kind", ""), ()) if key.endswith("_kw")}
    for column, (key, label) in zip(st.columns(4), powers.items(), strict=False):
        with column:
            FORM.number(f"{label}, kW", stage.get(key, 0), setter(*path, key))
    if stage.get("kind") == "energy":
        pauses = setter(*path, "may_pause")
        FORM.switch("Power may pause", stage.get("may_pause", True), lambda on: pauses(None if on else False))
    for key, rule in _RULES.items():
        if rule.kind == stage.get("kind"):
            _rule_form(rule, stage, (*path, key))


def _rule_form(rule: _Rule, stage: Row, path: tuple[str | int, ...]) -> None:
    key, power_kw = str(path[-1]), stage.get("max_kw", 1000)
    # Values that bind nothing until the user enters the plant's own.
    loose = {"start_kw": power_kw, "splash_kw": power_kw, "max_kw": power_kw, "after_minutes": 20}
    first = {field: loose.get(field, 0) for field in rule.fields}
    FORM.switch(rule.label, key in stage, lambda on: setter(*path)(first if on else None), help=rule.help)
    if key in stage:
        for column, (field, label) in zip(st.columns(4), rule.fields.items(), strict=False):
            with column:
                FORM.number(label, stage[key][field], setter(*path, field))
