"""One group of lines on one day, as the numbers that the MILP and the search both read.

A day has K steps. Where an array has K + 1 columns, the last is the day after: a stage that
starts at K + 1 is never begun, and "power" in column K is energy shifted past midnight.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.problem.stages import END
from dsm_core.schedule import FurnacePlan, Schedule, StageRun


class Draft(NamedTuple):
    """A start for each row of the stage table, and power by furnace and column. Not yet checked."""

    starts: np.ndarray
    power_kw: np.ndarray


class Limit(NamedTuple):
    """A cap by column on what some furnaces use together: kW, or ladles away."""

    rule: str
    name: str
    furnaces: np.ndarray
    cap: np.ndarray


class Buffer(NamedTuple):
    """A line's buffer limits, restated for the tonnes that have arrived by each step."""

    name: str
    travel_steps: int
    round_trip_steps: int
    holding_kw_per_t: float
    unfilled_t: np.ndarray  # the level if no ladle came
    needed_t: np.ndarray  # to keep the minimum
    least_t: np.ndarray  # in whole ladles; its last column is the base of the end-of-day margin
    most_t: np.ndarray


@dataclass(frozen=True, eq=False)
class Problem:
    grid: DayGrid
    interval_steps: int
    furnace_names: tuple[str, ...]
    furnace_line: np.ndarray
    stage_names: tuple[str, ...]
    stages: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    buffers: tuple[Buffer, ...]
    power_limits: tuple[Limit, ...]
    ladle_limits: tuple[Limit, ...]
    frozen_steps: int = 0
    past_kw: np.ndarray | None = None

    @property
    def steps(self) -> int:
        return self.grid.steps

    @cached_property
    def first_rows(self) -> np.ndarray:
        """Furnace f has the rows from first_rows[f] up to first_rows[f + 1]."""
        return np.concatenate([[0], np.flatnonzero(self.stages["kind"] == END) + 1])

    def within(self, earliest: np.ndarray, latest: np.ndarray) -> "Problem":
        """The same problem with narrower stage windows, made consistent with the durations."""
        low, high = np.maximum(self.earliest, earliest).tolist(), np.minimum(self.latest, latest).tolist()
        never = self.steps + 1
        rows = np.flatnonzero(self.stages["kind"] != END).tolist()
        shortest, longest = self.stages["min_steps"].tolist(), self.stages["max_steps"].tolist()
        for row in rows:
            low[row + 1] = max(low[row + 1], min(low[row] + shortest[row], never))
            high[row + 1] = min(high[row + 1], high[row] + longest[row])
        for row in reversed(rows):
            low[row] = max(low[row], low[row + 1] - longest[row])
            if high[row + 1] < never:
                high[row] = min(high[row], high[row + 1] - shortest[row])
        return replace(self, earliest=np.array(low), latest=np.array(high))

    def around(self, draft: Draft, steps: int = 0) -> "Problem":
        return self.within(draft.starts - steps, draft.starts + steps)

    @property
    def open_starts(self) -> int:
        """How many binaries the windows leave to the MILP."""
        return int(np.maximum(self.latest - self.earliest, 0).sum())

    @property
    def has_empty_window(self) -> bool:
        return bool((self.earliest > self.latest).any())

    def to_schedule(self, draft: Draft) -> Schedule:
        starts = np.minimum(draft.starts, self.steps).tolist()
        plans = {}
        for furnace, name in enumerate(self.furnace_names):
            rows = range(self.first_rows[furnace], self.first_rows[furnace + 1] - 1)
            begun = [row for row in rows if starts[row] < self.steps]
            stages = tuple(StageRun(self.stage_names[row], starts[row], starts[row + 1]) for row in begun)
            plans[name] = FurnacePlan(stages, draft.power_kw[furnace, : self.steps])
        return Schedule(self.grid, plans)

    def to_draft(self, schedule: Schedule) -> Draft:
        """This problem's furnaces in a whole-day schedule."""
        plans = [schedule.furnaces[name] for name in self.furnace_names]
        starts = [step for plan in plans for step in (0, *(stage.end for stage in plan.stages))]
        power_kw = np.array([np.append(plan.power_kw, 0.0) for plan in plans])
        return Draft(np.array(starts, np.int64), power_kw.reshape(len(plans), self.steps + 1))
