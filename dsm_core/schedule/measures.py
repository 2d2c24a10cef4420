"""Power, buffer level and ladles over the day. A schedule may hold only some of the plant's lines."""

from collections.abc import Iterable, Iterator

import numpy as np

from dsm_core.errors import InputError
from dsm_core.plant.model import Furnace, Line, Plant
from dsm_core.plant.on_grid import cast_t, day_run, steps_up
from dsm_core.schedule.schedule import Schedule


def melting_kw(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """Power of the furnaces in each step."""
    names = {item.name for item in lines_in(plant, schedule, line)}
    return power_of(schedule, (furnace for furnace in plant.furnaces if furnace.line in names))


def holding_kw(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """Power of the pouring furnaces in each step."""
    total_kw = np.zeros(schedule.grid.steps)
    for item in lines_in(plant, schedule, line):
        total_kw += item.holding_kw_per_t * buffer_t(plant, schedule, item.name)
    return total_kw


def baseline_kw(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """Mean melting power in each baseline interval."""
    return interval_means(plant, melting_kw(plant, schedule, line))


def buffer_t(plant: Plant, schedule: Schedule, line: str) -> np.ndarray:
    """The level in each step: after that step's ladles have arrived, before its metal is cast."""
    grid, item = schedule.grid, line_named(plant, line)
    travel = steps_up(item.ladle_travel_minutes, grid.step_minutes)
    arrived_t = np.zeros(grid.steps)
    for start, tonnes in taps(plant, schedule, line):
        if start + travel < grid.steps:
            arrived_t[start + travel] += tonnes
    cast = cast_t(plant, item, grid)
    return item.buffer_start_t + np.cumsum(arrived_t - cast) + cast


def ladles_away(plant: Plant, schedule: Schedule, line: Line) -> np.ndarray:
    round_trip = steps_up(line.ladle_round_trip_minutes, schedule.grid.step_minutes)
    away = np.zeros(schedule.grid.steps, dtype=int)
    for start, _ in taps(plant, schedule, line.name):
        away[start : start + round_trip] += 1
    return away


def taps(plant: Plant, schedule: Schedule, line: str) -> Iterator[tuple[int, float]]:
    """The step at which each of a line's ladles leaves, and its tonnes."""
    for furnace in plant.furnaces:
        if furnace.line == line and furnace.name in schedule.furnaces:
            stages = schedule.furnaces[furnace.name].stages
            for item, stage in zip(day_run(plant, furnace), stages, strict=False):
                if item.stage.kind == "tap":
                    yield stage.start, item.stage.tonnes


def power_of(schedule: Schedule, furnaces: Iterable[Furnace]) -> np.ndarray:
    plans = (schedule.furnaces[furnace.name] for furnace in furnaces if furnace.name in schedule.furnaces)
    return sum((plan.power_kw for plan in plans), np.zeros(schedule.grid.steps))


def interval_means(plant: Plant, per_step: np.ndarray) -> np.ndarray:
    # A half-hour clock change can leave a short last interval.
    interval = np.arange(len(per_step)) // (plant.baseline_minutes // plant.step_minutes)
    return np.bincount(interval, per_step) / np.bincount(interval)


def lines_in(plant: Plant, schedule: Schedule, line: str | None = None) -> tuple[Line, ...]:
    """The line named, or else every line that the schedule holds."""
    if line is not None:
        return (line_named(plant, line),)
    if all(furnace.name in schedule.furnaces for furnace in plant.furnaces):
        return plant.lines
    names = {furnace.line for furnace in plant.furnaces if furnace.name in schedule.furnaces}
    return tuple(item for item in plant.lines if item.name in names)


def line_named(plant: Plant, name: str) -> Line:
    for line in plant.lines:
        if line.name == name:
            return line
    raise InputError(f"There is no line '{name}'; the plant has {', '.join(x.name for x in plant.lines)}.")
