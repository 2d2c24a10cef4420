"""The powers along a chosen path."""

import numpy as np

from dsm_core.problem.stages import ENERGY
from dsm_core.search.fill import DUST, EUR, NEVER, OWED, fill
from dsm_core.search.jit import inlined, kernel
from dsm_core.search.path import owed_at
from dsm_core.search.tables import TIERS, Labels, Market, Shop


@kernel
def place_powers(
    shop: Shop,
    market: Market,
    labels: Labels,
    first: int,
    last: int,
    starts: np.ndarray,
    power_kw: np.ndarray,
) -> bool:
    """Write one furnace's powers for rows `first` up to `last`. False if they cannot be run."""
    closes_day = last + 1 == shop.first_rows[shop.stages[first]["furnace"] + 1]
    for step in range(max(starts[first], shop.frozen_steps), shop.steps + 1 if closes_day else starts[last]):
        power_kw[step] = 0.0
    for row in range(first, last):
        stage, start, steps = shop.stages[row], starts[row], starts[row + 1] - starts[row]
        owed = owed_at(shop, starts, row) if stage["kind"] == ENERGY else 0.0
        if steps == 0:
            power_kw[shop.steps] += stage["energy_kw_steps"] + owed
        if steps == 0 or stage["max_kw"] == 0 or (stage["kind"] != ENERGY and steps <= stage["grace_steps"]):
            continue
        labels.ways[EUR, 0], labels.ways[OWED, 0] = 0.0, owed
        fill(shop, market, labels, row, start, steps, steps, 1, power_kw, True)
        if market.relaxed:
            continue  # such powers only steer the tolls
        if labels.arc_eur[steps] > NEVER / 2 or not _mend_low_steps(
            shop, market, stage, start, start + steps, power_kw
        ):
            return False
    return True


@kernel
def _mend_low_steps(
    shop: Shop, market: Market, stage: np.void, start: int, end: int, power_kw: np.ndarray
) -> bool:
    """The fill leaves remainders below the minimum power: top each up, or else hand it to other steps."""
    end = min(end, shop.steps)
    for low in range(max(start, shop.frozen_steps), end):
        if power_kw[low] < DUST:
            power_kw[low] = 0.0
        for goal_kw in (stage["min_kw"], 0.0):
            while DUST < power_kw[low] < stage["min_kw"] - DUST:
                if not _trade(shop, market, stage, start, end, power_kw, low, goal_kw - power_kw[low]):
                    break
        if DUST < power_kw[low] < stage["min_kw"] - DUST:
            return False
    return True


@inlined
def _trade(
    shop: Shop,
    market: Market,
    stage: np.void,
    start: int,
    end: int,
    power_kw: np.ndarray,
    low: int,
    wanted_kw: float,
) -> bool:
    """Move up to `wanted_kw` into step `low`, or out of it if negative, where that is cheapest."""
    sign = 1.0 if wanted_kw > 0 else -1.0
    best, best_kw, best_eur, powered = -1, 0.0, NEVER, 0
    for other in range(start, end):
        powered += power_kw[other] > 0 and other != low
        if other == low or other < shop.frozen_steps or power_kw[other] < DUST:
            continue
        top_kw = min(stage["max_kw"], stage["ramp_start_kw"] + stage["ramp_kw_per_step"] * powered)
        top_kw = min(top_kw, market.total_kw[other])
        spare_kw = power_kw[other] - stage["min_kw"] if sign > 0 else top_kw - power_kw[other]
        kw = min(abs(wanted_kw), spare_kw, _corridor_room(stage, start, power_kw, low, other, sign))
        if kw > DUST:
            eur = (
                _cost(market, other, power_kw[other] - sign * kw) - _cost(market, other, power_kw[other])
            ) / kw
            if eur < best_eur:
                best, best_kw, best_eur = other, kw, eur
    if best >= 0:
        power_kw[best] -= sign * best_kw
        power_kw[low] += sign * best_kw
    return best >= 0


@inlined
def _corridor_room(
    stage: np.void, start: int, power_kw: np.ndarray, low: int, other: int, sign: float
) -> float:
    earlier = (low < other) == (sign > 0)
    room, energy = NEVER, 0.0
    for step in range(start, max(low, other)):
        energy, clock = energy + power_kw[step], step - start + 1
        if step >= min(low, other) and earlier:
            room = min(room, stage["splash_kw_steps"] + stage["splash_kw"] * clock - energy)
        elif step >= min(low, other):
            room = min(room, energy - stage["overflow_kw"] * (clock - stage["overflow_steps"]))
    return room


@inlined
def _cost(market: Market, step: int, kw: float) -> float:
    eur = 0.0
    for tier in range(TIERS):
        taken = min(kw, market.offer_kw[tier, step])
        kw, eur = kw - taken, eur + taken * market.offer_eur[tier, step]
    return eur
