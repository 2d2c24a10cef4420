"""A lower bound from the same paths: shared limits are priced instead of kept."""

import numpy as np

from dsm_core.problem.stages import NO_LIMIT, TAP
from dsm_core.search.desk import Desk
from dsm_core.search.fill import NEVER
from dsm_core.search.jit import entry, inlined, kernel
from dsm_core.search.ledger import retally
from dsm_core.search.path import cheapest_path
from dsm_core.search.powers import place_powers
from dsm_core.search.tables import Shop


@entry
def relaxed_cost_eur(desk: Desk, order: np.ndarray) -> float:
    """Plan every furnace alone at the desk's tolls; the sum, less what the limits earn, is a bound."""
    shop, plan, market = desk.shop, desk.plan, desk.market
    eur = desk.rates.fixed_eur
    for limit in range(len(shop.members)):
        for step in range(shop.steps):
            toll = desk.tolls[limit, step]
            eur -= toll * (shop.most[limit, step] if toll > 0 else shop.least[limit, step])
    for turn, furnace in enumerate(order):
        if turn == 0 or not _same_market(shop, furnace, order[turn - 1]):
            _post_power(desk, furnace)
        first, last = shop.first_rows[furnace], shop.first_rows[furnace + 1] - 1
        _post_taps(desk, furnace, first, last)
        path_eur = cheapest_path(shop, market, desk.labels, first, last, plan.starts, plan.power_kw[furnace])
        if path_eur >= NEVER:
            return NEVER
        eur += path_eur + market.start_eur[0, 0]
        place_powers(shop, market, desk.labels, first, last, plan.starts, plan.power_kw[furnace])
    retally(shop, plan)
    return eur


@inlined
def _same_market(shop: Shop, one: int, other: int) -> bool:
    """Furnaces with the same offers share their tables of arcs."""
    same = shop.furnace_line[one] == shop.furnace_line[other]
    for limit in range(shop.first_ladle_limit):
        same &= shop.members[limit, one] == shop.members[limit, other]
    return same


@kernel
def _post_power(desk: Desk, furnace: int) -> None:
    shop, market = desk.shop, desk.market
    market.usual_eur[0] = NEVER
    for step in range(shop.steps):
        eur, cap_kw = desk.rates.rate_eur[shop.furnace_line[furnace], step], NO_LIMIT
        for limit in range(shop.first_ladle_limit):
            if shop.members[limit, furnace]:
                eur, cap_kw = eur + desk.tolls[limit, step], min(cap_kw, shop.most[limit, step])
        market.offer_eur[0, step], market.usual_eur[0] = eur, min(market.usual_eur[0], eur)
        market.offer_kw[0, step] = market.total_kw[step] = cap_kw
        market.offer_kw[1, step] = market.offer_kw[2, step] = 0.0
        for twin in range(len(desk.labels.twin_known)):
            desk.labels.twin_known[twin, step] = False


@kernel
def _post_taps(desk: Desk, furnace: int, first: int, last: int) -> None:
    shop, market, line = desk.shop, desk.market, desk.shop.furnace_line[furnace]
    ladle_eur, tonne_eur = market.ladle_eur, market.excess_eur  # here: the tolls from a step to midnight
    ladle_eur[shop.steps] = tonne_eur[shop.steps] = 0.0
    for step in range(shop.steps - 1, -1, -1):
        tonne_eur[step] = tonne_eur[step + 1] + desk.tolls[shop.first_buffer_limit + line, step]
        ladle_eur[step] = ladle_eur[step + 1]
        for limit in range(shop.first_ladle_limit, shop.first_buffer_limit):
            ladle_eur[step] += desk.tolls[limit, step] * shop.members[limit, furnace]
    for row in range(first, last + 1):
        market.low[row], market.high[row] = shop.earliest[row], shop.latest[row]
        for start in range(market.low[row], market.high[row] + 1):
            eur = 0.0
            if shop.stages[row]["kind"] == TAP:
                eur = (
                    desk.rates.tap_eur[line, start]
                    + tonne_eur[min(start + shop.travel_steps[line], shop.steps)]
                )
                eur = eur * shop.stages[row]["tonnes"] + ladle_eur[start]
                eur -= ladle_eur[min(start + shop.round_trip_steps[line], shop.steps)]
            market.start_eur[row - first, start] = eur
