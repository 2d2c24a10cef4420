"""A draft of the plant turned from a repeating day into a working week, and back."""

import copy
from contextlib import suppress
from typing import Any

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.errors import InputError
from dsm_core.plant import plant_from_dict, plant_to_dict
from dsm_core.plant.model import Line
from dsm_core.studies.start.build import COLD_AFTER_MINUTES, COLD_ENERGY
from dsm_core.windows import EVERY_DAY
from pages.widgets import session
from pages.widgets.plant.plant_draft import draft, use_edits

Table = dict[str, Any]


def switch_shifts(on: bool) -> None:
    """Switching back restores what the other kind of plant has no place for, and keeps the edits since."""
    before, convert = draft(), with_shifts if on else without_shifts
    (set_aside, became), keep = session.choice("shifts switched", ({}, {}))
    switched = convert(before)
    if set_aside.get("name") == before["name"] and bool(set_aside.get("shifts")) == on:
        with suppress(InputError):  # the edits since do not go with what was set aside
            switched = plant_to_dict(plant_from_dict(_merged(convert(became), switched, set_aside)))
    use_edits(switched)
    keep((before, draft()))
    if not on:
        session.say_replaced("Shifts, closed days and cold starts are set aside, and every day is alike.")


def _merged(base: Any, edited: Any, restored: Any) -> Any:
    """`restored` with each change that leads from `base` to `edited`."""
    if edited == base:
        return restored
    if all(isinstance(each, dict) for each in (base, edited, restored)):
        merged = {
            key: _merged(base.get(key), edited.get(key), restored.get(key)) for key in restored | edited
        }
        return {key: value for key, value in merged.items() if value is not None}
    if all(isinstance(each, list) and all(map(_is_named, each)) for each in (base, edited, restored)):
        old, kept = ({row["name"]: row for row in rows} for rows in (base, restored))
        return [_merged(old.get(row["name"]), row, kept.get(row["name"], row)) for row in edited]
    return edited


def _is_named(row: Any) -> bool:
    return isinstance(row, dict) and "name" in row


def with_shifts(plant: Table) -> Table:
    """Round the clock on every day, so that it casts as before. Cold starts are the guided start's."""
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
        stages = next(recipe["stages"] for recipe in plant["recipes"] if recipe["name"] == furnace["recipe"])
        extra_kwh = round((COLD_ENERGY - 1) * sum(stage.get("energy_kwh", 0) for stage in stages))
        furnace["cold_start"] = {"after_minutes": COLD_AFTER_MINUTES, "extra_kwh": extra_kwh}
    return plant


def without_shifts(plant: Table) -> Table:
    """Each line casts every day as on its busiest weekday."""
    lines, plant = plant_from_dict(plant).lines, copy.deepcopy(plant)
    _drop(plant, "shifts", "closed", "closed_weeks", "holiday_country", "safety_minutes")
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
