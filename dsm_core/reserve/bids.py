"""From each line's capacity by interval to the plant's bid by block."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.clock import DayGrid
from dsm_core.milp import Solver
from dsm_core.reserve.aggregation import Aggregation, aggregate
from dsm_core.reserve.answers import Limiter
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.settings import ReserveSettings

LIMITER_WORDS: Mapping[Limiter, str] = {
    "baseline": "already sheds all the power it draws",
    "idle": "is idle, with no power to shed",
    "buffer_low": "has too little metal in its buffer to wait",
    "end_of_day": "has no time to catch up before midnight",
    "process": "has melts under way that can't be held back",
    "cost": "would pay more to catch up than the reward brings",
    "failed": "has no checked plan, as its solve failed",
}
_NOISE_EUR_MW_H = 1e-4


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
    revenue_eur: float
    call_cost_eur: float  # expected
    weakest_interval: int  # the one that sets `pooled_mw`, or whose price prevents the bid
    why_no_bid: str | None


def min_price_eur_mw_h(probability: float, capacity_kw: ArrayLike, cost_eur: ArrayLike) -> np.ndarray:
    """The reward that just covers a call's expected cost; 0 where there is no capacity."""
    mw = np.asarray(capacity_kw, dtype=float) / 1000
    return np.divide(probability * np.asarray(cost_eur), mw, out=np.zeros_like(mw), where=mw > 0)


def make_bids(
    settings: ReserveSettings,
    grid: DayGrid,
    baseline_minutes: int,
    capacity_kw: Mapping[str, ArrayLike],
    cost_eur: Mapping[str, ArrayLike],
    limiters: Mapping[str, Sequence[Limiter]] | None = None,
    solver: Solver | None = "highs",
    aggregation: Aggregation | None = None,
) -> tuple[BlockBid, ...]:
    """A bid for every block, from each line's capacity and cost if called, by baseline interval.

    With several calls a day the offers are those of `aggregation`, or else of `aggregate` on `solver`.
    """
    blocks, lines = settings.market.blocks(grid, baseline_minutes), list(capacity_kw)
    kw = np.array([capacity_kw[line] for line in lines], dtype=float)
    eur = np.array([cost_eur[line] for line in lines], dtype=float) * (kw > 0)
    line_mw, pooled_kw = blocks.least(kw) / 1000, kw.sum(axis=0)
    line_price = blocks.greatest(min_price_eur_mw_h(settings.call_probability, kw, eur))
    pooled_mw, rewards = blocks.least(pooled_kw) / 1000, settings.rewards(blocks)
    offer_mw = settings.market.biddable_mw(pooled_mw)
    price = min_price_eur_mw_h(settings.call_probability, pooled_kw, eur.sum(axis=0))
    if settings.calls_per_day > 1:
        shared = aggregation or aggregate(settings, blocks, capacity_kw, solver)
        offer_mw = np.array(shared.mw)
        for block in np.flatnonzero(offer_mw).tolist():
            span = blocks.span(block)
            teams = np.array([[line in team for line in lines] for team in shared.teams(block)])
            by_team = min_price_eur_mw_h(settings.call_probability, teams @ kw[:, span], teams @ eur[:, span])
            price[span] = by_team.max(axis=0)

    def bid(block: int) -> BlockBid:
        span, hours, reward = blocks.span(block), float(blocks.hours[block]), float(rewards[block])
        mw, min_price, why = float(offer_mw[block]), float(price[span].max()), None
        weakest = span.start + int(pooled_kw[span].argmin())
        if not mw:
            why = _too_little(settings, blocks, weakest, dict(zip(lines, kw, strict=True)), limiters)
        elif min_price > reward + _NOISE_EUR_MW_H:
            mw, weakest = 0.0, span.start + int(price[span].argmax())
            why = (
                f"A call at {blocks.clock(weakest)} needs {min_price:,.2f} EUR/MW per hour, above the reward."
            )
        paid, summed_mw = _paid(settings, min_price, reward), float(line_mw[:, block].sum())
        summed_price = float(line_mw[:, block] @ line_price[:, block]) / summed_mw if summed_mw else 0.0
        return BlockBid(
            block=block,
            label=blocks.labels[block],
            start=blocks.times[block],
            end=blocks.times[block + 1],
            hours=hours,
            line_mw=dict(zip(lines, line_mw[:, block].tolist(), strict=True)),
            line_min_price_eur_mw_h=dict(zip(lines, line_price[:, block].tolist(), strict=True)),
            summed_mw=summed_mw,
            summed_min_price_eur_mw_h=summed_price,
            pooled_mw=float(pooled_mw[block]),
            mw=mw,
            min_price_eur_mw_h=min_price if mw else 0.0,
            reward_eur_mw_h=reward,
            paid_eur_mw_h=paid if mw else 0.0,
            revenue_eur=paid * mw * hours,
            call_cost_eur=hours * mw * max(float(price[span].mean()), 0.0),  # never count on a call to earn
            weakest_interval=weakest,
            why_no_bid=why,
        )

    return tuple(map(bid, range(len(blocks))))


def _paid(settings: ReserveSettings, min_price: float, reward: float) -> float:
    if settings.market.pricing == "marginal":
        return reward
    least = min(max(min_price, 0.0), reward)
    return least + settings.bid_share * (reward - least)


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
    text = f"At {blocks.clock(interval)} the plant can shed " + (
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
