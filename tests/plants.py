"""Builders for small hand-made plants and schedules. Steps are an hour long, so kW equal kWh."""

import datetime as dt

import numpy as np

from benchmarks.random_plants import random_plant
from dsm_core.clock import DayGrid
from dsm_core.plant import plant_from_dict, plant_to_dict
from dsm_core.plant.on_grid import day_run
from dsm_core.schedule import FurnacePlan, Schedule, StageRun

__all__ = [
    "changed",
    "furnace",
    "grid_of",
    "heat",
    "line",
    "make_plant",
    "make_schedule",
    "random_plant",
    "tap",
    "wait",
]


def wait(name="loading", **keys):
    return {"name": name, "kind": "time"} | keys


def heat(name="melting", **keys):
    return {"name": name, "kind": "energy", "energy_kwh": 1000, "max_kw": 1000} | keys


def tap(name="tapping", **keys):
    return {"name": name, "kind": "tap", "tonnes": 4} | keys


def line(name="A", t_per_hour=0, **keys):
    """A line on which no limit binds."""
    return {
        "name": name,
        "buffer_min_t": 0,
        "buffer_max_t": 1000,
        "buffer_start_t": 100,
        "ladles": 9,
        "ladle_travel_minutes": 0,
        "ladle_round_trip_minutes": 60,
        "casting": [{"from": "00:00", "t_per_hour": t_per_hour}],
    } | keys


def furnace(name="F1", **keys):
    return {"name": name, "line": "A", "power_unit": "PU1", "recipe": "iron", "melts": 1} | keys


def make_plant(stages=None, furnaces=None, lines=None, unit_kw=100_000, **keys):
    """By default one furnace that loads, melts and taps once."""
    furnaces = furnaces or [furnace()]
    units = dict.fromkeys(item["power_unit"] for item in furnaces)
    data = {
        "format": 1,
        "name": "Test plant",
        "timezone": "Europe/Copenhagen",
        "step_minutes": 60,
        "baseline_minutes": 60,
        "recipes": [{"name": "iron", "stages": stages or [wait(), heat(), tap()]}],
        "power_units": [{"name": name, "max_kw": unit_kw} for name in units],
        "lines": lines or [line()],
        "furnaces": furnaces,
    }
    return plant_from_dict(data | keys)


def changed(plant, *path, **keys):
    """The plant with new values in one part: changed(plant, "lines", 0, ladles=1)."""
    part = data = plant_to_dict(plant)
    for key in path:
        part = part[key]
    part.update(keys)
    return plant_from_dict(data)


def grid_of(plant, date="2024-09-05"):
    return DayGrid(dt.date.fromisoformat(date), plant.timezone, plant.step_minutes)


def make_schedule(plant, date="2024-09-05", **days):
    """For each furnace its stages in order, each as its powers or as a number of steps without power."""
    grid, plans = grid_of(plant, date), {}
    for item in plant.furnaces:
        if item.name not in days:
            continue
        stages, power_kw = [], []
        for run_stage, powers in zip(day_run(plant, item), days[item.name], strict=False):
            start = len(power_kw)
            power_kw += [0] * powers if isinstance(powers, int) else powers
            stages.append(StageRun(run_stage.stage.name, start, len(power_kw)))
        plans[item.name] = FurnacePlan(tuple(stages), np.array(power_kw + [0] * (grid.steps - len(power_kw))))
    return Schedule(grid, plans)
