"""Plan one furnace again for some hours, against what the others leave."""

import numpy as np

from dsm_core.problem.stages import ENERGY
from dsm_core.search.desk import Desk, Mood
from dsm_core.search.fill import NEVER
from dsm_core.search.jit import inlined, kernel
from dsm_core.search.ledger import copy_furnace, draft_of, tally
from dsm_core.search.offers import offer_power, price_starts
from dsm_core.search.path import cheapest_path, tighten
from dsm_core.search.powers import place_powers
from dsm_core.search.tables import Market, Shop


@kernel
def replan(desk: Desk, furnace: int, begin: int, end: int, mood: Mood) -> bool:
    """Free the starts from step `begin` to `end`. False, with nothing changed, if there is no path."""
    shop, plan, market = desk.shop, desk.plan, desk.market
    first, last = _free_rows(shop, plan.starts, market, furnace, begin, end)
    if first == last:
        return True
    if not tighten(shop, market, first, last):
        return False
    copy_furnace(shop, draft_of(plan), desk.spare, furnace)
    tally(shop, plan, furnace, -1.0)
    price_starts(desk, furnace, first, last, mood)
    found = tighten(shop, market, first, last)
    if found:
        power_kw = plan.power_kw[furnace]
        offer_power(desk, furnace, market.low[first], market.high[last], mood)
        found = cheapest_path(shop, market, desk.labels, first, last, plan.starts, power_kw) < NEVER
        found = found and place_powers(shop, market, desk.labels, first, last, plan.starts, power_kw)
    if not found:
        copy_furnace(shop, desk.spare, draft_of(plan), furnace)
    tally(shop, plan, furnace, 1.0)
    return found


@inlined
def _free_rows(
    shop: Shop, starts: np.ndarray, market: Market, furnace: int, begin: int, end: int
) -> tuple[int, int]:
    """Set the market's windows, and return the fixed rows between which the starts are free."""
    first, closing, payer = shop.first_rows[furnace], shop.first_rows[furnace + 1] - 1, -1
    while first + 1 < closing and starts[first + 1] < max(begin, shop.frozen_steps):
        payer = -1 if shop.stages[first]["kind"] == ENERGY else max(payer, shop.stages[first]["payer"])
        first += 1
    last = first
    # A wait and the stage that pays its loss are replanned together, as is all that midnight cuts.
    while last < closing and (
        last == first or starts[last] <= end or last <= payer or starts[last] >= shop.steps
    ):
        payer = max(payer, shop.stages[last]["payer"])
        last += 1
    for row in range(first, last + 1):
        market.low[row], market.high[row] = shop.earliest[row], shop.latest[row]
    market.low[first] = market.high[first] = starts[first]
    if last < closing:
        market.low[last] = market.high[last] = starts[last]
    return first, last
