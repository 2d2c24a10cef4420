"""One line of a scheduled day, ready to be called in any interval."""

import threading
from typing import cast

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.milp import Solver
from dsm_core.plant.on_grid import cast_t
from dsm_core.problem import CallAnswer, Draft, Problem
from dsm_core.problem.recourse import frozen_until, line_problems, with_day_after
from dsm_core.reserve.answers import Limiter
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.schedule import Call, Schedule, buffer_t
from dsm_core.search import CallBudget, CallSearch, Shed


class LineDay:
    def __init__(self, day: DayAheadResult, plain: Problem, settings: ReserveSettings) -> None:
        plant = day.plant
        self.day, self.plain, self.name = day, plain, plain.buffers[0].name
        self.solver, self.day_after = cast(Solver, day.solver), settings.day_after
        self.scheduled = plain.to_draft(day.schedule)
        self._opened = (
            with_day_after(plant, plain, self.scheduled, self.day_after) if self.day_after else plain
        )
        self._up_eur_mwh, self._down_eur_mwh = settings.imbalance.prices(day.prices, plant.baseline_minutes)
        self.usual_eur_mwh = max(float(np.abs(self._up_eur_mwh).mean()), 10.0)
        self.melt_steps = plain.steps // max(int(plain.stages["melt"].max(initial=0)), 1)
        line = next(line for line in plant.lines if line.name == self.name)
        # Below this level, a ladle that comes a little late empties the buffer.
        self._low_level_t = (
            line.buffer_min_t + plain.stages["tonnes"].max(initial=0) + cast_t(plant, line, day.grid).max()
        )
        self._local = threading.local()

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

    def problem(self, goal: CallAnswer, cut: bool) -> Problem:
        """With `cut`, midnight may cut the last melts."""
        return frozen_until(self._opened if cut else self.plain, self.scheduled, goal.start)

    def shed(self, goal: CallAnswer, start: Draft, budget: CallBudget, cut: bool) -> Shed:
        searches, problem = vars(self._local).setdefault("searches", {}), self.problem(goal, cut)
        if cut not in searches:
            searches[cut] = CallSearch(problem, goal)
        shed: Shed = searches[cut].shed(problem, goal, start, budget)
        return shed

    def limiter(self, call: Call, schedule: Schedule) -> Limiter:
        """The likeliest reason why the line cannot shed more, read from the hours after the call."""
        steps_left = self.plain.steps - call.end
        level_t = buffer_t(self.day.plant, schedule, self.name)[call.start : call.end + self.melt_steps]
        if steps_left > self.melt_steps // 2 and level_t.min() < self._low_level_t:
            return "buffer_low"
        return "process" if steps_left > self.melt_steps else "end_of_day"


def line_days(day: DayAheadResult, settings: ReserveSettings) -> list[LineDay]:
    return [LineDay(day, problem, settings) for problem in line_problems(day.plant, day.schedule)]
