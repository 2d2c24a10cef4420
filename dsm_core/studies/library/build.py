"""Decides which runs the library of day plans is made of, and has the workers plan them.

A run is one plan for each day of the range, under a cap on the furnaces' total power. The library gets:

1. today's practice, which ignores prices, with no cap (`Builder.today`);
2. today's practice under the least cap that the plant can keep (`Builder.least`);
3. runs that follow prices under rising caps, from that least one to none. With the run of step 2 they form
   a *ladder*, and each cap is a *rung* (`Builder.ladders`);
4. a run with many more plans, at the rung that is likely to give the least bill (`Builder.at_best_cap`).

Days whose prices have a like shape form a *pattern* and share their plans; see `patterns.py`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from dsm_core.bill import Bill
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Params
from dsm_core.planning.params import LIGHT, TODAY, library_params
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.effort_guess import day_seconds
from dsm_core.studies.library import work
from dsm_core.studies.library.basis import Basis, Capped, hashed
from dsm_core.studies.library.caps import Hours, level_kw, top_kw
from dsm_core.studies.library.course import Course, Task
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.patterns import pattern_tasks
from dsm_core.studies.library.pilot import pilot_days, usual_bill_eur
from dsm_core.workers.keys import digest
from dsm_core.workers.piece import Piece
from dsm_core.workers.records import Record
from dsm_core.workers.runner import Session

RUNG_SHARES = (0.0, 0.15, 0.33, 0.55, 1.0)  # how far each rung lies on the way from the least cap to none
FEW_PATTERNS = 4  # price patterns that are planned at the lowest, the middle and the highest rung
MANY_PATTERNS = 40  # price patterns that are planned at the best rung
# With shifts and so few furnaces, a plan is quick to find and fits few days, so each day gets its own.
SMALL_PLANT_FURNACES = 4
SHORTEST_PART, LONGEST_PART = 4, 14  # working days that a worker plans in one go


class Builder:
    """Makes the runs of one library on a session's workers. Each is kept, so it is made only once."""

    def __init__(self, basis: Basis, session: Session) -> None:
        self.basis, self.session, self.calendar = basis, session, basis.calendar
        self.margins: dict[int, Margin] = {}  # by day: a smaller safety margin, where one is needed
        self.left_out: list[int] = []  # days with no plan
        self.params = library_params(len(self.calendar.plant.furnaces))
        self._no_cap_kw = np.full(self.calendar.grid.steps, np.inf)
        self._patterns = FEW_PATTERNS if self.calendar.shares_plans else self.calendar.days
        self._today = Run([], np.zeros(0))

    def today(self, progress: Progress = no_progress) -> Capped:
        """Today's practice with no cap. Call it first, as it sets `margins` and `left_out`."""
        record = self.record(self.piece("today", work.blind, self.course(TODAY, None)), progress)
        run = Run.from_json(record["run"])
        self.margins = {day: Margin(*own) for day, own in record["margins"]}
        self.left_out, self._today = sorted(run.problems), run
        return Capped(run, self._no_cap_kw)

    def today_under(self, cap_kw: np.ndarray, least: Capped) -> Capped:
        """Today's practice under a cap, or under the least one that was found where that is higher."""
        cap_kw = np.maximum(cap_kw, least.cap_kw)
        record = self.record(
            self.piece("today", work.blind, self.course(TODAY, cap_kw, least.run)), no_progress
        )
        return self._capped(record, cap_kw + self.calendar.by_step(record["eased_kw"]))

    def _capped(self, record: Record, cap_kw: np.ndarray, follows_prices: bool = False) -> Capped:
        """The record's run, or today's if a day has no plan: the missing day would make it look cheap."""
        run = Run.from_json(record["run"])
        return (
            Capped(self._today, self._no_cap_kw, follows_prices)
            if run.problems
            else Capped(run, cap_kw, follows_prices)
        )

    def least(
        self, hours: Hours, under_kw: np.ndarray | None = None, progress: Progress = no_progress
    ) -> tuple[Capped, np.ndarray]:
        """Today's practice under the least cap on these hours, and that cap's kW in each billing period.

        The cap also stays within `under_kw`, which is given by step.
        """
        what = ["least", self.basis.hours_key(hours)]
        course = self.course(LIGHT._replace(refines=False), under_kw)
        record = self.record(self.piece(what, work.under_least, course, hours), progress)
        least_kw = np.array(record["least_kw"])
        cap_kw = np.minimum(hours.cap_kw(self.calendar, least_kw), np.inf if under_kw is None else under_kw)
        return self._capped(record, cap_kw), least_kw

    def ladders(self, today: Capped, progress: Progress = no_progress) -> Iterator[list[Capped]]:
        """Lists of runs under rising caps. The first run of each ignores prices; the others follow them.

        The first ladder has one cap for all hours that any peak charge counts. Where a charge counts fewer
        hours, a further ladder keeps those at their least cap, and raises the cap in the other hours only.
        """
        spells, plant = self.basis.hours, self.calendar.plant
        if not spells:
            yield [today, *self._following([self._no_cap_kw], today, progress)]
        for at, spell in enumerate(reversed(spells)):
            share = part_of(progress, at / len(spells), (at + 1) / len(spells))
            under_kw = self.least(spell, None, part_of(share, 0, 0.1))[0].cap_kw if at else None
            least, least_kw = self.least(spells[-1], under_kw, part_of(share, 0.1, 0.3))
            rungs = dict.fromkeys(tuple(level_kw(plant, kw, up) for kw in least_kw) for up in RUNG_SHARES)
            caps_kw = [spells[-1].cap_kw(self.calendar, np.array(rung)) for rung in rungs]
            caps_kw = caps_kw if under_kw is None else [np.minimum(cap_kw, under_kw) for cap_kw in caps_kw]
            yield [least, *self._following(caps_kw, least, part_of(share, 0.3, 1))]

    def at_best_cap(self, ladder: Sequence[Capped], progress: Progress = no_progress) -> list[Capped]:
        """Runs with many more plans, at the rung that gives the least bill at a usual peak charge.

        A sample of the days (`pilot.py`) is planned at the middle rung, and then at higher or lower ones as
        long as its bill falls. The result has the samples of the other rungs, and last the best rung's run.
        """
        calendar, rungs = self.calendar, ladder[1:]
        if not calendar.shares_plans:  # each day has its own plan already
            return []
        is_daily = bool(calendar.plant.shifts) and len(calendar.plant.furnaces) <= SMALL_PLANT_FURNACES
        every = pattern_tasks(calendar, self.basis.eur_mwh, calendar.days if is_daily else MANY_PATTERNS)
        tasks = [task if is_daily or not task.takes_any else None for task in every]
        is_pilot, days_each = pilot_days(
            calendar, every, [days for days in self._parts(tasks) if any(tasks[days])]
        )
        tried: dict[int, Capped] = {}

        def planned(rung: int, own: Sequence[Task | None], first: float, last: float) -> Capped:
            parts = self.replanned(rungs[rung], own, self.params, progress=part_of(progress, first, last))
            return rungs[rung]._replace(run=Run.joined(dict(parts)))

        def usual_eur(rung: int) -> float:
            if rung not in tried:
                own = [task if is_pilot[day] else None for day, task in enumerate(tasks)]
                tried[rung] = planned(rung, own, *np.array([len(tried), len(tried) + 1]) * 0.4 / len(rungs))
            return usual_bill_eur(self.basis, tried[rung], every, days_each)

        best = (len(rungs) - 1) // 2
        for step in (1, -1):
            while 0 <= best + step < len(rungs) and usual_eur(best + step) < usual_eur(best):
                best += step
        return [*(each for rung, each in tried.items() if rung != best), planned(best, tasks, 0.4, 1)]

    def replanned(
        self,
        given: Capped,
        tasks: Sequence[Task | None],
        params: Params,
        bill: Bill | None = None,
        progress: Progress = no_progress,
    ) -> Iterator[tuple[int, Run]]:
        """Plan the `given` run again for `tasks`, and yield each part's first day and its new run.

        A new part begins and ends as the old one does, so the parts can be planned side by side.
        """
        pieces = self.part_pieces(given, tasks, params, bill)
        for days in self._parts(tasks):
            if days.start not in pieces:
                yield days.start, given.run[days]
        firsts, what = list(pieces), "weeks" if self.calendar.plant.shifts else "days"
        for index, record in self.session.run(list(pieces.values()), what, progress):
            yield firsts[index], Run.from_json(_unless_failed(record)["run"])

    def part_pieces(
        self, given: Capped, tasks: Sequence[Task | None], params: Params, bill: Bill | None
    ) -> dict[int, Piece]:
        """The work of `replanned`, by each part's first day."""
        calendar, pieces = self.calendar, {}
        for days in self._parts(tasks):
            if days.start in self.left_out or not any(tasks[days]):
                continue
            looked_at = min(days.stop + LONGEST_PART, calendar.days) if calendar.plant.shifts else days.stop
            cap_kw = given.cap_kw[calendar.steps[days.start].start : calendar.steps[looked_at].start]
            own = [task and task._replace(pattern=at, takes_any=False) for at, task in enumerate(tasks[days])]
            margins = {
                day - days.start: self.margins[day]
                for day in range(days.start, days.stop)
                if day in self.margins
            }
            course = Course(
                calendar.part(days),
                own,
                params._replace(solver=self.basis.solver, threads=1),
                cap_kw if np.isfinite(cap_kw).any() else None,
                given.run[days],
                replaces=True,
                open_end=not calendar.plant.shifts or days.stop in (calendar.days, *self.left_out),
                margins=margins,
                bill=bill,
            )
            prices = [
                each and each.price_eur_mwh for task in own if task for each in (task.prices, task.ahead)
            ]
            pieces[days.start] = self.piece(["part", prices, course.open_end], work.rolled, course)
        return pieces

    def _parts(self, tasks: Sequence[Task | None]) -> Iterator[slice]:
        """Cut the days into parts of a week or two, if possible where work pauses.

        A day is a part of its own if it gets no search, or if the plant has no shifts.
        """
        calendar, first = self.calendar, 0
        stays = [task is None or day in self.left_out for day, task in enumerate(tasks)]
        for day in range(1, calendar.days):
            worked = int(calendar.is_working[first:day].sum())
            is_long = worked >= (LONGEST_PART if calendar.is_working[day] else SHORTEST_PART)
            is_alone = not calendar.plant.shifts or stays[day] or stays[day - 1]
            is_clear = not calendar.heats or calendar.heats.is_clear(day)
            if is_alone or (is_long and is_clear and calendar.is_working[day - 1]):
                yield slice(first, day)
                first = day
        yield slice(first, calendar.days)

    def _following(self, caps_kw: Sequence[np.ndarray], least: Capped, progress: Progress) -> list[Capped]:
        """A run that follows prices for each cap.

        Only the lowest, middle and highest caps are planned. Each other takes the run of the cap below it.
        """
        what, args = ["following", hashed(self.basis.eur_mwh)], (self.basis.eur_mwh, self._patterns)
        own = sorted({0, (len(caps_kw) - 1) // 2, len(caps_kw) - 1})
        pieces = [
            self.piece(what, work.by_pattern, self.course(self.params, caps_kw[at], least.run), *args)
            for at in own
        ]
        records = dict(zip(own, self.records(pieces, "peaks tried", progress), strict=True))
        runs: list[Capped] = []
        for at, cap_kw in enumerate(caps_kw):
            if at in records:
                runs.append(
                    self._capped(records[at], cap_kw + self.calendar.by_step(records[at]["eased_kw"]), True)
                )
            else:
                runs.append(runs[-1]._replace(cap_kw=np.maximum(cap_kw, runs[-1].cap_kw)))
        return runs

    def course(self, params: Params, cap_kw: np.ndarray | None, given: Run | None = None) -> Course:
        """The request for a run through all days, with no prices yet. It can fall back on `given`."""
        calendar, hours = self.calendar, self.basis.hours
        return Course(
            calendar,
            [None if day in self.left_out else Task() for day in range(calendar.days)],
            params._replace(solver=self.basis.solver, threads=1),
            cap_kw,
            given,
            top_kw=top_kw(calendar.plant),
            period_of_day=hours[-1].period_of_day if hours and cap_kw is not None else None,
            margins=self.margins,
        )

    def piece(self, what: Any, doing: Callable[..., Record], course: Course, *more: Any) -> Piece:
        """The call `doing(course, *more)` as work for a worker, with the key under which its result is kept.

        The key is a hash of the course and of `what`, which must identify `doing` and `more` as plain data.
        """
        calendar, given = course.calendar, course.given
        like = digest(self.basis.plant_key, repr(course.params))
        key = digest(
            what,
            like,
            [str(calendar.first), sorted(course.margins.items()), [task is None for task in course.tasks]],
            [each is None or hashed(each) for each in (course.cap_kw, course.period_of_day)],
            given and [[plan and plan.name for plan in given.plans], hashed(given.levels_t)],
            course.bill and course.bill.model_dump_json(),
        )
        seconds = min(calendar.days, self._patterns) * day_seconds(calendar.plant, course.params.effort)
        return Piece(key, doing, (course, *more), seconds, like=like)

    def records(self, pieces: Sequence[Piece], what: str, progress: Progress) -> list[Record]:
        """The pieces' records, in their order. Raises `NoScheduleError` if one of them failed."""
        records = dict(self.session.run(pieces, what, progress))
        return [_unless_failed(records[index]) for index in range(len(pieces))]

    def record(self, piece: Piece, progress: Progress) -> Record:
        """The record of one piece. Raises as `records` does."""
        return self.records([piece], "runs", progress)[0]


def _unless_failed(record: Record) -> Record:
    if "problem" in record:
        raise NoScheduleError(record["problem"], proven=record["proven"])
    return record
