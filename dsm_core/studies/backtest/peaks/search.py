"""The search for the peaks that give a range its least bill, blind to prices and following them.

All peaks are raised together, by one share of the way from the least that every day can hold to where they
no longer bind. Of several charges, each goes only the part of that way that the rough model finds worth it.
Where all charges are monthly, each month gets a share of its own.
"""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.bill.settle import TOLERANCE_KW
from dsm_core.errors import NoScheduleError
from dsm_core.progress import Progress, part_of
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.levels import Level, Levels
from dsm_core.studies.backtest.peaks.sample import choose
from dsm_core.studies.backtest.peaks.span import Held, Span
from dsm_core.workers.runner import Session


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
WEEKS = Design((0.0, 0.3, 1.0), 8, slice(4, 5), 10, False, 0.05)
LARGE_WEEKS = WEEKS._replace(first_share=0.15)  # nearer its least peak, a large plant's week takes minutes
_LARGE_FURNACES = 4
_FIRST_SHARE_COST = 0.2  # at most, of what the rough model saves
_NEAR_SHARE = 0.025  # the bill is flat around its least, so a peak that is solved already serves as well
_LEAST_WORTH = 0.25  # a charge that is not worth raising still gets this part of the first share


class PeakSearch(Levels):
    """Chooses the levels and the stretches to solve."""

    def __init__(self, span: Span, days: BacktestDays, session: Session) -> None:
        super().__init__(span, days, session)
        weeks = LARGE_WEEKS if len(span.plant.furnaces) >= _LARGE_FURNACES else WEEKS
        self._design, self._sample = weeks if span.plant.shifts else DAYS, list[int]()

    def sample_at(self, dates: Iterable[dt.date]) -> None:
        """Solve the stretches that hold these dates, in place of those that `sample` would choose."""
        holding = {date: at for at in self.plannable for date in self.span.stretches[at].dates}
        self._sample = list(dict.fromkeys(holding[date] for date in dates if date in holding))

    def lowest(self, progress: Progress) -> Held:
        """What is paid for, or else the least that a checked plan holds on every day."""
        span = self.span
        paid = Level(tuple(slot.paid_kw or 0.0 for slot in span.slots))
        top = self.level(span.top_kw)
        self.solve([paid, top], [top], [], progress)
        reached_kw = np.array(paid.blind.peaks_kw if paid.blind else ())
        lowest = self.level(np.where(reached_kw > np.add(paid.held, TOLERANCE_KW), reached_kw, paid.held))
        lowest.blind, self.least_kw = paid.blind, lowest.held
        return lowest.held

    def best(self, progress: Progress) -> Level:
        """The level with the least bill for a plant that follows prices."""
        span, least = self.span, self.lowest(part_of(progress, 0, 0.2))
        worth = self._worth_raising(least)
        low = self._with_room(least, np.maximum(worth, _LEAST_WORTH))
        room_kw = worth * self._room_kw(low)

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
        self.solve([], [between], pilot, part_of(progress, 0.85, 1), hurry=True)
        return min([*ladder, between], key=self._wary_eur)

    def _was_held(self, level: Level) -> bool:
        return bool(level.followed) and max(np.subtract(self.reached_kw(level), level.held)) <= TOLERANCE_KW

    def _room_kw(self, low_kw: np.ndarray) -> np.ndarray:
        return np.where([slot.paid_kw is None for slot in self.span.slots], self.span.top_kw - low_kw, 0)

    def _worth_raising(self, least: Held) -> np.ndarray:
        """By slot, from 0 to 1: how far the rough model raises its charge, against the one it raises most."""
        slots, low_kw = self.span.slots, np.array(least)
        charge, room_kw = [slot.number for slot in slots], self._room_kw(low_kw).clip(0)
        if len(set(np.compress(room_kw, charge))) < 2:
            return np.ones(len(slots))
        raised_kw = self.store.best_peaks_kw(low_kw, low_kw + room_kw) - low_kw
        shares = np.bincount(charge, raised_kw) / np.maximum(np.bincount(charge, room_kw), 1)
        # Where the least peak still has melting in it, whole melts need more room than the rough model does.
        melting = 1 - room_kw / max(self.span.most_melting_kw, 1)
        return np.maximum(shares[charge] / shares.max() if shares.max() > 0.01 else 1.0, melting).round(2)

    def _with_room(self, least: Held, worth: np.ndarray) -> np.ndarray:
        """The lowest peaks to follow prices under. The blind plan that holds `least` holds them too."""
        span, low = self.span, np.array(least)
        room_kw = worth * self._room_kw(low)
        room_eur = span.peak_eur(tuple(low + room_kw)) - span.peak_eur(least)
        if room_eur <= 0:
            return low
        saving_eur = self.ideal(self.level(span.top_kw)).size_eur.sum()
        share = min(self._design.first_share, _FIRST_SHARE_COST * saving_eur / room_eur)
        level = self.level(low + np.floor(share * room_kw))
        level.blind = level.blind or self.level(least).blind
        return np.array(level.held)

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

    def _wary_eur(self, level: Level) -> float:
        """Near the least peak the days' results scatter, and a few lucky ones must not decide."""
        scatter_eur = self.estimated(level).range_eur / 4 if len(level.followed) > 2 else 0.0
        return self.following_eur(level) + scatter_eur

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
        nearest = np.array(self._design.shares)[np.abs(best[:, None] - self._design.shares).argmin(axis=1)]
        return np.where(np.abs(best - nearest) < _NEAR_SHARE, nearest, best)


def _rounded_up(kw: float) -> float:
    """To three digits, as one would set a load manager."""
    unit = 10.0 ** (math.floor(math.log10(max(kw, 100))) - 2)
    return math.ceil(kw / unit) * unit
