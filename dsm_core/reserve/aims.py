"""What a schedule should aim at to sell reserve at a given reward: a first guess, and its repair.

A bid is the least that a block can hold, so an even block sells more than an uneven one with the same energy.
Moving energy between blocks pays only where the market takes no more than a part of the plant's power.
"""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Floor
from dsm_core.engine.problem.site import reachable_kw
from dsm_core.planning import Plan
from dsm_core.reserve.candidate import Candidate
from dsm_core.reserve.floors import (
    baselines_kw,
    ceiling_cost_eur,
    floor_cost_eur,
    held_up_minutes,
    is_manned,
    levelling_cost_eur,
    line_shares,
    paying_level_kw,
    usual_margin_t,
    working_kw,
)
from dsm_core.reserve.line_day import line_days
from dsm_core.reserve.ready_schedule import Targets
from dsm_core.reserve.settings import ReserveSettings

# These were set by trial on the reference plant, on calm and on volatile days.
DELIVERED_SHARE = 0.7  # of a floor or of headroom: what a call can use
EVEN_SHARE = 0.9  # of a block's mean power or headroom: what every moment of it can have
LEVEL_WEIGHT = 3.0  # missing the level costs so many rewards, in a block of an hour
MARGIN_MINUTES = 80  # metal for a call this long pays once the reward equals the prices' standard deviation
LARGEST_MARGIN = 0.4  # of the buffer's range
SOLD_EUR_MW_H = 200.0  # a bid that is sold is kept as if it earned so much
LOWEST_CEILING = 1.25  # times the mean power, so that the melts still fit


class Aim(NamedTuple):
    """Arrays end in an axis of baseline intervals."""

    reward_eur_mw_h: float  # that it is made for
    level_kw: np.ndarray  # by line: a floor under its power, or downward a ceiling
    offered_kw: np.ndarray  # the plant's power or headroom that this leaves for calls; 0 outside its blocks
    margins: np.ndarray  # in usual margins: metal in hand, or downward room in the buffer
    time_in_hand: float  # as a share of a call's length

    def eased(self, share: float) -> "Aim":
        """For a plant that can't keep so much in hand."""
        return self._replace(margins=share * self.margins, time_in_hand=share * self.time_in_hand)


class Aims:
    """For one plant, day and market. `cheapest` is the cheapest schedule with its plans."""

    def __init__(self, cheapest: Candidate, settings: ReserveSettings) -> None:
        self._cheapest, self._day, self._market = cheapest, cheapest.day, settings.market
        self._blocks, self._calls = cheapest.blocks, settings.calls_per_day
        self._is_up, self._is_down = (way in settings.market.directions for way in ("up", "down"))
        self._bid_kw = 1000 * (settings.market.max_mw or np.inf) * self._calls
        lines = line_days(self._day, settings)
        self._top_kw = np.array([[reachable_kw(line.problem)] for line in lines])
        self._mean_kw, self._shares = (
            self._blocks.mean(baselines_kw(self._day)),
            line_shares(self._day)[:, None],
        )
        # A delay reaches the buffer after about half a melt.
        self._lag = max(1, min(line.melt_steps for line in lines) // self._blocks.steps_per_interval // 2)
        # Only day-after flexibility can sell the last hours, and the aims must not depend on it.
        late = 2 * self._lag if self._is_up and not self._day.plant.shifts else 0
        self._is_late = np.arange(self._blocks.intervals) >= self._blocks.intervals - late

    def first_guess(self, reward_eur_mw_h: float) -> Aim:
        """Even blocks, higher or lower ones where that pays, and margins if the reward is worth them."""
        blocks, at, reward = self._blocks, self._blocks.block_of_interval, reward_eur_mw_h / self._calls
        spread = float(self._day.buy_eur_mwh.std())
        has_margin = reward * MARGIN_MINUTES >= spread * held_up_minutes(self._day, blocks)
        floor_kw, room_kw = (self._usable_kw(reward, sign) for sign in (1, -1))
        level_kw, offered_kw = floor_kw, floor_kw.sum(axis=0)
        if self._is_down and self._is_up:
            level_kw = np.minimum(np.maximum(self._mean_kw, floor_kw), self._top_kw - room_kw)
            offered_kw = np.minimum(offered_kw, room_kw.sum(axis=0))
        elif self._is_down:
            level_kw, offered_kw = self._top_kw - room_kw, room_kw.sum(axis=0)
        is_offered = self._market.biddable_mw(offered_kw / 1000) > 0
        if not (has_margin or self._is_down):  # an empty buffer stays as it is
            can_shed = blocks.mean(self._cheapest.plain_kw.sum(axis=0)) > 0.15 * self._mean_kw.sum(axis=0)
            is_offered &= can_shed | blocks.greatest(self._is_late)
        margins = has_margin * _and_after(is_offered[at], self._lag + 1)
        aim = Aim(reward_eur_mw_h, level_kw[:, at], offered_kw[at], margins, float(has_margin))
        return self._without(aim, ~is_offered[at])

    def like(self, earlier: Plan, sold_kw: np.ndarray) -> Aim:
        """The level that an `earlier` plan kept in each block in which so much was sold on it."""
        blocks, at, kw = self._blocks, self._blocks.block_of_interval, baselines_kw(earlier)
        level_kw = (blocks.least(kw) if self._is_up else blocks.greatest(kw))[:, at]
        margins = _and_after(sold_kw[at] > 0, self._lag + 1)
        return self._without(Aim(SOLD_EUR_MW_H, level_kw, sold_kw[at], margins, 1.0), sold_kw[at] == 0)

    def reached_share(self, aim: Aim, reached: Candidate) -> float:
        """How much of what an aim was to sell its schedule can hold."""
        wanted_kw = self._blocks.least(self._wanted_kw(aim))
        kw = self._blocks.least(np.where(self._is_late, np.inf, reached.plain_kw.sum(axis=0)))
        return float(np.minimum(kw, wanted_kw).sum() / wanted_kw.sum()) if wanted_kw.any() else 1.0

    def _wanted_kw(self, aim: Aim) -> np.ndarray:
        return np.minimum(DELIVERED_SHARE * aim.offered_kw, self._bid_kw)

    def repaired(self, aim: Aim, reached: Candidate) -> Aim:
        """A weak interval gets a higher floor and more margin. A hopeless block is given up."""
        blocks, at, kw = self._blocks, self._blocks.block_of_interval, reached.plain_kw.sum(axis=0)
        wanted_kw = self._wanted_kw(aim)
        lacking_kw = np.maximum(wanted_kw - kw, 0) * ~self._is_late
        is_hopeless = (blocks.mean(1.0 * (lacking_kw > 0.7 * wanted_kw)) > 0.5)[at]
        lacking_kw[is_hopeless] = 0
        can_rise = not self._is_down and self._bid_kw < np.inf
        more = 0.5 * _and_after(lacking_kw > 0.3 * wanted_kw, 2 * self._lag) * (aim.time_in_hand > 0)
        level_kw = aim.level_kw + self._shares * lacking_kw * can_rise
        return self._without(
            aim._replace(level_kw=level_kw, margins=aim.margins * ~is_hopeless + more), is_hopeless
        )

    def targets(self, aim: Aim) -> Targets:
        """The level is held in each interval or step, so that one dip does not make the rest worthless."""
        blocks, lines = self._blocks, self._day.plant.lines
        level_kw = aim.level_kw
        if self._market.basis == "step":
            level_kw = level_kw.repeat(blocks.steps_per_interval, axis=1)
        weight = LEVEL_WEIGHT * aim.reward_eur_mw_h * self._market.block_hours**0.5
        range_t = np.array([[line.buffer_max_t - line.buffer_min_t] for line in lines])
        margin_t = np.minimum(
            usual_margin_t(self._day, blocks)[:, None] * aim.margins, LARGEST_MARGIN * range_t
        )
        margin_t /= len(self._market.directions)
        steps = round(aim.time_in_hand * blocks.call_intervals * blocks.steps_per_interval) * self._is_up
        floor = Floor(np.arange(level_kw.shape[1]), weight, level_kw)
        return Targets(floor, margin_t * self._is_up, steps, margin_t if self._is_down else None)

    def _without(self, aim: Aim, given_up: np.ndarray) -> Aim:
        """As the day's energy is fixed, a reward up to a level in every hour works as a ceiling there."""
        level_kw = np.where(
            given_up, self._top_kw * self._is_down, np.maximum(aim.level_kw, 1.0 * self._is_down)
        )
        return aim._replace(level_kw=level_kw, offered_kw=aim.offered_kw * ~given_up)

    def _usable_kw(self, reward_eur_mw_h: float, sign: int) -> np.ndarray:
        """By line and block: the power to keep on, or with `sign` -1 the headroom to keep free."""
        day, blocks, top_kw = self._day, self._blocks, float(self._top_kw.sum())
        own_kw = EVEN_SHARE * (self._mean_kw if sign > 0 else np.maximum(self._top_kw - self._mean_kw, 0))
        plant_kw, enough_kw = own_kw.sum(axis=0), self._bid_kw / DELIVERED_SHARE
        sold_anyway = plant_kw[plant_kw <= enough_kw].sum() / max(plant_kw.sum(), 1e-9)

        def gain_eur(kw: np.ndarray) -> np.ndarray:
            sold_kw = kw * (self._market.biddable_mw(kw / 1000) > 0) - sold_anyway * np.maximum(
                kw - plant_kw, 0
            )
            cost_eur = (
                floor_cost_eur(day, blocks, kw) if sign > 0 else ceiling_cost_eur(day, blocks, top_kw - kw)
            )
            return np.asarray(reward_eur_mw_h * blocks.hours * DELIVERED_SHARE * sold_kw / 1000 - cost_eur)

        mean_kw = working_kw(day)
        most_kw = min(
            enough_kw, EVEN_SHARE * mean_kw if sign > 0 else max(top_kw - LOWEST_CEILING * mean_kw, 0)
        )
        paying_kw = paying_level_kw(day, blocks, gain_eur, most_kw)
        even_kw = own_kw * np.minimum(1, enough_kw / np.maximum(plant_kw, 1e-9)) * is_manned(day, blocks)
        even_eur = reward_eur_mw_h * blocks.hours * DELIVERED_SHARE * even_kw.sum(axis=0) / 1000
        even_kw *= even_eur > levelling_cost_eur(
            day, blocks, even_kw.sum(axis=0) if sign > 0 else top_kw - even_kw.sum(axis=0), sign
        )
        return np.where(paying_kw >= even_kw.sum(axis=0) - 1, self._shares * paying_kw, even_kw)


def _and_after(marked: np.ndarray, intervals: int) -> np.ndarray:
    """1 for so many intervals from each marked one."""
    return np.asarray(np.convolve(marked, np.ones(intervals))[: len(marked)] > 0, float)
