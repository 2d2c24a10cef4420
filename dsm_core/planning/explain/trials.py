"""Trials of a plant with some limits eased. Each gives a checked schedule, or nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.engine.milp import Solver, SolverLimits, least_breach
from dsm_core.engine.problem import (
    Buffer,
    Draft,
    Limit,
    Problem,
    build_problem,
    to_schedule,
)
from dsm_core.engine.problem.limits import padded
from dsm_core.planning.explain.limits import Setting, Values, eased, furnaces_under, holds_in, needed
from dsm_core.planning.find import find
from dsm_core.planning.margin import Margin
from dsm_core.planning.params import PROBE
from dsm_core.planning.request import Request
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.schedule import Schedule, State, check_schedule, impossibilities

_WHOLE = SolverLimits(nodes=300, gap_eur=0.002)  # the gap is in furnaces or ladles here
_ROUGH = SolverLimits(nodes=1, gap_eur=0.25)


class Remedy(NamedTuple):
    """`schedule` passes the checker once the plant has these values."""

    values: Values
    schedule: Schedule

    @property
    def share(self) -> float:
        """How far the limits are eased, summed over them."""
        return sum(setting.share(value) for setting, value in self.values.items())


def loosest(settings: Iterable[Setting]) -> Values:
    """Each setting at the value where it no longer binds."""
    return {setting: setting.loosest for setting in settings}


@dataclass(frozen=True)
class Trials:
    """Tries one plant on one grid, from one state."""

    plant: Plant
    grid: DayGrid
    state: State | None
    solver: Solver

    def whole_problem(self, values: Values) -> Problem:
        """All lines of the eased plant as one problem."""
        plant = eased(self.plant, values)
        return build_problem(plant, self.grid, plant.lines, self.state)

    def ruled_out(self, values: Values) -> bool:
        """Whether arithmetic alone shows that the eased plant has no schedule."""
        return bool(impossibilities(eased(self.plant, values), self.grid, self.state))

    def search(self, values: Values) -> Remedy | None:
        """How the search of the plant so changed would begin, so that a second run finds it again."""
        grid, plant = self.grid, eased(self.plant, values)
        request = Request(
            plant, grid.date, grid.days, state=self.state, margin=Margin(0), look_ahead_steps=grid.extra_steps
        )
        schedule = find(request, PROBE._replace(solver=self.solver)).schedule
        return self.checked(values, schedule) if schedule else None

    def with_slacks(self, settings: Sequence[Setting], near: Draft | None = None) -> Remedy | None:
        """The least breach of these limits: over the whole day, or at the stage times of `near`."""
        if self.ruled_out(loosest(settings)):
            return None
        problem, most = self._slack_problem(settings)
        draft = least_breach(problem, self.solver, _WHOLE if near is None else _ROUGH, most, near)
        if draft is None:
            return None
        schedule = to_schedule(problem, draft)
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
        power, buffers, most = [*problem.power_limits], [*problem.buffers], {}
        held = [*problem.held_limits]
        for index, setting in enumerate(settings):
            name, eased_by = (
                f"\n{index}",
                abs(setting.loosest - setting.now),
            )  # no name in a plant has a line break
            if setting.rule == "changeover":  # it has no slack, so it is as loose as it can be
                continue
            if setting.unit == "t":
                buffers[setting.position] = self._unrounded(buffers[setting.position], setting)
                name = buffers[setting.position].name
            elif setting.key != "switched":
                names = [furnace.name for furnace in furnaces_under(self.plant, setting)]
                cap = padded(
                    np.where(holds_in(self.plant, setting, self.grid), setting.now, np.inf), problem.steps
                )
                crew = setting.position if setting.section == "crews" else -1
                limit = Limit(setting.rule, name, np.isin(problem.furnace_names, names), cap, crew=crew)
                (power if setting.unit == "kW" else held).append(limit)
            most[setting.rule, name] = eased_by
        return replace(problem, power_limits=(*power,), held_limits=(*held,), buffers=(*buffers,)), most

    def _unrounded(self, buffer: Buffer, setting: Setting) -> Buffer:
        """With the limit as the plant has it, not in whole ladles, so that its slack is in tonnes."""
        arrived_t = setting.now - buffer.unfilled_t[: self.grid.steps]
        if setting.rule == "buffer_max":
            return buffer._replace(most_t=padded(arrived_t, len(buffer.unfilled_t)))
        arrived_t += cast_t(self.plant, self.plant.lines[setting.position], self.grid)
        return buffer._replace(least_t=np.pad(arrived_t, (0, len(buffer.least_t) - len(arrived_t)), "edge"))
