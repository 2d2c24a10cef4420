"""Timetables made from a problem with optional melts, so that the MILP has a window for each row."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem.heats import in_fixed_order
from dsm_core.engine.problem.problem import Draft, Problem
from dsm_core.engine.problem.stages import END, ENDLESS, link


class Timetable(NamedTuple):
    """A problem whose melts are fixed, and where its rows came from."""

    problem: Problem
    rows: np.ndarray  # for each of its rows, the row of the problem that it was made from

    def inside(self, draft: Draft) -> Draft:
        """A draft with the very visits that the timetable was made along."""
        return draft._replace(rows=np.arange(len(self.rows)))

    def outside(self, draft: Draft) -> Draft:
        """A draft of the timetable as one of the problem that it was made from."""
        problem = self.problem
        if not problem.is_unrolled:
            return draft._replace(rows=self.rows)
        made = np.flatnonzero(draft.starts <= problem.steps)
        closes = np.flatnonzero(problem.stages["kind"] == END)
        melt_end = draft.starts[closes[np.searchsorted(closes, made)]]
        made = made[np.lexsort([melt_end, problem.stages["furnace"][made]])]
        is_last = np.diff(problem.stages["furnace"][made], append=-1) != 0
        made = made[(problem.stages["kind"][made] != END) | is_last]
        power_kw = draft.power_kw * (np.arange(problem.steps + 1) < problem.steps)
        return Draft(draft.starts[made], power_kw, self.rows[made])

    def starts_of(self, draft: Draft) -> np.ndarray:
        """For each row, its start in a draft of the problem that this was unrolled from."""
        if not self.problem.is_unrolled:
            return draft.starts
        if self.problem.heats is not None:
            return self._heat_starts(draft)
        stages, starts = self.problem.stages, np.full(len(self.rows), self.problem.steps + 1)
        closes = np.flatnonzero(stages["kind"] == END)
        visit, melts = 0, np.zeros(len(self.problem.furnace_names), int)
        for first, last in zip(np.append(0, closes[:-1] + 1), closes, strict=True):
            furnace, melt = stages[["furnace", "melt"]][last]
            visit += melt == 0 and furnace > 0  # past the END of the furnace before
            if melt == 0 or (melt == melts[furnace] + 1 and draft.rows[visit] == self.rows[first]):
                starts[first : last + 1] = draft.starts[visit : visit + last + 1 - first]
                visit, melts[furnace] = visit + last - first, melt
        return starts

    def _heat_starts(self, draft: Draft) -> np.ndarray:
        problem, starts = self.problem, np.full(len(self.rows), self.problem.steps + 1)
        closes, visit_of = np.flatnonzero(problem.stages["kind"] == END), dict[int, int]()
        visit_of.update((row, visit) for visit, row in enumerate(draft.rows.tolist()))
        for first, last in zip(np.append(0, closes[:-1] + 1), closes, strict=True):
            visit = visit_of.get(self.rows[first])
            if first == last:  # a furnace that begins empty
                starts[first] = 0
            elif (
                visit is not None and problem.earliest[first] <= draft.starts[visit] <= problem.latest[first]
            ):
                starts[first : last + 1] = draft.starts[visit : visit + last + 1 - first]
        return starts


def along(problem: Problem, draft: Draft) -> Timetable:
    """The draft's melts, each as warm or cold as it is there, at any times."""
    if problem.is_timetable and problem.heats is None:
        return Timetable(problem, draft.rows)
    stages = problem.stages[draft.rows]
    is_first = np.diff(stages["furnace"], prepend=-1) > 0
    melts = np.cumsum(stages["empty"])
    stages["melt"] = melts - (melts - stages["empty"])[is_first][stages["furnace"]]
    last = problem.steps + (problem.steps == problem.grid.steps)  # with no run-out, the end cuts melts
    if problem.heats is not None:
        stages, problem = in_fixed_order(problem, stages, draft.starts), replace(problem, heats=None)
    return _timetable(problem, stages, draft.rows, is_first, np.where(is_first, 0, last))


def unrolled(problem: Problem) -> Timetable:
    """Every melt that there may be room for, warm and cold, each closed by an END row of its own.

    Rows with the same `melt` are alternatives. Those of a melt that is not made are never begun.
    """
    if problem.heats is not None:
        return _unrolled_heats(problem)
    if problem.is_timetable:
        return Timetable(problem, np.arange(len(problem.stages)))
    runs = [run for furnace in range(len(problem.furnace_names)) for run in _runs(problem, furnace)]
    rows = np.concatenate([run for _, _, run in runs])
    stages, lengths = problem.stages[rows], [len(run) for _, _, run in runs]
    stages["melt"] = melt = np.repeat([melt for melt, _, _ in runs], lengths)
    opens = np.roll(stages["kind"], 1) == END
    latest = np.where(melt > 0, problem.steps + 1, np.where(opens, 0, problem.steps))
    earliest = np.repeat([step for _, step, _ in runs], lengths)
    timetable = _timetable(problem, stages, rows, opens & (melt == 1), latest)
    return timetable._replace(problem=timetable.problem.within(earliest, latest))


def _unrolled_heats(problem: Problem) -> Timetable:
    """Every way to make a heat that is due, each closed by an END row. The MILP chooses among them.

    If a furnace has stood empty before the start, each way is there as its first melt and as a later one.
    """
    heats, runs = problem.heats or (), list[tuple[np.ndarray, bool, int]]()
    for furnace in range(len(problem.furnace_names)):
        own = np.arange(problem.first_rows[furnace], problem.first_rows[furnace + 1])
        runs.append((own[~problem.stages["optional"][own]], True, 0))
        for melt in melt_rows(problem, furnace):
            if heats[problem.stages["heat"][melt[1]]].is_due:
                has_stood = bool(problem.stages["stood_steps"][melt[0]])
                runs += [(np.append(melt, own[-1]), True, 0)] if has_stood else []
                runs.append((np.append(melt, own[-1]), False, int(has_stood)))

    def table_of(runs: list[tuple[np.ndarray, bool, int]]) -> tuple[Timetable, np.ndarray]:
        rows, lengths = np.concatenate([run for run, _, _ in runs]), [len(run) for run, _, _ in runs]
        opens, stages = np.cumsum([0, *lengths[:-1]]), problem.stages[rows]
        is_first = np.isin(np.arange(len(rows)), opens[[first for _, first, _ in runs]])
        stages["start_from"][opens] = np.maximum(stages["start_from"][opens], [step for _, _, step in runs])
        return _timetable(problem, stages, rows, is_first, np.where(is_first, 0, problem.steps)), opens

    timetable, opens = table_of(runs)
    is_closed = np.logical_or.reduceat(timetable.problem.earliest > timetable.problem.latest, opens)
    is_closed &= timetable.problem.stages["empty"][opens]  # a heat that is under way has no other way
    return table_of([run for run, closed in zip(runs, is_closed, strict=True) if not closed])[0]


def whole_open_starts(problem: Problem) -> int:
    """How many binaries the whole MILP has for stage times; with optional melts, about how many."""
    if problem.heats is not None:
        widths = np.array(
            [0, *(max(heat.due_step - heat.first_step, 0) * heat.is_due for heat in problem.heats)]
        )
        return int(widths[problem.stages["heat"] + 1].sum())
    if problem.is_timetable:
        return problem.open_starts
    rows = np.bincount(problem.stages["furnace"])
    return sum(melts_with_room(problem, furnace) * int(rows[furnace]) for furnace in range(len(rows))) * (
        problem.steps // 2
    )


def melts_with_room(problem: Problem, furnace: int, any_buffer: bool = False) -> int:
    """No plan has more melts in this furnace than its hours and, unless `any_buffer`, its buffer allow."""
    melts = [problem.stages[rows[1:]] for rows in melt_rows(problem, furnace)]
    if not melts:
        return 0
    calendar = min(int(melt["calendar"].min()) for melt in melts)
    steps = problem.steps if any_buffer else problem.grid.steps
    open_steps = int(problem.is_open[furnace, calendar, :steps].sum())
    most_t = np.inf if any_buffer else problem.buffers[problem.furnace_line[furnace]].most_t[steps - 1]
    by_time = open_steps / min(melt["min_steps"].sum() for melt in melts)
    return int(min(by_time, most_t / max(min(melt["tonnes"].sum() for melt in melts), 1e-6))) + 2


def melt_rows(problem: Problem, furnace: int) -> list[np.ndarray]:
    """The rows of each of a furnace's optional melts."""
    rows = np.arange(problem.first_rows[furnace], problem.first_rows[furnace + 1])
    rows = rows[problem.stages["optional"][rows]]
    return np.split(rows, np.flatnonzero(problem.stages["empty"][rows]))[1:]


def _runs(problem: Problem, furnace: int) -> Iterator[tuple[int, int, np.ndarray]]:
    """The melt's number, the earliest step for it, and its rows. Melt 0 is what must be run."""
    rows = np.arange(problem.first_rows[furnace], problem.first_rows[furnace + 1])
    yield 0, 0, rows[~problem.stages["optional"][rows]]
    melts = melt_rows(problem, furnace)
    shortest = min(int(problem.stages["min_steps"][melt[1:]].sum()) for melt in melts)
    for number in range(melts_with_room(problem, furnace)):
        for melt in melts:
            yield number + 1, min(number * shortest, problem.steps + 1), np.append(melt, rows[-1])


def _timetable(
    problem: Problem, stages: np.ndarray, rows: np.ndarray, is_first: np.ndarray, latest: np.ndarray
) -> Timetable:
    """The time that a furnace stood empty before the start counts for its first melt alone."""
    stood = stages["stood_steps"] * is_first
    stages["min_steps"] = np.maximum(stages["min_steps"] - stood, 0)
    stages["max_steps"] = np.maximum(stages["max_steps"] - stood * (stages["max_steps"] < ENDLESS), -1)
    stages["stood_steps"], stages["optional"] = 0, False
    earliest = np.minimum(stages["start_from"], problem.steps)
    latest = np.minimum(latest, np.roll(stages["end_by"], 1))
    # A furnace that has cooled already can't begin with a warm melt.
    earliest[stages["max_steps"] < 0] = problem.steps + 1
    stages["max_steps"] = np.maximum(stages["max_steps"], 0)
    made = replace(problem, stages=link(stages), earliest=earliest, latest=latest)
    return Timetable(made.within(earliest, latest), rows)
