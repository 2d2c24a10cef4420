"""What a plant's recipes take by the model, and the plant with them scaled to a measured figure."""

import math
from statistics import fmean
from typing import Any

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import Line, Plant, plant_from_dict, plant_to_dict
from dsm_core.plant.melts import cold_melt
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.schedule.stock import kwh_per_t, least_kwh
from dsm_core.windows import spans

_ROOM = 1.2  # a stage that heats may take at least so many times its quickest


def heat_t(plant: Plant, line: Line) -> float:
    """The mean weight of a heat of the furnaces that feed a line."""
    names = [furnace.recipe for furnace in plant.furnaces if furnace.line == line.name]
    recipes = [plant.recipe_named(name) for own in names for name in ([own] if isinstance(own, str) else own)]
    return fmean([recipe.tonnes for recipe in recipes] or [0.0])


def modelled_kwh_t(plant: Plant, line: Line, grid: DayGrid) -> float:
    """What a tonne takes on these days at full speed, if each furnace starts cold after a long rest."""
    tonnes = float(cast_t(plant, line, grid).sum())
    rests_minutes = (
        np.array([end - begin for begin, end in spans(~on_shift(plant, grid))]) * grid.step_minutes
    )
    cold_kwh = 0.0
    for furnace in plant.furnaces:
        if furnace.line == line.name and furnace.cold_start and tonnes:
            cold, extra_kwh = cold_melt(plant, furnace, str(furnace.recipe))
            kwh = [least_kwh(plant.recipe_named(name)) for name in (str(furnace.recipe), cold)]
            cold_kwh += (kwh[1] - kwh[0] + extra_kwh) * (
                rests_minutes > furnace.cold_start.after_minutes
            ).sum()
    return kwh_per_t(plant, line.name) + cold_kwh / (tonnes or 1)


def with_energy_times(plant: Plant, factor: float) -> Plant:
    """The plant with every heat taking `factor` times its energy."""
    if factor == 1:
        return plant
    data = plant_to_dict(plant)
    for recipe in data["recipes"]:
        scale_energy(recipe, factor)
        if factor > 1:
            leave_time(recipe, plant.step_minutes)
    return plant_from_dict(data)


def scale_energy(recipe: dict[str, Any], factor: float) -> None:
    """Scale the energy of each stage in a recipe's table."""
    for stage in recipe["stages"]:
        if stage["kind"] == "energy":
            stage["energy_kwh"] = round(stage["energy_kwh"] * factor, 1)


def leave_time(recipe: dict[str, Any], step_minutes: int) -> None:
    """Raise each `max_minutes` in a recipe's table that its stage can no longer keep."""
    for stage in recipe["stages"]:
        minutes = stage.get("min_minutes", 0)
        if stage["kind"] == "energy":
            rate = stage.get("ramp", {}).get("kw_per_minute")
            rise = (stage["max_kw"] - stage["ramp"]["start_kw"]) / rate / 2 if rate else 0
            minutes = _ROOM * (60 * stage["energy_kwh"] / stage["max_kw"] + rise)
        if "max_minutes" in stage:
            stage["max_minutes"] = max(stage["max_minutes"], step_minutes * math.ceil(minutes / step_minutes))
