"""The graph in which one furnace looks for its cheapest path.

A few hours of a plan are laid out melt by melt, so that the tonnes tapped before each slot are known:

    rest of a melt -> END -+-> empty, warm recipe -+-> END -+-> ... -> the visit that stays
                           +-> empty, cold recipe -+        +-> ...

For the bound, each melt leads back to the one END, and the furnace goes round as often as pays.
"""

from dsm_core.engine.problem.stages import END
from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.shop import Shop
from dsm_core.engine.search.workspace import Route, WorkingPlan


@inlined
def opens_melt(shop: Shop, row: int) -> bool:
    """Whether the row is the wait before an optional melt."""
    return shop.stages[row]["optional"] and shop.stages[row]["empty"]


@inlined
def between_melts(shop: Shop, row: int) -> bool:
    """Whether the furnace stands empty in this row."""
    return opens_melt(shop, row) or shop.stages[row]["kind"] == END


@kernel
def lay_route(
    shop: Shop, plan: WorkingPlan, route: Route, furnace: int, first: int, last: int, extra_melts: int
) -> bool:
    """From visit `first` to visit `last`, which is the final slot. False if the melts don't add up or fit."""
    rows, end_row = plan.rows[furnace], shop.first_rows[furnace + 1] - 1
    route.size[0], visit, own_t, melts = 0, first, 0.0, extra_melts
    while visit < last and not between_melts(shop, rows[visit]):
        own_t, visit = _add(shop, route, rows[visit], own_t), visit + 1
    for later in range(visit, last):
        melts += opens_melt(shop, rows[later])
    ends_within = not between_melts(shop, rows[last])
    if ends_within and visit == last:
        _add(shop, route, rows[last], own_t)
        return extra_melts == 0
    least_melts = 1 if last < plan.closing[furnace] else 0
    slots = (melts + 1) * (end_row + 1 - shop.first_rows[furnace])
    if melts < least_melts or slots > len(route.row):
        return False
    first_optional = shop.first_rows[furnace]
    while first_optional < end_row and not opens_melt(shop, first_optional):
        first_optional += 1
    _add(shop, route, end_row, own_t)
    for _ in range(melts - ends_within):
        _add_melts(shop, route, first_optional, end_row, own_t)
        # The tonnes of the melt that the plan has here, should warm and cold ones differ.
        row = rows[visit] if visit < last else first_optional
        own_t, visit = own_t + shop.stages[row]["tonnes"], visit + 1
        while not between_melts(shop, row + 1):
            own_t, row, visit = own_t + shop.stages[row + 1]["tonnes"], row + 1, visit + 1
        _join(shop, route, _add_end(shop, route, end_row, own_t))
    if ends_within:
        opening = rows[last]
        while not opens_melt(shop, opening):
            opening -= 1
        _add_melts(shop, route, opening, rows[last] + 1, own_t)
    return True


@kernel
def lay_loop(shop: Shop, route: Route, furnace: int) -> int:
    """All of a furnace's rows, once each. Returns the END slot."""
    row, end_row = shop.first_rows[furnace], shop.first_rows[furnace + 1] - 1
    route.size[0] = 0
    while not between_melts(shop, row):
        _add(shop, route, row, 0.0)
        row += 1
    end_slot = _add_end(shop, route, end_row, 0.0)
    _add_melts(shop, route, row, end_row, 0.0)
    for slot in range(end_slot + 1, route.size[0]):
        if between_melts(shop, route.row[slot] + 1):
            route.after[slot] = end_slot
    return end_slot


@kernel
def lay_melt(shop: Shop, route: Route, first_row: int, rows: int) -> None:
    """One melt of a list of heats, within its heat's window, and then its furnace's END."""
    route.size[0] = 0
    for row in range(first_row, first_row + rows):
        _add(shop, route, row, 0.0)
    _add(shop, route, shop.first_rows[shop.stages[first_row]["furnace"] + 1] - 1, 0.0)
    for slot in range(rows):
        stage = shop.stages[first_row + slot]
        route.low[slot] = max(route.low[slot], stage["start_from"])
        route.high[slot + 1] = min(route.high[slot + 1], stage["end_by"])


@kernel
def _add(shop: Shop, route: Route, row: int, own_t: float) -> float:
    """Append a slot that follows the last one, unless it opens a melt. Returns the tonnes after it."""
    slot = route.size[0]
    if slot and not opens_melt(shop, row):
        route.after[slot - 1] = slot
    route.row[slot], route.before[slot], route.after[slot], route.own_t[slot] = row, -1, -1, own_t
    route.low[slot], route.high[slot], route.size[0] = shop.earliest[row], shop.latest[row], slot + 1
    return own_t + shop.stages[row]["tonnes"]


@inlined
def _add_end(shop: Shop, route: Route, end_row: int, own_t: float) -> int:
    _add(shop, route, end_row, own_t)
    return route.size[0] - 1


@kernel
def _add_melts(shop: Shop, route: Route, first_row: int, end_row: int, own_t: float) -> None:
    """These rows as alternatives that open from the last slot, an END."""
    end_slot, tapped_t = route.size[0] - 1, own_t
    for row in range(first_row, end_row):
        tapped_t = _add(shop, route, row, own_t if opens_melt(shop, row) else tapped_t)
        if opens_melt(shop, row):
            route.before[route.size[0] - 1] = end_slot


@inlined
def _join(shop: Shop, route: Route, end_slot: int) -> None:
    """Lead each alternative before an END slot to it."""
    slot = end_slot - 1
    while shop.stages[route.row[slot]]["kind"] != END:
        if route.after[slot] < 0:
            route.after[slot] = end_slot
        slot -= 1


@kernel
def tighten(shop: Shop, route: Route) -> bool:
    """Make the windows agree with the durations. A slot out of reach gets an empty one.

    False if that leaves no path.
    """
    low, high, size, never = route.low, route.high, route.size[0], shop.steps + 1
    _forget(route, 0)
    for slot in range(size):
        if route.before[slot] >= 0:
            _allow(route, slot, low[route.before[slot]], high[route.before[slot]])
        if _narrow(route, slot) and route.after[slot] >= 0:
            shortest, longest = _duration(shop, route, slot)
            _allow(route, route.after[slot], min(low[slot] + shortest, never), high[slot] + longest)
    _forget(route, size - 1)
    for slot in range(size - 1, -1, -1):
        after = route.after[slot]
        if after >= 0 and low[after] <= high[after]:
            shortest, longest = _duration(shop, route, slot)
            _allow(route, slot, low[after] - longest, high[after] - shortest * (high[after] < never))
        if _narrow(route, slot) and route.before[slot] >= 0:
            _allow(route, route.before[slot], low[slot], high[slot])
    return low[0] <= high[0]


@inlined
def _duration(shop: Shop, route: Route, slot: int) -> tuple[int, int]:
    stage = shop.stages[route.row[slot]]
    stood = stage["stood_steps"] * (route.low[slot] == 0)
    return max(stage["min_steps"] - stood, 0), stage["max_steps"] - stood * (route.high[slot] == 0)


@inlined
def _forget(route: Route, but: int) -> None:
    for slot in range(route.size[0]):
        route.reach[0, slot], route.reach[1, slot] = 1 << 30, -1
    _allow(route, but, route.low[but], route.high[but])


@inlined
def _allow(route: Route, slot: int, low: int, high: int) -> None:
    if low <= high:
        route.reach[0, slot], route.reach[1, slot] = (
            min(route.reach[0, slot], low),
            max(route.reach[1, slot], high),
        )


@inlined
def _narrow(route: Route, slot: int) -> bool:
    route.low[slot] = max(route.low[slot], route.reach[0, slot])
    route.high[slot] = min(route.high[slot], route.reach[1, slot])
    return route.low[slot] <= route.high[slot]
