"""Bids that are sold: whether they hold on a new plan, and how to keep them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.planning import Plan
from dsm_core.progress import Progress, no_progress
from dsm_core.reserve.aims import SOLD_EUR_MW_H, Aims
from dsm_core.reserve.bids import make_bids
from dsm_core.reserve.effort import call_efforts
from dsm_core.reserve.night_shift import next_day
from dsm_core.reserve.readiness import ADJUST
from dsm_core.reserve.ready_schedule import ReadyPlanner
from dsm_core.reserve.result import ReserveResult
from dsm_core.reserve.solve import candidate_of


class SoldBid(NamedTuple):
    """So many MW in one of the day's blocks, offered at a least price in EUR/MW per hour."""

    block: int
    mw: float
    min_price_eur_mw_h: float


def sold_bids(reserve: ReserveResult) -> tuple[SoldBid, ...]:
    """A result's bids, taken to be sold."""
    return tuple(SoldBid(bid.block, bid.mw, bid.min_price_eur_mw_h) for bid in reserve.bids if bid.mw > 0)


def held_mw(reserve: ReserveResult, sold: Sequence[SoldBid]) -> dict[int, float]:
    """For each sold block that is not over: how much of its bid the contingency plans hold from now on."""
    day, blocks = reserve.day, reserve.blocks
    is_past = np.arange(blocks.intervals) * blocks.steps_per_interval < day.schedule.replanned_step
    is_open = (_by_block(sold, len(blocks)) > 0) & ~blocks.least(is_past)
    capacity_kw = {}
    for line, kw in reserve.capacity_kw.items():
        rest_kw = np.where(
            is_past, blocks.greatest(kw)[blocks.block_of_interval], kw
        )  # the past sets no limit
        capacity_kw[line] = rest_kw * is_open[blocks.block_of_interval]
    settings = reserve.settings.changed(reward_eur_mw_h=SOLD_EUR_MW_H, bid_share=1.0)
    free = dict.fromkeys(capacity_kw, np.zeros(blocks.intervals))
    cut_short = [at for at in reserve.cut_short() if not is_past[at]]
    bids = make_bids(settings, day.grid, day.plant.baseline_minutes, capacity_kw, free, cut_short=cut_short)
    return {bid.block: min(bid.mw, bids[bid.block].mw) for bid in sold if is_open[bid.block]}


def keeping_bids(
    plan: Plan,
    earlier: ReserveResult,
    sold: Sequence[SoldBid],
    threads: int | None = None,
    progress: Progress = no_progress,
) -> ReserveResult | None:
    """Contingency plans for a new `plan`, with its melts timed anew if more of the `sold` bids then hold.

    The bids were last held by the `earlier` result. Returns None if all of their blocks are over.
    """
    settings, blocks, now = earlier.settings, earlier.blocks, plan.schedule.replanned_step
    if all(blocks.step_of(int(blocks.end[bid.block]) - 1) < now for bid in sold):
        return None
    sold_mw, following = _by_block(sold, len(blocks)), next_day(plan, threads)
    efforts = call_efforts(plan, is_alone=True, is_cheapest=True)

    def lacking_mw(result: ReserveResult) -> float:
        return round(sum(sold_mw[block] - mw for block, mw in held_mw(result, sold).items()), 6)

    def result_of(day: Plan) -> ReserveResult:
        made = candidate_of(day, settings, following, efforts, threads, progress)
        answers = made.answers(made.fullest(sold_mw > 0))
        return ReserveResult(
            day, day, settings, answers, candidates=(made,), past_midnight=made.past_midnight
        )

    best = result_of(plan)
    if lacking_mw(best):
        aims, planner = Aims(best.candidates[0], settings), ReadyPlanner(plan, threads)
        aim = aims.like(earlier.day, 1000 * sold_mw)
        for seed, share in enumerate((1.0, 0.5, 0.0)):
            if lacking_mw(best) and (
                ready := planner.plan(aims.targets(aim.eased(share)), plan, ADJUST, seed)
            ):
                ready = planner.loaded_early(ready) if "down" in settings.market.directions else ready
                best = min(best, result_of(ready), key=lacking_mw)
    return replace(best, candidates=())


def _by_block(sold: Sequence[SoldBid], blocks: int) -> np.ndarray:
    return np.bincount([bid.block for bid in sold], [bid.mw for bid in sold], blocks)
