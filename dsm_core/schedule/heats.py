"""A list of heats on a grid: which heats are still to be made, and when a schedule makes them."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Heat, Plant
from dsm_core.plant.on_grid import min_steps
from dsm_core.schedule.legs import legs_of
from dsm_core.schedule.schedule import Schedule, furnace_start
from dsm_core.schedule.state import State


class PourWindow(NamedTuple):
    """A heat's first tap begins at step `first` or later, and its last tap ends by step `last`."""

    heat: Heat
    first: int
    last: int


class HeatRun(NamedTuple):
    """A heat as a schedule makes it. A step is infinite if it comes after the schedule's end."""

    heat: Heat
    furnace: str
    start: float  # minus infinity if the start state finds the heat in its furnace
    pour_start: float  # minus infinity if pouring began before the schedule
    pour_end: float  # likewise
    end: float


def deadline_steps(heat: Heat, grid: DayGrid, state: State | None) -> float:
    """The steps until a heat must be poured. The state may let it be late."""
    late_minutes = state.late_minutes.get(heat.name, 0.0) if state else 0.0
    return round(grid.steps_to(heat.pour_by) + late_minutes / grid.step_minutes, 6)


def pour_window(heat: Heat, grid: DayGrid, state: State | None) -> PourWindow:
    """A heat's window in whole steps."""
    return PourWindow(
        heat, math.ceil(grid.steps_to(heat.pour_from)), math.floor(deadline_steps(heat, grid, state))
    )


def heats_in_furnaces(state: State | None) -> set[str]:
    """The heats that a state finds under way."""
    return {own.recipe for own in state.furnaces.values() if own.running} if state else set()


def open_windows(plant: Plant, grid: DayGrid, state: State | None) -> list[PourWindow]:
    """The windows of heats under way or still to be made. A heat whose time is past counts as made."""
    running, made = heats_in_furnaces(state), set(state.made if state else ())
    return [
        pour_window(heat, grid, state)
        for heat in plant.heats
        if heat.name in running or (heat.name not in made and deadline_steps(heat, grid, state) > 0)
    ]


def with_heats_open(plant: Plant, grid: DayGrid, step: int, state: State, names: Iterable[str]) -> State:
    """The state at a step, with these heats still to be made even if their windows have closed."""
    names, late_minutes = set(names), dict(state.late_minutes)
    for heat in map(plant.heat_named, sorted(names)):
        if deadline_steps(heat, grid, state) <= step:
            late_minutes[heat.name] = round((step + 1 - grid.steps_to(heat.pour_by)) * grid.step_minutes, 6)
    return replace(
        state, made=tuple(name for name in state.made if name not in names), late_minutes=late_minutes
    )


def _over_legs(plant: Plant, schedule: Schedule) -> list[HeatRun]:
    """A later leg has the last word on a heat. What it finds done is as an earlier leg had it."""
    runs: dict[str, HeatRun] = {}
    for begin, leg in legs_of(plant, schedule):
        for heat, furnace, *steps in heat_runs(plant, leg):
            earlier = runs[heat.name][2:] if heat.name in runs else steps
            times = (begin + new if new > -math.inf else old for new, old in zip(steps, earlier, strict=True))
            runs[heat.name] = HeatRun(heat, furnace, *times)
    return list(runs.values())


def heat_runs(plant: Plant, schedule: Schedule) -> list[HeatRun]:
    """Each heat in a well-formed schedule, furnace by furnace. A plant with casting lines has none."""
    if schedule.restarts and plant.is_jobbing:
        return _over_legs(plant, schedule)
    found = []
    for furnace, plan in schedule.furnaces.items() if plant.is_jobbing else ():
        state = furnace_start(schedule, furnace)
        for _, group in groupby(range(len(plan.stages)), plan.melts.__getitem__):
            visits = list(group)
            stages, is_found = (
                plant.recipe_named(plan.recipes[visits[0]]).stages,
                state.running and not visits[0],
            )
            done = state.stage if is_found else 0
            starts, ends = ([-math.inf] * done + [math.inf] * (len(stages) - done) for _ in range(2))
            for place, visit in enumerate(visits, done):
                _, start, end = plan.stages[visit]
                earlier = round(state.minutes / plant.step_minutes) if is_found and place == done else 0
                starts[place] = -math.inf if earlier else start
                # A stage that reaches the schedule's end may have more of its least time to go.
                ends[place] = max(end, start - earlier + min_steps(stages[place], plant.step_minutes))
            taps = [place for place, stage in enumerate(stages) if stage.kind == "tap"]
            heat, began = plant.heat_named(plan.recipes[visits[0]]), -math.inf if is_found else starts[0]
            found.append(HeatRun(heat, furnace, began, starts[taps[0]], ends[taps[-1]], ends[-1]))
    return found
