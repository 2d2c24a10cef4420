"""Casting that a user has changed, and casting that stops for lack of metal."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import Line, Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.schedule.fault import TOLERANCE_T
from dsm_core.schedule.measures import buffer_t
from dsm_core.schedule.schedule import Schedule, cast_in
from dsm_core.windows import spans


class CastingChange(NamedTuple):
    """Another casting rate for a line, from step `start` until `end`."""

    line: str
    start: int
    end: int
    t_per_hour: float
    only_in_windows: bool  # or also where the line would cast nothing


class CastingStop(NamedTuple):
    """In its first step the line still casts what the buffer has left."""

    line: str
    start: int
    end: int
    tonnes: float


def wanted_t(plant: Plant, grid: DayGrid, changes: Iterable[CastingChange]) -> dict[str, np.ndarray]:
    """By line and step. A later change wins."""
    usual = {line.name: cast_t(plant, line, grid) for line in plant.lines}
    wanted = {name: tonnes.copy() for name, tonnes in usual.items()}
    for line, start, end, t_per_hour, only_in_windows in changes:
        applies = usual[line][start:end] > 0 if only_in_windows else True
        wanted[line][start:end] = t_per_hour * grid.step_hours * applies
    return wanted


def stops_in(line: str, wanted: np.ndarray, cast: np.ndarray) -> list[CastingStop]:
    """Each spell in which a line casts less than is wanted, from both in tonnes by step."""
    lost_t = wanted - cast
    return [
        CastingStop(line, start, end, round(float(lost_t[start:end].sum()), 6))
        for start, end in spans(lost_t > TOLERANCE_T)
    ]


def castable_t(plant: Plant, schedule: Schedule, line: Line, wanted: np.ndarray) -> np.ndarray:
    """What a schedule's ladles let a line cast, if it stops only when its buffer is at the minimum."""
    cast = cast_in(plant, schedule, line)
    spare_t = buffer_t(plant, schedule, line.name) + np.cumsum(cast) - cast - line.buffer_min_t
    possible, done_t = wanted.copy(), 0.0
    for step, (tonnes, had_t) in enumerate(zip(wanted.tolist(), spare_t.tolist(), strict=True)):
        if had_t - done_t < tonnes - TOLERANCE_T / 10:
            tonnes = possible[step] = had_t - done_t if had_t - done_t > TOLERANCE_T else 0.0
        done_t += tonnes
    return possible


def losing_at_most(wanted: np.ndarray, cast: np.ndarray, most_t: float) -> np.ndarray:
    """The same stops, until they have lost `most_t`."""
    lost_t = np.diff(np.minimum(np.cumsum(wanted - cast), most_t), prepend=0.0)
    return np.where(wanted - lost_t > TOLERANCE_T, wanted - lost_t, 0.0)
