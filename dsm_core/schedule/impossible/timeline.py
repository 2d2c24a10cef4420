"""What a furnace's day must contain, and within which steps."""

from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace
from dsm_core.plant.on_grid import RunStage
from dsm_core.plant.pace import Pace, start_windows


class Timeline(NamedTuple):
    """One value for each stage; `tonnes` is 0 except in taps."""

    furnace: Furnace
    earliest_start: np.ndarray
    latest_start: np.ndarray
    latest_end: np.ndarray
    least_kwh: np.ndarray
    tonnes: np.ndarray


def timeline(furnace: Furnace, run: tuple[RunStage, ...], speed: Pace, grid: DayGrid) -> Timeline:
    """The earliest and latest steps of each stage of a furnace's `run`."""
    earliest, latest = start_windows(run, speed.least_steps, speed.most_steps, grid.steps)
    tonnes = np.array([item.stage.tonnes for item in run])
    return Timeline(furnace, earliest[:-1], latest[:-1], latest[1:], speed.least_kwh, tonnes)


def by_step(steps: np.ndarray, amounts: np.ndarray, grid: DayGrid) -> np.ndarray:
    """Amounts summed by their step; those after midnight are left out."""
    inside = steps < grid.steps
    return np.bincount(steps[inside], amounts[inside], grid.steps)
