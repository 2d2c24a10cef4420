"""Readiness `auto`: a floor and a margin for each block, chosen for the highest net gain."""

from typing import NamedTuple

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.problem import Floor
from dsm_core.progress import Progress
from dsm_core.reserve.floors import floor_cost_eur, line_shares, paying_floors_kw, usual_margin_t
from dsm_core.reserve.gauge import Gauge, gauge
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.stance import ADJUST, AFRESH, Preparer, Stance
from dsm_core.search.shop import melt_steps

DELIVERED_SHARE = 0.7  # of a floor, as a first guess at what can be shed from it
# Floor and margin against the first guess, and time in hand as a share of a call's length.
FIRST_TRIES = ((1.0, 1.0, 1.0), (0.7, 0.5, 1.0), (1.0, 1.0, 0.0))
CHANGES = ("repair", "repair", "retreat", "advance", "trim")  # in the order tried on a block


class Choice(NamedTuple):
    floor_kw: np.ndarray  # by block, for the whole plant
    margin: np.ndarray  # by line and interval, in usual margins
    steps_in_hand: int
    span: tuple[int, int] | None = None  # the steps to plan again; None for the whole day afresh


class Candidate(NamedTuple):
    net_eur: float
    day: DayAheadResult
    gauge: Gauge
    choice: Choice
    bid_kw: np.ndarray


class Chooser:
    def __init__(self, preparer: Preparer, settings: ReserveSettings) -> None:
        cheapest, market = preparer.cheapest, settings.market
        self.preparer, self.settings, self.cheapest = preparer, settings, cheapest
        self.blocks = market.blocks(cheapest.grid, cheapest.plant.baseline_minutes)
        self.rewards = settings.rewards(self.blocks) / settings.calls_per_day
        self.most_kw = 1000 * (market.max_mw or np.inf) * settings.calls_per_day
        self._eur_per_kw = self.rewards * self.blocks.hours / 1000
        self._shares, self._margin_t = line_shares(cheapest), usual_margin_t(cheapest, self.blocks)
        steps = min(map(melt_steps, preparer.problems))
        self._lag = max(1, steps // self.blocks.steps_per_interval // 2)  # until a delay reaches the buffer

    def choose(self, tries: int, progress: Progress) -> Candidate | None:
        """The best of a few first guesses, then changed block by block while that pays."""
        guess_kw = self._first_guess_kw()
        best, tried = None, np.zeros(len(self.blocks), int)
        call_steps = self.blocks.call_intervals * self.blocks.steps_per_interval
        for done in range(tries if guess_kw.any() else 0):
            progress("Getting the schedule ready for calls", done / tries)
            if best is None or done < len(FIRST_TRIES):
                floor, margin, time = FIRST_TRIES[done] if done < len(FIRST_TRIES) else (2 / done, 0.0, 0.0)
                choice = Choice(floor * guess_kw, margin * self._covered(guess_kw), round(time * call_steps))
            elif done == len(FIRST_TRIES) and 2 * np.count_nonzero(best.bid_kw) < np.count_nonzero(guess_kw):
                choice = self._concentrated(best, guess_kw)
            elif changed := self._next_change(best, tried):
                choice = changed
            else:
                break
            found = self._try(choice, best, done)
            best = found if found and (best is None or found.net_eur > best.net_eur) else best
        return best

    def stance(self, choice: Choice) -> Stance:
        """The floor is held interval by interval, so that one dip does not make the rest worthless."""
        aim_kw = self._shares[:, None] * choice.floor_kw[self.blocks.block_of_interval]
        weight = 4 * float(self.cheapest.price_eur_mwh.std() + self.rewards.mean())
        floor = Floor(np.arange(self.blocks.intervals), weight, aim_kw)
        return Stance(floor, choice.margin * self._margin_t[:, None], choice.steps_in_hand)

    def _first_guess_kw(self) -> np.ndarray:
        guess_kw = paying_floors_kw(self.cheapest, self.blocks, DELIVERED_SHARE * self.rewards, self.most_kw)
        bid_eur = 1000 * self.settings.market.biddable_mw(guess_kw / 1000) * self._eur_per_kw
        guess_kw[DELIVERED_SHARE * bid_eur <= floor_cost_eur(self.cheapest, self.blocks, guess_kw)] = 0
        if self.settings.day_after is None or self.cheapest.plant.shifts:
            guess_kw[-1] = 0  # a call in the last interval leaves no time to catch up
        return guess_kw

    def _concentrated(self, best: Candidate, guess_kw: np.ndarray) -> Choice:
        """A plant that cannot hold a floor all day does better with a higher one where it is cheap."""
        floor_kw = np.minimum(1.6 * guess_kw, self.most_kw)
        gain_eur = self._eur_per_kw * (guess_kw + best.bid_kw) - floor_cost_eur(
            self.cheapest, self.blocks, floor_kw
        )
        floor_kw *= gain_eur >= np.quantile(gain_eur[guess_kw > 0], 0.5)
        return best.choice._replace(floor_kw=floor_kw, margin=self._covered(floor_kw))

    def _covered(self, floor_kw: np.ndarray) -> np.ndarray:
        """1 where a call in a block with a floor may leave a line short of metal."""
        offered = np.tile(floor_kw[self.blocks.block_of_interval] > 0, (len(self._shares), 1))
        return _and_after(offered, self._lag + 1)

    def _try(self, choice: Choice, best: Candidate | None, seed: int) -> Candidate | None:
        start, budget = (
            (best.day, ADJUST._replace(span=choice.span)) if best and choice.span else (None, AFRESH)
        )
        day = self.preparer.prepare(self.stance(choice), start, budget, seed)
        if day is None:
            return None
        looked = gauge(day, self.settings, self.preparer.threads)
        bids = looked.bids(self.settings)
        gain_eur = sum(bid.revenue_eur - bid.call_cost_eur for bid in bids)
        bid_kw = np.array([1000 * bid.mw for bid in bids])
        readiness_eur = max(day.total_eur - self.cheapest.total_eur, 0.0)
        return Candidate(gain_eur - readiness_eur, day, looked, choice, bid_kw)

    def _next_change(self, best: Candidate, tried: np.ndarray) -> Choice | None:
        """To a block, or a few short ones: first where the most is to be won and least was tried."""
        blocks, floor_kw = self.blocks, best.choice.floor_kw
        reached_kw = best.bid_kw * self.settings.calls_per_day
        missed_eur = self._eur_per_kw * np.maximum(np.minimum(1.2 * floor_kw, self.most_kw) - reached_kw, 0)
        loss_eur = floor_cost_eur(self.cheapest, blocks, floor_kw) - self._eur_per_kw * reached_kw
        promise = missed_eur + np.maximum(loss_eur, 0) + 0.05 * self._eur_per_kw * floor_kw
        while (open_ := np.flatnonzero((tried < len(CHANGES)) & (promise > 0))).size:
            block = int(open_[np.argmax(promise[open_] * 0.6 ** tried[open_])])
            near = np.abs(np.arange(len(blocks)) - block) <= max(0, round(2 / blocks.hours[block]) - 1)
            hopeless = not reached_kw[block] and (tried[block] or 2 * loss_eur[block] > missed_eur[block])
            change = "retreat" if hopeless else CHANGES[tried[block]]
            tried[near] += 1
            if changed := self._changed(best, change, near, reached_kw, loss_eur):
                last = min(int(blocks.end[near][-1]) + self._lag, blocks.intervals)
                return changed._replace(
                    span=(blocks.step_of(int(blocks.start[near][0])), blocks.step_of(last))
                )
        return None

    def _changed(
        self, best: Candidate, change: str, near: np.ndarray, reached_kw: np.ndarray, loss_eur: np.ndarray
    ) -> Choice | None:
        """None if the change makes no sense for these blocks."""
        choice, floor_kw = best.choice, best.choice.floor_kw
        short = near & (reached_kw < 0.95 * floor_kw)
        roomy = near & ~short & (np.maximum(reached_kw, floor_kw) < self.most_kw)
        if change == "repair" and short.any():
            return choice._replace(margin=choice.margin + 0.5 * self._weak(best, short))
        if change == "retreat" and (near & (loss_eur > -0.5 * self._eur_per_kw * reached_kw)).any():
            floor_kw = np.where(near, np.minimum(reached_kw, floor_kw) * (loss_eur <= 0), floor_kw)
            return choice._replace(floor_kw=floor_kw, margin=choice.margin * self._covered(floor_kw))
        if change == "advance" and roomy.any():
            return choice._replace(
                floor_kw=np.where(roomy, np.minimum(1.3 * floor_kw, self.most_kw), floor_kw)
            )
        if change == "trim" and not short.any():
            return choice._replace(
                margin=choice.margin * np.where(near[self.blocks.block_of_interval], 0.5, 1)
            )
        return None

    def _weak(self, best: Candidate, short: np.ndarray) -> np.ndarray:
        """1 after each call in these blocks in which a line keeps the plant from its floor."""
        at, kw = self.blocks.block_of_interval, best.gauge.capacity_kw
        weak_kw = np.maximum(0.6 * best.choice.floor_kw, 1.1 * best.bid_kw + 100)
        held_back = short[at] & (kw.sum(axis=0) <= weak_kw[at]) & (kw < 0.95 * best.gauge.most_kw)
        return _and_after(held_back, 2 * self._lag)


def _and_after(marked: np.ndarray, intervals: int) -> np.ndarray:
    """By line, 1 for so many intervals from each marked one."""
    return np.array([np.convolve(row, np.ones(intervals))[: len(row)] > 0 for row in marked], float)
