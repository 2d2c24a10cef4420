"""A day's plan for some or all furnaces, as plain frozen data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid


class StageRun(NamedTuple):
    """A stage occupies steps `start` to `end - 1`."""

    name: str
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class FurnacePlan:
    """Stages in the order run, and one power a step. Stages that midnight cuts off are left out."""

    stages: tuple[StageRun, ...]
    power_kw: np.ndarray

    def __post_init__(self) -> None:
        power_kw = np.array(self.power_kw, dtype=float)
        power_kw.flags.writeable = False
        object.__setattr__(self, "power_kw", power_kw)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, FurnacePlan)
            and self.stages == other.stages
            and np.array_equal(self.power_kw, other.power_kw)
        )


@dataclass(frozen=True)
class Schedule:
    grid: DayGrid
    furnaces: Mapping[str, FurnacePlan]
