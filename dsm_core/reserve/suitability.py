"""Which market suits a plant: the same day sold on each of them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dsm_core.bill import money_of
from dsm_core.errors import DsmError
from dsm_core.figures import Unit
from dsm_core.planning import Plan
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.reserve.market import Market
from dsm_core.reserve.regions import open_markets
from dsm_core.reserve.result import ReserveResult
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.solve import schedule_reserve
from dsm_core.reserve.supply import supply_curve


class MarketGain(NamedTuple):
    """What a day nets on one market, at that market's typical reward."""

    settings: ReserveSettings  # with that market and reward
    net_gain_eur: float = 0.0
    revenue_eur: float = 0.0
    hours_bid: float = 0.0
    mean_bid_mw: float = 0.0  # over those hours
    why_nothing: str = ""


def compare_markets(
    day: Plan,
    settings: ReserveSettings | None = None,
    markets: Iterable[Market | str] | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> list[MarketGain]:
    """The best first. By default the presets of the plant's country; all else is as in `settings`.

    A market that does not fit the plant nets nothing, and says why. Raises `InputError` for a wrong name.
    """
    markets = open_markets(day.plant.timezone) if markets is None else list(markets)
    asked, gains = list(map((settings or ReserveSettings()).for_market, markets)), []
    for done, each in enumerate(asked):

        def report(_: str, share: float, name: str = each.market.title or each.market.name) -> None:
            progress(name, share)

        share = part_of(report, done / len(asked), (done + 1) / len(asked))
        try:
            gains.append(_gain(schedule_reserve(day, each, threads=threads, progress=share)))
        except DsmError as error:
            gains.append(MarketGain(each, why_nothing=str(error)))
    return sorted(gains, key=lambda gain: -gain.net_gain_eur)


def _gain(result: ReserveResult) -> MarketGain:
    if not (hours := sum(bid.hours for bid in result.bids if bid.mw)):
        return MarketGain(result.settings, why_nothing=why_nothing(result))
    mean_mw = sum(bid.mw * bid.hours for bid in result.bids) / hours
    return MarketGain(result.settings, result.net_gain_eur, result.revenue_eur, hours, mean_mw)


def why_nothing(result: ReserveResult) -> str:
    """For a result without a bid: the reward from which it would pay, or else what its best block lacks."""
    if result.candidates and len(paying := (curve := supply_curve(result))[curve["net_gain_eur"] > 0]):
        reward = paying["reward_eur_mw_h"].min()
        amount = money_of(result.day.bill).amount(reward, Unit.EUR_MW_H, 0 if reward >= 10 else 1)
        return f"The reward is too low: bids pay from about {amount}."
    mean_kw = [
        result.blocks.mean(np.sum(list(kw.values()), axis=0))
        for kw in (result.capacity_kw, result.baseline_kw)
    ]
    best = max(result.bids, key=lambda bid: (bid.pooled_mw, *(kw[bid.block] for kw in mean_kw)))
    return f"No block can be bid, not even {best.label}. {best.why_no_bid}"
