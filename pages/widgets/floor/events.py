"""The form in which a shift leader says what has happened."""

import math
from functools import partial

import streamlit as st

from dsm_core.exports.floor import state_words
from dsm_core.floor import Casting, Events, Found
from dsm_core.plant import Furnace, Plant
from dsm_core.plant.melts import warm_recipes
from dsm_core.schedule import State
from pages.widgets import text
from pages.widgets.fields import Form

PLACE = "events"
_AS_PLANNED, _EMPTY = "\0planned", "\0empty"  # no stage can have these names


def forget_events() -> None:
    st.session_state.pop(PLACE, None)


class _Row:
    """The fields of one furnace or line."""

    def __init__(self, name: str) -> None:
        self.said = st.session_state.setdefault(PLACE, {}).setdefault(name, {})
        self.form = Form(f"{PLACE} {name}")

    def number(self, label: str, empty: str) -> float | None:
        value, keep = self.said.get(label), partial(self.said.__setitem__, label)
        self.form.optional(label, value, keep, empty)
        return None if value is None else float(value)


def events_form(plant: Plant, planned: State) -> Events:
    """`planned` is what holds wherever nothing is typed."""
    out, late, found, levels, casting = {}, {}, {}, {}, {}
    for furnace in plant.furnaces:
        row, name = _Row(f"furnace {furnace.name}"), furnace.name
        title, stage, minutes, kwh, behind, stands = st.columns(
            [1, 3, 1.6, 1.6, 1.6, 1.8], vertical_alignment="bottom"
        )
        title.markdown(f"**{text.plain(name)}**")
        with stage:
            chosen = _stage(row, plant, furnace, state_words(plant, planned.furnaces[name]))
        if chosen != _AS_PLANNED:
            with minutes:
                so_far = row.number("For, min", "cold" if chosen == _EMPTY else "0")
            found[name] = Found(None, math.inf if so_far is None else so_far)
            if chosen != _EMPTY:
                with kwh:
                    found[name] = Found(chosen, so_far or 0, row.number("Drawn, kWh", "0") or 0)
        else:
            with behind:
                late[name] = row.number("Late, min", "on time")
        with stands:
            out[name] = row.number("Out of service, min", "in service")
        text.show_refusal(row.form.place)
    for line in () if plant.is_jobbing else plant.lines:
        row = _Row(f"line {line.name}")
        title, level, rate, span = st.columns([4, 2.2, 2.2, 2.2], vertical_alignment="bottom")
        title.markdown(f"**{text.plain(line.name)}**")
        with level:
            levels[line.name] = row.number("Buffer, t", f"{planned.lines[line.name].buffer_t:.1f}")
        with rate:
            t_per_hour = row.number("Casting, t an hour", "as planned")
        with span:
            for_minutes = row.number("At that rate for, min", "to the end")
        if t_per_hour is not None:
            casting[line.name] = Casting(t_per_hour, for_minutes)
        text.show_refusal(row.form.place)
    return Events(
        {name: value for name, value in out.items() if value},
        {name: value for name, value in late.items() if value},
        found,
        {name: value for name, value in levels.items() if value is not None},
        casting,
    )


def _stage(row: _Row, plant: Plant, furnace: Furnace, planned: str) -> str:
    recipes = (plant.recipe_named(name) for name in warm_recipes(plant, furnace))
    stages = {stage.name: stage.name for recipe in recipes for stage in recipe.stages}
    options = {_AS_PLANNED: f"As planned: {planned}", _EMPTY: "empty"} | stages
    chosen = row.said.get("stage") if row.said.get("stage") in options else _AS_PLANNED
    row.form.choice("It is in", chosen, partial(row.said.__setitem__, "stage"), options)
    return str(chosen)
