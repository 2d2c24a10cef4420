"""Each furnace's cheapest path alone, with the shared limits priced instead of kept."""

import numpy as np

from dsm_core.engine.problem.stages import NO_LIMIT
from dsm_core.engine.search.jit import entry, inlined
from dsm_core.engine.search.ledger import retally
from dsm_core.engine.search.path import cheapest_path
from dsm_core.engine.search.powers import place_powers
from dsm_core.engine.search.reference import by_reference
from dsm_core.engine.search.route import lay_loop
from dsm_core.engine.search.shop import NEVER, Shop
from dsm_core.engine.search.starts import price_holds, price_slot
from dsm_core.engine.search.workspace import Workspace


@entry
def relaxed_paths_eur(workspace: Workspace, order: np.ndarray, like: np.ndarray) -> float:
    """The sum of the paths' costs, which are left in the plan; `NEVER` if a furnace has none.

    Furnaces are taken in `order`. One that is `like` an earlier one copies its path.
    """
    work = by_reference(workspace)
    shop, plan, labels, total_eur, last = work.shop, work.plan, work.labels, 0.0, -1
    path_eur, visits = 0.0, 0
    for furnace in order:
        if last < 0 or like[furnace] != like[last]:
            if last < 0 or not _same_offers(shop, furnace, last):
                offer_all(work, furnace, 0, shop.steps)
            price_holds(work, furnace, 0, shop.steps, 1.0, 0.0)
            goal = lay_loop(shop, work.route, furnace)
            for slot in range(work.route.size[0]):
                price_slot(work, shop.furnace_line[furnace], slot)
                _price_whole_melt(work, shop.furnace_line[furnace], slot)
            stride = 1 if shop.has_melts[furnace] else shop.steps + 2
            path_eur, visits = cheapest_path(work, furnace, 0.0, goal, stride)
            if path_eur >= NEVER:
                return NEVER
            for step in range(shop.steps + 1):
                labels.power_kw[step] = 0.0
            place_powers(shop, work.offers, labels, work.book, visits, 0.0)
            last = furnace
        total_eur, plan.closing[furnace] = total_eur + path_eur, visits
        for visit in range(visits + 1):
            plan.rows[furnace, visit] = labels.rows[visit] + shop.first_rows[furnace] - shop.first_rows[last]
            plan.starts[furnace, visit] = labels.starts[visit]
        for step in range(shop.steps + 1):
            plan.power_kw[furnace, step] = labels.power_kw[step]
    retally(shop, plan)
    return total_eur


@inlined
def _price_whole_melt(work: Workspace, line: int, slot: int) -> None:
    route, counted_t = work.route, work.relaxed.counted_t[work.route.row[slot]]
    for kind in range(len(counted_t)):
        for start in range(route.low[slot], route.high[slot] + 1 if counted_t[kind] else 0):
            route.start_eur[slot, start] += counted_t[kind] * work.relaxed.counted_eur[kind, line, start]


@inlined
def _same_offers(shop: Shop, one: int, other: int) -> bool:
    """Furnaces with the same offers share their tables of arcs."""
    same = shop.furnace_line[one] == shop.furnace_line[other]
    for limit in range(shop.first_held_limit):
        same &= shop.members[limit, one] == shop.members[limit, other]
    return same


@inlined
def offer_all(work: Workspace, furnace: int, begin: int, end: int) -> None:
    """Offer a furnace the whole of each power limit in these steps, at the rate plus the multipliers."""
    shop, offers = work.shop, work.offers
    offers.usual_eur[0] = NEVER if begin < end else 0.0
    for step in range(begin, end):
        eur, cap_kw = work.rates.rate_eur[shop.furnace_line[furnace], step], NO_LIMIT
        for limit in range(shop.first_held_limit):
            if shop.members[limit, furnace]:
                eur, cap_kw = eur + work.multipliers[limit, step], min(cap_kw, shop.most[limit, step])
        offers.eur[0, 0, step], offers.usual_eur[0] = eur, min(offers.usual_eur[0], eur)
        offers.kw[0, 0, step] = offers.total_kw[0, step] = cap_kw
        offers.kw[0, 1, step] = offers.kw[0, 2, step] = 0.0
        for twin in range(len(work.relaxed.known)):
            work.relaxed.known[twin, step] = False
