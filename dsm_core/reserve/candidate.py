"""A schedule with all its contingency plans, and which of them a reward chooses.

Each block has a fixed list of offers, and a reward takes the one that nets the most. As the list is the same
at every reward, a higher reward never nets less than a lower one's bids would. The offers without day-after
flexibility are always among them, so allowing it never nets less either. An offer whose calls end with its
block is taken only where it gains more than the next block, which then stays unsold.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from dsm_core.planning import Plan
from dsm_core.reserve.answers import Answers, CallPlans, IntervalAnswer
from dsm_core.reserve.bids import Earnings, best_offers, earnings, make_bids, min_price_eur_mw_h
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
    """Along the first axis: each worth with DAF, then each without; then both again with calls cut short."""

    mw: np.ndarray  # by block
    dearest_eur_mw: np.ndarray  # by block: what a call costs in its dearest interval
    mean_eur_mw: np.ndarray
    is_cut_short: np.ndarray  # by block: whether it holds only if the next block is not sold
    is_listed: np.ndarray  # by block


class _Table(NamedTuple):
    """The plans by line, interval and place. An empty place is no plan."""

    kw: np.ndarray
    eur: np.ndarray
    needs_daf: np.ndarray
    is_cut_short: np.ndarray


@dataclass(frozen=True, eq=False)
class Candidate:
    """Nothing in it depends on the reward."""

    day: Plan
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
        return np.asarray((self._table.kw * ~self._table.needs_daf).max(axis=-1))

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

    def readiness_cost_eur(self, cheapest: Plan) -> float:
        """What its schedule adds to the whole bill, peak charges included; never negative."""
        return max(self.day.total_eur - cheapest.total_eur, 0.0)

    def net_eur(self, cheapest: Plan, settings: ReserveSettings, daf: bool = True) -> float:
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
        if not daf:
            net_eur[np.arange(len(net_eur)) // count % 2 == 0] = -np.inf
        best = best_offers(net_eur, offers.is_cut_short)
        is_bid, may_cut, is_plain = best >= 0, best >= 2 * count, best // count % 2 == 1

        own_eur_mw = np.minimum(settings.rewards(blocks) / max(settings.cost_weight, 1e-12), WORTHS_EUR_MW[0])
        # An offer that is not listed must not slip in as a bid.
        unbid = self._pooled(self._picks(own_eur_mw[at], daf=True, may_cut=np.array(False)))
        slips_in = self._earnings(settings, *unbid[:3]).mw > 0
        stays_out = (earned.mw[:count] == 0) & (WORTHS_EUR_MW[:, None] <= own_eur_mw)
        is_left_unsold = np.append(False, (is_bid & offers.is_cut_short[best, columns])[:-1])
        unbid_eur_mw = np.where(
            slips_in & ~is_left_unsold, WORTHS_EUR_MW[stays_out.argmax(axis=0)], own_eur_mw
        )

        worth_eur_mw = np.where(is_bid, WORTHS_EUR_MW[best % count], unbid_eur_mw)[at]
        plain, with_daf = (self._picks(worth_eur_mw, late, may_cut[at]) for late in (False, daf))
        picks = np.array([plain, np.where((is_bid & is_plain)[at], plain, with_daf)])
        if settings.calls_per_day == 1:
            return Choice(
                float(net_eur[best, columns][is_bid].sum()), earned.mw[best, columns] * is_bid, picks
            )
        taken = self._taken(picks[1])
        kw, eur = (dict(zip(self.plans, rows, strict=True)) for rows in (taken.kw, taken.eur))
        cut_short, minutes = (
            np.flatnonzero(taken.is_cut_short.any(axis=0)).tolist(),
            self.day.plant.baseline_minutes,
        )
        bids = make_bids(settings, self.day.grid, minutes, kw, eur, solver=None, cut_short=cut_short)
        gain_eur = sum(bid.revenue_eur - bid.call_cost_eur for bid in bids)
        return Choice(gain_eur, np.array([bid.mw for bid in bids]), picks)

    def fullest(self, is_sold: np.ndarray) -> Choice:
        """The largest plans, whatever they cost. A call ends with its block where the next is not sold."""
        at = self.blocks.block_of_interval
        worth_eur_mw, may_cut = np.full(len(at), 1e12), ~np.append(is_sold[1:], False)[at]
        picks = np.array([self._picks(worth_eur_mw, daf, may_cut) for daf in (False, True)])
        return Choice(0.0, np.zeros(len(is_sold)), picks)

    def answers(self, choice: Choice) -> Answers:
        """The plans that `choose` has picked."""
        blocks = self.blocks

        def answer(call: CallPlans, plain: int, pick: int) -> IntervalAnswer:
            plans = (None, *call.plain, *call.with_daf)
            sizes_kw = [plan.capacity_kw if plan else 0.0 for plan in plans]
            larger = [plan for plan in plans if plan and plan.capacity_kw > sizes_kw[pick] + LEAST_KW]
            limiter = call.limiter
            if larger:
                limiter = "next_block" if all(blocks.is_cut_short(plan.call) for plan in larger) else "cost"
            return IntervalAnswer(plans[pick], plans[plain], limiter, call.solve_seconds)

        return {
            line: tuple(map(answer, calls, *choice.picks[:, index].tolist()))
            for index, (line, calls) in enumerate(self.plans.items())
        }

    def listed_offers(self) -> np.ndarray:
        """A row for each: its block, its MW, a call's dearest and mean cost for a MW, and 1 if cut short."""
        *figures, is_listed = self._offers
        at = np.nonzero(is_listed & (figures[0] > 0))
        return np.unique(np.column_stack([at[1], *(each[at] for each in figures)]), axis=0)

    def _earnings(
        self, settings: ReserveSettings, mw: np.ndarray, dearest_eur_mw: np.ndarray, mean_eur_mw: np.ndarray
    ) -> Earnings:
        weight = settings.cost_weight
        return earnings(settings, self.blocks, mw, dearest_eur_mw * weight, mean_eur_mw * weight)

    @cached_property
    def _table(self) -> _Table:
        places = 1 + max(len(each.plain + each.with_daf) for calls in self.plans.values() for each in calls)
        blocks = self.blocks
        table = np.zeros((4, len(self.plans), blocks.intervals, places))
        for line, calls in enumerate(self.plans.values()):
            for at, call in enumerate(calls):
                for place, plan in enumerate(call.plain + call.with_daf, 1):
                    kind = place > len(call.plain), blocks.is_cut_short(plan.call)
                    table[:, line, at, place] = plan.capacity_kw, plan.dearest_eur, *kind
        return _Table(table[0], table[1], table[2] > 0, table[3] > 0)

    def _picks(self, worth_eur_mw: np.ndarray, daf: bool, may_cut: np.ndarray) -> np.ndarray:
        """`may_cut` says, for all intervals or for each, whether a plan may end with its block."""
        table = self._table
        gain_eur = (worth_eur_mw[..., None] * table.kw / 1000 - table.eur).round(6)
        is_allowed = (daf | ~table.needs_daf) & (may_cut[..., None] | ~table.is_cut_short)
        return np.asarray((gain_eur * is_allowed).argmax(axis=-1))

    def _taken(self, picks: np.ndarray) -> _Table:
        lines, intervals = np.indices(self._table.kw.shape[:2])
        return _Table(*(values[lines, intervals, picks] for values in self._table))

    def _pooled(self, picks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The fields of `_Offers`, but for the last, if these plans are taken."""
        blocks, taken = self.blocks, self._taken(picks)
        kw = taken.kw.sum(axis=-2)
        mw, eur_mw = (
            self.market.biddable_mw(blocks.least(kw) / 1000),
            min_price_eur_mw_h(1.0, kw, taken.eur.sum(axis=-2)),
        )
        return (
            mw,
            blocks.greatest(eur_mw),
            blocks.mean(eur_mw),
            blocks.greatest(np.asarray(taken.is_cut_short.any(axis=-2))),
        )

    @cached_property
    def _offers(self) -> _Offers:
        cuts = (False, True) if self._table.is_cut_short.any() else (False,)
        worth_eur_mw = WORTHS_EUR_MW[:, None, None]
        picks = np.array(
            [self._picks(worth_eur_mw, daf, np.array(cut)) for cut in cuts for daf in (True, False)]
        )
        mw, dearest, mean, is_cut_short = self._pooled(picks)
        # Listing every offer would trade away spare capacity for cents, as a leaner one costs a little less.
        price, same_size = np.maximum(dearest, 0), mw[:, :, None] == mw[:, None]
        is_fair = (
            price <= DEARER_OFFER * np.where(same_size, price[:, None], np.inf).min(axis=2) + SMALL_EUR_MW
        )
        is_fuller = np.tri(len(WORTHS_EUR_MW), k=-1, dtype=bool)[..., None]
        is_listed = is_fair & ~(same_size & is_fuller & is_fair[:, None]).any(axis=2)
        return _Offers(*(np.concatenate(list(each)) for each in (mw, dearest, mean, is_cut_short, is_listed)))


def best_choice(
    cheapest: Plan, candidates: Sequence[Candidate], settings: ReserveSettings
) -> tuple[Candidate, Choice]:
    """The candidate that nets the most under these settings; of equals, the first."""
    choices = [(candidate, candidate.choose(settings)) for candidate in candidates]
    return max(choices, key=lambda pair: pair[1].gain_eur - pair[0].readiness_cost_eur(cheapest))
