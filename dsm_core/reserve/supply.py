"""The supply curve: what the plant bids at each reward."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dsm_core.errors import InputError
from dsm_core.libraries import pd
from dsm_core.reserve.candidate import best_choice
from dsm_core.reserve.result import ReserveResult

# EUR/MW per hour; closer together where rewards usually lie.
USUAL_REWARDS = (*np.arange(0, 10, 0.5).tolist(), *range(10, 30), *range(30, 60, 2), *range(60, 101, 5))


def supply_curve(result: ReserveResult, rewards: Sequence[float] | None = None) -> pd.DataFrame:
    """A row for each reward and block: `reward_eur_mw_h`, `block`, `bid_mw` and the day's `net_gain_eur`.

    By default the rewards run from 0 to 100, and include the result's own mean and twice that. With several
    calls a day the lines answer in fixed groups here, so `repriced` may bid more. Raises `InputError` for a
    result that was read from JSON, as it holds one schedule only.
    """
    if not result.candidates:
        raise InputError("A stored result holds the plans for its own reward only; solve reserve again.")
    own = float(np.mean(result.settings.reward_eur_mw_h))
    rows = []
    for reward in sorted({*USUAL_REWARDS, own, min(2 * own, 1e6)}) if rewards is None else rewards:
        settings = result.settings.changed(reward_eur_mw_h=reward)
        best, choice = best_choice(result.cheapest, result.candidates, settings)
        net_eur = choice.gain_eur - best.readiness_cost_eur(result.cheapest)
        bids = zip(result.blocks.labels, choice.bid_mw.tolist(), strict=True)
        rows += [(float(reward), label, mw, net_eur) for label, mw in bids]
    return pd.DataFrame(rows, columns=["reward_eur_mw_h", "block", "bid_mw", "net_gain_eur"])
