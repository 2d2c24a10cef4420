"""Plan one furnace again for some hours, against what the others leave."""

import numpy as np

from dsm_core.engine.problem.stages import END
from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.ledger import appraise, reach_of, tally
from dsm_core.engine.search.offers import offer_power
from dsm_core.engine.search.path import cheapest_path
from dsm_core.engine.search.powers import place_powers
from dsm_core.engine.search.route import lay_route, opens_melt, tighten
from dsm_core.engine.search.shop import NEVER, Shop
from dsm_core.engine.search.starts import price_starts
from dsm_core.engine.search.workspace import Terms, WorkingPlan, Workspace

SAME_T = 1e-9


@inlined
def later(shop: Shop, step: int, steps: int) -> int:
    """So many working steps after `step`, or before it; nights and weekends don't count."""
    at = shop.worked_before[min(max(step, 0), shop.steps)] + steps
    return 0 if at < 0 else shop.working[min(at, len(shop.working) - 1)]


@kernel
def count_below(rising: np.ndarray, count: int, value: float) -> int:
    """As `np.searchsorted` on the first `count`, which takes Numba seconds to compile."""
    low = 0
    while low < count:
        middle = (low + count) // 2
        low, count = (middle + 1, count) if rising[middle] < value else (low, middle)
    return low


@kernel
def replan(work: Workspace, furnace: int, since: int, until: int, terms: Terms, extra_melts: int) -> bool:
    """Free the starts from step `since` to `until`, with so many melts more or fewer among them.

    False, with nothing changed, if there is no path.
    """
    shop, plan, route, labels = work.shop, work.plan, work.route, work.labels
    first, last = _free_visits(shop, plan, furnace, since, until, extra_melts)
    if first == last and not extra_melts:
        return True
    if not lay_route(shop, plan, route, furnace, first, last, extra_melts):
        return False
    begin, end = _set_windows(work, furnace, first, last, since, until)
    if not tighten(shop, route):
        return False
    tonnes = tally(shop, plan, furnace, first, last, begin, end, -1.0)
    price_starts(work, furnace, begin, end, terms)
    found = tighten(shop, route)
    if found:
        offer_power(work, furnace, begin, end, terms)
        owed = _owed_at(shop, plan, furnace, first)
        eur, visits = cheapest_path(work, furnace, owed, route.size[0] - 1, shop.steps + 2)
        for step in range(begin, end):
            labels.power_kw[step] = 0.0
        found = eur < NEVER and plan.closing[furnace] + first + visits - last < plan.rows.shape[1]
        if found:
            found = place_powers(shop, work.offers, labels, work.book, visits, owed)
        if found:
            last = _put_in(work, furnace, first, last, visits, begin, end)
    tonnes += tally(shop, plan, furnace, first, last, begin, end, 1.0)
    end = reach_of(shop, end)
    if abs(tonnes) > SAME_T:
        for step in range(end, shop.steps + 1):
            plan.used[shop.first_buffer_limit + shop.furnace_line[furnace], step] += tonnes
        end = shop.steps + 1
    if found:
        appraise(work, begin, end)
    return found


@inlined
def _free_visits(
    shop: Shop, plan: WorkingPlan, furnace: int, since: int, until: int, extra_melts: int
) -> tuple[int, int]:
    """The visits between which the starts are free. Their own stay, unless the last is END."""
    rows, starts, closing = plan.rows[furnace], plan.starts[furnace], plan.closing[furnace]
    first = max(count_below(starts, closing + 1, since) - 1, 0)
    if first == closing and not shop.has_melts[furnace]:
        first = max(first - 1, 0)
    last, melt_start = min(first + 1, closing), 0
    while last < closing:
        melt_start = starts[last] if opens_melt(shop, rows[last - 1]) else melt_start
        # A wait and the stage that pays its loss are replanned together, as is all that midnight cuts.
        is_tied = starts[last] <= until or starts[last] >= shop.steps or shop.stages[rows[last - 1]]["owes"]
        # A melt more or fewer can turn the next one warm or cold, so that one is replanned whole.
        is_whole = opens_melt(shop, rows[last]) and (extra_melts > 0 or melt_start > until)
        if not is_tied and (is_whole if extra_melts else not opens_melt(shop, rows[last])):
            break
        last += 1
    return first, last


@inlined
def _set_windows(
    work: Workspace, furnace: int, first: int, last: int, since: int, until: int
) -> tuple[int, int]:
    """Pin the route's ends. Returns the columns in which the furnace's power may change."""
    shop, route, starts = work.shop, work.route, work.plan.starts[furnace]
    goal, begin = route.size[0] - 1, starts[first]
    route.low[0] = route.high[0] = begin
    if last < work.plan.closing[furnace]:
        route.low[goal] = route.high[goal] = starts[last]
    elif shop.has_melts[furnace] and goal:
        route.high[goal] = later(shop, max(until, starts[last]), shop.melt_steps * (3 if first == 0 else 1))
    if shop.has_melts[furnace] and shop.stages[route.row[0]]["kind"] == END:
        # A furnace may have stood empty for days, in which no melt need be looked for.
        next_start = starts[first + 1] if first < last else since
        begin = max(begin, later(shop, min(since, next_start), -shop.melt_steps))
        for slot in range(1, goal + 1):
            if route.before[slot] != 0:
                route.low[slot] = max(route.low[slot], begin)
    return begin, max(route.high[goal], starts[last], begin)


@inlined
def _owed_at(shop: Shop, plan: WorkingPlan, furnace: int, visit: int) -> float:
    """Heat loss of earlier waits that is still unpaid when a visit begins."""
    rows, starts, owed = plan.rows[furnace], plan.starts[furnace], 0.0
    while visit > 0 and shop.stages[rows[visit - 1]]["owes"]:
        visit -= 1
        if shop.stages[rows[visit]]["payer"] >= 0:
            steps = min(starts[visit + 1], shop.steps) - min(starts[visit], shop.steps)
            owed += shop.stages[rows[visit]]["loss_kw"] * steps
    return owed


@inlined
def _put_in(work: Workspace, furnace: int, first: int, last: int, visits: int, begin: int, end: int) -> int:
    """Write the path over the plan's visits `first` up to `last`. Returns where visit `last` is now."""
    plan, labels, shift = work.plan, work.labels, first + visits - last
    rows, starts, closing = plan.rows[furnace], plan.starts[furnace], plan.closing[furnace]
    for count in range(closing + 1 - last if shift else 0):
        visit = closing - count if shift > 0 else last + count
        rows[visit + shift], starts[visit + shift] = rows[visit], starts[visit]
    plan.closing[furnace] += shift
    for visit in range(visits):
        rows[first + visit], starts[first + visit] = labels.rows[visit], labels.starts[visit]
    starts[first + visits] = labels.starts[visits]
    for step in range(begin, end):
        plan.power_kw[furnace, step] = labels.power_kw[step]
    return first + visits
