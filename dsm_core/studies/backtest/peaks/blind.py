"""Today's price-blind practice on every day of a range, while it holds given peaks.

A blind plan serves every stretch of its kind, so few are solved and all are settled. That each day has a
checked plan within the peaks reached here is the proof that those peaks can be held.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.bill.settle import TOLERANCE_KW
from dsm_core.engine.milp import Solver
from dsm_core.errors import NoScheduleError
from dsm_core.studies.backtest.peaks.demands import Demands
from dsm_core.studies.backtest.peaks.least import plan_blind
from dsm_core.studies.backtest.peaks.span import Held
from dsm_core.studies.effort_guess import day_seconds
from dsm_core.workers.backlog import Piece
from dsm_core.workers.keys import digest
from dsm_core.workers.records import Record


class Blind(NamedTuple):
    """The peaks and costs of a plant that is blind to prices, over a whole range."""

    peaks_kw: Held
    energy_eur: np.ndarray  # by stretch, less the worth of what it adds to the stock
    co2_t: np.ndarray
    failed: dict[int, str]  # the stretches that have no schedule at all, and why


class _Plan(NamedTuple):
    shop_kw: np.ndarray  # by minute
    stock_kwh: float


class BlindRun:
    """Asks for `pieces` and `take`s their records, round after round, until each stretch has a plan.

    The hardest stretch of each slot goes first, and raises the peaks `held` to what it needs. The others
    share plans in groups. Only a stretch alone may raise a peak, so a group that finds no plan is split.
    """

    def __init__(self, demands: Demands, held: Held, least_kw: Held, solver: Solver) -> None:
        """`least_kw` are peaks that every stretch is known to hold."""
        self._demands, self._span, self._solver = demands, demands.span, solver
        self._limits_kw, least = np.array(held), np.array(least_kw)
        self._unproven = set(np.flatnonzero(self._limits_kw + TOLERANCE_KW < least).tolist())
        self._spare_kw = np.maximum(self._limits_kw - least, 0)
        self._above_need_kw: float | None = None  # of the first peak that had to be raised
        self._plans: dict[int, _Plan] = {}  # by stretch
        self._failed: dict[int, str] = {}
        self._known: dict[str, list[_Plan]] = defaultdict(list)  # by kind
        self._records: dict[tuple, Record] = {}  # by task
        self._asked: list[tuple[tuple, list[int]]] = []  # each group with its task
        self._most_in_group: dict[int, int] = {}

    def pieces(self) -> list[Piece]:
        """The next round's work; none at the end."""
        while True:
            self._asked = [(self._demands.task(group, self._limits_kw), group) for group in self._groups()]
            if not any(task in self._records for task, _ in self._asked):
                return [self._piece(group) for group in dict(self._asked).values()]
            self._note_known()

    def take(self, records: Sequence[Record]) -> None:
        """The records of `pieces`, in their order. Raises `NoScheduleError` if a worker was lost."""
        if problem := next((record["problem"] for record in records if "problem" in record), None):
            raise NoScheduleError(problem)
        self._records |= zip(dict(self._asked), records, strict=True)
        self._note_known()

    def result(self) -> Blind:
        """Each plan is settled with the other load of its own days."""
        span, count = self._span, len(self._span.stretches)
        peaks_kw, energy_eur, co2_t = np.zeros(len(span.slots)), np.zeros(count), np.zeros(count)
        for at, plan in self._plans.items():
            stretch = span.stretches[at]
            site_kw = plan.shop_kw + span.site.other_kw[stretch.minutes]
            peaks_kw = np.maximum(peaks_kw, self._demands.reached_kw(at, plan.shop_kw))
            energy_eur[at], co2_t[at] = span.energy(stretch.minutes, site_kw)
            energy_eur[at] -= plan.stock_kwh * span.mean_eur_kwh(stretch)
        return Blind(tuple(peaks_kw.tolist()), energy_eur, co2_t, dict(sorted(self._failed.items())))

    def _groups(self) -> list[list[int]]:
        demands = self._demands
        left = [at for at in demands.hardest_first if at not in self._plans and at not in self._failed]
        left = [at for at in left if not self._is_served(at)]
        hardest = (next((at for at in left if slot in demands.slots[at]), None) for slot in self._unproven)
        if first := sorted({at for at in hardest if at is not None}, key=left.index):
            # The very first tells the others where to look, and often serves them too.
            return [[at] for at in (first if self._plans else first[:1])]
        return demands.grouped(left, self._limits_kw, self._spare_kw, self._most_in_group)

    def _is_served(self, at: int) -> bool:
        for plan in self._known[self._span.stretches[at].kind]:
            if (self._demands.reached_kw(at, plan.shop_kw) <= self._limits_kw + TOLERANCE_KW).all():
                self._plans[at] = plan
                return True
        return False

    def _piece(self, group: list[int]) -> Piece:
        span, stretch, guess_kw = self._span, self._span.stretches[group[0]], None
        own = span.part(stretch, self._demands.other_kw(group))
        slots = [span.slot_of[slot.number, slot.labels[0]] for slot in own.slots]
        # To a day's search 0 kW is a peak still to be found, though a window without melting may hold it.
        limits_kw = tuple(
            float(self._limits_kw[s]) or TOLERANCE_KW * (s not in self._unproven) for s in slots
        )
        if self._above_need_kw is not None and not all(limits_kw):
            guess_kw = float(self._demands.need_kw[group[0]].max()) + self._above_need_kw
        args = limits_kw, len(group) == 1, guess_kw, self._solver
        seconds = day_seconds(span.plant, "quick") * max(1, stretch.working_days)
        return Piece(digest("blind", own.key, *args), plan_blind, (own, *args), seconds)

    def _note_known(self) -> None:
        found, asked_kw = [], self._limits_kw
        for task, group in self._asked:
            if (record := self._records.get(task)) is None:
                continue
            if "failed" in record:
                self._failed |= dict.fromkeys(group, str(record["failed"]))
            elif record:
                plan = _Plan(np.repeat(record["shop_kw"], self._span.plant.step_minutes), record["stock_kwh"])
                reached_kw = self._demands.reached_kw(group[0], plan.shop_kw)
                found.append((np.maximum(asked_kw, reached_kw), group, plan))
            else:
                self._most_in_group |= dict.fromkeys(group, (len(group) + 1) // 2)
        for needed_kw, group, plan in sorted(found, key=lambda each: -self._span.peak_eur(tuple(each[0]))):
            slots, passed = self._demands.slots[group[0]], needed_kw > self._limits_kw + TOLERANCE_KW
            self._known[self._span.stretches[group[0]].kind].append(plan)
            if passed.any() and (self._limits_kw != asked_kw)[slots].any():
                continue  # with the room that a dearer stretch has just made, it may need to pass no peak
            self._plans |= dict.fromkeys(group, plan)
            self._unproven -= set(slots)
            self._limits_kw = np.where(passed, needed_kw, self._limits_kw)
            if passed.any() and self._above_need_kw is None:
                self._above_need_kw = float(needed_kw[slots].max() - self._demands.need_kw[group[0]].max())
