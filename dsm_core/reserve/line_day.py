"""One line of a scheduled day, ready to be called in any interval."""

from dataclasses import replace
from typing import cast

import numpy as np

from dsm_core.bill import site_terms
from dsm_core.engine.milp import Solver
from dsm_core.engine.problem import CallAnswer, Draft, to_schedule
from dsm_core.engine.problem.part import Part
from dsm_core.engine.problem.recourse import Recourse, line_recourses, with_day_after
from dsm_core.engine.problem.site import reachable_kw
from dsm_core.engine.search.shop import melt_steps
from dsm_core.planning import Plan
from dsm_core.plant.on_grid import cast_t
from dsm_core.reserve.answers import Limiter
from dsm_core.reserve.call_rules import CallRules
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.schedule import Call, FurnacePlan, Schedule, StageRun, buffer_t
from dsm_core.schedule.cut import open_part
from dsm_core.schedule.legs import continued_by


class LineDay:
    """Its drafts are of the whole day, or after a re-plan of the rest from `first_step`.

    `daf` says whether midnight may cut the last melts.
    """

    def __init__(self, day: Plan, recourse: Recourse, rules: CallRules, first_step: int = 0) -> None:
        self.first_step = first_step
        plant, problem = day.plant, recourse.problem
        self.problem, self.scheduled, self.name = problem, recourse.scheduled, problem.buffers[0].name
        self.rules, self.solver, self._recourse = rules, cast(Solver, day.solver), recourse
        self._with_daf = with_day_after(plant, recourse, rules.day_after) if rules.day_after else recourse
        self.usual_eur_mwh = max(float(np.abs(rules.up_eur_mwh).mean()), 10.0)
        self.melt_steps = melt_steps(problem)
        self._scheduled_kw = self.scheduled.power_kw[:, :-1].sum(axis=0)
        caps_kw = [limit.cap[:-1] for limit in problem.power_limits if limit.furnaces.all()]
        top_kw = np.min([np.full(problem.steps, reachable_kw(problem)), *caps_kw], axis=0)
        self._headroom_kw = np.maximum(top_kw - self._scheduled_kw, 0)
        line = next(line for line in plant.lines if line.name == self.name)
        # Within this of a limit, a ladle that comes a little late or early breaks it.
        near_t = problem.stages["tonnes"].max(initial=0) + cast_t(plant, line, day.grid).max()
        self._low_level_t, self._high_level_t = line.buffer_min_t + near_t, line.buffer_max_t - near_t

    def most_kw(self, call: Call) -> float:
        """No plan holds more: all that is scheduled, or downward all that the limits leave."""
        if (call := self._within(call)).start < 0:
            return 0.0
        span = self.problem.interval_steps if call.basis == "interval" else 1
        room_kw = self._scheduled_kw if call.direction == "up" else self._headroom_kw
        return float(room_kw[call.start : call.end].reshape(-1, span).mean(axis=1).min())

    def _within(self, call: Call) -> Call:
        """The call in the steps of the drafts."""
        return replace(call, start=call.start - self.first_step, end=call.end - self.first_step)

    def asked(self, call: Call, daf: bool, within: Draft | None = None) -> tuple[Part, CallAnswer]:
        """What can still change when the call comes, and the goal for that alone, as yet for no reward.

        With a draft to stay `within`, only its stages around the call can.
        """
        rules, recourse = self.rules, self._with_daf if daf else self._recourse
        own, later = self._within(call), slice(self.first_step // self.problem.interval_steps, None)
        if within is None:
            part = recourse.from_step(own.start)
        else:
            part = recourse.between(within, own.start, own.end + self.melt_steps // 8)
        kept_kw = (part.kept.power_kw * ~part.is_free)[:, :-1].sum(axis=0)
        return part, CallAnswer(
            start=own.start,
            end=own.end,
            drop_span_steps=self.problem.interval_steps if call.basis == "interval" else 1,
            scheduled_kw=np.maximum(self._scheduled_kw - kept_kw, 0),
            up_eur_mwh=rules.up_eur_mwh[later],
            down_eur_mwh=rules.down_eur_mwh[later],
            day_after_eur_mwh=rules.day_after.price_eur_mwh if rules.day_after else 0.0,
            worth_eur_mw=0.0,
            most_kw=self.most_kw(call),
            sign=call.sign,
            extra_eur_mwh=rules.extra_eur_mwh(call),
        )

    def plan_of(self, draft: Draft) -> Schedule:
        """The draft as a schedule that shares with the day's own all that it leaves unchanged."""
        own = self.rules.schedule
        if own.restarts:
            return continued_by(own, self.first_step, to_schedule(self.problem, draft))
        if (draft.starts >= self.problem.steps)[self._is_shown].any() or self.problem.start:
            return to_schedule(self.problem, draft)
        plans, starts = {}, np.minimum(draft.starts, self.problem.steps).tolist()
        for index, name in enumerate(self.problem.furnace_names):
            before, edges = own.furnaces[name], starts[self.problem.first_rows[index] :]
            stages = tuple(
                run if run[1:] == (start, end) else StageRun(run.name, start, end)
                for run, start, end in zip(before.stages, edges, edges[1:], strict=False)
            )
            plans[name] = (
                before if (plan := FurnacePlan(stages, draft.power_kw[index, :-1])) == before else plan
            )
        return replace(own, furnaces=plans)

    @property
    def _is_shown(self) -> np.ndarray:
        return np.delete(np.arange(len(self.problem.stages)), self.problem.first_rows[1:] - 1)

    def limiter(self, call: Call, plan: Schedule | None) -> Limiter:
        """The likeliest reason why the line cannot do more than `plan`, from the hours after the call."""
        steps_left, rules = self.problem.steps - self._within(call).end, self.rules
        level_t = buffer_t(rules.plant, plan or rules.schedule, self.name)
        level_t = level_t[call.start : call.end + self.melt_steps]
        if call.direction == "down":
            return "buffer_full" if plan and level_t.max() > self._high_level_t else "no_melt"
        if rules.plant.is_jobbing:
            return "heats_due"
        if steps_left > self.melt_steps // 2 and level_t.min() < self._low_level_t:
            return "buffer_low"
        return "process" if steps_left > self.melt_steps else "end_of_day"


def line_days(day: Plan, settings: ReserveSettings, past_midnight: Schedule | None = None) -> list[LineDay]:
    """One for each of the plant's lines, in its order. `past_midnight` continues the day's schedule."""
    plant, schedule = day.plant, past_midnight or day.schedule
    rules = CallRules(plant, schedule, day.prices, settings, day.bill)
    site = site_terms(day.bill, plant, schedule.grid, rules.price_eur_mwh) if day.bill else None
    first, rest = open_part(plant, schedule)
    recourses = line_recourses(plant, rest, site and site.in_steps(slice(first, None)))
    return [LineDay(day, recourse, rules, first) for recourse in recourses]
