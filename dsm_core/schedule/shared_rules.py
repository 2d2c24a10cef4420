"""The rules that furnaces must meet together: power units, plant limits, crews, ladles and buffers."""

from collections.abc import Iterator

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Line, Plant
from dsm_core.plant.on_grid import crew_count, plant_cap_kw
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_T, Fault
from dsm_core.schedule.grade_rules import grade_faults
from dsm_core.schedule.heat_rules import heat_faults
from dsm_core.schedule.measures import buffer_t, crew_held, ladles_away, power_of
from dsm_core.schedule.schedule import Schedule, cast_in
from dsm_core.windows import spans


def plant_faults(plant: Plant, schedule: Schedule) -> Iterator[Fault]:
    """Breaches of the limits that lines can share."""
    grid = schedule.grid
    too_much = "draws {:,.2f} kW, over its limit of {:,.2f}"
    for unit in plant.power_units:
        on_unit = [furnace for furnace in plant.furnaces if furnace.power_unit == unit.name]
        kw = power_of(schedule, on_unit)
        yield from spells("power_unit", unit.name, grid, kw, unit.max_kw, TOLERANCE_KW, too_much)
        if unit.switched and on_unit:
            fed = np.sum([power_of(schedule, [furnace]) > TOLERANCE_KW for furnace in on_unit], axis=0)
            yield from spells(
                "switched", unit.name, grid, fed, 1, 0, "feeds {} furnaces, but can feed only {}"
            )
    for crew in plant.crews:
        held, there = crew_held(plant, schedule, crew), crew_count(crew, grid)
        yield from spells("crew", crew.name, grid, held * (there > 0), crew.count, 0, "needs {}, but has {}")
        yield from spells("crew_break", crew.name, grid, held * (there == 0), 0, 0, "is needed in its break")
    if plant.max_kw is not None or plant.power_windows:
        kw = power_of(schedule, plant.furnaces)
        yield from spells("plant_power", "plant", grid, kw, plant_cap_kw(plant, grid), TOLERANCE_KW, too_much)
    if plant.ladles is not None:
        away = np.sum([ladles_away(plant, schedule, line) for line in plant.lines], axis=0)
        yield from spells("plant_ladles", "plant", grid, away, plant.ladles, 0, "needs {} ladles, but has {}")


def line_faults(plant: Plant, schedule: Schedule, line: Line) -> Iterator[Fault]:
    """Each way in which a line does not get its metal: by its ladles, buffer and grades, or by its heats."""
    grid = schedule.grid
    yield from heat_faults(plant, schedule)
    yield from grade_faults(plant, schedule, line)
    away = ladles_away(plant, schedule, line)
    yield from spells("line_ladles", line.name, grid, away, line.ladles, 0, "needs {} ladles, but has {}")
    level_t = buffer_t(plant, schedule, line.name)
    message = "the buffer holds {:,.3f} t, over its maximum of {:,g}"
    yield from spells("buffer_max", line.name, grid, level_t, line.buffer_max_t, TOLERANCE_T, message)
    cast = cast_in(plant, schedule, line)
    left_t = level_t - cast
    if line.name in schedule.casting_t:  # a re-plan may find the buffer too low, and then casts nothing
        left_t[cast == 0] = np.inf
    message = "the buffer falls to {1:,.3f} t, under its minimum of {0:,g}"
    yield from spells("buffer_min", line.name, grid, line.buffer_min_t, left_t, TOLERANCE_T, message)


def spells(
    rule: str,
    place: str,
    grid: DayGrid,
    value: np.ndarray | float,
    limit: np.ndarray | float,
    tolerance: float,
    message: str,
) -> Iterator[Fault]:
    """One fault for each unbroken spell of steps with `value` over `limit`; `message` takes the two."""
    over = np.greater(value, limit + tolerance)
    if not over.any():
        return
    values, limits = np.broadcast_arrays(value, limit)
    for start, end in spans(over):
        text = message.format(values[start], limits[start])
        if end - start > 1:
            text += f"; this goes on until {grid.label(end)}"
        yield Fault(rule, place, text, None, start, grid.label(start))
