"""Readiness `auto`: schedules that are ready for calls, made without a look at the reward.

Two phases. `_ladder` plans one schedule for each of a few fixed rewards. `_repair` then takes the best at one
of those rewards, and mends or gives up its weak blocks. Both go by the plans without day-after flexibility,
so the schedules are the same with and without it.
"""

from collections.abc import Callable, Iterator
from itertools import chain, cycle, islice
from typing import NamedTuple

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.problem import Floor
from dsm_core.problem.site import reachable_kw
from dsm_core.reserve.candidate import Candidate
from dsm_core.reserve.floors import (
    baselines_kw,
    ceiling_cost_eur,
    floor_cost_eur,
    line_shares,
    paying_level_kw,
    usual_margin_t,
    working_kw,
)
from dsm_core.reserve.line_day import line_days
from dsm_core.reserve.ready_schedule import ReadyPlanner, Targets
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.search import Budget

LADDER_EUR_MW_H = (10.0, 25.0, 70.0)
DELIVERED_SHARE = 0.7  # of a floor or of headroom, as a guess at what a call can use
LIKE_FLOORS = 0.15  # aims that differ by less than this share make no schedule of their own
LOWEST_CEILING = 1.25  # times the mean power, so that the melts still fit
AFRESH = Budget(bound_rounds=25, runs=1, run_work=10, final_work=20, persist_runs=2)
ADJUST = Budget(bound_rounds=25, runs=0, run_work=0, final_work=30)


class Aim(NamedTuple):
    """For the whole plant, by baseline interval."""

    reward_eur_mw_h: float  # that it is made for
    floor_kw: np.ndarray
    headroom_kw: np.ndarray  # below the furnaces' greatest power
    margins: np.ndarray  # in usual margins: metal in hand, or downward room in the buffer
    time_in_hand: float = 1.0  # as a share of a call's length
    start: DayAheadResult | None = None  # the schedule to change; None for one afresh


class ReadinessSearch:
    """`with_plans` gives a schedule its contingency plans."""

    def __init__(
        self,
        planner: ReadyPlanner,
        settings: ReserveSettings,
        with_plans: Callable[[DayAheadResult, Targets], Candidate],
    ) -> None:
        cheapest, market = planner.cheapest, settings.market
        self._planner, self._with_plans, self._cheapest = planner, with_plans, cheapest
        self._settings, self._ways = settings.without_pay(), market.directions
        self._blocks = blocks = market.blocks(cheapest.grid, cheapest.plant.baseline_minutes)
        self._most_kw = 1000 * (market.max_mw or np.inf) * settings.calls_per_day
        lines = line_days(cheapest, settings)
        self._top_kw = np.array([reachable_kw(line.problem) for line in lines])
        # A delay reaches the buffer after about half a melt.
        self._lag = max(1, min(line.melt_steps for line in lines) // blocks.steps_per_interval // 2)
        self._found: list[tuple[Aim, Candidate]] = []

    def candidates(self, count: int) -> Iterator[Candidate]:
        """At most so many, each with its plans."""
        for seed, aim in enumerate(islice(chain(self._ladder(), self._repair(count)), count)):
            for eased in (aim, _eased(aim, 0.5), _eased(aim, 0.0)):
                targets = self._targets(eased)
                if day := self._planner.plan(targets, aim.start, ADJUST if aim.start else AFRESH, seed):
                    self._found.append((eased, self._with_plans(day, targets)))
                    yield self._found[-1][1]
                    break

    def _ladder(self) -> Iterator[Aim]:
        """At each reward, the floors or the headroom that promise the most."""
        before_kw = np.zeros(len(self._blocks))
        for reward in LADDER_EUR_MW_H:
            kw = self._promising_kw(reward / self._settings.calls_per_day)
            if np.abs(kw - before_kw).sum() > LIKE_FLOORS * kw.sum():
                before_kw, by_interval = kw, kw[self._blocks.block_of_interval]
                floor_kw = (
                    by_interval if "up" in self._ways else np.minimum(by_interval, self._keeps_melting_kw)
                )
                headroom_kw = by_interval * ("down" in self._ways)
                yield Aim(reward, floor_kw, headroom_kw, _and_after(by_interval > 0, self._lag + 1))

    def _repair(self, count: int) -> Iterator[Aim]:
        """At each reward in turn, the best schedule so far with its weak blocks changed."""
        for reward in islice(cycle(LADDER_EUR_MW_H), count * len(LADDER_EUR_MW_H)):
            settings = self._settings.changed(reward_eur_mw_h=reward)
            if self._found:
                aim, best = max(
                    self._found, key=lambda pair: pair[1].net_eur(self._cheapest, settings, daf=False)
                )
                if aim.reward_eur_mw_h <= reward:
                    yield self._mended(aim._replace(reward_eur_mw_h=reward, start=best.day), best)

    def _mended(self, aim: Aim, best: Candidate) -> Aim:
        """A weak interval gets a higher floor and more margin. A hopeless block is given up."""
        blocks, at, kw = self._blocks, self._blocks.block_of_interval, best.plain_kw.sum(axis=0)
        aimed_kw = blocks.least(aim.floor_kw if "up" in self._ways else aim.headroom_kw)
        wanted_kw = np.minimum(np.maximum(DELIVERED_SHARE * aimed_kw, 1.15 * blocks.least(kw)), self._most_kw)
        # Only day-after flexibility can mend the last hours.
        in_time = np.arange(blocks.intervals) < blocks.intervals - 2 * self._lag * (not best.day.plant.shifts)
        lacking_kw = np.maximum(wanted_kw[at] - kw, 0) * in_time * (aimed_kw[at] > 0)
        is_hopeless = (blocks.mean(1.0 * (lacking_kw > 0.7 * wanted_kw[at])) > 0.5)[at]
        lacking_kw[is_hopeless] = 0
        raised_kw = np.where(lacking_kw > 0, baselines_kw(best.day).sum(axis=0) + lacking_kw, 0)
        floor_kw = np.maximum(
            aim.floor_kw, np.minimum(raised_kw, aim.floor_kw + lacking_kw) * ("up" in self._ways)
        )
        return aim._replace(
            floor_kw=floor_kw * ~is_hopeless,
            headroom_kw=aim.headroom_kw * ~is_hopeless,
            margins=aim.margins * ~is_hopeless + 0.5 * _and_after(lacking_kw > 0, 2 * self._lag),
        )

    @property
    def _keeps_melting_kw(self) -> float:
        """A downward call needs a melt under way, and a low floor keeps one going."""
        return 0.3 * working_kw(self._cheapest)

    def _promising_kw(self, reward_eur_mw_h: float) -> np.ndarray:
        """By block; 0 where the smallest bid would not pay."""
        cheapest, blocks, market = self._cheapest, self._blocks, self._settings.market
        top_kw, mean_kw = float(self._top_kw.sum()), working_kw(cheapest)
        highest_kw = {"up": 0.9 * mean_kw, "down": max(top_kw - LOWEST_CEILING * mean_kw, 0.0)}

        def gain_eur(kw: np.ndarray) -> np.ndarray:
            cost_eur = floor_cost_eur(cheapest, blocks, kw) * ("up" in self._ways)
            cost_eur += ceiling_cost_eur(cheapest, blocks, top_kw - kw) * ("down" in self._ways)
            can_bid = market.biddable_mw(kw / 1000) > 0
            sold_mw = np.minimum(DELIVERED_SHARE * kw, self._most_kw) / 1000 * can_bid
            return np.asarray(reward_eur_mw_h * blocks.hours * sold_mw - cost_eur)

        most_kw = min(*(highest_kw[way] for way in self._ways), self._most_kw / DELIVERED_SHARE)
        return paying_level_kw(cheapest, blocks, gain_eur, most_kw)

    def _targets(self, aim: Aim) -> Targets:
        """The floor is held interval by interval, so that one dip does not make the rest worthless."""
        cheapest, blocks, is_up = self._cheapest, self._blocks, "up" in self._ways
        weight = 4 * float(cheapest.price_eur_mwh.std() + aim.reward_eur_mw_h)
        shares, margin_t = (
            line_shares(cheapest)[:, None],
            usual_margin_t(cheapest, blocks)[:, None] * aim.margins,
        )
        targets = Targets(
            Floor(np.arange(blocks.intervals), weight, shares * aim.floor_kw),
            margin_t * is_up,
            round(aim.time_in_hand * blocks.call_intervals * blocks.steps_per_interval) * is_up,
        )
        if "down" not in self._ways:
            return targets
        ceiling_kw = np.where(aim.headroom_kw > 0, self._top_kw[:, None] - shares * aim.headroom_kw, np.inf)
        return targets._replace(room_t=margin_t / len(self._ways), ceiling_kw=ceiling_kw)


def _eased(aim: Aim, share: float) -> Aim:
    """For a plant that can't keep so much in hand."""
    return aim._replace(
        margins=share * aim.margins,
        time_in_hand=share * aim.time_in_hand,
        headroom_kw=(0.5 + share / 2) * aim.headroom_kw,
    )


def _and_after(marked: np.ndarray, intervals: int) -> np.ndarray:
    """1 for so many intervals from each marked one."""
    return np.asarray(np.convolve(marked, np.ones(intervals))[: len(marked)] > 0, float)
