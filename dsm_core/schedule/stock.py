"""The electricity that metal and heat in stock stand for."""

from statistics import fmean

from dsm_core.plant.melts import warm_recipes
from dsm_core.plant.model import Plant, Recipe
from dsm_core.plant.on_grid import cast_t
from dsm_core.schedule.cut import state_at
from dsm_core.schedule.legs import legs_of
from dsm_core.schedule.schedule import Schedule
from dsm_core.schedule.state import FurnaceState, State


def stock_kwh(plant: Plant, state: State) -> float:
    """What it takes, at the fastest pace, to melt the metal in buffers, ladles and furnaces.

    A melt under way counts by the share of its heat that it has. A warm lining counts for nothing: whether
    it will save a cold start depends on what comes next.
    """
    total_kwh = 0.0
    for name, line in state.lines.items():
        on_line = (item.name for item in plant.furnaces if item.line == name and item.name in state.furnaces)
        tonnes = line.buffer_t + sum(ladle.tonnes for ladle in line.ladles)
        tonnes += sum(_molten_t(plant, state.furnaces[furnace]) for furnace in on_line)
        total_kwh += tonnes * kwh_per_t(plant, name)
    return total_kwh


def stock_gain_kwh(plant: Plant, schedule: Schedule) -> float:
    """What a schedule melts beyond the plant's usual casting: into stock, or for casting that was changed.

    A repeating day counts none: both plans run the same melts.
    """
    gain_kwh = 0.0
    for _, leg in legs_of(plant, schedule) if plant.shifts else ():
        first, last = (stock_kwh(plant, state_at(plant, leg, step)) for step in (0, leg.grid.steps))
        gain_kwh += last - first
        for line in plant.lines:
            if line.name in leg.casting_t:
                more_t = sum(leg.casting_t[line.name]) - float(cast_t(plant, line, leg.grid).sum())
                gain_kwh += more_t * kwh_per_t(plant, line.name)
    return gain_kwh


def stock_gain_eur(plant: Plant, schedule: Schedule, stock_price_eur_mwh: float) -> float:
    """The worth of `stock_gain_kwh`."""
    return stock_gain_kwh(plant, schedule) * stock_price_eur_mwh / 1000


def kwh_per_t(plant: Plant, line: str) -> float:
    """The mean over a line's furnaces, each with its own recipes and the heat that it loses at full speed."""
    recipes = [
        plant.recipe_named(name)
        for furnace in plant.furnaces
        if furnace.line == line
        for name in (furnace.recipe if isinstance(furnace.recipe, tuple) else warm_recipes(plant, furnace))
    ]
    return fmean([least_kwh(recipe) / recipe.tonnes for recipe in recipes if recipe.tonnes] or [0.0])


def least_kwh(recipe: Recipe) -> float:
    """The energy of one melt at full speed, with the heat that it loses meanwhile."""
    kwh = owed_kwh = 0.0
    for stage in recipe.stages:
        net_kw = stage.max_kw - stage.loss_kw
        owed_kwh += stage.loss_kw * max(
            stage.min_minutes / 60, stage.energy_kwh / net_kw if net_kw > 0 else 0
        )
        if stage.kind == "energy":
            kwh, owed_kwh = kwh + stage.energy_kwh + owed_kwh, 0.0
    return kwh


def _molten_t(plant: Plant, state: FurnaceState) -> float:
    if not state.running:
        return 0.0
    recipe = plant.recipe_named(state.recipe)
    done, stage = recipe.stages[: state.stage], recipe.stages[state.stage]
    heat_kwh = sum(item.energy_kwh for item in done)
    if any(item.kind == "energy" for item in recipe.stages[state.stage :]):  # else no loss is made up
        heat_kwh -= state.owed_kwh + stage.loss_kw * state.minutes / 60
        heat_kwh += state.energy_kwh if stage.kind == "energy" else 0.0
    whole_kwh = sum(item.energy_kwh for item in recipe.stages)
    tapped_t = sum(item.tonnes for item in done) + (stage.tonnes if state.minutes else 0.0)
    return recipe.tonnes * heat_kwh / whole_kwh - tapped_t if whole_kwh else 0.0
