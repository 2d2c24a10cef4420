"""What-ifs on how reserve is sold."""

from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from dsm_core.figures import Unit
from dsm_core.reserve import DayAfter, Readiness
from dsm_core.studies.what_ifs.what_if import ON_OR_OFF, Fields, Inputs, WhatIf

MARGIN_SHARE = 0.15  # of the smallest buffer's room; a floor without a margin sells next to nothing


def _settings(inputs: Inputs, **values: Any) -> Fields:
    return {"reserve": inputs.reserve.changed(**values)}


def _flat_reward(inputs: Inputs) -> float | None:
    reward = inputs.reserve.reward_eur_mw_h
    return None if inputs.rewards is not None or isinstance(reward, tuple) else reward


def _rewards(inputs: Inputs) -> list[float]:
    mean = fmean(np.atleast_1d(inputs.reserve_settings().reward_eur_mw_h)) or 10
    return [mean * factor for factor in (0.2, 0.5, 1, 2, 4)]


def _block_hours(inputs: Inputs, hours: float) -> Fields:
    market, reward = inputs.reserve.market.changed(block_hours=hours), inputs.reserve.reward_eur_mw_h
    if isinstance(reward, tuple):  # each new block takes the mean of the old rewards over its time
        old, new = (
            m.blocks(inputs.grid, inputs.plant.baseline_minutes) for m in (inputs.reserve.market, market)
        )
        by_interval = inputs.reserve.rewards(old)[old.block_of_interval]
        reward = tuple(float(by_interval[new.span(block)].mean()) for block in range(len(new)))
    return _settings(inputs, market=market, reward_eur_mw_h=reward)


def _band(inputs: Inputs, percent: float) -> Fields:
    return _settings(inputs, imbalance={"band": percent / 100}) | {"imbalance": None}


def _band_percent(inputs: Inputs) -> float | None:
    imbalance = inputs.reserve.imbalance
    from_file = inputs.imbalance is not None or imbalance.up is not None or imbalance.down is not None
    return None if from_file else 0.0 if imbalance.one_price else 100 * imbalance.band


def _daf(inputs: Inputs) -> DayAfter:
    return inputs.reserve.day_after or DayAfter()


def _floor_weight(inputs: Inputs, weight: float) -> Fields:
    if isinstance(now := inputs.reserve.readiness, Readiness):
        return _settings(inputs, readiness=Readiness(weight, now.margin_t))
    room_t = min(line.buffer_max_t - line.buffer_min_t for line in inputs.plant.lines)
    return _settings(
        inputs, readiness=Readiness(weight, 0 if inputs.plant.is_jobbing else MARGIN_SHARE * room_t)
    )


def _why_no_daf(inputs: Inputs) -> str:
    if inputs.plant.shifts:
        return "It has no effect on a plant with shifts, whose plans for a call end by midnight."
    return ""


RESERVE_WHAT_IFS = {
    "reward": WhatIf(
        "Reserve reward",
        Unit.EUR_MW_H,
        "What the grid pays for each MW that stands ready, the same in every block.",
        lambda inputs, reward: _settings(inputs, reward_eur_mw_h=reward) | {"rewards": None},
        _flat_reward,
        _rewards,
        needs_reserve=True,
        slider=lambda inputs: (0, 100),
    ),
    "aggregator_share": WhatIf(
        "Aggregator's share",
        "%",
        "The part of the reserve revenue that the aggregator keeps.",
        lambda inputs, percent: _settings(inputs, aggregator_share=percent / 100),
        lambda inputs: 100 * inputs.reserve.aggregator_share,
        lambda inputs: (0, 10, 20, 30),
        needs_reserve=True,
        most=99,
    ),
    "sustain_minutes": WhatIf(
        "Length of a call",
        "min",
        "For how long the plant must hold the change in power.",
        lambda inputs, minutes: _settings(
            inputs, market=inputs.reserve.market.changed(sustain_minutes=minutes)
        ),
        lambda inputs: inputs.reserve.market.sustain_minutes,
        lambda inputs: (15, 30, 60),
        needs_reserve=True,
        least=1,
        most=1440,
    ),
    "block_hours": WhatIf(
        "Block length",
        "h",
        "The hours for which one bid must hold.",
        _block_hours,
        lambda inputs: inputs.reserve.market.block_hours,
        lambda inputs: (1, 2, 4),
        needs_reserve=True,
        least=0.01,
        most=24,
    ),
    "call_probability": WhatIf(
        "Call probability",
        "% an hour",
        "The chance of a call in any one hour.",
        lambda inputs, percent: _settings(inputs, call_probability=percent / 100),
        lambda inputs: 100 * inputs.reserve.call_probability,
        lambda inputs: [
            100 * (inputs.reserve.call_probability or 0.01) * factor for factor in (0.25, 0.5, 1, 2, 4)
        ],
        needs_reserve=True,
        most=100,
    ),
    "imbalance_band": WhatIf(
        "Imbalance band",
        "%",
        "How far imbalance prices lie from the spot price, against the plant.",
        _band,
        _band_percent,
        lambda inputs: (0, 10, 20, 40, 80),
        needs_reserve=True,
        most=10_000,
    ),
    "daf_price": WhatIf(
        "Price after midnight (DAF)",
        Unit.EUR_MWH,
        "The price of energy that a contingency plan leaves to the next day.",
        lambda inputs, price: _settings(inputs, day_after=replace(_daf(inputs), price_eur_mwh=price)),
        lambda inputs: _daf(inputs).price_eur_mwh if inputs.reserve.day_after else None,
        lambda inputs: [(_daf(inputs).price_eur_mwh or 100) * factor for factor in (0.25, 0.5, 1, 2, 4)],
        needs_reserve=True,
        why_idle=_why_no_daf,
    ),
    "daf": WhatIf(
        "Finishing after midnight (DAF)",
        ON_OR_OFF,
        "Whether a contingency plan may finish its last melts after midnight.",
        lambda inputs, on: _settings(inputs, day_after=_daf(inputs) if on else None),
        lambda inputs: float(inputs.reserve.day_after is not None),
        lambda inputs: (0, 1),
        needs_reserve=True,
        most=1,
        whole=True,
        why_idle=_why_no_daf,
    ),
    "floor_weight": WhatIf(
        "Worth of steady power (floor weight)",
        Unit.EUR_MW_H,
        "Readiness by hand: what a steady baseline in each block is worth.",
        _floor_weight,
        lambda inputs: getattr(inputs.reserve.readiness, "floor_weight_eur_mw_h", None),
        lambda inputs: (0, 2, 5, 10, 20),
        needs_reserve=True,
    ),
}
