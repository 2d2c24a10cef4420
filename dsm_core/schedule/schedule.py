"""A plan for some or all furnaces, as plain frozen data."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace, Line, Plant
from dsm_core.plant.on_grid import RunStage, cast_t, day_run
from dsm_core.schedule.state import FurnaceState, LineState, State


class StageRun(NamedTuple):
    """A stage occupies steps `start` to `end - 1`."""

    name: str
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class FurnacePlan:
    """Stages in the order run, and one power a step. Stages that the grid's end cuts off are left out.

    With shifts, `recipes` and `melts` have an entry for each stage, and a stage that the start state finds
    running comes first: it begins at step 0, and may end there.
    """

    stages: tuple[StageRun, ...]
    power_kw: np.ndarray
    recipes: tuple[str, ...] = ()
    melts: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        power_kw = np.array(self.power_kw, dtype=float)
        power_kw.flags.writeable = False
        object.__setattr__(self, "power_kw", power_kw)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, FurnacePlan)
            and (self.stages, self.recipes, self.melts) == (other.stages, other.recipes, other.melts)
            and np.array_equal(self.power_kw, other.power_kw)
        )


class Restart(NamedTuple):
    """The shop was planned again at this step, from the state in which it was found."""

    step: int
    state: State


class Stand(NamedTuple):
    """A furnace is in no stage in these steps, which may reach past the schedule's end."""

    furnace: str
    start: int
    end: int


@dataclass(frozen=True)
class Schedule:
    """Each furnace's stages and powers on a grid, and the state from which they start.

    A schedule that was planned again is made of *legs*, one from each of its `restarts`. The rules hold
    within each leg, and nothing is known of any steps before the first.
    """

    grid: DayGrid
    furnaces: Mapping[str, FurnacePlan]
    start: State | None = None  # None stands for `cold_state`
    # By line, the tonnes in each step where a re-plan casts otherwise than the plant's windows say.
    casting_t: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    restarts: tuple[Restart, ...] = ()
    stands: tuple[Stand, ...] = ()

    @property
    def known_step(self) -> int:
        """The first step of which anything is known: 0, unless the planning began within its days."""
        return self.restarts[0].step if self.restarts else 0

    @property
    def replanned_step(self) -> int:
        """The step at which it was last planned again, or 0. What lies before it is past."""
        return self.restarts[-1].step if self.restarts else 0


def cast_in(plant: Plant, schedule: Schedule, line: Line) -> np.ndarray:
    """Tonnes cast in each step."""
    own_t = schedule.casting_t.get(line.name)
    return cast_t(plant, line, schedule.grid) if own_t is None else np.array(own_t)


def furnace_start(schedule: Schedule, name: str) -> FurnaceState:
    """The state in which a furnace begins the schedule."""
    return FurnaceState() if schedule.start is None else schedule.start.furnaces[name]


def line_start(schedule: Schedule, line: Line) -> LineState:
    """The state in which a line begins the schedule."""
    return LineState(line.buffer_start_t) if schedule.start is None else schedule.start.lines[line.name]


def stages_shown(
    plant: Plant, furnace: Furnace, plan: FurnacePlan
) -> Iterator[tuple[int, RunStage, StageRun]]:
    """Each stage that takes up time: its place in the plan, what it is, with melts from 1, and when."""
    for index, (item, run) in enumerate(zip(stages_run(plant, furnace, plan), plan.stages, strict=False)):
        if run.end > run.start:
            yield index, item if plant.shifts else item._replace(melt=item.melt + 1), run


def stages_run(plant: Plant, furnace: Furnace, plan: FurnacePlan) -> tuple[RunStage, ...]:
    """What each stage of a well-formed plan is. Without shifts, those that midnight cuts off follow."""
    if not plant.shifts:
        return day_run(plant, furnace)
    stages = {
        (name, stage.name): stage for name in set(plan.recipes) for stage in plant.recipe_named(name).stages
    }
    return tuple(
        RunStage(stages[recipe, run.name], melt, recipe)
        for run, melt, recipe in zip(plan.stages, plan.melts, plan.recipes, strict=True)
    )
