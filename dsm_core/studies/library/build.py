"""Making the library: today's practice, the least cap, and plans that follow prices under a few caps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.engine.milp import Solver
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Margin, Params
from dsm_core.planning.horizon import MOST_DAYS
from dsm_core.planning.params import LIBRARY, LIGHT, PROBE, TODAY
from dsm_core.plant import plant_to_dict
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.effort_guess import day_seconds
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.caps import Hours, least_levels, level_kw, top_kw
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.patterns import pattern_tasks, prices_on
from dsm_core.studies.library.roll import Course, Rolled, Task, roll
from dsm_core.workers.backlog import Piece
from dsm_core.workers.keys import digest
from dsm_core.workers.records import Record
from dsm_core.workers.runner import Session

LEVELS = (0.04, 0.15, 0.3, 0.45, 0.65, 1.0)  # of the way from the least cap to none
# A repeating day's plan takes long to find, and serves every day. With shifts it is quick, and serves few.
PATTERNS = {"repeating": 8, "shifts": 16}  # under each cap
MOST_PATTERNS = {"repeating": 48, "shifts": 366}  # under the cap that is best at a usual peak charge
USUAL_EUR_KW_DAY = 120 / 365
TURNS = 4  # so many plans of a repeating day's practice take turns, as the hours of one would weigh too much
SHORTEST_PART, LONGEST_PART = 5, 14  # working days that a worker plans in one go


@dataclass(frozen=True, eq=False)
class Basis:
    """All that the library depends on. No amount of the bill is among it."""

    calendar: Calendar
    eur_mwh: np.ndarray  # by day and quarter-hour of the wall clock
    hours: Sequence[Hours]  # of the peak charges
    solver: Solver = "highs"

    @cached_property
    def plant_key(self) -> str:
        """A hash of the plant and its days."""
        calendar = self.calendar
        return digest(plant_to_dict(calendar.plant), str(calendar.first), calendar.days, self.solver)

    @cached_property
    def key(self) -> str:
        """A hash of all of it."""
        caps_kw = [own.cap_kw(self.calendar, np.zeros(own.period_of_day.max() + 1)) for own in self.hours]
        # Months that are all alike get the same cap as a year, but finding that out takes a search.
        return digest(
            self.plant_key, hashed(self.eur_mwh, *caps_kw, *(own.period_of_day for own in self.hours))
        )

    @property
    def style(self) -> str:
        """A key of `PATTERNS`."""
        return "shifts" if self.calendar.plant.shifts else "repeating"


def hashed(*arrays: np.ndarray) -> str:
    """A hash of these numbers."""
    return sha256(b"".join(np.ascontiguousarray(array).tobytes() for array in arrays)).hexdigest()


class Capped(NamedTuple):
    """A run, and the cap on the furnaces that it was planned under."""

    run: Run
    cap_kw: np.ndarray  # by step
    follows_prices: bool = False


class Builder:
    """Makes the runs of one library on a session's workers. Each is kept, so it is made only once."""

    def __init__(self, basis: Basis, session: Session) -> None:
        self.basis, self.session, self.calendar = basis, session, basis.calendar
        self.free_kw = np.full(self.calendar.grid.steps, np.inf)
        self.margins: dict[int, Margin] = {}
        self.left_out: list[int] = []

    def today(self, progress: Progress = no_progress) -> Capped:
        """Today's practice with no regard to the peak. It finds the days with no plan or less margin."""
        piece = self._piece("today", _blind, self._course(TODAY, None), _turns(self.calendar))
        (record,) = self._records([piece], "plans of today's practice", progress)
        run = Run.from_json(record["run"])
        self.margins, self.left_out = (
            {day: Margin(*own) for day, own in record["margins"]},
            sorted(run.problems),
        )
        return Capped(run, self.free_kw)

    def today_under(self, cap_kw: np.ndarray, least: Capped, progress: Progress = no_progress) -> Capped:
        """Today's practice under a cap, or under the least one that was found where that is higher."""
        cap_kw = np.maximum(cap_kw, np.where(np.isfinite(cap_kw), least.cap_kw, np.inf))
        piece = self._piece("today", _blind, self._course(TODAY, cap_kw, least.run), _turns(self.calendar))
        (record,) = self._records([piece], "plans of today's practice", progress)
        return Capped(Run.from_json(record["run"]), cap_kw)

    def ladders(self, today: Capped, progress: Progress = no_progress) -> Iterator[list[Capped]]:
        """Runs under rising caps. The first of each ladder is blind to prices, and the others follow them.

        One ladder caps all the hours of the charges alike. Each other keeps a shorter spell at its least.
        """
        spells = self.basis.hours
        if not spells:
            yield [today, *self._following([self.free_kw], today, progress)]
        for at, spell in enumerate(reversed(spells)):
            share = part_of(progress, at / len(spells), (at + 1) / len(spells))
            under_kw = (
                self._least(spell, self.free_kw, part_of(share, 0, 0.1))[0].cap_kw if at else self.free_kw
            )
            least, least_kw = self._least(spells[-1], under_kw, part_of(share, 0.1, 0.3))
            plant, caps_kw = self.calendar.plant, {}
            for level in LEVELS[1::2] if at else LEVELS:
                levels_kw = np.array([level_kw(plant, kw, level) if level < 1 else np.inf for kw in least_kw])
                caps_kw[levels_kw.tobytes()] = np.minimum(
                    spells[-1].cap_kw(self.calendar, levels_kw), under_kw
                )
            yield [least, *self._following(list(caps_kw.values()), least, part_of(share, 0.3, 1))]

    def densest(self, ladder: Sequence[Capped], progress: Progress = no_progress) -> Capped:
        """Many more plans under the cap of a ladder that is best at a usual peak charge."""
        basis, calendar = self.basis, self.calendar
        price = np.concatenate(
            [
                prices_on(calendar, day, own).on_grid(calendar.plant.step_minutes)
                for day, own in enumerate(basis.eur_mwh)
            ]
        )

        def usual_eur(each: Capped) -> float:
            eur = float(price @ each.run.shop_kw(calendar)) * calendar.grid.step_hours / 1000
            for spell in basis.hours[-1:]:
                held_kw = np.where(
                    spell.counts, np.minimum(each.cap_kw, top_kw(calendar.plant)) + spell.other_kw, 0
                )
                for period, days in enumerate(np.bincount(spell.period_of_day)):
                    eur += (
                        USUAL_EUR_KW_DAY
                        * days
                        * held_kw[calendar.by_step(spell.period_of_day) == period].max()
                    )
            return eur

        best = min(ladder[1:], key=usual_eur)
        tasks = pattern_tasks(calendar, basis.eur_mwh, MOST_PATTERNS[basis.style])
        own = [task if calendar.plant.shifts or not task.takes_any else None for task in tasks]
        parts = dict(self.replanned(best, own, LIBRARY, progress=progress))
        return best._replace(run=Run.joined([parts[first] for first in sorted(parts)]))

    def replanned(
        self,
        given: Capped,
        tasks: Sequence[Task | None],
        params: Params,
        bill: Bill | None = None,
        progress: Progress = no_progress,
    ) -> Iterator[tuple[int, Run]]:
        """Each part of a run planned anew for `tasks`, with its first day. It fits where the old part was."""
        calendar, pieces, firsts = self.calendar, [], []
        for days in parts_of(calendar, self.left_out):
            if days.start in self.left_out or not any(tasks[days]):
                yield days.start, given.run[days]
                continue
            own = Calendar(calendar.plant, calendar.dates[days.start], days.stop - days.start)
            ahead = calendar.steps[
                min(days.stop + LONGEST_PART * bool(calendar.plant.shifts), calendar.days)
            ].start
            course = replace(
                self._course(params, given.cap_kw[calendar.steps[days.start].start : ahead], given.run[days]),
                calendar=own,
                tasks=[
                    task and task._replace(pattern=at, takes_any=False) for at, task in enumerate(tasks[days])
                ],
                margins={
                    day - days.start: margin
                    for day, margin in self.margins.items()
                    if days.start <= day < days.stop
                },
                bill=bill,
                replaces=True,
                open_end=days.stop == calendar.days or days.stop in self.left_out,
            )
            prices = [
                task and [each and each.price_eur_mwh for each in (task.prices, task.ahead)]
                for task in course.tasks
            ]
            pieces.append(self._piece(["part", prices, course.open_end], _rolled, course))
            firsts.append(days.start)
        for index, record in self.session.run(pieces, "parts of the range", progress):
            yield firsts[index], Run.from_json(_unless_failed(record)["run"])

    def _least(self, spell: Hours, under_kw: np.ndarray, progress: Progress) -> tuple[Capped, np.ndarray]:
        """A blind run under the least cap on a spell, and that cap's level in each period."""
        shape = hashed(
            spell.cap_kw(self.calendar, np.zeros(spell.period_of_day.max() + 1)), spell.period_of_day
        )
        piece = self._piece(["least", shape], _under_least, self._course(LIGHT, under_kw), spell)
        (record,) = self._records([piece], "searches for the least peak", progress)
        least_kw = np.array(record["least_kw"])
        return Capped(
            Run.from_json(record["run"]), np.minimum(spell.cap_kw(self.calendar, least_kw), under_kw)
        ), least_kw

    def _following(self, caps_kw: Sequence[np.ndarray], least: Capped, progress: Progress) -> list[Capped]:
        basis = self.basis
        what, args = ["following", hashed(basis.eur_mwh)], (basis.eur_mwh, PATTERNS[basis.style])
        pieces = [
            self._piece(what, _by_pattern, self._course(LIBRARY, cap_kw, least.run), *args)
            for cap_kw in caps_kw
        ]
        records = self._records(pieces, "peaks", progress)
        return [
            Capped(Run.from_json(record["run"]), cap_kw + self.calendar.by_step(record["eased_kw"]), True)
            for record, cap_kw in zip(records, caps_kw, strict=True)
        ]

    def _course(self, params: Params, cap_kw: np.ndarray | None, given: Run | None = None) -> Course:
        calendar = self.calendar
        tasks = [None if day in self.left_out else Task() for day in range(calendar.days)]
        params = params._replace(solver=self.basis.solver, threads=1)
        return Course(
            calendar, tasks, params, cap_kw, given, top_kw=top_kw(calendar.plant), margins=self.margins
        )

    def _piece(self, what: Any, work: Callable[..., Record], course: Course, *more: Any) -> Piece:
        calendar, given = course.calendar, course.given
        key = digest(
            what,
            self._plant_key,
            [str(calendar.first), calendar.days, repr(course.params), sorted(course.margins.items())],
            [task is None for task in course.tasks],
            course.cap_kw is None or hashed(course.cap_kw),
            given and [[plan and plan.name for plan in given.plans], hashed(given.levels_t)],
            course.bill and course.bill.model_dump_json(),
        )
        searches = min(calendar.days, PATTERNS[self.basis.style])
        seconds = searches * day_seconds(calendar.plant, course.params.effort)
        return Piece(key, work, (course, *more), seconds, like=digest(self._plant_key, repr(course.params)))

    @cached_property
    def _plant_key(self) -> str:
        return digest(plant_to_dict(self.calendar.plant))

    def _records(self, pieces: Sequence[Piece], what: str, progress: Progress) -> list[Record]:
        records = dict(self.session.run(pieces, what, progress))
        return [_unless_failed(records[index]) for index in range(len(pieces))]


def parts_of(calendar: Calendar, left_out: Sequence[int] = ()) -> Iterator[slice]:
    """Parts of a week or two, cut where work pauses. A day that repeats or is left out stands alone."""
    first = 0
    for day in range(1, calendar.days):
        worked = int(calendar.is_working[first:day].sum())
        pauses = calendar.is_working[day - 1] and not calendar.is_working[day]
        is_long = worked >= LONGEST_PART or (pauses and worked >= SHORTEST_PART - 1)
        is_alone = not calendar.plant.shifts or day in left_out or day - 1 in left_out
        if is_alone or (is_long and calendar.is_working[day - 1]):
            yield slice(first, day)
            first = day
    yield slice(first, calendar.days)


def _turns(calendar: Calendar) -> int:
    """With shifts the buffers' levels vary the plans. A short range has the one plan that a day shows."""
    return 1 if calendar.plant.shifts or calendar.days <= MOST_DAYS else TURNS


def _unless_failed(record: Record) -> Record:
    if "problem" in record:
        raise NoScheduleError(record["problem"], proven=record["proven"])
    return record


def _as_record(rolled: Rolled) -> Record:
    return {
        "run": rolled.run.to_json(),
        "eased_kw": rolled.eased_kw.tolist(),
        "margins": [*rolled.margins.items()],
    }


def _rolled(course: Course, *, threads: int, progress: Progress) -> Record:
    return _as_record(roll(replace(course, params=course.params._replace(threads=threads)), progress))


def _blind(course: Course, turns: int, *, threads: int, progress: Progress) -> Record:
    tasks = [task and Task(pattern=day % turns) for day, task in enumerate(course.tasks)]
    return _rolled(replace(course, tasks=tasks), threads=threads, progress=progress)


def _by_pattern(
    course: Course, eur_mwh: np.ndarray, count: int, *, threads: int, progress: Progress
) -> Record:
    own = pattern_tasks(course.calendar, eur_mwh, count)
    tasks = [task and new for task, new in zip(course.tasks, own, strict=True)]
    return _rolled(replace(course, tasks=tasks), threads=threads, progress=progress)


def _under_least(course: Course, spell: Hours, *, threads: int, progress: Progress) -> Record:
    """The hardest week finds the least level, and any other day that can't hold it raises it."""
    calendar, left_out = course.calendar, [day for day, task in enumerate(course.tasks) if task is None]
    under_kw = np.full(calendar.grid.steps, np.inf) if course.cap_kw is None else course.cap_kw
    probe = PROBE._replace(solver=course.params.solver, threads=threads)
    least_kw, weeks = least_levels(
        calendar, spell, under_kw, probe, course.margins, left_out, part_of(progress, 0, 0.5)
    )
    capped = replace(course, cap_kw=np.minimum(spell.cap_kw(calendar, least_kw), under_kw), given=weeks)
    record = _blind(capped, _turns(calendar), threads=threads, progress=part_of(progress, 0.5, 1))
    eased_kw = np.zeros(len(least_kw))
    np.maximum.at(eased_kw, spell.period_of_day, record["eased_kw"])
    return record | {"least_kw": (least_kw + eased_kw).tolist()}
