"""A result's offers as plain data: enough to give its net gain at any pay, without its plans."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dsm_core.reserve.bids import best_offers, earnings
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.result import ReserveResult
from dsm_core.reserve.settings import ReserveSettings


def offers_to_json(result: ReserveResult) -> list[dict[str, Any]]:
    """For each candidate its cost of readiness, and its `listed_offers`."""
    return [
        {"readiness_eur": each.readiness_cost_eur(result.cheapest), "offers": each.listed_offers().tolist()}
        for each in result.candidates
    ]


def net_gain_eur(offers: Sequence[Mapping[str, Any]], settings: ReserveSettings, blocks: Blocks) -> float:
    """What `repriced(settings)` nets, with one call a day. Raises `InputError` if the rewards don't fit."""

    def gain_eur(rows: Sequence[Sequence[float]]) -> float:
        if not rows:
            return 0.0
        block, mw, dearest, mean, is_cut_short = np.array(rows).T[..., None]
        own_mw, weight = mw * (block == np.arange(len(blocks))), settings.cost_weight
        earned = earnings(settings, blocks, own_mw, dearest * weight, mean * weight)
        net_eur = np.where(earned.mw > 0, earned.revenue_eur - earned.call_cost_eur, -np.inf)
        best = best_offers(net_eur, own_mw * is_cut_short > 0)
        return float(net_eur[best, np.arange(len(blocks))][best >= 0].sum())

    return max(gain_eur(each["offers"]) - float(each["readiness_eur"]) for each in offers)
