"""Some hours of a timetable as a problem of their own, while the rest of a draft stays as it is."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem.kept import beside
from dsm_core.engine.problem.problem import Draft, Problem
from dsm_core.engine.problem.stages import END, Progress, bare_row, link, resume


class Part(NamedTuple):
    """The smaller problem, and how it fits back into the whole."""

    problem: Problem
    kept: Draft  # of the whole timetable
    rows: np.ndarray  # for each of the part's rows, the timetable's
    is_free: np.ndarray  # by furnace and column: whether the power is the part's

    def inside(self, draft: Draft) -> Draft:
        """Of a whole draft that agrees with the kept one outside the part."""
        starts, first_rows = draft.starts[self.rows], self.problem.first_rows[:-1]
        starts[first_rows] = self.problem.earliest[first_rows]
        return Draft(starts, draft.power_kw * self.is_free, np.arange(len(self.rows)))

    def outside(self, draft: Draft) -> Draft:
        """A draft of the part as one of the whole timetable."""
        starts, moves = self.kept.starts.copy(), np.ones(len(self.rows), bool)
        moves[self.problem.first_rows[:-1]] = False
        starts[self.rows[moves]] = draft.starts[moves]
        return Draft(starts, np.where(self.is_free, draft.power_kw, self.kept.power_kw), self.kept.rows)


def part_of(whole: Problem, kept: Draft, begin: int, closing_rows: np.ndarray) -> Part:
    """What `kept` does from step `begin` up to each furnace's closing row. Of those, only END may move.

    A stage is found in the state that it has at `begin`, but its power level may be cut.
    """
    spans = []
    for furnace, closing in enumerate(closing_rows.tolist()):
        base = int(whole.first_rows[furnace])
        spans.append(
            (base + max(int(np.searchsorted(kept.starts[base : closing + 1], begin)) - 1, 0), closing)
        )
    rows = np.concatenate([np.arange(first, last + 1) for first, last in spans])
    stages, earliest, latest = whole.stages[rows], np.maximum(whole.earliest[rows], begin), whole.latest[rows]
    is_free, is_kept, at = np.zeros(kept.power_kw.shape, bool), np.ones(len(whole.stages), bool), 0
    for furnace, (first, last) in enumerate(spans):
        end, is_running = at + last - first, kept.starts[first] < begin
        is_free[furnace, begin:], is_kept[first + is_running : last] = True, False
        if stages["kind"][end] != END:
            stages[end], is_free[furnace, kept.starts[last] :] = bare_row(END), False
            stages["furnace"][end], earliest[end], latest[end] = furnace, kept.starts[last], kept.starts[last]
        if is_running and first < last:
            resume(stages[at:end], _progress(whole, kept, first, begin))
            stages["crew_steps"][at] = 0  # its crew is among what the kept visits hold
        earliest[at] = latest[at] = begin
        at = end + 1
    rest = beside(whole, kept._replace(power_kw=kept.power_kw * ~is_free), np.flatnonzero(is_kept))
    problem = replace(rest, stages=link(stages), earliest=earliest, latest=latest)
    return Part(problem.within(earliest, latest), kept, rows, is_free)


def _progress(whole: Problem, kept: Draft, row: int, step: int) -> Progress:
    stages, starts = whole.stages, kept.starts
    power_kw = kept.power_kw[stages["furnace"][row], starts[row] : step]
    owed, wait = 0.0, row - 1
    while wait >= 0 and stages["owes"][wait]:
        owed += stages["loss_kw"][wait] * (starts[wait + 1] - starts[wait]) * (stages["payer"][wait] >= 0)
        wait -= 1
    powered = int(np.count_nonzero(power_kw))
    return Progress(len(power_kw), float(power_kw.sum()), owed, powered, float(power_kw[-1]), 0)
