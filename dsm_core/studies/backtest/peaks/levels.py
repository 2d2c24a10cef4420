"""Levels of peak for a range, and what its stretches have shown when solved at each."""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from dsm_core.progress import Progress, part_of
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.blind import Blind, BlindRun
from dsm_core.studies.backtest.peaks.demands import Demands
from dsm_core.studies.backtest.peaks.following import followed_from, stretch_pieces
from dsm_core.studies.backtest.peaks.ideal import Ideal, Store
from dsm_core.studies.backtest.peaks.sample import Estimated, Followed, estimate
from dsm_core.studies.backtest.peaks.span import Held, Span
from dsm_core.workers.backlog import Piece
from dsm_core.workers.records import Record
from dsm_core.workers.runner import Session


@dataclass
class Level:
    """What is known of holding one set of peaks."""

    held: Held
    blind: Blind | None = None
    ideal: Ideal | None = None
    followed: dict[int, Followed] = field(default_factory=dict)  # by stretch
    sketched: set[int] = field(default_factory=set)  # those of them that were solved in a hurry
    sold: dict[int, Followed] = field(default_factory=dict)  # the same with reserve


class Levels:
    """Solves stretches of a range at several levels of peak, and keeps what each has shown."""

    def __init__(self, span: Span, days: BacktestDays, session: Session) -> None:
        self.span, self._days, self._session = span, days, session
        self.levels: dict[Held, Level] = {}
        self.counted = np.ones(len(span.stretches), dtype=bool)  # else the plant has no schedule there
        self.problems: dict[int, str] = {}
        self.days_solved = 0
        self.least_kw = span.top_kw  # until lower peaks are shown to hold
        self.plannable = [
            at
            for at, each in enumerate(span.stretches)
            if each.working_days and all(map(days.can_plan, each.dates))
        ]

    @cached_property
    def _demands(self) -> Demands:
        return Demands(self.span)

    @cached_property
    def store(self) -> Store:
        """The rough model."""
        return Store(self.span)

    def level(self, held: Iterable[float]) -> Level:
        """What is known of holding these peaks; nothing at first."""
        peaks_kw = tuple(map(float, held))
        return self.levels.setdefault(peaks_kw, Level(peaks_kw))

    def ideal(self, level: Level) -> Ideal:
        """The rough model's result at a level, worked out once."""
        level.ideal = level.ideal or self.store.run(level.held)
        return level.ideal

    def estimated(self, level: Level) -> Estimated:
        """Every stretch's energy at a level, from those solved there."""
        return estimate(self.span, self.ideal(level), level.followed, self.counted)

    def reached_kw(self, level: Level, followed: dict[int, Followed] | None = None) -> Held:
        """Days that were not solved are taken to reach the peaks held."""
        followed = level.followed if followed is None else followed
        is_whole = all(at in followed for at in self.plannable if self.counted[at])
        peaks_kw = [each.peaks_kw for each in followed.values()] + [level.held] * (not is_whole)
        return tuple(np.max(peaks_kw, axis=0).tolist())

    def following_eur(self, level: Level) -> float:
        """The range's bill when following prices at a level; infinite if nothing is solved there."""
        if not level.followed:
            return math.inf
        return float(self.estimated(level).energy_eur.sum()) + self.span.peak_eur(self.reached_kw(level))

    def blind_eur(self, blind: Blind) -> float:
        """The range's bill for a blind run."""
        return float(blind.energy_eur @ self.counted) + self.span.peak_eur(blind.peaks_kw)

    def best_blind(self) -> Blind:
        """The blind run with the least bill so far."""
        return min((level.blind for level in self.levels.values() if level.blind), key=self.blind_eur)

    def solve(
        self,
        blind: Sequence[Level],
        following: Sequence[Level],
        stretches: Sequence[int],
        progress: Progress,
        reserve: bool = False,
        hurry: bool = False,
    ) -> None:
        """Side by side: the blind plant on every day, and these stretches on their prices.

        The results go into the levels, with the rough model's for those `following`. In a `hurry`, weeks
        get less than quick effort, until they are solved without it. Raises `NoScheduleError` if a blind
        run fails.
        """
        span, pieces = self.span, list[Piece]()
        chains, sketch = [], hurry and bool(span.plant.shifts) and self._days.scenario.effort == "quick"
        for level in {level.held: level for level in following}.values():
            done = set(level.sold) if reserve else set(level.followed) - (set() if sketch else level.sketched)
            for at in stretches:
                if at not in done and self.counted[at]:
                    chains.append((level, at, len(pieces)))
                    pieces += stretch_pieces(span, self._days, at, level.held, reserve, sketch)
        with ThreadPoolExecutor(1) as meanwhile:  # if it fails, it does so again when it is needed
            meanwhile.map(self.ideal, following)
            records = self._beside_blind([level for level in blind if level.blind is None], pieces, progress)
        for level, at, first in chains:
            days = [records[first + day] for day in range(len(span.stretches[at].dates))]
            if problem := next((day["problem"] for day in days if "problem" in day), None):
                self.problems[at] = problem
            else:
                (level.sold if reserve else level.followed)[at] = followed_from(span, self._days, at, days)
                if not reserve:
                    level.sketched = level.sketched | {at} if sketch else level.sketched - {at}
                self.days_solved += span.stretches[at].working_days

    def _beside_blind(self, levels: Sequence[Level], others: list[Piece], progress: Progress) -> list[Record]:
        """The records of `others`, which run beside the first round of these levels' blind runs."""
        solver, least_kw = self._days.scenario.solver, self.least_kw
        runs = {level.held: BlindRun(self._demands, level.held, least_kw, solver) for level in levels}
        kept, done, share = list[Record](), 0.0, 0.9 if others else 0.5
        while any(rounds := [run.pieces() for run in runs.values()]) or others:
            pieces = [piece for own in (others, *rounds) for piece in own]  # the longer ones first
            found = dict(self._session.run(pieces, "plans", part_of(progress, done, done + share)))
            records = (found[index] for index in range(len(pieces)))
            kept += islice(records, len(others))
            for run, own in zip(runs.values(), rounds, strict=True):
                run.take(list(islice(records, len(own))))
            others, done, share = [], done + share, (1 - done - share) / 2
        for level in levels:
            level.blind = level.blind or runs[level.held].result()
            self.problems |= level.blind.failed
            self.counted[list(level.blind.failed)] = False
        return kept
