"""A day that must end as another plan of it does, so that whatever follows that plan can follow it too."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from dsm_core.engine.problem import Problem
from dsm_core.engine.problem.limits import whole_ladles
from dsm_core.engine.problem.problem import Buffer, Limit
from dsm_core.engine.problem.stages import IN_SERVICE
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import steps_up, warm_steps
from dsm_core.schedule import FurnacePlan, FurnaceState, LineState, Schedule, buffer_t
from dsm_core.schedule.fault import TOLERANCE_KW
from dsm_core.schedule.measures import crew_held, ladles_away, line_named
from dsm_core.schedule.schedule import cast_in, furnace_start
from dsm_core.schedule.stage_energy import cold_openings


class HandOver(NamedTuple):
    """The melts that the next day can still notice, which stay as they are, and the metal to leave."""

    last_melts: Schedule  # from empty furnaces and buffers
    done_by: Mapping[str, int]  # by furnace: the step by which its other melts have ended
    buffer_t: Mapping[str, tuple[float, float]]  # by line: the least and the most at midnight

    @classmethod
    def like(
        cls, plant: Plant, other: Schedule, rest_steps: int, buffer_t: Mapping[str, tuple[float, float]]
    ) -> Self:
        """The end of the `other` plan. No melt can begin for `rest_steps` after it."""
        steps, minutes = other.grid.steps, other.grid.step_minutes
        melts, done_by = {}, {}
        for furnace in plant.furnaces:
            own, warm = other.furnaces[furnace.name], warm_steps(furnace, minutes) + 1
            line = line_named(plant, furnace.line)
            away = steps_up(max(line.ladle_round_trip_minutes, line.ladle_travel_minutes), minutes) + 1
            # A melt that has ended by then leaves no ladle under way and no warm lining.
            done = steps - max(away, warm - rest_steps if furnace.cold_start else 0)
            first = len(own.stages)
            if own.stages and own.stages[-1].end > done:
                first = own.melts.index(own.melts[-1])
                is_cold = first in cold_openings(furnace, own, furnace_start(other, furnace.name), minutes)
                done = own.stages[first].start - (warm if is_cold else 0)
                if first == 0 and furnace_start(other, furnace.name).running:  # it began the day before
                    first, done = len(own.stages), steps
            begins = own.stages[first].start if first < len(own.stages) else steps
            power_kw = np.where(np.arange(steps) >= begins, own.power_kw, 0)
            melts[furnace.name] = FurnacePlan(
                own.stages[first:], power_kw, own.recipes[first:], own.melts[first:]
            )
            done_by[furnace.name] = max(done, 0)
        empty = other.start and replace(
            other.start,
            furnaces=dict.fromkeys(melts, FurnaceState()),
            lines={line.name: LineState(0.0) for line in plant.lines},
        )
        return cls(Schedule(other.grid, melts, empty), done_by, buffer_t)

    def before(self, problem: Problem, plant: Plant) -> Problem:
        """The problem of the rest of the day, with what the last melts use taken off its limits."""
        power_kw = np.array([self.last_melts.furnaces[name].power_kw for name in problem.furnace_names])
        is_open = problem.is_open.copy()
        for index, name in enumerate(problem.furnace_names):
            is_open[index, IN_SERVICE:, self.done_by[name] :] = False

        def drawn_kw(limit: Limit) -> np.ndarray:
            own_kw = power_kw[limit.furnaces]
            return ((own_kw > TOLERANCE_KW) * limit.switched_kw if limit.switched_kw else own_kw).sum(axis=0)

        def held(limit: Limit) -> np.ndarray:
            if limit.crew >= 0:
                return crew_held(plant, self.last_melts, plant.crews[limit.crew])
            lines = [line_named(plant, limit.name)] if limit.rule == "line_ladles" else plant.lines
            return np.sum([ladles_away(plant, self.last_melts, line) for line in lines], axis=0)

        return replace(
            problem,
            is_open=is_open,
            buffers=tuple(self._buffer(problem, index, plant) for index in range(len(problem.buffers))),
            power_limits=tuple(_less(limit, drawn_kw(limit)) for limit in problem.power_limits),
            held_limits=tuple(_less(limit, held(limit)) for limit in problem.held_limits),
        )

    def _buffer(self, problem: Problem, index: int, plant: Plant) -> Buffer:
        buffer, steps = problem.buffers[index], problem.grid.steps
        cast_t = cast_in(plant, self.last_melts, line_named(plant, buffer.name))
        arrived_t = buffer_t(plant, self.last_melts, buffer.name) + np.cumsum(cast_t) - cast_t
        arrived_t = np.pad(arrived_t, (0, problem.steps - steps), "edge")
        unfilled_t = buffer.unfilled_t + arrived_t
        least_t, most_t = (tonnes - unfilled_t[steps] for tonnes in self.buffer_t[buffer.name])
        needed_t = buffer.needed_t - arrived_t
        needed_t[steps - 1 :] = max(needed_t[steps - 1], least_t)
        needed_t = np.maximum.accumulate(needed_t)
        room_t = np.minimum(buffer.most_t[:-1] - arrived_t, most_t)
        room_t = np.minimum.accumulate(room_t[::-1])[::-1]
        ladles_t = problem.stages["tonnes"][problem.furnace_line[problem.stages["furnace"]] == index]
        return buffer._replace(
            unfilled_t=unfilled_t,
            needed_t=needed_t,
            least_t=np.append(whole_ladles(needed_t, ladles_t), needed_t[-1]),
            most_t=np.append(-whole_ladles(-room_t, ladles_t), buffer.most_t[-1]),
        )

    def after(self, name: str, own: FurnacePlan) -> FurnacePlan:
        """A furnace's plan for the rest of the day, followed by its last melt."""
        last, number = self.last_melts.furnaces[name], max(own.melts, default=0) + 1
        return FurnacePlan(
            own.stages + last.stages,
            own.power_kw + last.power_kw,
            own.recipes + last.recipes,
            own.melts + (number,) * len(last.stages),
        )


def _less(limit: Limit, used: np.ndarray) -> Limit:
    return limit._replace(cap=np.maximum(limit.cap - np.pad(used, (0, len(limit.cap) - len(used))), 0))
