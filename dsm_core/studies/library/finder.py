"""The plans that one day of a run can take: those that earlier days have found, and new ones."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Request, plan
from dsm_core.planning.hand_over import HandOver
from dsm_core.planning.late import late_notes
from dsm_core.plant import Plant
from dsm_core.schedule import State, cold_state
from dsm_core.schedule.fault import TOLERANCE_KW
from dsm_core.studies.library.calendar import DUST_T
from dsm_core.studies.library.course import Task, Terms
from dsm_core.studies.library.day_plan import DayPlan, levels_of, with_levels
from dsm_core.studies.library.heat_days import renamed

NEAR_MELTS = 0.08  # levels of a buffer that differ by less count as about the same
TRIED_PLANS = 3  # of those that fit a day, before it searches


class PlanFinder:
    """Keeps the plans of one run, and searches for more."""

    def __init__(self, terms: Terms) -> None:
        self.terms, self.course, self.calendar, self.plant = terms, terms.course, terms.calendar, terms.plant
        # By kind of day and furnace key: each plan, and its pattern. A given plan has none.
        self.known: dict[Hashable, dict[DayPlan, int | None]] = defaultdict(dict)
        self.models: dict[Hashable, tuple[DayPlan, np.ndarray]] = {}  # by night: a plan, and its end levels
        self.searched: dict[Hashable, DayPlan | None] = {}
        # By like days and situation: the levels from which a search failed, so that lower ones need none.
        self.too_empty: dict[Hashable, list[np.ndarray]] = defaultdict(list)
        self.foreseen: set[Hashable] = set()  # the states from which a look-ahead found a way on
        self.near_t = NEAR_MELTS * self.calendar.melt_t
        for day, given in enumerate(self.course.given.plans if self.course.given else ()):
            if given:
                self.known[self.terms.situation(day, given.start)][given] = None

    def forget_failures(self) -> None:
        """After the terms have been eased, a search that failed may succeed."""
        self.searched.clear()
        self.too_empty.clear()

    def plans(self, day: int, state: State | None, task: Task, is_last: bool) -> Iterator[DayPlan]:
        """Known plans that suit the day's task, then new ones, then any that fit."""
        fitting = self._fitting(day, state, task) if state else {}
        suiting = [each for each, pattern in fitting.items() if self._suits(day, state, task, each, pattern)]
        yield from suiting[:TRIED_PLANS]
        failed_t = self.too_empty[self.terms.likeness(day), state and self.terms.situation(day, state)]
        is_hopeless = (
            state
            and self.terms.node(day, state) not in self.foreseen
            and any((levels_of(state) <= levels_t + self.near_t).all() for levels_t in failed_t)
        )
        for hand_over in () if is_hopeless else self._hand_overs(day, is_last) if state else [None]:
            key = self.terms.node(day, state), hand_over and tuple(hand_over.done_by.values())
            if key not in self.searched:
                self.searched[key] = self.search(day, state, task, hand_over, list(fitting))
            if found := self.searched[key]:
                if hand_over is None:
                    self.foreseen.add(self.terms.node(day + 1, found.end))
                yield found
            elif state and hand_over is None and self.plant.shifts and not self.course.replaces:
                failed_t.append(levels_of(state))
        yield from list(fitting)[:TRIED_PLANS]

    def _suits(self, day: int, state: State | None, task: Task, each: DayPlan, pattern: int | None) -> bool:
        """Whether a plan that fits is good enough to spare the day a search."""
        if task.takes_any or not self.calendar.is_working[day]:
            return pattern is not None
        if task.keeps_low and state:
            return (
                pattern == task.pattern
                and np.abs(levels_of(each.start) - levels_of(state)).max() <= self.near_t
            )
        return pattern == task.pattern

    def _fitting(self, day: int, state: State, task: Task) -> dict[DayPlan, int | None]:
        """The known plans that the day can run, the cheapest first. Without prices, the nearest first."""
        known, levels_t = self.known[self.terms.situation(day, state)], levels_of(state)
        if not known:
            return {}
        plans, cap_kw = list(known), self.terms.cap_kw(day, len(next(iter(known)).furnace_kw))
        arrived_t, power_kw = (
            np.array([getattr(p, key) for p in plans]) for key in ("arrived_t", "furnace_kw")
        )
        fits = self.calendar.fits(day, arrived_t, levels_t[None], self.terms.margin(day))[0]
        fits &= (power_kw <= cap_kw + TOLERANCE_KW).all(axis=1)
        if task.prices:  # metal that one plan melts beyond another's is worth the mean price
            price = task.prices.on_grid(self.plant.step_minutes)
            rank = power_kw @ (price - price @ power_kw.sum(axis=0) / max(power_kw.sum(), 1))
        else:
            rank = np.array([np.abs(levels_of(each.start) - levels_t).sum() for each in plans])
        return {plans[at]: known[plans[at]] for at in np.argsort(rank, kind="stable") if fits[at]}

    def _hand_overs(self, day: int, is_last: bool) -> Iterator[HandOver | None]:
        """How a new plan may end. None leaves that to its look-ahead.

        Where furnaces are busy or warm at midnight, plans can be shared only if few such states occur.
        """
        calendar, given = self.calendar, self.course.given
        if not calendar.has_stock:
            yield None
        elif self.course.replaces and given and (model := given.plans[day]):
            if not is_last:
                yield None
            end_t = calendar.levels_after_t(day, given.levels_t[day], model.arrived_t[:, -1])
            yield self._like(day, model, end_t - 100 * DUST_T, end_t + 100 * DUST_T)
        else:
            if self.terms.night(day) in self.models:
                model, end_t = self.models[self.terms.night(day)]
                half_t = calendar.melt_t / 2
                yield self._like(day, model, end_t - half_t, end_t + 2 * half_t)
            yield None

    def _like(self, day: int, model: DayPlan, least_t: np.ndarray, most_t: np.ndarray) -> HandOver:
        limits_t = {line.name: (least_t[at], most_t[at]) for at, line in enumerate(self.plant.lines)}
        schedule = model.on(self.calendar, day, levels_of(model.start))
        return HandOver.like(self.plant, schedule, self.calendar.rest_steps[day + 1], limits_t)

    def search(
        self,
        day: int,
        state: State | None,
        task: Task,
        hand_over: HandOver | None,
        fitting: Sequence[DayPlan],
        insists: bool = False,
    ) -> DayPlan | None:
        """A new plan, or None. With `insists` it has no cap, and raises `NoScheduleError` with the cause."""
        course, calendar = self.course, self.calendar
        plant, lower_t = _with_spare_room(
            calendar.plant_on(day), state, course.spare_t, self.terms.margin(day)
        )
        if state and calendar.heats:
            state = renamed(state, calendar.heats.to_names(day))
        request = Request(
            plant,
            calendar.dates[day],
            prices=task.prices,
            ahead=task.ahead,
            state=state and with_levels(state, levels_of(state) - lower_t) if self.plant.shifts else None,
            bill=course.bill,
            margin=self.terms.margin(day),
            hand_over=hand_over,
        )
        if not insists:
            grid = request.grid
            request = replace(
                request, cap_kw=self.terms.cap_kw(day, grid.steps), look_ahead_steps=grid.extra_steps
            )
        # Another choice is cheaper to try than a long search for a plan that may not exist.
        params = course.params._replace(persists=insists)
        params = params if insists else params.with_budget(persist_runs=1)
        params = params if task.prices else params._replace(seed=task.pattern)
        # A repeating day is hard to plan under a tight cap, and easier from a plan that nearly holds it.
        given = course.given.plans[day : day + 1] if course.replaces and course.given else []
        similar = [] if calendar.has_stock else [*given, *fitting, *self.known[calendar.kinds[day], ()]]
        starts = [each.on(calendar, day, lower_t) for each in similar[:1] if each]
        try:
            made = plan(request, params, starts)
            if late := late_notes(made.first_state):
                raise NoScheduleError(late[0])
        except NoScheduleError:
            if insists:
                raise
            return None
        if made.margin and made.margin != self.terms.margin(day):
            self.terms.lower_margin(day, made.margin)
        found = DayPlan.of(made, calendar, day)
        self.known[self.terms.situation(day, found.start)][found] = task.pattern
        cold = cold_state(plant)
        at_rest = replace(found.end, furnaces=cold.furnaces, lines=cold.lines)
        is_cold = calendar.furnace_key(day + 1, found.end) == calendar.furnace_key(day + 1, at_rest)
        if hand_over is None and not is_cold:
            self.models.setdefault(self.terms.night(day), (found, levels_of(found.end) + lower_t))
        return found


def _with_spare_room(
    plant: Plant, state: State | None, spare_t: float, margin: Margin
) -> tuple[Plant, np.ndarray]:
    """The plant with less room in its buffers, and by how much less metal each is then taken to start."""
    lower_t = np.zeros(len(plant.lines))
    if not (spare_t and state and plant.shifts) or plant.is_jobbing:
        return plant, lower_t
    lines = []
    for at, line in enumerate(plant.lines):
        safe_t, level_t = line.buffer_min_t + margin.tonnes(line), state.lines[line.name].buffer_t
        own_t = min(spare_t, (line.buffer_max_t - safe_t) / 4)
        lower_t[at] = max(
            (level_t - safe_t) % own_t * (level_t > safe_t), level_t + own_t - line.buffer_max_t
        )
        lines.append(line.model_copy(update={"buffer_max_t": line.buffer_max_t - own_t}))
    return plant.model_copy(update={"lines": tuple(lines)}), lower_t
