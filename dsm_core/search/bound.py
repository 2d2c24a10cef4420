"""A lower bound from the same paths: shared limits are priced instead of kept (volume algorithm)."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem.stages import NO_LIMIT, TAP
from dsm_core.search.fill import NEVER
from dsm_core.search.jit import entry, inlined, kernel
from dsm_core.search.ledger import retally
from dsm_core.search.path import cheapest_path
from dsm_core.search.powers import place_powers
from dsm_core.search.replan import Desk
from dsm_core.search.tables import Shop, Usage, blank_usage


@entry
def relaxed_cost_eur(desk: Desk, order: np.ndarray) -> float:
    """Plan every furnace alone at the desk's tolls; the sum, less what the limits earn, is a bound."""
    shop, plan, market, tolls = desk.shop, desk.plan, desk.market, desk.tolls
    eur, least_eur = desk.rates.fixed_eur, 0.0
    for step in range(shop.steps):
        for limit in range(len(tolls.power)):
            eur -= tolls.power[limit, step] * shop.power_cap_kw[limit, step]
        for limit in range(len(tolls.ladles)):
            eur -= tolls.ladles[limit, step] * shop.ladle_cap[limit, step]
        for line in range(len(tolls.buffer)):
            toll = tolls.buffer[line, step]
            eur -= toll * (shop.most_t[line, step] if toll > 0 else shop.least_t[line, step])
    for turn, furnace in enumerate(order):
        if turn == 0 or not _same_market(shop, furnace, order[turn - 1]):
            least_eur = _post_power(desk, furnace)
        first, last = shop.first_rows[furnace], shop.first_rows[furnace + 1] - 1
        _post_taps(desk, furnace, first, last)
        power_kw = plan.power_kw[furnace]
        path_eur = cheapest_path(shop, market, desk.labels, first, last, plan.starts, power_kw, True, least_eur)
        if path_eur >= NEVER:
            return NEVER
        eur += path_eur + market.start_eur[0, 0]
        place_powers(shop, market, desk.labels, first, last, plan.starts, power_kw, True)
    retally(shop, plan)
    return eur


@inlined
def _same_market(shop: Shop, one: int, other: int) -> bool:
    same = True
    for limit in range(len(shop.power_members)):
        same &= shop.power_members[limit, one] == shop.power_members[limit, other]
    return same and shop.furnace_line[one] == shop.furnace_line[other]


@kernel
def _post_power(desk: Desk, furnace: int) -> float:
    """Write the offers, and return the lowest price of the day."""
    shop, market, least_eur = desk.shop, desk.market, NEVER
    for step in range(shop.steps):
        eur, cap_kw = desk.rates.rate_eur[shop.furnace_line[furnace], step], NO_LIMIT
        for limit in range(len(shop.power_members)):
            if shop.power_members[limit, furnace]:
                eur, cap_kw = eur + desk.tolls.power[limit, step], min(cap_kw, shop.power_cap_kw[limit, step])
        market.offer_eur[step, 0], least_eur = eur, min(least_eur, eur)
        market.offer_kw[step, 0], market.offer_kw[step, 1], market.offer_kw[step, 2] = cap_kw, 0.0, 0.0
        for twin in range(len(desk.labels.twin_known)):
            desk.labels.twin_known[twin, step] = False
    return least_eur


@kernel
def _post_taps(desk: Desk, furnace: int, first: int, last: int) -> None:
    shop, market, line = desk.shop, desk.market, desk.shop.furnace_line[furnace]
    ladle_eur, tonne_eur = market.ladle_eur, market.ladles_free  # sums to midnight; a bound has no penalties
    ladle_eur[shop.steps] = tonne_eur[shop.steps] = 0.0
    for step in range(shop.steps - 1, -1, -1):
        ladle_eur[step], tonne_eur[step] = ladle_eur[step + 1], tonne_eur[step + 1] + desk.tolls.buffer[line, step]
        for limit in range(len(shop.ladle_members)):
            ladle_eur[step] += desk.tolls.ladles[limit, step] * shop.ladle_members[limit, furnace]
    for row in range(first, last + 1):
        market.low[row], market.high[row] = shop.earliest[row], shop.latest[row]
        for start in range(market.low[row], market.high[row] + 1):
            eur = 0.0
            if shop.stages[row]["kind"] == TAP:
                eur = desk.rates.tap_eur[line, start] + tonne_eur[min(start + shop.travel_steps[line], shop.steps)]
                eur = eur * shop.stages[row]["tonnes"] + ladle_eur[start]
                eur -= ladle_eur[min(start + shop.round_trip_steps[line], shop.steps)]
            market.start_eur[row - first, start] = eur


class Bound(NamedTuple):
    eur: float  # infinite if a furnace has no path even alone
    tolls: Usage


def lagrangian_bound(desk: Desk, rounds: int, P) -> Bound:
    """Raise the bound for so many rounds. The desk's plan is left with the last relaxed paths."""
    shop = desk.shop
    order = np.lexsort([shop.furnace_line, *shop.power_members])
    sizes = [len(part) for part in desk.tolls]
    edges = np.cumsum(sizes)[:-1]
    unit = np.repeat([shop.furnace_kw, P[0], shop.ladle_t * P[1] * np.sqrt(shop.melt_steps)], sizes)[:, None]
    most = np.concatenate([shop.power_cap_kw, shop.ladle_cap, shop.most_t])
    least = np.concatenate([np.full((edges[-1], shop.steps + 1), -np.inf), shop.least_t])
    least[:, -1] = -np.inf

    def evaluate(tolls: np.ndarray) -> tuple[float, np.ndarray]:
        for part, values in zip(desk.tolls, np.split(tolls, edges), strict=True):
            part[:] = values
        return relaxed_cost_eur(desk, order), np.concatenate(desk.plan.used)

    best = np.concatenate(desk.tolls)
    best_eur, mean_use = evaluate(best)
    if best_eur >= NEVER:
        return Bound(np.inf, blank_usage(shop))
    tolls, velocity = best.copy(), np.zeros_like(best)
    use = mean_use
    average = best.copy()
    for done in range(rounds):
        progress = done / rounds
        blend = P[2] * (P[3]/P[2]) ** progress
        mean_use = mean_use + max(blend, 1 / (done + 1)) * (use - mean_use)
        stride = desk.rates.scale_eur * shop.furnace_kw * P[4] * (P[5]/P[4]) ** progress / unit**2
        tolls = np.maximum(tolls + stride * (mean_use - most), 0) + np.minimum(tolls + stride * (mean_use - least), 0)
        average += P[6] * (tolls - average)
        eur, use = evaluate(tolls)
        if eur > best_eur:
            best, best_eur = tolls, eur
        if done % 20 == 19 or done == rounds - 1:
            eur, _ = evaluate(average)
            if eur > best_eur:
                best, best_eur = average.copy(), eur
    evaluate(best)
    return Bound(best_eur, desk.tolls)
