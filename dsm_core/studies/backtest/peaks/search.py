"""The search for the peaks that give a range its least bill, blind to prices and following them.

All peaks are raised together, by one share of the way from the least that every day can hold to where they
no longer bind. Where all charges are monthly, each month gets a share of its own.
"""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from dsm_core.bill.settle import TOLERANCE_KW
from dsm_core.errors import NoScheduleError
from dsm_core.progress import Progress, part_of
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.blind import Blind, BlindRun
from dsm_core.studies.backtest.peaks.demands import Demands
from dsm_core.studies.backtest.peaks.following import followed_from, stretch_pieces
from dsm_core.studies.backtest.peaks.ideal import Ideal, run_ideal
from dsm_core.studies.backtest.peaks.sample import Estimated, Followed, choose, estimate
from dsm_core.studies.backtest.peaks.span import Held, Span
from dsm_core.workers.backlog import Piece
from dsm_core.workers.runner import Session
from dsm_core.workers.shelf import Record


class Design(NamedTuple):
    """How much to solve for a first answer."""

    shares: tuple[float, ...]  # closer together at the low end, where the cost of energy bends most
    sample: int  # stretches at the best peak
    pilot: slice  # those among them that are solved at every peak
    sample_if_free: int  # where there is no peak to choose
    blind_between: bool  # whether the blind plant, whose best is all but always the least peak, runs at each
    first_share: float  # at most: how far above the least peak a plant that follows prices begins


# Near the least peak, days are slow to plan and dear, and some day of the year can't hold it. The few that
# are solved do not show that.
DAYS = Design((0.0, 0.25, 0.55, 1.0), 18, slice(2, None, 6), 32, True, 0.1)
WEEKS = Design((0.0, 0.3, 1.0), 8, slice(4, 5), 10, False, 0.15)
_FIRST_SHARE_COST = 0.2  # at most, of what the rough model saves


@dataclass
class Level:
    """What is known of holding one set of peaks."""

    held: Held
    blind: Blind | None = None
    ideal: Ideal | None = None
    followed: dict[int, Followed] = field(default_factory=dict)  # by stretch
    sketched: set[int] = field(default_factory=set)  # those of them that were solved in a hurry
    sold: dict[int, Followed] = field(default_factory=dict)  # the same with reserve


class PeakSearch:
    """Solves stretches of a range at several levels of peak, and keeps what each has shown."""

    def __init__(self, span: Span, days: BacktestDays, session: Session) -> None:
        self.span, self._days, self._session = span, days, session
        self.levels: dict[Held, Level] = {}
        self.counted = np.ones(len(span.stretches), dtype=bool)  # else the plant has no schedule there
        self.problems: dict[int, str] = {}
        self.days_solved = 0
        self.least_kw = span.top_kw  # until lower peaks are shown to hold
        self._design, self._sample = WEEKS if span.plant.shifts else DAYS, list[int]()
        self.plannable = [
            at
            for at, each in enumerate(span.stretches)
            if each.working_days and all(map(days.can_plan, each.dates))
        ]

    @cached_property
    def _demands(self) -> Demands:
        return Demands(self.span)

    def sample_at(self, dates: Iterable[dt.date]) -> None:
        """Solve the stretches that hold these dates, in place of those that `sample` would choose."""
        holding = {date: at for at in self.plannable for date in self.span.stretches[at].dates}
        self._sample = list(dict.fromkeys(holding[date] for date in dates if date in holding))

    def level(self, held: Iterable[float]) -> Level:
        """What is known of holding these peaks; nothing at first."""
        peaks_kw = tuple(map(float, held))
        return self.levels.setdefault(peaks_kw, Level(peaks_kw))

    def ideal(self, level: Level) -> Ideal:
        """The rough model's result at a level, worked out once."""
        level.ideal = level.ideal or run_ideal(self.span, level.held)
        return level.ideal

    def lowest(self, progress: Progress) -> Held:
        """What is paid for, or else the least that a checked plan holds on every day."""
        span = self.span
        paid = Level(tuple(slot.paid_kw or 0.0 for slot in span.slots))
        self.solve([paid, self.level(span.top_kw)], [], [], progress)
        reached_kw = np.array(paid.blind.peaks_kw if paid.blind else ())
        lowest = self.level(np.where(reached_kw > np.add(paid.held, TOLERANCE_KW), reached_kw, paid.held))
        lowest.blind, self.least_kw = paid.blind, lowest.held
        return lowest.held

    def best(self, progress: Progress) -> Level:
        """The level with the least bill for a plant that follows prices."""
        span, low = self.span, self._with_room(self.lowest(part_of(progress, 0, 0.2)))
        room_kw = [
            top - kw if s.paid_kw is None else 0
            for s, kw, top in zip(span.slots, low, span.top_kw, strict=True)
        ]

        def at(share: float | np.ndarray) -> Level:
            raised = [_rounded_up(kw) for kw in low + np.multiply(share, room_kw)]
            return self.level(np.where(np.multiply(share, room_kw) > 0, np.minimum(raised, span.top_kw), low))

        ladder = [at(share) for share in self._design.shares]
        if ladder[0] is ladder[-1]:
            return ladder[0]
        pilot = self.sample(ladder[1])[self._design.pilot] or self.sample(ladder[1])
        self.solve(
            ladder * self._design.blind_between, ladder, pilot, part_of(progress, 0.2, 0.85), hurry=True
        )
        between = at(self._best_shares(ladder))
        # The curve through the pilots knows no day that fails. Else one more run of one week adds only luck.
        if len(pilot) == 1 and all(map(self._was_held, ladder)):
            return between
        self.solve(
            [between] * self._design.blind_between, [between], pilot, part_of(progress, 0.85, 1), hurry=True
        )
        return min([*ladder, between], key=self._wary_eur)

    def _was_held(self, level: Level) -> bool:
        return bool(level.followed) and max(np.subtract(self.reached_kw(level), level.held)) <= TOLERANCE_KW

    def _with_room(self, least: Held) -> np.ndarray:
        """The lowest peaks to follow prices under. The blind plan that holds `least` holds them too."""
        span, low = self.span, np.array(least)
        room_kw = np.where([slot.paid_kw is None for slot in span.slots], span.top_kw - low, 0)
        room_eur = span.peak_eur(tuple(low + room_kw)) - span.peak_eur(least)
        if room_eur <= 0:
            return low
        saving_eur = self.ideal(self.level(span.top_kw)).size_eur.sum()
        share = min(self._design.first_share, _FIRST_SHARE_COST * saving_eur / room_eur)
        level = self.level(low + np.floor(share * room_kw))
        level.blind = level.blind or self.level(least).blind
        return np.array(level.held)

    def best_blind(self) -> Blind:
        """The blind run with the least bill so far."""
        return min((level.blind for level in self.levels.values() if level.blind), key=self.blind_eur)

    def sample(self, level: Level) -> list[int]:
        """The stretches to solve: at every level those of the first to ask.

        Raises `NoScheduleError` if none has a schedule.
        """
        if not self._sample:
            if not (among := [at for at in self.plannable if self.counted[at]]):
                raise NoScheduleError(next(iter(self.problems.values()), "The range has no working day."))
            count = self._design.sample if len(self.levels) > 1 else self._design.sample_if_free
            self._sample = choose(self.span, self.ideal(level), among, count)
        return self._sample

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

    def _wary_eur(self, level: Level) -> float:
        """Near the least peak the days' results scatter, and a few lucky ones must not decide."""
        scatter_eur = self.estimated(level).range_eur / 4 if len(level.followed) > 2 else 0.0
        return self.following_eur(level) + scatter_eur

    def blind_eur(self, blind: Blind) -> float:
        """The range's bill for a blind run."""
        return float(blind.energy_eur @ self.counted) + self.span.peak_eur(blind.peaks_kw)

    def _best_shares(self, ladder: Sequence[Level]) -> np.ndarray:
        """For each slot, from a smooth curve through the energy costs of the ladder."""
        from scipy.interpolate import PchipInterpolator

        span, shares = self.span, np.linspace(0, 1, 51)
        if not all(level.followed for level in ladder):
            return np.zeros(len(span.slots))
        monthly = all(slot.charge.period == "month" for slot in span.slots)
        parts = np.array([slot.labels[0][5:] * monthly for slot in span.slots])
        of_stretch = np.array([f"{s.dates[len(s.dates) // 3]:%m}" * monthly for s in span.stretches])
        energy_eur = np.array([self.estimated(level).energy_eur for level in ladder])
        peak_eur = np.array(
            [[s.eur(kw) for s, kw in zip(span.slots, each.held, strict=True)] for each in ladder]
        )
        best = np.zeros(len(span.slots))
        for part in set(parts):
            curve = PchipInterpolator(self._design.shares, energy_eur[:, of_stretch == part].sum(axis=1))(
                shares
            )
            curve += np.interp(shares, self._design.shares, peak_eur[:, parts == part].sum(axis=1))
            best[parts == part] = shares[curve.argmin()]
        return best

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

        The results go into the levels. In a `hurry`, weeks get less than quick effort, until they are
        solved without it. Raises `NoScheduleError` if a blind run fails.
        """
        span, pieces = self.span, list[Piece]()
        chains, sketch = [], hurry and bool(span.plant.shifts) and self._days.scenario.effort == "quick"
        for level in {level.held: level for level in following}.values():
            done = set(level.sold) if reserve else set(level.followed) - (set() if sketch else level.sketched)
            for at in stretches:
                if at not in done and self.counted[at]:
                    chains.append((level, at, len(pieces)))
                    pieces += stretch_pieces(span, self._days, at, level.held, reserve, sketch)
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
            pieces = [piece for own in (*rounds, others) for piece in own]
            found = dict(self._session.run(pieces, "plans", part_of(progress, done, done + share)))
            records = (found[index] for index in range(len(pieces)))
            for run, own in zip(runs.values(), rounds, strict=True):
                run.take(list(islice(records, len(own))))
            kept += records
            others, done, share = [], done + share, (1 - done - share) / 2
        for level in levels:
            level.blind = level.blind or runs[level.held].result()
            self.problems |= level.blind.failed
            self.counted[list(level.blind.failed)] = False
        return kept


def _rounded_up(kw: float) -> float:
    """To three digits, as one would set a load manager."""
    unit = 10.0 ** (math.floor(math.log10(max(kw, 100))) - 2)
    return math.ceil(kw / unit) * unit
