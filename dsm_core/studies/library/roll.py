"""Rolling through a range of days under one cap: a day takes a plan that it has, or else searches for one."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule import State
from dsm_core.studies.library.course import Course, Task, Terms
from dsm_core.studies.library.day_plan import DayPlan, Run, levels_of, with_levels
from dsm_core.studies.library.finder import PlanFinder

BACK_DAYS = 2  # working days that are planned anew when a day finds no plan, before the cap is raised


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
        self.terms = Terms(course)
        self.finder = PlanFinder(self.terms)
        self.problems: dict[int, str] = {}

    def rolled(self, progress: Progress) -> Rolled:
        """Depth first: a day with no plan sends the days before it back to their next choice."""
        path: list[_Step] = []
        dead: set[Hashable] = set()
        furthest = 0
        while (day := len(path)) < self.calendar.days:
            progress(f"Planning {self.calendar.dates[day]}", day / self.calendar.days)
            furthest, state = max(furthest, day), (path[-1].end if path else None) or self._given_state(day)
            steps = self._choices(day, state)
            if step := next((s for s in steps if self.terms.node(day + 1, s.end) not in dead), None):
                path.append(step)
                continue
            dead.add(self.terms.node(day, state))
            may_go_back = self.course.replaces or self.calendar.is_working[day:furthest].sum() < BACK_DAYS
            if path and path[-1].plan and may_go_back:
                path.pop()
                continue
            dead.clear()
            self.finder.forget_failures()
            if not self.terms.ease(day, furthest):
                path += self._insisting(day, furthest, state)
        levels_t = np.array([step.levels_t for step in path])
        return Rolled(
            Run([step.plan for step in path], levels_t, self.problems),
            self.terms.eased_kw,
            self.terms.margins,
        )

    def _choices(self, day: int, state: State | None) -> Iterator[_Step]:
        """The ways through a day, best first. Each search is made only when its turn comes."""
        course, task = self.course, self.course.tasks[day]
        given = course.given.plans[day] if course.given else None
        if task is None and not (course.replaces and given):
            yield _Step(None, np.zeros(len(self.plant.lines)), None)
            return
        is_last = course.replaces and day == self.calendar.days - 1 and not course.open_end
        due = course.given and given and self._step(day, given, course.given.levels_t[day])
        for each in self.finder.plans(day, state, task, is_last) if task else ():
            step = self._step(day, each, levels_of(state or each.start))
            if not (is_last and due) or self.terms.node(day + 1, step.end) == self.terms.node(
                day + 1, due.end
            ):
                yield step
        if (
            course.replaces
            and due
            and self.terms.node(day, state) == self.terms.node(day, self._given_state(day))
        ):
            yield due

    def _insisting(self, first: int, last: int, state: State | None) -> Iterator[_Step]:
        """These days with the planner's whole effort and no cap. One that still has no plan is left out."""
        for day in range(first, last + 1):
            try:
                found = self.finder.search(
                    day, state, self.course.tasks[day] or Task(), None, (), insists=True
                )
            except NoScheduleError as error:
                self.problems[day], found = str(error), None
            levels_t = levels_of(state or found.start) if found else np.zeros(len(self.plant.lines))
            step = self._step(day, found, levels_t) if found else _Step(None, levels_t, None)
            state = step.end
            yield step

    def _step(self, day: int, each: DayPlan, levels_t: np.ndarray) -> _Step:
        end_t = self.calendar.levels_after_t(day, levels_t, each.arrived_t[:, -1])
        return _Step(each, levels_t, with_levels(each.end, end_t))

    def _given_state(self, day: int) -> State | None:
        given = self.course.given if self.course.replaces else None
        return with_levels(own.start, given.levels_t[day]) if given and (own := given.plans[day]) else None
