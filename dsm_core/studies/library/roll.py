"""Rolling through a range of days under one cap: a day takes a plan that it has, or else searches for one."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Params, Request, plan
from dsm_core.planning.hand_over import HandOver
from dsm_core.planning.late import late_notes
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule import State, cold_state
from dsm_core.schedule.fault import TOLERANCE_KW
from dsm_core.studies.library.calendar import DUST_T, Calendar
from dsm_core.studies.library.day_plan import DayPlan, Run, levels_of, with_levels
from dsm_core.studies.library.heat_days import renamed

BACK_DAYS = 2  # working days that are planned anew when a day finds no plan, before the cap is raised
FIRST_EASING = 0.01  # the share of the furnaces' power by which the cap is then raised at first
NEAR_MELTS = 0.08  # levels of a buffer that differ by less count as about the same
TRIED_PLANS = 3  # of those that fit a day, before it searches


class Task(NamedTuple):
    """What one day is planned for. Without `prices` it is today's practice."""

    prices: DayPrices | None = None
    pattern: int = 0  # days of one pattern share their plans; without prices it also seeds the search
    takes_any: bool = False  # whether a plan of another pattern will do
    ahead: DayPrices | None = None
    keeps_low: bool = False  # it takes only plans made for about its level, which melt no earlier than needed


@dataclass(frozen=True, eq=False)
class Course:
    """The days to roll through, and the terms that hold on them."""

    calendar: Calendar
    tasks: Sequence[Task | None]  # by day; None leaves a day out, or with `replaces` keeps its `given` plan
    params: Params
    cap_kw: np.ndarray | None = None  # on all furnaces, by step; past its end its last week repeats
    given: Run | None = None  # plans for the same days, to fall back on
    replaces: bool = False  # whether it must begin and end as `given` does, so that it can take its place
    open_end: bool = False  # with `replaces`: nothing follows, so it may end as it likes
    top_kw: float = 0.0  # the most that the furnaces can draw; with 0, the cap is never raised
    period_of_day: np.ndarray | None = None  # a cap that was raised stays so to the end of its period
    margins: Mapping[int, Margin] = field(default_factory=dict)  # by day, where not the plant's
    bill: Bill | None = None
    spare_t: float = 0.0  # each new plan also fits a buffer that is up to so much fuller


class Rolled(NamedTuple):
    """A run, and what it took."""

    run: Run
    eased_kw: np.ndarray  # by day: how far the cap was raised
    margins: dict[int, Margin]  # by day, where the plant can't keep its own


def roll(course: Course, progress: Progress = no_progress) -> Rolled:
    """A plan for each day. Raises `NoScheduleError` if a cap that can't be raised leaves a day none."""
    return _Roller(course).rolled(progress)


class _Step(NamedTuple):
    plan: DayPlan | None
    levels_t: np.ndarray  # at the day's start
    end: State | None  # None starts afresh


class _Roller:
    def __init__(self, course: Course) -> None:
        self.course, self.calendar, self.plant = course, course.calendar, course.calendar.plant
        self.eased_kw, self.margins = np.zeros(self.calendar.days), dict(course.margins)
        self.problems: dict[int, str] = {}
        # By kind of day and furnace key: each plan, and its pattern. A given plan has none.
        self.known: dict[Hashable, dict[DayPlan, int | None]] = defaultdict(dict)
        self.models: dict[Hashable, tuple[DayPlan, np.ndarray]] = {}  # by night: a plan, and its end levels
        self.searched: dict[Hashable, DayPlan | None] = {}
        # By like days and situation: the levels from which a search failed, so that lower ones need none.
        self.too_empty: dict[Hashable, list[np.ndarray]] = defaultdict(list)
        self.foreseen: set[Hashable] = set()  # the states from which a look-ahead found a way on
        self.near_t = NEAR_MELTS * self.calendar.melt_t
        for day, given in enumerate(course.given.plans if course.given else ()):
            if given:
                self.known[self._situation(day, given.start)][given] = None

    def rolled(self, progress: Progress) -> Rolled:
        """Depth first: a day with no plan sends the days before it back to their next choice."""
        path: list[_Step] = []
        dead: set[Hashable] = set()
        furthest = 0
        while (day := len(path)) < self.calendar.days:
            progress(f"Planning {self.calendar.dates[day]}", day / self.calendar.days)
            furthest, state = max(furthest, day), (path[-1].end if path else None) or self._given_state(day)
            steps = self._choices(day, state)
            if step := next((s for s in steps if self._node(day + 1, s.end) not in dead), None):
                path.append(step)
                continue
            dead.add(self._node(day, state))
            may_go_back = self.course.replaces or self.calendar.is_working[day:furthest].sum() < BACK_DAYS
            if path and path[-1].plan and may_go_back:
                path.pop()
                continue
            dead.clear()
            self.searched.clear()
            if not self._ease(day, furthest):
                path += self._insisting(day, furthest, state)
        levels_t = np.array([step.levels_t for step in path])
        return Rolled(Run([step.plan for step in path], levels_t, self.problems), self.eased_kw, self.margins)

    def _choices(self, day: int, state: State | None) -> Iterator[_Step]:
        """The ways through a day, best first. Each search is made only when its turn comes."""
        course, task = self.course, self.course.tasks[day]
        given = course.given.plans[day] if course.given else None
        if task is None and not (course.replaces and given):
            yield _Step(None, np.zeros(len(self.plant.lines)), None)
            return
        is_last = course.replaces and day == self.calendar.days - 1 and not course.open_end
        due = course.given and given and self._step(day, given, course.given.levels_t[day])
        for each in self._plans(day, state, task, is_last) if task else ():
            step = self._step(day, each, levels_of(state or each.start))
            if not (is_last and due) or self._node(day + 1, step.end) == self._node(day + 1, due.end):
                yield step
        if course.replaces and due and self._node(day, state) == self._node(day, self._given_state(day)):
            yield due

    def _plans(self, day: int, state: State | None, task: Task, is_last: bool) -> Iterator[DayPlan]:
        """Known plans that suit the day's task, then new ones, then any that fit."""
        fitting = self._fitting(day, state, task) if state else {}
        suiting = [each for each, pattern in fitting.items() if self._suits(day, state, task, each, pattern)]
        yield from suiting[:TRIED_PLANS]
        failed_t = self.too_empty[self._likeness(day), state and self._situation(day, state)]
        is_hopeless = (
            state
            and self._node(day, state) not in self.foreseen
            and any((levels_of(state) <= levels_t + self.near_t).all() for levels_t in failed_t)
        )
        for hand_over in () if is_hopeless else self._hand_overs(day, is_last) if state else [None]:
            key = self._node(day, state), hand_over and tuple(hand_over.done_by.values())
            if key not in self.searched:
                self.searched[key] = self._search(day, state, task, hand_over, list(fitting))
            if found := self.searched[key]:
                if hand_over is None:
                    self.foreseen.add(self._node(day + 1, found.end))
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
        known, levels_t = self.known[self._situation(day, state)], levels_of(state)
        if not known:
            return {}
        plans, cap_kw = list(known), self._cap_kw(day, len(next(iter(known)).furnace_kw))
        arrived_t, power_kw = (
            np.array([getattr(p, key) for p in plans]) for key in ("arrived_t", "furnace_kw")
        )
        fits = self.calendar.fits(day, arrived_t, levels_t[None], self._margin(day))[0]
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
            if self._night(day) in self.models:
                model, end_t = self.models[self._night(day)]
                half_t = calendar.melt_t / 2
                yield self._like(day, model, end_t - half_t, end_t + 2 * half_t)
            yield None

    def _like(self, day: int, model: DayPlan, least_t: np.ndarray, most_t: np.ndarray) -> HandOver:
        limits_t = {line.name: (least_t[at], most_t[at]) for at, line in enumerate(self.plant.lines)}
        schedule = model.on(self.calendar, day, levels_of(model.start))
        return HandOver.like(self.plant, schedule, self.calendar.rest_steps[day + 1], limits_t)

    def _search(
        self,
        day: int,
        state: State | None,
        task: Task,
        hand_over: HandOver | None,
        fitting: Sequence[DayPlan],
        insists: bool = False,
    ) -> DayPlan | None:
        """With `insists`, it raises `NoScheduleError` with the cause if it finds no plan."""
        course, calendar = self.course, self.calendar
        plant, lower_t = _with_spare_room(calendar.plant_on(day), state, course.spare_t, self._margin(day))
        if state and calendar.heats:
            state = renamed(state, calendar.heats.to_names(day))
        request = Request(
            plant,
            calendar.dates[day],
            prices=task.prices,
            ahead=task.ahead,
            state=state and with_levels(state, levels_of(state) - lower_t) if self.plant.shifts else None,
            bill=course.bill,
            margin=self._margin(day),
            hand_over=hand_over,
        )
        if not insists:
            grid = request.grid
            request = replace(
                request, cap_kw=self._cap_kw(day, grid.steps), look_ahead_steps=grid.extra_steps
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
        if made.margin and made.margin != self._margin(day):
            self._lower_margin(day, made.margin)
        found = DayPlan.of(made, calendar, day)
        self.known[self._situation(day, found.start)][found] = task.pattern
        is_cold = calendar.furnace_key(day + 1, found.end) == calendar.furnace_key(
            day + 1, self._cold(found.end)
        )
        if hand_over is None and not is_cold:
            self.models.setdefault(self._night(day), (found, levels_of(found.end) + lower_t))
        return found

    def _ease(self, first: int, failed: int) -> bool:
        """Raise the cap from day `first` to the end of the `failed` day's period, if that can help."""
        calendar, top_kw = self.calendar, self.course.top_kw
        if self._cap_kw(first, calendar.steps[failed].stop - calendar.steps[first].start).min() >= top_kw:
            if top_kw or self.course.cap_kw is None:
                return False
            raise NoScheduleError(f"No plan was found for {calendar.dates[failed]} under the cap.")
        period = np.zeros(calendar.days) if self.course.period_of_day is None else self.course.period_of_day
        days = slice(first, int(np.searchsorted(period, period[min(failed + 1, calendar.days - 1)], "right")))
        step_kw = max(self.eased_kw[failed] / 2, FIRST_EASING * top_kw)
        self.eased_kw[days] = np.maximum(self.eased_kw[days], self.eased_kw[failed] + step_kw)
        self.too_empty.clear()
        return True

    def _insisting(self, first: int, last: int, state: State | None) -> Iterator[_Step]:
        """These days with the planner's whole effort and no cap. One that still has no plan is left out."""
        for day in range(first, last + 1):
            try:
                found = self._search(day, state, self.course.tasks[day] or Task(), None, (), insists=True)
            except NoScheduleError as error:
                self.problems[day], found = str(error), None
            levels_t = levels_of(state or found.start) if found else np.zeros(len(self.plant.lines))
            step = self._step(day, found, levels_t) if found else _Step(None, levels_t, None)
            state = step.end
            yield step

    def _lower_margin(self, day: int, margin: Margin) -> None:
        """For this day, and each later one like it."""
        alike = (at for at in range(day, self.calendar.days) if self._likeness(at) == self._likeness(day))
        self.margins |= dict.fromkeys(alike, margin)

    def _likeness(self, day: int) -> Hashable:
        """Equal for days with the same rules, cap and casting, whose next days have the same too."""
        begin, end = self.calendar.steps[day].start, self.calendar.steps[day + 1].stop
        parts = (self.calendar.cast_t[:, begin:end], self._cap_kw(day, end - begin))
        return self._night(day), hash(b"".join(part.tobytes() for part in parts))

    def _step(self, day: int, each: DayPlan, levels_t: np.ndarray) -> _Step:
        end_t = self.calendar.levels_after_t(day, levels_t, each.arrived_t[:, -1])
        return _Step(each, levels_t, with_levels(each.end, end_t))

    def _given_state(self, day: int) -> State | None:
        given = self.course.given if self.course.replaces else None
        return with_levels(own.start, given.levels_t[day]) if given and (own := given.plans[day]) else None

    def _cold(self, state: State) -> State:
        cold = cold_state(self.plant)
        return replace(state, furnaces=cold.furnaces, lines=cold.lines)

    def _node(self, day: int, state: State | None) -> Hashable:
        return day, state and (self.calendar.furnace_key(day, state), *levels_of(state).round(5).tolist())

    def _situation(self, day: int, state: State) -> Hashable:
        return self.calendar.kinds[day], self.calendar.furnace_key(day, state)

    def _night(self, day: int) -> Hashable:
        return self.calendar.kinds[day], self.calendar.kinds[day + 1]

    def _margin(self, day: int) -> Margin:
        return self.margins.get(day, Margin.of(self.plant))._replace(kw=0.0)

    def _cap_kw(self, day: int, steps: int) -> np.ndarray:
        """From the start of a day on, for so many steps."""
        if (cap_kw := self.course.cap_kw) is None:
            return np.full(steps, np.inf)
        own_kw = cap_kw[self.calendar.steps[day].start :][:steps]
        week_kw = cap_kw[-7 * 24 * 60 // self.plant.step_minutes :]
        return np.append(own_kw, np.resize(week_kw, steps - len(own_kw))) + self.eased_kw[day]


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
