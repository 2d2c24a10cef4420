"""A draft of the plant turned from a repeating day into a working week, and back."""

import copy
from typing import Any

import numpy as np
import streamlit as st

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.plant import plant_from_dict
from dsm_core.plant.model import Line
from dsm_core.windows import EVERY_DAY
from pages.widgets.plant.plant_draft import draft, use_edits
from pages.widgets.session import state

Table = dict[str, Any]


def switch_shifts(on: bool) -> None:
    """Switching straight back restores what the other kind of plant has no place for."""
    before, (last_before, last_after) = draft(), state("shifts switched") or ({}, {})
    use_edits(last_before if before == last_after else with_shifts(before) if on else without_shifts(before))
    st.session_state["shifts switched"] = (before, draft())


def with_shifts(plant: Table) -> Table:
    """Round the clock on every day, so that it casts as before."""
    plant = copy.deepcopy(plant) | {"shifts": [{"days": EVERY_DAY, "from": "00:00", "to": "24:00"}]}
    for line in plant["lines"]:
        ends = [rate["from"] for rate in line["casting"][1:]] + ["24:00"]
        line["casting"] = [
            rate | {"to": end} for rate, end in zip(line["casting"], ends, strict=True) if rate["t_per_hour"]
        ]
    for furnace in plant["furnaces"]:
        _drop(furnace, "melts", "start_stage")
        if isinstance(furnace["recipe"], list):
            furnace["recipe"] = (furnace["recipe"] or [plant["recipes"][0]["name"]])[0]
    return plant


def without_shifts(plant: Table) -> Table:
    """Each line casts every day as on its busiest weekday."""
    lines, plant = plant_from_dict(plant).lines, copy.deepcopy(plant)
    _drop(plant, "shifts", "closed", "holiday_country")
    for table, line in zip(plant["lines"], lines, strict=True):
        table["casting"] = _busiest_day(line)
    for furnace in plant["furnaces"]:
        _drop(furnace, "cold_start")
    for recipe in plant["recipes"]:
        for stage in recipe["stages"]:
            _drop(stage, "unattended")
    return plant


def _busiest_day(line: Line) -> list[Table]:
    if not line.casting:
        return [{"from": "00:00", "t_per_hour": 0}]
    week = sum(rate.window.in_week() * rate.t_per_hour for rate in line.casting)
    day = max(np.reshape(week, (7, MINUTES_PER_DAY)).tolist(), key=sum)
    changes = [minute for minute in range(MINUTES_PER_DAY) if not minute or day[minute] != day[minute - 1]]
    return [{"from": f"{minute // 60:02}:{minute % 60:02}", "t_per_hour": day[minute]} for minute in changes]


def _drop(table: Table, *keys: str) -> None:
    for key in keys:
        table.pop(key, None)
