"""With shifts, a contingency plan runs the schedule's melts and is back on it by the grid's end."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.melts import may_begin_unattended
from dsm_core.plant.model import Furnace, Line, Plant
from dsm_core.plant.on_grid import hold_steps, on_shift, warm_steps
from dsm_core.schedule.cut import state_at
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_KWH, TOLERANCE_T, Fault
from dsm_core.schedule.schedule import Schedule
from dsm_core.schedule.state import FurnaceState, LineState


def rejoin_faults(plant: Plant, schedule: Schedule, plan: Schedule, line: Line) -> Iterator[Fault]:
    """Each way in which a line's `plan` ends otherwise than the `schedule` does."""
    grid = schedule.grid
    own = replace(schedule, furnaces={name: schedule.furnaces[name] for name in plan.furnaces})
    due, found = state_at(plant, own, grid.steps), state_at(plant, plan, grid.steps)
    end = (None, grid.steps, grid.label(grid.steps))
    for furnace in plant.furnaces:
        if (name := furnace.name) not in plan.furnaces:
            continue
        if plan.furnaces[name].recipes != schedule.furnaces[name].recipes:
            yield Fault("same_melts", name, "must run the melts of the schedule, and as far")
        elif not _same_future(plant, furnace, due.furnaces[name], found.furnaces[name], grid):
            yield Fault("rejoin", name, "is not where the schedule has it at the end", *end)
    if plan.furnaces and not np.allclose(
        *_metal(due.lines[line.name], found.lines[line.name]), 0, TOLERANCE_T
    ):
        yield Fault(
            "rejoin", line.name, "buffer and ladles are not as the schedule has them at the end", *end
        )


def _metal(*states: LineState) -> tuple[list[float], list[float]]:
    due, found = (
        [state.buffer_t, *(value for ladle in state.ladles for value in (ladle.minutes_away, ladle.tonnes))]
        for state in states
    )
    return (due, found) if len(due) == len(found) else ([0.0], [math.inf])


def _same_future(
    plant: Plant, furnace: Furnace, due: FurnaceState, found: FurnaceState, grid: DayGrid
) -> bool:
    if due.empty_minutes is not None and found.empty_minutes is not None:
        warmer_minutes = min(due.empty_minutes, found.empty_minutes)
        return due.empty_minutes == found.empty_minutes or _cools_anyway(plant, furnace, warmer_minutes, grid)
    if (due.running, due.stage, due.minutes) != (found.running, found.stage, found.minutes):
        return False
    stage, hold_minutes = (
        plant.recipe_named(due.recipe).stages[due.stage],
        hold_steps(plant) * grid.step_minutes,
    )
    lacks_kwh = (due.owed_kwh - due.energy_kwh) - (found.owed_kwh - found.energy_kwh)
    same_ramp = stage.ramp is None or due.powered_minutes == found.powered_minutes
    same_corridor = stage.corridor is None or abs(due.energy_kwh - found.energy_kwh) <= 2 * TOLERANCE_KWH
    same_level = (
        stage.kind != "energy"
        or hold_steps(plant) == 1
        or (
            abs(due.level_kw - found.level_kw) <= TOLERANCE_KW
            and found.level_minutes >= min(due.level_minutes, hold_minutes)
        )
    )
    return abs(lacks_kwh) <= 2 * TOLERANCE_KWH and same_ramp and same_corridor and same_level


def _cools_anyway(plant: Plant, furnace: Furnace, empty_minutes: float, grid: DayGrid) -> bool:
    """Whether it makes no odds when the last melt ended: the furnace is cold before the next can begin."""
    if furnace.cold_start is None:
        return True
    still_warm = warm_steps(furnace, grid.step_minutes) - math.ceil(
        min(empty_minutes, 1e12) / grid.step_minutes
    )
    if still_warm < 0:
        return True
    if may_begin_unattended(plant, furnace) or still_warm > 7 * grid.steps:
        return False
    longer = replace(grid, extra_steps=grid.extra_steps + still_warm + 1)
    return not on_shift(plant, longer)[grid.steps :].any()
