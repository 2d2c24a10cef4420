"""Readiness `auto`: a floor and a margin for each block, chosen for the highest net gain."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.problem import Floor
from dsm_core.reserve.floors import floor_cost_eur, line_shares, paying_floors_kw, usual_margin_t
from dsm_core.reserve.gauge import Gauge, gauge
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.stance import ADJUST, AFRESH, Preparer, Stance
from dsm_core.workers import Progress

DELIVERED_SHARE = 0.7  # of a floor, as a first guess at what can be shed from it
FIRST_TRIES = ((1.0, 1.0), (1.0, 1.5), (0.6, 0.5))  # floor and margin, against the first guess
CHANGES = ("repair", "repair", "retreat", "advance", "trim")  # in the order tried on a block


class Candidate(NamedTuple):
    net_eur: float
    day: DayAheadResult
    gauge: Gauge
    floor_kw: np.ndarray  # by block, for the whole plant
    margin: np.ndarray  # by line and interval, in usual margins
    bid_kw: np.ndarray


class Chooser:
    def __init__(self, preparer: Preparer, settings: ReserveSettings) -> None:
        cheapest, market = preparer.cheapest, settings.market
        self.preparer, self.settings, self.cheapest = preparer, settings, cheapest
        self.blocks = market.blocks(cheapest.grid, cheapest.plant.baseline_minutes)
        self.rewards = settings.rewards(self.blocks) / settings.calls_per_day
        self.most_kw = 1000 * (market.max_mw or np.inf) * settings.calls_per_day
        self._shares, self._margin_t = line_shares(cheapest), usual_margin_t(cheapest, self.blocks)
        melts = max(int(problem.stages["melt"].max()) for problem in preparer.problems)
        self._lag = max(
            1, self.blocks.intervals // max(melts, 1) // 2
        )  # until a call's delay reaches the buffer

    def choose(self, tries: int, progress: Progress) -> Candidate | None:
        """The best of a few first guesses, then changed block by block while that pays."""
        guess_kw = paying_floors_kw(self.cheapest, self.blocks, DELIVERED_SHARE * self.rewards, self.most_kw)
        bid_eur = (
            self.settings.market.biddable_mw(DELIVERED_SHARE * guess_kw / 1000)
            * self.rewards
            * self.blocks.hours
        )
        guess_kw[bid_eur <= floor_cost_eur(self.cheapest, self.blocks, guess_kw)] = 0
        if self.settings.day_after is None:
            guess_kw[-1] = 0  # a call in the last interval leaves no time to catch up
        if not guess_kw.any():
            return None
        best, tried = None, np.zeros(len(self.blocks), int)
        for done in range(tries):
            progress("Getting the schedule ready for calls", done / tries)
            if done < len(FIRST_TRIES) or best is None:
                floor_scale, margin = (
                    FIRST_TRIES[done] if done < len(FIRST_TRIES) else (0.5 ** (done - 2), 0.0)
                )
                floor_kw = floor_scale * guess_kw
                found = self._try(
                    floor_kw, margin * self._covered(floor_kw > 0), None, (0, self.blocks.intervals), done
                )
            elif change := next(self._changes(best, tried), None):
                found = self._try(*change[:2], best, change[2], done)
            else:
                break
            best = found if found and (best is None or found.net_eur > best.net_eur) else best
        return best

    def stance(self, floor_kw: np.ndarray, margin: np.ndarray) -> Stance:
        """The floor is held interval by interval, so that one dip does not make the rest worthless."""
        aim_kw = self._shares[:, None] * floor_kw[self.blocks.block_of_interval]
        weight = 4 * float(self.cheapest.price_eur_mwh.std() + self.rewards.mean())
        return Stance(
            Floor(np.arange(self.blocks.intervals), weight, aim_kw), margin * self._margin_t[:, None]
        )

    def _covered(self, offered: np.ndarray) -> np.ndarray:
        """1 where a call in one of these blocks may leave a line short of metal."""
        late = np.convolve(offered[self.blocks.block_of_interval], np.ones(self._lag + 1))[
            : self.blocks.intervals
        ]
        return np.tile((late > 0).astype(float), (len(self._shares), 1))

    def _try(
        self,
        floor_kw: np.ndarray,
        margin: np.ndarray,
        base: Candidate | None,
        intervals: tuple[int, int],
        seed: int,
    ) -> Candidate | None:
        span = (
            self.blocks.step_of(intervals[0]),
            self.blocks.step_of(min(intervals[1], self.blocks.intervals)),
        )
        start, budget = (base.day, ADJUST._replace(span=span)) if base else (self.cheapest, AFRESH)
        day = self.preparer.prepare(self.stance(floor_kw, margin), start, budget, seed)
        if day is None:
            return None
        looked = gauge(day, self.settings, self.preparer.threads)
        bids = looked.bids(self.settings)
        net_eur = (
            sum(bid.revenue_eur - bid.call_cost_eur for bid in bids) - day.cost_eur + self.cheapest.cost_eur
        )
        return Candidate(net_eur, day, looked, floor_kw, margin, np.array([1000 * bid.mw for bid in bids]))

    def _changes(
        self, best: Candidate, tried: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, tuple[int, int]]]:
        """Changes to a block, or to a few short ones: first where the most is to be won and least was tried."""
        blocks, calls = self.blocks, self.settings.calls_per_day
        eur_per_kw = self.rewards * blocks.hours / 1000
        reached_kw = best.bid_kw * calls
        missed_eur = eur_per_kw * np.maximum(np.minimum(1.2 * best.floor_kw, self.most_kw) - reached_kw, 0)
        loss_eur = floor_cost_eur(self.cheapest, blocks, best.floor_kw) - eur_per_kw * reached_kw
        promise = missed_eur + np.maximum(loss_eur, 0) + 0.05 * eur_per_kw * best.floor_kw
        while (open_ := np.flatnonzero((tried < len(CHANGES)) & (promise > 0))).size:
            block = int(open_[np.argmax(promise[open_] * 0.6 ** tried[open_])])
            reach = max(0, round(2 / blocks.hours[block]) - 1)
            near = np.abs(np.arange(len(blocks)) - block) <= reach
            change, floor_kw, margin = CHANGES[tried[block]], best.floor_kw.copy(), best.margin.copy()
            tried[near] += 1
            if (
                not reached_kw[block]
                and floor_kw[block]
                and (change != "repair" or 2 * loss_eur[block] > missed_eur[block])
            ):
                change = "retreat"
            short = near & (reached_kw < 0.95 * best.floor_kw)
            if change == "repair" and short.any():
                margin += 0.5 * self._weak(best, short)
            elif change == "retreat" and (near & (loss_eur > -0.5 * eur_per_kw * reached_kw)).any():
                floor_kw[near] = np.where(loss_eur > 0, 0, np.minimum(reached_kw, floor_kw))[near]
                margin *= self._covered(floor_kw > 0)
            elif (
                change == "advance"
                and (near & ~short & (reached_kw < self.most_kw) & (floor_kw < self.most_kw)).any()
            ):
                floor_kw[near & ~short] = np.minimum(1.3 * floor_kw, self.most_kw)[near & ~short]
            elif change == "trim" and not short.any():
                margin[:, near[blocks.block_of_interval]] *= 0.5
            else:
                continue
            yield floor_kw, margin, (int(blocks.start[near][0]), int(blocks.end[near][-1]) + self._lag)

    def _weak(self, best: Candidate, short: np.ndarray) -> np.ndarray:
        """1 after each call in these blocks in which a line keeps the plant from its floor."""
        at, kw = self.blocks.block_of_interval, best.gauge.capacity_kw
        weak = short[at] & (kw.sum(axis=0) <= np.maximum(0.6 * best.floor_kw, 1.1 * best.bid_kw + 100)[at])
        held_back = weak & (kw < 0.95 * best.gauge.most_kw)
        after = [np.convolve(row, np.ones(2 * self._lag))[: len(at)] for row in held_back]
        return (np.array(after) > 0).astype(float)
