"""Schedules that are ready for calls: with power to shed or add, and metal or room in the buffer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from dsm_core.bill import site_terms
from dsm_core.engine.milp import Solver, SolverLimits, solve_near
from dsm_core.engine.problem import Draft, EnergyCost, Floor, to_draft, to_schedule
from dsm_core.engine.problem.margins import loaded_early, with_margin, with_room, with_time_in_hand
from dsm_core.engine.problem.recourse import Recourse, group_recourses, lines_recourse
from dsm_core.engine.problem.site import binding_terms, held_peaks_kw, load_kw, site_caps_kw, with_cap
from dsm_core.engine.search import Budget, search_day
from dsm_core.errors import InputError
from dsm_core.planning import Plan
from dsm_core.planning.margin import Margin, with_peak_margin
from dsm_core.plant import Line
from dsm_core.progress import side_by_side
from dsm_core.schedule import FurnacePlan, buffer_t
from dsm_core.schedule.cut import open_part
from dsm_core.schedule.legs import continued_by
from dsm_core.schedule.schedule import cast_in

FINISH = SolverLimits(nodes=50, gap_eur=1.0)
# A peak ties all lines together. The search then needs more work, and the MILP is slow to close its gap.
TIED_WORK, TIED_NODES, TIED_GAP_SHARE = 3, 5, 3e-4


class Targets(NamedTuple):
    """What a schedule is to keep in hand. Arrays are by line and baseline interval."""

    floor: Floor  # its blocks may also be single steps
    margin_t: np.ndarray  # above the buffer's minimum
    steps_in_hand: int = 0  # by which a call can delay a melting stage
    room_t: np.ndarray | None = None  # below the buffer's maximum

    def after(self, first: int, steps: int) -> "Targets":
        """Those from step `first` on, of so many `steps` in all."""

        def rest(values: np.ndarray) -> np.ndarray:
            return values[..., first * values.shape[-1] // steps :]

        blocks = rest(self.floor.block_of_interval)
        floor = replace(
            self.floor, block_of_interval=blocks - blocks[0], aim_kw=self.floor.aim_kw[:, blocks[0] :]
        )
        room_t = None if self.room_t is None else rest(self.room_t)
        return Targets(floor, rest(self.margin_t), self.steps_in_hand, room_t)


class ReadyPlanner:
    """Times the cheapest schedule's melts anew. It keeps its safety margin, and aims at its peak."""

    def __init__(self, cheapest: Plan, threads: int | None) -> None:
        self.cheapest, self.threads = cheapest, threads
        plant, schedule, bill = cheapest.plant, cheapest.schedule, cheapest.bill
        self._line_index = {line.name: index for index, line in enumerate(plant.lines)}
        self._first, schedule = open_part(plant, schedule)
        self.recourses, later = group_recourses(plant, schedule), slice(self._first, None)
        self._safety_t = np.array([[_kept_t(cheapest, line)] for line in plant.lines])
        self._goal, self._cap_kw = EnergyCost(cheapest.price_eur_mwh[later]), None
        if bill and plant.furnaces:
            whole = lines_recourse(plant, schedule, plant.lines)
            terms = with_peak_margin(
                site_terms(bill, plant, cheapest.grid, cheapest.price_eur_mwh).in_steps(later),
                Margin.of(plant),
            )
            self._goal = EnergyCost(terms.buy_eur_mwh, site=(site := binding_terms(whole.problem, terms)))
            if site:  # its peaks or its exports tie all lines together
                held_kw = held_peaks_kw(site, load_kw(whole.problem, whole.scheduled))
                self.recourses = [whole]
                self._cap_kw = site_caps_kw(whole.problem, site, held_kw).min(axis=0, initial=np.inf)

    def plan(
        self,
        targets: Targets,
        start: Plan | None,
        budget: Budget,
        seed: int,
        free_floor: bool = False,
    ) -> Plan | None:
        """A checked day with these targets; None if none was found that keeps the margins.

        The search sets out from `start` too. With `free_floor` a floor is rewarded above its aim as well.
        """
        targets = targets.after(self._first, self.cheapest.grid.steps)
        drafts = side_by_side(
            lambda recourse: self._plan_group(recourse, targets, start, budget, seed, free_floor),
            self.recourses,
            self.threads,
        )
        return self._joined(drafts)

    def loaded_early(self, day: Plan) -> Plan:
        """With every melt charged as early as can be, to wait for a call; `day` if none can be."""
        drafts = [
            loaded_early(each.problem, self._draft_of(each, day), each.closing_rows)
            for each in self.recourses
        ]
        early = self._joined(drafts) if day.plant.shifts else None
        return early if early and early.schedule != day.schedule else day

    def _joined(self, drafts: Sequence[Draft | None]) -> Plan | None:
        if not all(drafts):
            return None
        day, problems = self.cheapest, [recourse.problem for recourse in self.recourses]
        plans: dict[str, FurnacePlan] = {}
        for problem, draft in zip(problems, filter(None, drafts), strict=True):
            plans |= continued_by(day.schedule, self._first, to_schedule(problem, draft)).furnaces
        try:
            return replace(day, schedule=replace(day.schedule, furnaces={**day.schedule.furnaces, **plans}))
        except InputError:  # the checker has refused it
            return None

    def _draft_of(self, recourse: Recourse, day: Plan) -> Draft:
        return to_draft(recourse.problem, open_part(day.plant, day.schedule)[1])

    def _plan_group(
        self,
        recourse: Recourse,
        targets: Targets,
        start: Plan | None,
        budget: Budget,
        seed: int,
        free_floor: bool,
    ) -> Draft | None:
        part = recourse.from_step(0)
        problem, span = part.problem, part.problem.interval_steps
        if not problem.furnace_names:
            return recourse.scheduled
        lines = [self._line_index[buffer.name] for buffer in problem.buffers]
        problem = with_margin(problem, np.repeat((targets.margin_t + self._safety_t)[lines], span, axis=1))
        problem = with_time_in_hand(problem, targets.steps_in_hand)
        if targets.room_t is not None:
            problem = with_room(problem, np.repeat(targets.room_t[lines], span, axis=1))
        if len(targets.floor.block_of_interval) == problem.steps:  # the floor holds at every step
            problem = replace(problem, interval_steps=1)
        floor = replace(targets.floor, aim_kw=targets.floor.aim_kw[lines])
        goal, capped, stop = replace(self._goal, floor=floor), problem, FINISH
        if goal.site and self._cap_kw is not None:
            # With shifts, the melts that run into the next day stay as they are, like any other load.
            kept_kw = (recourse.scheduled.power_kw * ~part.is_free)[:, :-1].sum(axis=0)
            goal = replace(goal, site=goal.site._replace(other_kw=goal.site.other_kw + kept_kw))
            capped = with_cap(problem, self._cap_kw - kept_kw)
            budget = budget._replace(final_work=TIED_WORK * budget.final_work)
            stop = SolverLimits(TIED_NODES, gap_eur=max(TIED_GAP_SHARE * self.cheapest.cost_eur, 1.0))
        starts = [part.inside(self._draft_of(recourse, start))] if start else []
        drafts = search_day(capped, goal, budget, starts, seed).drafts
        if free_floor:
            goal = replace(goal, floor=replace(floor, aim_kw=np.full_like(floor.aim_kw, np.inf)))
        for draft in drafts:
            if finished := solve_near(problem, goal, draft, cast(Solver, self.cheapest.solver), stop).draft:
                return part.outside(finished)
        return None


def _kept_t(day: Plan, line: Line) -> float:
    """As much of the line's safety margin as the day keeps."""
    plant, rest = day.plant, open_part(day.plant, day.schedule)[1]
    lowest_t = (buffer_t(plant, rest, line.name) - cast_in(plant, rest, line)).min()
    return float(np.clip(lowest_t - line.buffer_min_t, 0, Margin.of(day.plant).tonnes(line)))
