"""The rest of a plan for one group of lines, as a problem for the search and the MILP."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.engine.problem import Draft, Problem, build_problem, to_schedule
from dsm_core.engine.problem.build import as_replanned
from dsm_core.engine.problem.site import most_holding_kw, with_cap
from dsm_core.engine.problem.stages import END, ENDLESS, IN_SERVICE
from dsm_core.planning.margin import Margin, with_buffer_margin
from dsm_core.plant import Line, Plant
from dsm_core.schedule import Schedule, Stand, State

NO_MARGIN = Margin(0)


@dataclass(frozen=True, eq=False)
class Remainder:
    """What is left to plan. Steps count from the re-plan, and the grid includes the look-ahead."""

    plant: Plant
    lines: Sequence[Line]
    grid: DayGrid
    state: State
    casting_t: Mapping[str, np.ndarray]
    stands: Sequence[Stand] = ()
    margin: Margin = NO_MARGIN
    shop_cap_kw: np.ndarray | None = None  # by step, on melting and holding together
    overrun_steps: int | None = None  # for how long each stage of a held melt may pass its limit, if at all
    held_until: Mapping[int, int] = field(default_factory=dict)  # the latest start, by row of a held melt

    @cached_property
    def problem(self) -> Problem:
        """The arrays for the search and the MILP, with the stands, overruns and changed casting."""
        problem = build_problem(self.plant, self.grid, self.lines, self.state)
        problem, latest = (
            as_replanned(self.plant, problem, self.casting_t, self.stands),
            problem.latest.copy(),
        )
        latest[list(self.held_until)] = list(self.held_until.values())
        problem = replace(problem, stages=self._stages(problem), latest=latest)
        if self.shop_cap_kw is not None:
            problem = with_cap(problem, self.shop_cap_kw - most_holding_kw(problem))
        return with_buffer_margin(problem, self.plant, self.margin, may_use=True)

    def _stages(self, problem: Problem) -> np.ndarray:
        if self.overrun_steps is None:
            return problem.stages
        stages, found = problem.stages.copy(), problem.first_rows[:-1]
        held = ~stages["optional"] & (stages["kind"] != END)
        longest = np.maximum(stages["max_steps"], stages["min_steps"]) + self.overrun_steps
        stages["max_steps"][held] = np.minimum(longest, ENDLESS)[held]
        stages["overflow_steps"][held] = np.maximum(stages["overflow_steps"][held], 0) + self.overrun_steps
        stages["calendar"][held] = IN_SERVICE
        stages["crew_steps"][found] *= ~held[found]
        return stages

    def schedule(self, draft: Draft) -> Schedule:
        """A draft of `problem` as a schedule, with the casting that it was planned for."""
        casting_t = {line.name: tuple(self.casting_t[line.name].tolist()) for line in self.lines}
        return replace(to_schedule(self.problem, draft), casting_t=casting_t)

    def with_levels_cut(self) -> "Remainder":
        """A re-plan may cut the power level that it finds."""
        furnaces = {name: replace(own, level_minutes=0.0) for name, own in self.state.furnaces.items()}
        return replace(self, state=replace(self.state, furnaces=furnaces))

    def no_later_than(self, draft: Draft) -> "Remainder":
        """So that held melts overrun no more for the sake of a cheap hour."""
        stages = self.problem.stages[draft.rows]
        held = ~stages["optional"] & (stages["kind"] != END)
        return replace(
            self, held_until=dict(zip(draft.rows[held].tolist(), draft.starts[held].tolist(), strict=True))
        )

    def melt_end(self, draft: Draft, furnace: str) -> int:
        """When the melt that a furnace holds ends, though that be past the grid's end."""
        stages = self.problem.stages[draft.rows]
        own = stages["furnace"] == self.problem.furnace_names.index(furnace)
        return int(draft.starts[own & (stages["optional"] | (stages["kind"] == END))][0])
