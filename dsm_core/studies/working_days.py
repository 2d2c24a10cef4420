"""What studies need to know of a plant's calendar."""

import datetime as dt

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import cast_t, on_shift


def at_work(plant: Plant, grid: DayGrid) -> np.ndarray:
    """Whether each step has a shift or casting."""
    return np.any([on_shift(plant, grid), *(cast_t(plant, line, grid) > 0 for line in plant.lines)], axis=0)


def is_day_off(plant: Plant, date: dt.date) -> bool:
    """Whether a plant with shifts has no shift and no casting on this day."""
    return bool(plant.shifts) and not at_work(plant, DayGrid(date, plant.timezone, plant.step_minutes)).any()


def share_of_year(plant: Plant, grid: DayGrid) -> float:
    """The part of the calendar year's work that falls on the grid's days."""
    if not plant.shifts:
        return 1 / 365
    first = grid.date.replace(month=1, day=1)
    days = (first.replace(year=first.year + 1) - first).days
    year = DayGrid(first, plant.timezone, plant.step_minutes, days)
    return int(at_work(plant, grid).sum()) / max(1, int(at_work(plant, year).sum()))
