"""From each line's capacity by interval to the plant's bid by block."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.clock import DayGrid
from dsm_core.engine.milp import Solver
from dsm_core.reserve.aggregation import Aggregation, aggregate
from dsm_core.reserve.answers import Limiter
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.settings import ReserveSettings

LIMITER_WORDS: Mapping[Limiter, str] = {
    "baseline": "already sheds all the power it draws",
    "idle": "is idle, with no power to shed",
    "buffer_low": "has too little metal in its buffer to wait",
    "heats_due": "has heats under way that can't wait longer",
    "end_of_day": "has no time to catch up before midnight",
    "process": "has melts under way that can't be held back",
    "cost": "would pay more to catch up than the reward brings",
    "failed": "has no checked plan, as its solve failed",
    "full_power": "already takes all the power that it may",
    "buffer_full": "has no room in its buffer for metal that comes early",
    "no_melt": "has no melt under way that could take more power",
    "next_block": "can't keep more up into the next block, which is sold too",
    "past": "was planned again after that time",
}
CHANGE_WORDS = {"up": "shed", "down": "add", "both": "shed and add"}
NOISE_EUR_MW_H = 1e-4


@dataclass(frozen=True)
class BlockBid:
    """`mw` is the bid, 0 for none. Prices are in EUR/MW per hour."""

    block: int
    label: str
    start: dt.datetime
    end: dt.datetime
    hours: float
    line_mw: Mapping[str, float]  # each line's least capacity in the block
    line_min_price_eur_mw_h: Mapping[str, float]
    summed_mw: float  # the paper's: the sum of `line_mw`
    summed_min_price_eur_mw_h: float
    pooled_mw: float  # the least of the lines' sum, never smaller
    mw: float
    min_price_eur_mw_h: float  # covers the expected cost of a call in the block's dearest interval
    reward_eur_mw_h: float
    paid_eur_mw_h: float  # the reward, or under pay-as-bid the price asked
    revenue_eur: float  # what reaches the plant: of the accepted bids, less the aggregator's share
    call_cost_eur: float  # expected
    weakest_interval: int  # the one that sets `pooled_mw`, or whose price prevents the bid
    why_no_bid: str | None


def min_price_eur_mw_h(probability: float, capacity_kw: ArrayLike, cost_eur: ArrayLike) -> np.ndarray:
    """The reward that just covers a call's expected cost; 0 where there is no capacity."""
    mw = np.asarray(capacity_kw, dtype=float) / 1000
    return np.divide(probability * np.asarray(cost_eur), mw, out=np.zeros_like(mw), where=mw > 0)


class Earnings(NamedTuple):
    """By block, along the last axis."""

    mw: np.ndarray  # 0 where the reward does not cover the minimum price
    min_price_eur_mw_h: np.ndarray
    paid_eur_mw_h: np.ndarray
    revenue_eur: np.ndarray
    call_cost_eur: np.ndarray


def earnings(
    settings: ReserveSettings, blocks: Blocks, offer_mw: np.ndarray, least: np.ndarray, mean: np.ndarray
) -> Earnings:
    """What offers by block bring. Their intervals' minimum prices ask for `least`, and average `mean`."""
    reward = settings.rewards(blocks)
    is_bid = settings.may_sell(blocks) & (least <= reward + NOISE_EUR_MW_H)
    mw, floor = offer_mw * is_bid, np.clip(least, 0, reward)
    asked = floor + settings.bid_share * (reward - floor)
    paid = (asked if settings.market.pricing == "pay-as-bid" else reward) * (mw > 0)
    # The minimum price covers the aggregator's share too, so that share comes off both sums.
    mw_hours = mw * blocks.hours * settings.accepted_share * (1 - settings.aggregator_share)
    # A call is counted on to earn only where its energy is paid for.
    call_eur = mw_hours * (mean if settings.market.pays_energy else np.maximum(mean, 0))
    return Earnings(mw, least * (mw > 0), paid, mw_hours * paid, call_eur + 0.0)


def best_offers(net_eur: np.ndarray, ends_with_block: np.ndarray) -> np.ndarray:
    """By block, the offer to bid for the most in all, or -1 for none. The arguments are by offer and block.

    An offer that can't be bid nets minus infinity. After one whose calls end with its block, the next block
    stays unsold. Of equal offers the first is taken.
    """
    count = net_eur.shape[1]
    best, from_here_eur = np.full(count, -1), np.zeros(count + 2)
    for block in reversed(range(count)):
        total_eur = (net_eur[:, block] + from_here_eur[block + 1 + ends_with_block[:, block]]).round(9)
        from_here_eur[block] = from_here_eur[block + 1]
        if total_eur.max(initial=-np.inf) >= from_here_eur[block]:
            best[block], from_here_eur[block] = total_eur.argmax(), total_eur.max()
    for block in range(count - 1):
        if best[block] >= 0 and ends_with_block[best[block], block]:
            best[block + 1] = -1
    return best


def make_bids(
    settings: ReserveSettings,
    grid: DayGrid,
    baseline_minutes: int,
    capacity_kw: Mapping[str, ArrayLike],
    cost_eur: Mapping[str, ArrayLike],
    limiters: Mapping[str, Sequence[Limiter]] | None = None,
    solver: Solver | None = "highs",
    aggregation: Aggregation | None = None,
    cut_short: Collection[int] = (),
) -> tuple[BlockBid, ...]:
    """A bid for every block, from each line's capacity and cost if called, by baseline interval.

    With several calls a day the offers are those of `aggregation`, or else of `aggregate` on `solver`.
    `cut_short` has the intervals in which some line's plan ends with its block. If such a block is sold, the
    next is not.
    """
    blocks, lines = settings.market.blocks(grid, baseline_minutes), list(capacity_kw)
    kw = np.array([capacity_kw[line] for line in lines], dtype=float)
    eur = np.array([cost_eur[line] for line in lines], dtype=float) * (kw > 0)
    line_mw, pooled_kw = blocks.least(kw) / 1000, kw.sum(axis=0)
    line_price = blocks.greatest(min_price_eur_mw_h(settings.cost_weight, kw, eur))
    pooled_mw, rewards = blocks.least(pooled_kw) / 1000, settings.rewards(blocks)
    offer_mw = settings.market.biddable_mw(pooled_mw)
    price = min_price_eur_mw_h(settings.cost_weight, pooled_kw, eur.sum(axis=0))
    if settings.calls_per_day > 1:
        shared = aggregation or aggregate(settings, blocks, capacity_kw, solver)
        offer_mw = np.array(shared.mw)
        for block in np.flatnonzero(offer_mw).tolist():
            span = blocks.span(block)
            teams = np.array([[line in team for line in lines] for team in shared.teams(block)])
            by_team = min_price_eur_mw_h(settings.cost_weight, teams @ kw[:, span], teams @ eur[:, span])
            price[span] = by_team.max(axis=0)

    earned = earnings(settings, blocks, offer_mw, blocks.greatest(price), blocks.mean(price))
    left_unsold: set[int] = set()
    for block in sorted({int(blocks.block_of_interval[at]) for at in cut_short}):
        if earned.mw[block] and block not in left_unsold:
            left_unsold.add(block + 1)
    is_open = settings.may_sell(blocks) & ~np.isin(np.arange(len(blocks)), list(left_unsold))
    earned = earnings(settings, blocks, offer_mw * is_open, blocks.greatest(price), blocks.mean(price))

    def bid(block: int) -> BlockBid:
        span, why = blocks.span(block), None
        weakest = span.start + int(pooled_kw[span].argmin())
        if not offer_mw[block]:
            why = _too_little(settings, blocks, weakest, dict(zip(lines, kw, strict=True)), limiters)
        elif not is_open[block]:
            before = blocks.labels[block - 1] if block else "the last block of the day before"
            why = f"A late call in {before} can't be kept up into this block."
        elif not earned.mw[block]:
            weakest, min_price = span.start + int(price[span].argmax()), price[span].max()
            why = (
                f"A call at {blocks.clock(weakest)} needs {min_price:,.2f} EUR/MW per hour, above the reward."
            )
        summed_mw = float(line_mw[:, block].sum())
        summed_price = float(line_mw[:, block] @ line_price[:, block]) / summed_mw if summed_mw else 0.0
        return BlockBid(
            block=block,
            label=blocks.labels[block],
            start=blocks.times[block],
            end=blocks.times[block + 1],
            hours=float(blocks.hours[block]),
            line_mw=dict(zip(lines, line_mw[:, block].tolist(), strict=True)),
            line_min_price_eur_mw_h=dict(zip(lines, line_price[:, block].tolist(), strict=True)),
            summed_mw=summed_mw,
            summed_min_price_eur_mw_h=summed_price,
            pooled_mw=float(pooled_mw[block]),
            reward_eur_mw_h=float(rewards[block]),
            **{name: float(values[block]) for name, values in earned._asdict().items()},
            weakest_interval=weakest,
            why_no_bid=why,
        )

    return tuple(map(bid, range(len(blocks))))


def _too_little(
    settings: ReserveSettings,
    blocks: Blocks,
    interval: int,
    capacity_kw: Mapping[str, np.ndarray],
    limiters: Mapping[str, Sequence[Limiter]] | None,
) -> str:
    market, pooled_mw = settings.market, sum(kw[interval] for kw in capacity_kw.values()) / 1000
    if market.biddable_mw(pooled_mw):
        return f"Too few lines would be left to serve {settings.calls_per_day} calls a day."
    text = f"At {blocks.clock(interval)} the plant can {CHANGE_WORDS[market.direction]} " + (
        f"only {pooled_mw:.3f} MW, under the smallest bid" if pooled_mw else "nothing"
    )
    by_cause: dict[Limiter, list[str]] = {}
    for line in limiters or ():
        by_cause.setdefault((limiters or {})[line][interval], []).append(line)
    causes = [
        f"{'line' if len(lines) == 1 else 'each of the lines'} {', '.join(lines)} {LIMITER_WORDS[cause]}"
        for cause, lines in by_cause.items()
    ]
    return f"{text}: {'; '.join(causes)}." if causes else f"{text}."
