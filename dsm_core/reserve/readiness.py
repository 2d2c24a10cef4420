"""Readiness `auto`: schedules that are ready for calls, made without a look at the reward.

The phases are `_load_early`, `_climb` and `_repair`. They go by the plans without day-after flexibility, so
the schedules are the same with and without it.
"""

from collections.abc import Callable, Iterator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from dsm_core.engine.search import Budget
from dsm_core.planning import Plan
from dsm_core.reserve.aims import Aim, Aims
from dsm_core.reserve.candidate import Candidate
from dsm_core.reserve.ready_schedule import ReadyPlanner, Targets
from dsm_core.reserve.settings import ReserveSettings

LADDER_EUR_MW_H = (10.0, 25.0, 70.0)  # the rewards that schedules are made for
LIKE_LEVELS = 0.1  # aims that differ by less than this share need no schedule each
AFRESH = Budget(bound_rounds=25, runs=1, run_work=10, final_work=70, persist_runs=2)
ADJUST = Budget(bound_rounds=25, runs=0, run_work=0, final_work=45)


class _Made(NamedTuple):
    aim: Aim
    candidate: Candidate


class ReadinessSearch:
    """`with_plans` gives a schedule its contingency plans, as `cheapest` has them."""

    def __init__(
        self,
        cheapest: Candidate,
        settings: ReserveSettings,
        with_plans: Callable[[Plan, Targets], Candidate],
        threads: int | None,
    ) -> None:
        self._cheapest, self._settings, self._with_plans = cheapest.day, settings.without_pay(), with_plans
        self._planner, self._aims = ReadyPlanner(cheapest.day, threads), Aims(cheapest, settings)
        self._is_down = "down" in settings.market.directions
        self._made: list[_Made] = []
        self._tries = 0

    def candidates(self, count: int, good_enough: float) -> Iterator[Candidate]:
        """Each schedule found, with its plans.

        Repairs go on until there have been `count` tries, or the best holds that share of its aim.
        """
        yield from self._load_early()
        yield from filter(None, self._climb())
        yield from filter(None, islice(self._repair(good_enough), max(count - self._tries, 0)))

    def _load_early(self) -> Iterator[Candidate]:
        """The cheapest schedule with its furnaces charged and waiting, which costs nothing."""
        if self._is_down and (day := self._planner.loaded_early(self._cheapest)) is not self._cheapest:
            yield self._with_plans(day, self._aims.targets(self._aims.first_guess(0.0).eased(0.0)))

    def _climb(self) -> Iterator[Candidate | None]:
        """A first guess for each reward of the ladder, unless it is much like the one before."""
        before = None
        for aim in map(self._aims.first_guess, LADDER_EUR_MW_H):
            if aim.offered_kw.any() and not (before and _are_alike(before, aim)):
                before = aim
                yield self._try(aim, None if aim.time_in_hand else self._cheapest)

    def _repair(self, good_enough: float) -> Iterator[Candidate | None]:
        """For each reward in turn, the best schedule so far with its weak blocks mended or given up."""
        for reward in cycle(LADDER_EUR_MW_H if self._made else ()):
            settings = self._settings.changed(reward_eur_mw_h=reward)
            aim, best = max(
                self._made, key=lambda made: made.candidate.net_eur(self._cheapest, settings, daf=False)
            )
            if self._aims.reached_share(aim, best) >= good_enough:
                return
            yield self._try(self._aims.repaired(aim._replace(reward_eur_mw_h=reward), best), best.day)

    def _try(self, aim: Aim, start: Plan | None) -> Candidate | None:
        """With less in hand if there is no schedule otherwise."""
        self._tries += 1
        for share in (1.0, 0.5, 0.0) if aim.margins.any() else (1.0,):
            targets = self._aims.targets(eased := aim.eased(share))
            if day := self._planner.plan(targets, start, ADJUST if start else AFRESH, self._tries):
                candidate = self._with_plans(
                    self._planner.loaded_early(day) if self._is_down else day, targets
                )
                self._made.append(_Made(eased, candidate))
                return candidate
        return None


def _are_alike(one: Aim, other: Aim) -> bool:
    differs_kw = float(np.abs(one.offered_kw - other.offered_kw).sum())
    return one.time_in_hand == other.time_in_hand and differs_kw <= LIKE_LEVELS * other.offered_kw.sum()
