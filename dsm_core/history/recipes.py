"""What a plant's recipes take by the model, and the plant with them scaled to a measured figure."""

from statistics import fmean
from typing import Any

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import Line, Plant, plant_from_dict, plant_to_dict
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.schedule.stock import kwh_per_t
from dsm_core.schedule.stock import least_kwh as least_kwh
from dsm_core.windows import spans


def heat_t(plant: Plant, line: Line) -> float:
    """The mean weight of a heat of the furnaces that feed a line."""
    names = [furnace.recipe for furnace in plant.furnaces if furnace.line == line.name]
    recipes = [plant.recipe_named(name) for own in names for name in ([own] if isinstance(own, str) else own)]
    return fmean([sum(stage.tonnes for stage in recipe.stages) for recipe in recipes] or [0.0])


def modelled_kwh_t(plant: Plant, line: Line, grid: DayGrid) -> float:
    """What a tonne takes on these days at full speed, if each furnace starts cold after a long rest."""
    tonnes = float(cast_t(plant, line, grid).sum())
    rests_minutes = (
        np.array([end - begin for begin, end in spans(~on_shift(plant, grid))]) * grid.step_minutes
    )
    cold_kwh = 0.0
    for furnace in plant.furnaces:
        if furnace.line == line.name and furnace.cold_start and tonnes:
            warm, cold = (least_kwh(plant.recipe_named(name)) for name in furnace.warm_and_cold)
            cold_kwh += (cold - warm) * (rests_minutes > furnace.cold_start.after_minutes).sum()
    return kwh_per_t(plant, line.name) + cold_kwh / (tonnes or 1)


def with_energy_times(plant: Plant, factor: float) -> Plant:
    """The plant with every heat taking `factor` times its energy."""
    if factor == 1:
        return plant
    data = plant_to_dict(plant)
    for recipe in data["recipes"]:
        scale_energy(recipe, factor)
    return plant_from_dict(data)


def scale_energy(recipe: dict[str, Any], factor: float) -> None:
    """Scale the energy of a recipe's table. A stage that needs more may take longer by as much."""
    for stage in recipe["stages"]:
        if stage["kind"] == "energy":
            stage["energy_kwh"] = round(stage["energy_kwh"] * factor, 1)
            if factor > 1 and "max_minutes" in stage:
                stage["max_minutes"] = round(stage["max_minutes"] * factor, 1)
