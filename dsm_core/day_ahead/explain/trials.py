"""Trials of a plant with some limits eased. Each gives a checked schedule, or nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.day_ahead.effort import FLAT_EUR_MWH, MCT_WORK
from dsm_core.day_ahead.explain.limits import Setting, Values, eased, furnaces_under, holds_in, needed
from dsm_core.milp import Patience, Solver, least_breach, solve_near
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.problem import Draft, EnergyCost, Limit, Problem, build_problem, group_problems
from dsm_core.problem.stages import NO_LIMIT
from dsm_core.schedule import FurnacePlan, Schedule, check_schedule, impossibilities
from dsm_core.search import search_day

_WHOLE = Patience(nodes=300, gap_eur=0.002)  # the gap is in furnaces or ladles here
_ROUGH = Patience(nodes=1, gap_eur=0.25)


class Remedy(NamedTuple):
    """`schedule` passes the checker once the plant has these values."""

    values: Values
    schedule: Schedule

    @property
    def share(self) -> float:
        return sum(setting.share(value) for setting, value in self.values.items())


def loosest(settings: Iterable[Setting]) -> Values:
    return {setting: setting.loosest for setting in settings}


@dataclass(frozen=True)
class Trials:
    plant: Plant
    grid: DayGrid
    solver: Solver

    def whole_problem(self, values: Values) -> Problem:
        plant = eased(self.plant, values)
        return build_problem(plant, self.grid, plant.lines)

    def ruled_out(self, values: Values) -> bool:
        return bool(impossibilities(eased(self.plant, values), self.grid))

    def search(self, values: Values) -> Remedy | None:
        """How the search of the plant so changed would begin, so that a second run finds it again."""
        if self.ruled_out(values):
            return None
        goal = EnergyCost(np.full(self.grid.steps, FLAT_EUR_MWH))
        patience = Patience(MCT_WORK.nodes, gap_eur=1e9)
        plans: dict[str, FurnacePlan] = {}
        for problem in group_problems(eased(self.plant, values), self.grid):
            drafts = search_day(problem, goal, MCT_WORK.search._replace(persist_runs=1)).drafts
            solutions = (solve_near(problem, goal, draft, self.solver, patience) for draft in drafts)
            if (draft := next((found.draft for found in solutions if found.draft), None)) is None:
                return None
            plans |= problem.to_schedule(draft).furnaces
        return self.checked(values, Schedule(self.grid, plans))

    def with_slacks(self, settings: Sequence[Setting], near: Draft | None = None) -> Remedy | None:
        """The least breach of these limits: over the whole day, or at the stage times of `near`."""
        if self.ruled_out(loosest(settings)):
            return None
        problem, most = self._slack_problem(settings)
        if near is None:
            draft = least_breach(problem, self.solver, _WHOLE, most)
        else:
            draft = least_breach(problem.around(near), self.solver, _ROUGH, most)
        if draft is None:
            return None
        schedule = problem.to_schedule(draft)
        return self.checked(needed(self.plant, settings, schedule), schedule)

    def checked(self, values: Values, schedule: Schedule) -> Remedy | None:
        """The remedy with only the values that the schedule makes use of."""
        used = {setting: values[setting] for setting in needed(self.plant, values, schedule)}
        return None if check_schedule(eased(self.plant, used), schedule) else Remedy(used, schedule)

    def _slack_problem(self, settings: Sequence[Setting]) -> tuple[Problem, dict[tuple[str, str], float]]:
        """The plant without these limits, which then come back as rows with a slack, and each slack's most.

        A slack on the plant as it is would not do: a power unit's cap is built into its furnaces' stages.
        """
        problem = self.whole_problem(loosest(settings))
        power, ladles, buffers = [*problem.power_limits], [*problem.ladle_limits], [*problem.buffers]
        most = {}
        for index, setting in enumerate(settings):
            if setting.unit == "t":
                buffer = buffers[setting.position]
                arrived_t = np.append(setting.now - buffer.unfilled_t, NO_LIMIT)
                if setting.rule == "buffer_min":
                    arrived_t[:-1] += cast_t(self.plant, self.plant.lines[setting.position], self.grid)
                    arrived_t[-1] = arrived_t[-2]
                    buffers[setting.position] = buffer._replace(least_t=arrived_t)
                else:
                    buffers[setting.position] = buffer._replace(most_t=arrived_t)
                name = buffer.name
            else:
                name = f"\n{index}"  # no name in a plant has a line break
                members = np.isin(
                    problem.furnace_names, [f.name for f in furnaces_under(self.plant, setting)]
                )
                applies = np.append(holds_in(self.plant, setting, self.grid), False)
                limit = Limit(setting.rule, name, members, np.where(applies, setting.now, NO_LIMIT))
                (power if setting.unit == "kW" else ladles).append(limit)
            most[setting.rule, name] = abs(setting.loosest - setting.now)
        problem = replace(problem, power_limits=(*power,), ladle_limits=(*ladles,), buffers=(*buffers,))
        return problem, most
