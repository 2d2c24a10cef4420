"""One line of a scheduled day, ready to be called in any interval."""

from dataclasses import replace
from functools import lru_cache
from typing import cast

import numpy as np

from dsm_core.bill import site_terms
from dsm_core.day_ahead import DayAheadResult
from dsm_core.milp import Patience, Solution, Solver, solve_milp, solve_near
from dsm_core.plant.on_grid import cast_t
from dsm_core.problem import CallAnswer, Draft
from dsm_core.problem.part import Part
from dsm_core.problem.recourse import Recourse, line_recourses, with_day_after
from dsm_core.reserve.answers import Limiter
from dsm_core.reserve.peak_rule import PeakRule
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.schedule import Call, Schedule, buffer_t
from dsm_core.search import CallBudget, Shed, shed
from dsm_core.search.shop import melt_steps


class LineDay:
    """Its drafts are of the whole day. `cut` says whether midnight may cut the last melts."""

    def __init__(self, day: DayAheadResult, recourse: Recourse, settings: ReserveSettings) -> None:
        plant, plain = day.plant, recourse.problem
        self.day, self.plain, self.name = day, plain, plain.buffers[0].name
        self.peak_rule = PeakRule(day.bill, plant, day.schedule, day.price_eur_mwh)
        self.solver, self.scheduled = cast(Solver, day.solver), recourse.scheduled
        self.day_after = None if plant.shifts else settings.day_after
        opened = with_day_after(plant, recourse, self.day_after) if self.day_after else recourse
        self.part = lru_cache(16)(lambda step, cut: (opened if cut else recourse).from_step(step))
        self._up_eur_mwh, self._down_eur_mwh = settings.imbalance.prices(day.prices, plant.baseline_minutes)
        self.usual_eur_mwh = max(float(np.abs(self._up_eur_mwh).mean()), 10.0)
        self.melt_steps = melt_steps(plain)
        line = next(line for line in plant.lines if line.name == self.name)
        # Below this level, a ladle that comes a little late empties the buffer.
        self._low_level_t = (
            line.buffer_min_t + plain.stages["tonnes"].max(initial=0) + cast_t(plant, line, day.grid).max()
        )

    def hours_of(self, call: Call) -> float:
        return (call.end - call.start) * self.plain.grid.step_hours

    def is_cut(self, draft: Draft) -> bool:
        ends = self.plain.first_rows[1:] - 1
        return bool((draft.starts[ends] > self.plain.steps).any())

    def goal(self, call: Call) -> CallAnswer:
        """Shedding all that is scheduled, as yet for no reward."""
        span = self.plain.interval_steps if call.basis == "interval" else 1
        scheduled_kw = self.scheduled.power_kw[:, :-1].sum(axis=0)
        return CallAnswer(
            start=call.start,
            end=call.end,
            drop_span_steps=span,
            scheduled_kw=scheduled_kw,
            up_eur_mwh=self._up_eur_mwh,
            down_eur_mwh=self._down_eur_mwh,
            day_after_eur_mwh=self.day_after.price_eur_mwh if self.day_after else 0.0,
            worth_eur_mw=0.0,
            most_kw=float(scheduled_kw[call.start : call.end].reshape(-1, span).mean(axis=1).min()),
        )

    def open_starts(self, goal: CallAnswer, cut: bool) -> int:
        return int(self.part(goal.start, cut).problem.open_starts)

    def shed(self, goal: CallAnswer, start: Draft, budget: CallBudget, cut: bool) -> Shed:
        part, goal = self._asked(goal, cut)
        found = shed(part.problem, goal, part.inside(start), budget, self.melt_steps)
        return Shed(found.drop_kw, part.outside(found.draft))

    def solve(self, goal: CallAnswer, cut: bool, patience: Patience, near: Draft | None = None) -> Solution:
        """The MILP: whole, or at the stage times of `near`."""
        part, goal = self._asked(goal, cut)
        if near is None:
            found = solve_milp(part.problem, goal, self.solver, patience)
        else:
            found = solve_near(part.problem, goal, part.inside(near), self.solver, patience)
        return found._replace(draft=found.draft and part.outside(found.draft))

    def _asked(self, goal: CallAnswer, cut: bool) -> tuple[Part, CallAnswer]:
        """What can still change, and the goal for that alone."""
        part: Part = self.part(goal.start, cut)
        return part, replace(goal, scheduled_kw=(self.scheduled.power_kw * part.is_free)[:, :-1].sum(axis=0))

    def limiter(self, call: Call, schedule: Schedule) -> Limiter:
        """The likeliest reason why the line cannot shed more, read from the hours after the call."""
        steps_left = self.plain.steps - call.end
        level_t = buffer_t(self.day.plant, schedule, self.name)[call.start : call.end + self.melt_steps]
        if steps_left > self.melt_steps // 2 and level_t.min() < self._low_level_t:
            return "buffer_low"
        return "process" if steps_left > self.melt_steps else "end_of_day"


def line_days(day: DayAheadResult, settings: ReserveSettings) -> list[LineDay]:
    site = site_terms(day.bill, day.plant, day.grid, day.price_eur_mwh) if day.bill else None
    return [LineDay(day, recourse, settings) for recourse in line_recourses(day.plant, day.schedule, site)]
