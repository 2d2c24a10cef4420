"""What it costs to begin a stage at each step: in ladles, crews, and metal in the buffer."""

from dsm_core.engine.problem.stages import NO_LIMIT
from dsm_core.engine.search.jit import inlined, kernel, unsigned
from dsm_core.engine.search.ledger import breach, unfinished_from
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.workspace import FIRM, Terms, Workspace

FIRM_SHARE = 0.1  # of a firm penalty: a start dearer than the cheapest by this much breaks a limit


@kernel
def price_starts(work: Workspace, furnace: int, begin: int, end: int, terms: Terms) -> None:
    """Write the route's `start_eur`; if limits are firm, narrow the taps' windows to keep them."""
    shop, route, line = work.shop, work.route, work.shop.furnace_line[furnace]
    penalty_eur, since = terms.metal_penalty * work.rates.scale_eur * shop.furnace_kw, -1
    price_holds(
        work, furnace, begin, min(end + shop.reach_steps, shop.steps), terms.multiplier_share, penalty_eur
    )
    for slot in range(route.size[0]):
        if route.before[slot] >= 0:
            since = max(route.low[route.before[slot]], begin)
        if route.low[slot] > route.high[slot]:
            continue
        price_slot(work, line, slot)
        if shop.stages[route.row[slot]]["tonnes"]:
            # The alternatives of a melt count from the same step, so that their costs compare.
            first = route.low[slot] if since < 0 else since
            least_eur = _price_metal(work, line, slot, first, terms.multiplier_share, penalty_eur)
            too_dear_eur = least_eur + FIRM_SHARE * penalty_eur if terms.metal_penalty >= FIRM else NEVER / 2
            while (
                route.low[slot] < route.high[slot] and route.start_eur[slot, route.low[slot]] > too_dear_eur
            ):
                route.low[slot] += 1
            while (
                route.low[slot] < route.high[slot] and route.start_eur[slot, route.high[slot]] > too_dear_eur
            ):
                route.high[slot] -= 1
    if end > shop.steps:
        _price_cuts(work, line, penalty_eur)


@kernel
def price_holds(
    work: Workspace, furnace: int, begin: int, end: int, share: float, penalty_eur: float
) -> None:
    """What one ladle or crew member costs in each step. In a break there is none at any price."""
    shop, offers = work.shop, work.offers
    for step in range(begin, end):
        offers.ladles_free[step], offers.excess_eur[step] = NO_LIMIT, 0.0
    for limit in range(shop.first_held_limit, shop.first_buffer_limit):
        for step in range(unsigned(begin), unsigned(end if shop.members[limit, furnace] else 0)):
            free, excess_eur = (
                shop.most[limit, step] - work.plan.used[limit, step],
                penalty_eur * work.weights[limit, step],
            )
            eur = share * work.multipliers[limit, step] + excess_eur * (free < 1)
            offers.held_eur[limit, step] = eur if shop.most[limit, step] >= 1 else NEVER
            if limit < shop.first_crew_limit:
                offers.ladles_free[step] = min(offers.ladles_free[step], free)
                offers.excess_eur[step] = max(offers.excess_eur[step], excess_eur)


@kernel
def price_slot(work: Workspace, line: int, slot: int) -> None:
    """What the stage holds, and what it costs to keep its metal hot to the end."""
    shop, route, row = work.shop, work.route, work.route.row[slot]
    start_eur, tonnes = route.start_eur[slot], shop.stages[row]["tonnes"]
    for start in range(unsigned(route.low[slot]), unsigned(route.high[slot] + 1)):
        start_eur[start] = tonnes * work.rates.tap_eur[line, start]
    for limit in range(shop.first_held_limit, shop.first_buffer_limit):
        held_eur = work.offers.held_eur[limit]
        for later in range(shop.held_steps[row, limit]):
            for start in range(route.low[slot], min(route.high[slot] + 1, shop.steps - later)):
                start_eur[unsigned(start)] += held_eur[unsigned(start + later)]


@inlined
def _price_metal(
    work: Workspace, line: int, slot: int, first: int, share: float, penalty_eur: float
) -> float:
    """Add what each start does to the buffer, against a start at `first`. Returns the least cost."""
    shop, route, buffer = work.shop, work.route, work.shop.first_buffer_limit + line
    tonnes, later_eur, least_eur = shop.stages[route.row[slot]]["tonnes"], 0.0, NEVER
    for start in range(min(first, route.low[slot]), route.high[slot] + 1):
        if start >= route.low[slot]:
            route.start_eur[slot, start] += later_eur
            least_eur = min(least_eur, route.start_eur[slot, start])
        step = start + shop.travel_steps[line]
        if step < shop.steps:  # any later start leaves the buffer without this ladle at `step`
            without_t = work.plan.used[buffer, step] + route.own_t[slot]
            worse = breach(shop, buffer, step, without_t) - breach(shop, buffer, step, without_t + tonnes)
            later_eur += penalty_eur * work.weights[buffer, step] * worse
            later_eur -= share * work.multipliers[buffer, step] * tonnes
    return least_eur


@inlined
def _price_cuts(work: Workspace, line: int, penalty_eur: float) -> None:
    """Charge the end-of-day margin. Midnight cuts from the last stage backwards, so the losses add up."""
    shop, route, midnight = work.shop, work.route, work.shop.steps
    buffer, last = shop.first_buffer_limit + line, route.size[0] - 1
    level_t = work.plan.used[buffer, midnight] + route.own_t[last]
    for slot in range(last, 0, -1):
        row = route.row[slot]
        for lost_t, since in (
            (shop.stages[row]["tonnes"], midnight - shop.travel_steps[line]),
            (shop.stages[row - 1]["margin_t"], unfinished_from(shop, row)),
        ):
            worse = breach(shop, buffer, midnight, level_t - lost_t) - breach(shop, buffer, midnight, level_t)
            level_t -= lost_t
            for start in range(max(since, route.low[slot]), route.high[slot] + 1):
                route.start_eur[slot, start] += penalty_eur * work.weights[buffer, midnight] * worse
