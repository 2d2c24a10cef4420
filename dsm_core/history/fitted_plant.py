"""A plant whose recipes have the figures that its heats show."""

from statistics import fmean
from typing import Any

from dsm_core.errors import InputError
from dsm_core.history.fit import FEWEST_HEATS, RecipeFit
from dsm_core.history.recipes import leave_time, scale_energy
from dsm_core.plant import Plant, plant_from_dict, plant_to_dict
from dsm_core.plant.model import Recipe
from dsm_core.schedule.stock import least_kwh

Table = dict[str, Any]


def with_fitted_recipes(plant: Plant, fit: RecipeFit) -> Plant:
    """The plant with the measured weight, power, times, losses, energy and cold start.

    Recipes that differ keep their proportions, and what was not measured stays as it is. Raises `InputError`
    if the heats give neither energy nor weight.
    """
    if not (fit.energy_kwh or fit.weight_t):
        raise InputError(f"A recipe needs the energy or the weight of at least {FEWEST_HEATS} heats.")
    data = plant_to_dict(plant)
    colds = {
        f.cold_start.recipe: str(f.recipe) for f in plant.furnaces if f.cold_start and f.cold_start.recipe
    }
    tables = {recipe["name"]: recipe for recipe in data["recipes"]}
    warm = [table for name, table in tables.items() if name not in colds]
    top_kw = fmean(max(stage.get("max_kw", 0) for stage in table["stages"]) for table in warm)
    weight = fit.weight_t.value / fmean(map(_tonnes, warm)) if fit.weight_t else 1.0
    for name, table in tables.items():
        power = (fit.cold_power_kw if name in colds else None) or fit.power_kw
        own_kw = max(stage.get("max_kw", 0) for stage in tables[colds.get(name, name)]["stages"])
        if power:
            is_measured = name not in colds or fit.cold_power_kw
            _set_power(table, power.value * own_kw / top_kw, fit, keeps_share=not is_measured, of_kw=own_kw)
        _set_waits(table, fit)
        scale_energy(table, weight)
        for stage in table["stages"]:
            if stage["kind"] == "tap":
                stage["tonnes"] = round(stage["tonnes"] * weight, 4)
    if fit.energy_kwh:
        factor = fit.energy_kwh.value / fmean(map(_kwh, warm))
        for table in tables.values():
            _set_energy(table, factor * _kwh(table))
    if fit.energy_kwh and fit.cold_extra_kwh:
        extra = max(fit.cold_extra_kwh.value, 0)
        for cold, own in colds.items():
            _set_energy(tables[cold], _kwh(tables[own]) * (1 + extra / fit.energy_kwh.value))
        for furnace in data["furnaces"]:
            if "extra_kwh" in furnace.get("cold_start", {}):
                furnace["cold_start"]["extra_kwh"] = max(round(extra), 1)  # A cold start must add something.
    for table in tables.values():
        leave_time(table, plant.step_minutes)
    for unit in data["power_units"] if fit.power_kw else ():
        unit["max_kw"] = max(unit["max_kw"], *(s.get("max_kw", 0) for t in warm for s in t["stages"]))
    return plant_from_dict(data)


def _tonnes(table: Table) -> float:
    return float(sum(stage.get("tonnes", 0) for stage in table["stages"]))


def _kwh(table: Table) -> float:
    return least_kwh(Recipe.model_validate(table))


def _heating(table: Table) -> list[Table]:
    return [stage for stage in table["stages"] if stage["kind"] == "energy"]


def _set_power(table: Table, kw: float, fit: RecipeFit, keeps_share: bool, of_kw: float) -> None:
    """Give the largest stage this power, or with `keeps_share` its share of `of_kw` of it."""
    if not (stages := _heating(table)):
        return
    main = max(stages, key=lambda stage: stage["energy_kwh"])
    for stage in stages:
        is_main = stage is main and not keeps_share
        stage["max_kw"] = round(kw if is_main else min(kw, kw * stage["max_kw"] / of_kw))
        stage["min_kw"] = min(stage.get("min_kw", 0), stage["max_kw"])
    if fit.rise_minutes and fit.rise_minutes.value >= 5 and main["min_kw"] < main["max_kw"] / 2:
        # A straight rise over some time loses half of that time, times the share of the power that it lacks.
        lacking_kw = main["max_kw"] - main["min_kw"]
        rate = lacking_kw**2 / (2 * main["max_kw"] * fit.rise_minutes.value)
        main["ramp"] = {"start_kw": main["min_kw"], "kw_per_minute": round(rate, 2)}


def _set_waits(table: Table, fit: RecipeFit) -> None:
    """The pause goes to the waits between the stages that heat, and the loss to each stage that has one."""
    kinds = [stage["kind"] for stage in table["stages"]]
    waits = [
        stage
        for at, stage in enumerate(table["stages"])
        if stage["kind"] == "time" and "energy" in kinds[:at] and "energy" in kinds[at:]
    ]
    if fit.pause_minutes and fit.delay_minutes:
        for stage in waits:
            stage["min_minutes"] = round((fit.pause_minutes.value - fit.delay_minutes.value) / len(waits))
    for stage in table["stages"] if fit.loss_kw else ():
        if stage in waits or stage["kind"] == "energy":
            stage["loss_kw"] = round(fit.loss_kw.value) if fit.loss_kw else 0


def _set_energy(table: Table, kwh: float) -> None:
    """Losses do not grow in step with the energy, so a few rounds are needed."""
    for _ in range(4 if _kwh(table) else 0):
        scale_energy(table, kwh / _kwh(table))
