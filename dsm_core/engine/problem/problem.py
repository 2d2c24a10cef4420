"""One group of lines over a horizon, as the numbers that the MILP and the search both read.

A horizon has K steps. Where an array has K + 1 columns, the last is the day after: a stage that
starts at K + 1 is never begun, and "power" in column K is energy shifted past midnight.

A furnace's rows are the stages that it must run, then its optional melts, then END. A problem with
no optional melt is a *timetable*: each row is run once, within its window. With a list of heats, a
furnace has an optional melt for each heat that it may make.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.engine.problem.stages import END
from dsm_core.schedule import State

_APART = 1 << 48  # steps


class Draft(NamedTuple):
    """Each furnace's *visits*, a row and its start, up to its END; and power by furnace and column.

    Not yet checked.
    """

    starts: np.ndarray
    power_kw: np.ndarray
    rows: np.ndarray


class Limit(NamedTuple):
    """A cap by column on what some furnaces use together: kW, ladles away, a crew's members or taps."""

    rule: str
    name: str
    furnaces: np.ndarray
    cap: np.ndarray
    switched_kw: float = 0.0  # of a switched supply: what any furnace that is on counts as
    crew: int = -1  # for a held limit: which crew, or -1 for ladles
    grade: int = -1  # for a held limit that counts taps as they begin: of which grade


class Buffer(NamedTuple):
    """A line's buffer limits, restated for the tonnes that have arrived by each step."""

    name: str
    travel_steps: int
    holding_kw: float
    holding_kw_per_t: float
    unfilled_t: np.ndarray  # the level if no ladle came
    needed_t: np.ndarray  # to keep the minimum
    least_t: np.ndarray  # in whole ladles; its last column is the base of the end-of-day margin
    most_t: np.ndarray
    changes: tuple[int, ...] = ()  # the first step of each new recipe


class OpenHeat(NamedTuple):
    """A heat of a list that is under way or still to be made."""

    name: str
    is_due: bool  # within the grid; any other heat has rows only so that a schedule with it can be read
    after: int  # the place of the heat that must have ended first, or -1
    first_step: int  # no melt of it begins before this step
    due_step: int  # if it is poured later than this, it is late
    aim_step: int  # today's practice ends its pour as near to this step as it can


class Label(NamedTuple):
    """The names behind a row of stages."""

    stage: str
    recipe: str


@dataclass(frozen=True, eq=False)
class Problem:
    """Each furnace's stages with their windows, and the limits that the furnaces share."""

    grid: DayGrid
    steps: int  # the grid's, and then any run-out: steps without limits, in which the last melts finish
    start: State | None  # None for the day that repeats
    interval_steps: int
    furnace_names: tuple[str, ...]
    furnace_line: np.ndarray
    labels: tuple[Label, ...]
    stages: np.ndarray
    earliest: np.ndarray  # start, by row
    latest: np.ndarray
    is_open: np.ndarray  # by furnace, calendar and step
    buffers: tuple[Buffer, ...]
    power_limits: tuple[Limit, ...]
    held_limits: tuple[Limit, ...]  # ladles, then crews and grades
    heats: tuple[OpenHeat, ...] | None = None  # of a list; each is made once, in one of its optional melts

    @cached_property
    def first_rows(self) -> np.ndarray:
        """Furnace f has the rows from first_rows[f] up to first_rows[f + 1]."""
        return np.searchsorted(self.stages["furnace"], np.arange(len(self.furnace_names) + 1))

    @cached_property
    def is_timetable(self) -> bool:
        """Whether every melt must take place."""
        return not self.stages["optional"].any()

    @cached_property
    def is_unrolled(self) -> bool:
        """A timetable in which each melt has an END of its own, and may be left out."""
        return int(np.count_nonzero(self.stages["kind"] == END)) > len(self.furnace_names)

    def held_steps(self, limit: Limit) -> np.ndarray:
        """By row: for how many steps from its start the stage holds one of the limit."""
        stages = self.stages
        if limit.grade >= 0:
            steps = (stages["grade"] == limit.grade) & (stages["tonnes"] > 0)
        elif limit.crew >= 0:
            steps = stages["crew_steps"] * (stages["crew"] == limit.crew)
        else:
            steps = stages["ladle_steps"]
        steps = steps.astype(np.int64)
        return np.asarray(steps * limit.furnaces[stages["furnace"]])

    def within(self, earliest: np.ndarray, latest: np.ndarray) -> "Problem":
        """The same timetable with narrower windows, made consistent with the durations."""
        low, high = np.maximum(self.earliest, earliest), np.minimum(self.latest, latest)
        never, is_end = self.steps + 1, self.stages["kind"] == END
        # By row, the time that all rows before it take; `_APART` keeps one furnace from binding the next.
        least, most = (
            np.append(0, np.cumsum(np.where(is_end, apart, self.stages[key])))[:-1]
            for key, apart in (("min_steps", -_APART), ("max_steps", _APART))
        )
        low = np.maximum(low, np.minimum(least + np.maximum.accumulate(low - least), never))
        high = most + np.minimum.accumulate(high - most)
        low = most + np.maximum.accumulate((low - most)[::-1])[::-1]
        due = np.where(high < never, high, _APART // 2)  # a row that may never begin hurries nothing
        high = np.minimum(high, least + np.minimum.accumulate((due - least)[::-1])[::-1])
        return replace(self, earliest=low.astype(np.int64), latest=high.astype(np.int64))

    def around(self, draft: Draft, steps: int = 0) -> "Problem":
        """The problem with each start within so many `steps` of the draft's."""
        return self.within(draft.starts - steps, draft.starts + steps)

    @property
    def open_starts(self) -> int:
        """How many binaries a timetable's windows leave to the MILP."""
        return int(np.maximum(self.latest - self.earliest, 0).sum())

    @property
    def has_empty_window(self) -> bool:
        """Whether some stage has no step at which it can start."""
        return bool((self.earliest > self.latest).any())
