"""A schedule with all its contingency plans, and which of them a reward chooses.

Each block has a fixed list of offers, and a reward takes the one that nets the most. As the list is the same
at every reward, a higher reward never nets less than a lower one's bids would. The offers without day-after
flexibility are always among them, so allowing it never nets less either.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.reserve.answers import Answers, CallPlans, IntervalAnswer
from dsm_core.reserve.bids import Earnings, earnings, make_bids, min_price_eur_mw_h
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.contingency import LEAST_KW
from dsm_core.reserve.market import Market
from dsm_core.reserve.ready_schedule import Targets
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.schedule import Schedule

# An offer is made of each call's best plan if a megawatt were worth so many euros; from the fullest down.
WORTHS_EUR_MW = np.append(2.0 ** np.arange(16, -0.5, -0.5), 0.0)
DEARER_OFFER = 2.0  # of offers of one size the fullest is listed, unless it needs so many times the price
SMALL_EUR_MW = 100.0  # and so much on top, which a reward of 2 covers at the usual chance of a call


class Choice(NamedTuple):
    """What a reward takes from a candidate."""

    gain_eur: float  # revenue less the expected cost of calls
    bid_mw: np.ndarray  # by block
    picks: np.ndarray  # without and with DAF, by line and interval: 0 for no plan, else its place from 1


class _Offers(NamedTuple):
    """Along the first axis: each worth with DAF, then each without."""

    mw: np.ndarray  # by block
    dearest_eur_mw: np.ndarray  # by block: what a call costs in its dearest interval
    mean_eur_mw: np.ndarray
    is_listed: np.ndarray  # by block


@dataclass(frozen=True, eq=False)
class Candidate:
    """Nothing in it depends on the reward."""

    day: DayAheadResult
    market: Market
    plans: Mapping[str, tuple[CallPlans, ...]]  # by line, for each baseline interval
    # What readiness aimed at, by line and block: a floor under the baseline, and a buffer margin.
    readiness_kw: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    margin_t: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    past_midnight: Schedule | None = None  # the schedule as a night shift continues it

    @property
    def blocks(self) -> Blocks:
        """The market's blocks on this day."""
        return self.market.blocks(self.day.grid, self.day.plant.baseline_minutes)

    @property
    def plain_kw(self) -> np.ndarray:
        """By line and interval, the largest capacity without day-after flexibility."""
        kw, _, needs_daf = self._table
        return np.asarray((kw * ~needs_daf).max(axis=-1))

    def with_targets(self, targets: Targets) -> Self:
        """A copy that states the floors and margins that its schedule aimed at."""
        floor_kw = targets.floor.aim_kw[:, targets.floor.block_of_interval]
        floor_kw = floor_kw[:, :: floor_kw.shape[1] // self.blocks.intervals] * (
            self.market.direction == "up"
        )
        kw, tonnes = (
            dict(zip(self.plans, map(tuple, rows.round(3).tolist()), strict=True))
            for rows in (self.blocks.least(floor_kw), self.blocks.greatest(targets.margin_t))
        )
        return replace(self, readiness_kw=kw, margin_t=tonnes)

    def readiness_cost_eur(self, cheapest: DayAheadResult) -> float:
        """What its schedule adds to the whole bill, peak charges included; never negative."""
        return max(self.day.total_eur - cheapest.total_eur, 0.0)

    def net_eur(self, cheapest: DayAheadResult, settings: ReserveSettings, daf: bool = True) -> float:
        """The net gain of what `choose` takes."""
        return self.choose(settings, daf).gain_eur - self.readiness_cost_eur(cheapest)

    def choose(self, settings: ReserveSettings, daf: bool = True) -> Choice:
        """The best offer of each block. Where none is bid, each call has the plan that would pay best."""
        blocks, offers, count = self.blocks, self._offers, len(WORTHS_EUR_MW)
        columns, at = np.arange(len(blocks)), blocks.block_of_interval
        earned = self._earnings(settings, *offers[:3])
        net_eur = np.where(
            offers.is_listed & (earned.mw > 0), earned.revenue_eur - earned.call_cost_eur, -np.inf
        )
        net_eur[: count * (not daf)] = -np.inf
        best = net_eur.round(9).argmax(axis=0)
        is_bid = np.isfinite(net_eur[best, columns])

        own_eur_mw = np.minimum(settings.rewards(blocks) / max(settings.cost_weight, 1e-12), WORTHS_EUR_MW[0])
        # An offer that is not listed must not slip in as a bid.
        slips_in = self._earnings(settings, *self._pooled(self._picks(own_eur_mw[at], daf=True))).mw > 0
        stays_out = (earned.mw[:count] == 0) & (WORTHS_EUR_MW[:, None] <= own_eur_mw)
        unbid_eur_mw = np.where(slips_in, WORTHS_EUR_MW[stays_out.argmax(axis=0)], own_eur_mw)

        worth_eur_mw = np.where(is_bid, WORTHS_EUR_MW[best % count], unbid_eur_mw)[at]
        plain, with_daf = (self._picks(worth_eur_mw, late) for late in (False, daf))
        picks = np.array([plain, np.where((is_bid & (best >= count))[at], plain, with_daf)])
        if settings.calls_per_day == 1:
            return Choice(
                float(net_eur[best, columns][is_bid].sum()), earned.mw[best, columns] * is_bid, picks
            )
        kw, eur = (dict(zip(self.plans, rows, strict=True)) for rows in self._taken(picks[1]))
        bids = make_bids(settings, self.day.grid, self.day.plant.baseline_minutes, kw, eur, solver=None)
        gain_eur = sum(bid.revenue_eur - bid.call_cost_eur for bid in bids)
        return Choice(gain_eur, np.array([bid.mw for bid in bids]), picks)

    def answers(self, choice: Choice) -> Answers:
        """The plans that `choose` has picked."""

        def answer(call: CallPlans, plain: int, pick: int) -> IntervalAnswer:
            plans = (None, *call.plain, *call.with_daf)
            sizes_kw = [plan.capacity_kw if plan else 0.0 for plan in plans]
            limiter = "cost" if sizes_kw[pick] < max(sizes_kw) - LEAST_KW else call.limiter
            return IntervalAnswer(plans[pick], plans[plain], limiter, call.solve_seconds)

        return {
            line: tuple(map(answer, calls, *choice.picks[:, index].tolist()))
            for index, (line, calls) in enumerate(self.plans.items())
        }

    def listed_offers(self) -> np.ndarray:
        """A row for each: its block, its MW, and a call's dearest and mean cost for a MW."""
        *figures, is_listed = self._offers
        at = np.nonzero(is_listed & (figures[0] > 0))
        return np.unique(np.column_stack([at[1], *(each[at] for each in figures)]), axis=0)

    def _earnings(
        self, settings: ReserveSettings, mw: np.ndarray, dearest_eur_mw: np.ndarray, mean_eur_mw: np.ndarray
    ) -> Earnings:
        weight = settings.cost_weight
        return earnings(settings, self.blocks, mw, dearest_eur_mw * weight, mean_eur_mw * weight)

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Capacity, cost and the need for DAF, by line, interval and place. An empty place is no plan."""
        places = 1 + max(len(each.plain + each.with_daf) for calls in self.plans.values() for each in calls)
        table = np.zeros((3, len(self.plans), self.blocks.intervals, places))
        for line, calls in enumerate(self.plans.values()):
            for at, call in enumerate(calls):
                for place, plan in enumerate(call.plain + call.with_daf, 1):
                    table[:, line, at, place] = plan.capacity_kw, plan.dearest_eur, place > len(call.plain)
        return table[0], table[1], table[2] > 0

    def _picks(self, worth_eur_mw: np.ndarray, daf: bool) -> np.ndarray:
        kw, eur, needs_daf = self._table
        gain_eur = (worth_eur_mw[..., None] * kw / 1000 - eur).round(6)
        return np.asarray((gain_eur if daf else gain_eur * ~needs_daf).argmax(axis=-1))

    def _taken(self, picks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        kw, eur, _ = self._table
        lines, intervals = np.indices(kw.shape[:2])
        return kw[lines, intervals, picks], eur[lines, intervals, picks]

    def _pooled(self, picks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By block: what these plans can bid, and a call's dearest and mean cost for a MW."""
        kw, eur = (values.sum(axis=-2) for values in self._taken(picks))
        blocks, eur_mw = self.blocks, min_price_eur_mw_h(1.0, kw, eur)
        return self.market.biddable_mw(blocks.least(kw) / 1000), blocks.greatest(eur_mw), blocks.mean(eur_mw)

    @cached_property
    def _offers(self) -> _Offers:
        picks = np.array([self._picks(WORTHS_EUR_MW[:, None, None], daf) for daf in (True, False)])
        mw, dearest, mean = self._pooled(picks)
        # Listing every offer would trade away spare capacity for cents, as a leaner one costs a little less.
        price, same_size = np.maximum(dearest, 0), mw[:, :, None] == mw[:, None]
        is_fair = (
            price <= DEARER_OFFER * np.where(same_size, price[:, None], np.inf).min(axis=2) + SMALL_EUR_MW
        )
        is_fuller = np.tri(len(WORTHS_EUR_MW), k=-1, dtype=bool)[..., None]
        is_listed = is_fair & ~(same_size & is_fuller & is_fair[:, None]).any(axis=2)
        return _Offers(*(np.concatenate(list(each)) for each in (mw, dearest, mean, is_listed)))


def best_choice(
    cheapest: DayAheadResult, candidates: Sequence[Candidate], settings: ReserveSettings
) -> tuple[Candidate, Choice]:
    """The candidate that nets the most under these settings; of equals, the first."""
    choices = [(candidate, candidate.choose(settings)) for candidate in candidates]
    return max(choices, key=lambda pair: pair[1].gain_eur - pair[0].readiness_cost_eur(cheapest))
