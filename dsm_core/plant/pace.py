"""How short and how long each stage can be, and so when it can start. All bounds are safe ones."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace, Plant, Stage
from dsm_core.plant.on_grid import RunStage, max_steps, may_finish_early, min_steps, plant_cap_kw

# Wider than the checker's tolerances, so that nothing it passes is ruled out here.
SLACK_KW = 0.02
SLACK_KWH = 0.05


class Owed(NamedTuple):
    """The heat that the waits before an energy stage can have lost."""

    least_kwh: float = 0.0
    most_kwh: float = 0.0


class Pace(NamedTuple):
    """One value for each stage of a furnace's run. Steps are 0 for a stage that no duration suits."""

    least_steps: np.ndarray
    most_steps: np.ndarray
    least_kwh: np.ndarray
    owed: tuple[Owed, ...]


def furnace_cap_kw(plant: Plant, furnace: Furnace, grid: DayGrid) -> float:
    """The most power that its supply and the plant's cap ever allow a furnace."""
    unit_kw = next(unit.max_kw for unit in plant.power_units if unit.name == furnace.power_unit)
    return min(unit_kw, float(plant_cap_kw(plant, grid).max()))


def pace(run: tuple[RunStage, ...], cap_kw: float, grid: DayGrid) -> Pace:
    """The fewest and most steps and the least energy of each stage of `run`, within `cap_kw`."""
    rows, owed_by_stage, owed = [], [], Owed()
    for stage, _, _ in run:
        due = owed if stage.kind == "energy" else Owed()
        least, most = step_range(stage, cap_kw, due, grid.step_minutes, grid.steps)
        loss_kwh = stage.loss_kw * grid.step_hours
        kwh = stage.energy_kwh + loss_kwh * least + due.least_kwh if stage.kind == "energy" else 0.0
        rows.append((least, most, kwh))
        owed_by_stage.append(due)
        if stage.kind == "time":
            owed = Owed(owed.least_kwh + loss_kwh * least, owed.most_kwh + loss_kwh * most)
        elif stage.kind == "energy":
            owed = Owed()
    table = np.array(rows).reshape(-1, 3)
    return Pace(table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2], tuple(owed_by_stage))


def start_windows(
    run: tuple[RunStage, ...], least_steps: np.ndarray, most_steps: np.ndarray, day_steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """The earliest and the latest start of each stage, and lastly of the run's end."""
    soonest, slowest = np.append(0, np.cumsum(least_steps)), np.append(0, np.cumsum(most_steps))
    latest = np.minimum(slowest, day_steps - (soonest[-1] - soonest))
    if may_finish_early(run):
        return soonest, latest
    return np.maximum(soonest, day_steps - (slowest[-1] - slowest)), latest


@lru_cache(maxsize=4096)
def step_range(stage: Stage, cap_kw: float, owed: Owed, step_minutes: int, day_steps: int) -> tuple[int, int]:
    """The fewest and most steps in which a stage may get its energy under a cap; (0, 0) if in none."""
    least, most = min_steps(stage, step_minutes), max_steps(stage, step_minutes) or day_steps
    if stage.kind == "time" or least > day_steps:
        return least, max(least, min(most, day_steps))
    minutes = np.arange(1, min(most, day_steps) + 1) * step_minutes
    suits = (
        _energy_suits(stage, cap_kw, owed, minutes)
        if stage.kind == "energy"
        else _tap_suits(stage, cap_kw, minutes)
    )
    steps = np.flatnonzero(suits[least - 1 :]) + least
    return (int(steps[0]), int(steps[-1])) if steps.size else (0, 0)


def _most_kwh(stage: Stage, cap_kw: float, minutes: np.ndarray) -> np.ndarray:
    """The most energy that an energy stage can have taken after each of its steps."""
    power_kw = np.full(len(minutes), min(stage.max_kw, cap_kw) + SLACK_KW)
    if stage.ramp:
        power_kw = np.minimum(power_kw, stage.ramp.start_kw + stage.ramp.kw_per_minute * minutes + SLACK_KW)
    if power_kw[0] < stage.min_kw - SLACK_KW:  # it can never switch on
        power_kw[:] = SLACK_KW
    kwh = np.cumsum(power_kw) * minutes[0] / 60
    if stage.corridor:
        splash_kwh = stage.corridor.splash_kwh + stage.corridor.splash_kw * minutes / 60
        kwh += np.minimum(0, np.minimum.accumulate(splash_kwh - kwh))
    return kwh


def _energy_suits(stage: Stage, cap_kw: float, owed: Owed, minutes: np.ndarray) -> np.ndarray:
    own_kwh = stage.energy_kwh + stage.loss_kw * minutes / 60
    ceiling_kwh = _most_kwh(stage, cap_kw, minutes) + SLACK_KWH
    powered_minutes = (
        minutes[0] * (own_kwh > SLACK_KWH + SLACK_KW * minutes / 60) if stage.may_pause else minutes
    )
    floor_kwh = (stage.min_kw * powered_minutes - SLACK_KW * minutes) / 60
    if stage.corridor:
        overflow_kwh = stage.corridor.overflow_kw * (minutes - stage.corridor.overflow_minutes) / 60
        floor_kwh = np.maximum(floor_kwh, overflow_kwh)
    on_course = floor_kwh <= ceiling_kwh
    if not stage.may_pause:
        on_course = np.logical_and.accumulate(on_course)
    elif stage.corridor:
        on_course &= np.logical_and.accumulate(overflow_kwh <= ceiling_kwh)
    enough = own_kwh + owed.least_kwh <= ceiling_kwh
    return on_course & enough & (floor_kwh <= own_kwh + owed.most_kwh + SLACK_KWH)


def _tap_suits(stage: Stage, cap_kw: float, minutes: np.ndarray) -> np.ndarray:
    if (reheat := stage.reheat) is None:
        return np.ones(len(minutes), dtype=bool)
    needs_kwh = reheat.kwh * (minutes / reheat.after_minutes - 1)
    return needs_kwh <= (min(reheat.max_kw, cap_kw) + SLACK_KW) * minutes / 60 + SLACK_KWH
