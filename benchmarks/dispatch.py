"""A plan for a plant with shifts that needs no solver, to show that the plant can run.

Each melt starts as soon as it fits, and runs each stage at one power and as fast as it can.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import Plant
from dsm_core.plant.melts import cold_melt
from dsm_core.plant.model import Furnace, Stage
from dsm_core.plant.on_grid import (
    cast_t,
    crew_count,
    in_service,
    min_steps,
    on_shift,
    plant_cap_kw,
    warm_steps,
)
from dsm_core.plant.rounding import steps_up
from dsm_core.schedule import FurnacePlan, Schedule, StageRun, between, cold_state

Resource = tuple[str, str]  # its kind and its name


class Melt(NamedTuple):
    """Steps count from the melt's start."""

    stages: list[StageRun]
    power_kw: np.ndarray
    takes: dict[Resource, np.ndarray]


def dispatch(plant: Plant, grid: DayGrid) -> Schedule:
    """From cold. It keeps every rule but the buffers' minimum, which the checker must confirm."""
    longer = replace(grid, days=grid.days + 2)  # the grid's end must not hold a melt back
    left = _capacities(plant, longer)
    melts = {
        (furnace.name, recipe): _melt(plant, furnace, recipe)
        for furnace in plant.furnaces
        for recipe in (str(furnace.recipe), cold_melt(plant, furnace, str(furnace.recipe)).recipe)
    }
    begun: dict[str, list[tuple[int, str]]] = {furnace.name: [] for furnace in plant.furnaces}
    empty_since = dict.fromkeys(begun, -np.inf)
    for step in range(grid.steps):
        for furnace in sorted(plant.furnaces, key=lambda each: -empty_since[each.name]):  # the warmest first
            empty_steps, recipe = step - empty_since[furnace.name], str(furnace.recipe)
            if furnace.cold_start and empty_steps > warm_steps(furnace, plant.step_minutes):
                recipe = cold_melt(plant, furnace, recipe).recipe
            melt = melts[furnace.name, recipe]
            if empty_steps >= 0 and _take(left, melt, step):
                begun[furnace.name].append((step, recipe))
                empty_since[furnace.name] = step + len(melt.power_kw)
    plans = {
        name: _plan([(step, recipe, melts[name, recipe]) for step, recipe in own], longer.steps)
        for name, own in begun.items()
    }
    return between(plant, Schedule(longer, plans, cold_state(plant)), 0, grid)


def _capacities(plant: Plant, grid: DayGrid) -> dict[Resource, np.ndarray]:
    everywhere = np.ones(grid.steps)
    left = {
        ("shift", ""): np.where(on_shift(plant, grid), np.inf, 0),
        ("plant", "power"): plant_cap_kw(plant, grid),
        ("plant", "ladles"): everywhere * (plant.ladles or np.inf),
    }
    left |= {("furnace", each.name): everywhere * in_service(each, grid) for each in plant.furnaces}
    left |= {("crew", crew.name): everywhere * crew_count(crew, grid) for crew in plant.crews}
    for unit in plant.power_units:
        left["power", unit.name] = everywhere * unit.max_kw
        left["switch", unit.name] = everywhere * (1 if unit.switched else np.inf)
    for line in plant.lines:
        cast = cast_t(plant, line, grid)
        left["ladles", line.name] = everywhere * line.ladles
        left["buffer", line.name] = line.buffer_max_t - line.buffer_start_t + np.cumsum(cast) - cast
    return left


def _take(left: dict[Resource, np.ndarray], melt: Melt, step: int) -> bool:
    if any((left[key][step : step + len(use)] < use - 1e-9).any() for key, use in melt.takes.items()):
        return False
    # Metal stays in the buffer, so it must also leave room for the ladles that are already due later.
    buffer = next(key for key in melt.takes if key[0] == "buffer")
    later = slice(step + len(melt.takes[buffer]), None)
    if left[buffer][later].min() < melt.takes[buffer][-1] - 1e-9:
        return False
    left[buffer][later] -= melt.takes[buffer][-1]
    for key, use in melt.takes.items():
        left[key][step : step + len(use)] -= use
    return True


def _melt(plant: Plant, furnace: Furnace, recipe: str) -> Melt:
    minutes, stages = plant.step_minutes, plant.recipe_named(recipe).stages
    line = next(each for each in plant.lines if each.name == furnace.line)
    unit_kw = next(unit.max_kw for unit in plant.power_units if unit.name == furnace.power_unit)
    travel, away = (steps_up(x, minutes) for x in (line.ladle_travel_minutes, line.ladle_round_trip_minutes))
    runs, power_kw, owed_kwh = [], list[float](), 0.0
    for stage in stages:
        steps, kw = min_steps(stage, minutes), 0.0
        if stage.kind == "energy":
            steps, kw = fastest(stage, owed_kwh, min(unit_kw, plant.max_kw or np.inf), minutes)
        owed_kwh = 0.0 if stage.kind == "energy" else owed_kwh + stage.loss_kw * steps * minutes / 60
        runs.append(StageRun(stage.name, len(power_kw), len(power_kw) + steps))
        power_kw += [kw] * steps
    takes: dict[Resource, np.ndarray] = defaultdict(lambda: np.zeros(len(power_kw) + away + travel))
    for stage, (_, start, end) in zip(stages, runs, strict=True):
        takes["shift", ""][start:end] = not stage.unattended
        takes["furnace", furnace.name][start:end] = 1
        takes["switch", furnace.power_unit][start:end] = power_kw[start] > 0
        for key in (("power", furnace.power_unit), ("plant", "power")):
            takes[key][start:end] = power_kw[start]
        if stage.crew:
            takes["crew", stage.crew][start : start + min_steps(stage, minutes)] += 1
        if stage.kind == "tap":
            takes["buffer", line.name][start + travel :] += stage.tonnes
            for key in (("ladles", line.name), ("plant", "ladles")):
                takes[key][start : start + away] += 1
    return Melt(runs, np.array(power_kw), dict(takes))


def fastest(stage: Stage, owed_kwh: float, supply_kw: float, step_minutes: int) -> tuple[int, float]:
    """The fewest steps in which one steady power does an energy stage, and that power."""
    most_kw = min(stage.max_kw, supply_kw)
    if stage.ramp:
        most_kw = min(most_kw, stage.ramp.start_kw + stage.ramp.kw_per_minute * step_minutes)
    if stage.corridor:
        most_kw = min(most_kw, stage.corridor.splash_kw)
    options = (
        (steps, (stage.energy_kwh + owed_kwh) * 60 / (steps * step_minutes) + stage.loss_kw)
        for steps in count(min_steps(stage, step_minutes))
    )
    return next((steps, kw) for steps, kw in options if kw <= most_kw)


def _plan(melts: list[tuple[int, str, Melt]], steps: int) -> FurnacePlan:
    power_kw, stages, recipes, numbers = np.zeros(steps), [], [], []
    for number, (step, recipe, melt) in enumerate(melts, 1):
        power_kw[step : step + len(melt.power_kw)] = melt.power_kw
        stages += [StageRun(name, step + start, step + end) for name, start, end in melt.stages]
        recipes += [recipe] * len(melt.stages)
        numbers += [number] * len(melt.stages)
    return FurnacePlan(tuple(stages), power_kw, tuple(recipes), tuple(numbers))
