"""With shifts: which recipes a furnace may melt, and how a cold furnace melts them."""

from typing import NamedTuple

from dsm_core.plant.model import Furnace, Heat, Line, Plant


class MeltChoice(NamedTuple):
    """A recipe as a furnace runs it. `extra_kwh` is added to its first energy stage."""

    recipe: str
    extra_kwh: float = 0.0


def may_make(furnace: Furnace, heat: Heat) -> bool:
    """Whether the furnace holds the heat, and is among those that the heat names."""
    holds = furnace.capacity_t is None or heat.tonnes <= furnace.capacity_t + 1e-9
    return holds and (not heat.furnaces or furnace.name in heat.furnaces)


def window_grades(plant: Plant, line: Line) -> list[str]:
    """The recipe of each casting window, or an empty list if no window of the line names one.

    A window that names none casts what the line's furnaces melt.
    """
    if not any(rate.recipe for rate in line.casting):
        return []
    usual = next((str(furnace.recipe) for furnace in plant.furnaces if furnace.line == line.name), "")
    return [rate.recipe or usual for rate in line.casting]


def warm_recipes(plant: Plant, furnace: Furnace) -> list[str]:
    """What a warm furnace may melt: the heats that it may make, its line's grades, or its own recipe."""
    if plant.is_jobbing:
        return [heat.name for heat in plant.heats if may_make(furnace, heat)]
    line = next(line for line in plant.lines if line.name == furnace.line)
    return list(dict.fromkeys(window_grades(plant, line))) or [str(furnace.recipe)]


def cold_melt(plant: Plant, furnace: Furnace, recipe: str) -> MeltChoice:
    """How a cold furnace melts a recipe.

    A cold recipe stands in for the furnace's own. Any other grade takes as much more energy as that does.
    """
    cold = furnace.cold_start
    if cold is None:
        return MeltChoice(recipe)
    if cold.recipe is None:
        return MeltChoice(recipe, cold.extra_kwh)
    if recipe == furnace.recipe:
        return MeltChoice(cold.recipe, cold.extra_kwh)
    more_kwh = plant.recipe_named(cold.recipe).energy_kwh - plant.recipe_named(str(furnace.recipe)).energy_kwh
    return MeltChoice(recipe, cold.extra_kwh + max(more_kwh, 0.0))


def warm_recipe(furnace: Furnace, recipe: str) -> str:
    """The recipe that a melt would run on a warm furnace, which is also its grade."""
    return str(furnace.recipe) if furnace.cold_start and recipe == furnace.cold_start.recipe else recipe


def all_recipes(plant: Plant, furnace: Furnace) -> list[str]:
    """Every recipe that the furnace may run, warm or cold."""
    warm = warm_recipes(plant, furnace)
    return list(dict.fromkeys([*warm, *(cold_melt(plant, furnace, name).recipe for name in warm)]))


def may_begin_unattended(plant: Plant, furnace: Furnace) -> bool:
    """Whether a warm furnace can begin a melt outside the shifts."""
    return any(plant.recipe_named(name).stages[0].unattended for name in warm_recipes(plant, furnace))
