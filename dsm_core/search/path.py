"""One furnace's cheapest path through (stage, start step), at a market's prices."""

from typing import Any

import numpy as np

from dsm_core.problem.stages import ENERGY, TAP, TIME
from dsm_core.search.fill import EUR, FROM, NEVER, OWED, fill
from dsm_core.search.jit import inlined, kernel, unsigned
from dsm_core.search.tables import Labels, Market, Shop


@kernel
def owed_at(shop: Shop, starts: np.ndarray, row: int) -> float:
    """Heat loss of earlier waits that is still unpaid when `row` begins."""
    owed = 0.0
    for wait in range(row - 1, shop.first_rows[shop.stages[row]["furnace"]] - 1, -1):
        stage = shop.stages[wait]
        if stage["kind"] == ENERGY:
            break
        if stage["payer"] >= 0:
            owed += stage["loss_kw"] * (min(starts[wait + 1], shop.steps) - min(starts[wait], shop.steps))
    return owed


@kernel
def tighten(shop: Shop, market: Market, first: int, last: int) -> bool:
    """Make the market's windows agree with the durations. False if one is empty."""
    low, high, never = market.low, market.high, shop.steps + 1
    for row in range(first, last):
        low[row + 1] = max(low[row + 1], min(low[row] + shop.stages[row]["min_steps"], never))
        high[row + 1] = min(high[row + 1], high[row] + shop.stages[row]["max_steps"])
    for row in range(last - 1, first - 1, -1):
        low[row] = max(low[row], low[row + 1] - shop.stages[row]["max_steps"])
        if high[row + 1] < never:
            high[row] = min(high[row], high[row + 1] - shop.stages[row]["min_steps"])
        if low[row] > high[row] or low[row + 1] > high[row + 1]:
            return False
    return True


@kernel
def cheapest_path(
    shop: Shop,
    market: Market,
    labels: Labels,
    first: int,
    last: int,
    starts: np.ndarray,
    past_kw: np.ndarray,
) -> float:
    """Choose the starts of rows `first` to `last` within the market's windows, and return the cost.

    A label's cost includes the loss that it owes at the usual price, until an energy stage pays it.
    """
    for row in range(first, last + 1):
        for start in range(market.low[row], market.high[row] + 1):
            labels.eur[row - first, start], labels.owed[row - first, start] = NEVER, 0.0
    labels.owed[0, market.low[first]] = owed = owed_at(shop, starts, first)
    labels.eur[0, market.low[first]] = owed * market.usual_eur[0]
    for row in range(first, last):
        stage, at = shop.stages[row], row - first
        endless = stage["kind"] == TIME and stage["max_steps"] > shop.steps and stage["payer"] < 0
        if endless and shop.stages[row + 1]["kind"] != TAP:
            _wait_at_will(shop, market, labels, row, at)
        else:
            _run_stage(shop, market, labels, row, at, starts, past_kw)
        for start in range(unsigned(market.low[row + 1]), unsigned(market.high[row + 1] + 1)):
            labels.eur[at + 1, start] += market.start_eur[at + 1, start]

    start = market.low[last]
    for other in range(start, market.high[last] + 1):
        if labels.eur[last - first, other] < labels.eur[last - first, start]:
            start = other
    eur = labels.eur[last - first, start]
    if eur > NEVER / 2:
        return NEVER
    row, starts[last] = last, start
    while row > first:
        end = starts[row]
        starts[row - 1] = labels.came_from[row - first, end]
        if _follows_wait(shop, row - 1, row - 1 - first) and starts[row - 1] <= shop.steps:
            starts[row - 2] = labels.wait_from[row - first, end]
            row -= 1
        row -= 1
    return eur


@inlined
def _follows_wait(shop: Shop, row: int, at: int) -> bool:
    """A lossy wait and the energy stage right after it form one arc."""
    return at > 0 and shop.stages[row - 1]["payer"] == row


@inlined
def _wait_at_will(shop: Shop, market: Market, labels: Labels, row: int, at: int) -> None:
    """A wait without limit or loss: each end takes the best start so far."""
    best = start = market.low[row]
    for end in range(market.low[row + 1], market.high[row + 1] + 1):
        last_start = min(end if end > shop.steps else end - shop.stages[row]["min_steps"], market.high[row])
        while start < last_start:
            start += 1
            if labels.eur[at, start] < labels.eur[at, best]:
                best = start
        labels.eur[at + 1, end], labels.owed[at + 1, end] = labels.eur[at, best], labels.owed[at, best]
        labels.came_from[at + 1, end] = best


@inlined
def _run_stage(
    shop: Shop,
    market: Market,
    labels: Labels,
    row: int,
    at: int,
    starts: np.ndarray,
    past_kw: np.ndarray,
) -> None:
    stage, never, relaxed, owed_eur = shop.stages[row], shop.steps + 1, market.relaxed, market.usual_eur[0]
    melts, joined = stage["kind"] == ENERGY, _follows_wait(shop, row, at)
    carries = not melts and (stage["payer"] >= 0 or _owes(shop, row))
    twin = shop.twin[row] if relaxed else -1
    for start in range(market.low[row], market.high[row] + 1):
        eur, owed = labels.eur[at, start], labels.owed[at, start]
        if eur > NEVER / 2:
            continue
        longest = min(stage["max_steps"], market.high[row + 1] - start)
        shortest = max(min(stage["min_steps"], never - start), market.low[row + 1] - start)
        arc_eur = labels.arc_eur
        if start == never:
            eur -= owed * owed_eur * melts
            arc_eur[0] = (stage["energy_kw_steps"] + owed * melts) * market.offer_eur[0, shop.steps]
        elif stage["max_kw"] == 0:
            loss_eur = stage["loss_kw"] * owed_eur if stage["payer"] >= 0 else 0.0
            for steps in range(shortest, longest + 1):
                arc_eur[steps] = loss_eur * steps
        elif twin >= 0 and labels.twin_known[twin, start]:
            arc_eur = labels.twin_arcs[twin, start]
        else:
            ways: Any = np.int64(1)  # a literal 1 would compile `fill` a second time
            least, most = shortest, longest
            labels.ways[EUR, 0] = labels.ways[OWED, 0] = 0.0
            if twin >= 0:
                least, most = stage["min_steps"], min(stage["max_steps"], shop.steps - start)
            elif joined:
                eur, ways = 0.0, _ways_after_wait(shop, market, labels, row, at, start)
            elif melts:
                labels.ways[OWED, 0] = max(shop.far_owed[row], 0.0) if relaxed else owed
                eur -= labels.ways[OWED, 0] * owed_eur
            fill(shop, market, labels, row, start, least, most, ways, past_kw, False)
            if twin >= 0:
                labels.twin_known[twin, start] = True
                for steps in range(least, most + 1):
                    labels.twin_arcs[twin, start, steps] = arc_eur[steps]
        if not relaxed and shop.stages[row + 1]["kind"] == TAP:
            _add_own_ladles(shop, market, labels, row, at, start, shortest, longest, starts)

        ends_eur, came_from = labels.eur[at + 1], labels.came_from[at + 1]
        if joined or carries:
            for steps in range(shortest, longest + 1):
                end = start + steps
                if eur + arc_eur[steps] < ends_eur[end]:
                    ends_eur[end], came_from[end] = eur + arc_eur[steps], start
                    if joined:
                        labels.wait_from[at + 1, end] = int(labels.ways[FROM, labels.arc_way[steps]])
                    else:
                        loss_kw = stage["loss_kw"] if stage["payer"] >= 0 else 0.0
                        labels.owed[at + 1, end] = owed + loss_kw * (
                            min(end, shop.steps) - min(start, shop.steps)
                        )
        else:
            for steps in range(shortest, longest + 1):
                end, new_eur = unsigned(start + steps), eur + arc_eur[unsigned(steps)]
                old_eur, old_start = ends_eur[end], came_from[end]
                ends_eur[end] = min(new_eur, old_eur)
                came_from[end] = old_start + (start - old_start) * (
                    new_eur < old_eur
                )  # no branch to mispredict


@inlined
def _owes(shop: Shop, row: int) -> bool:
    """Whether a wait since the last energy stage loses heat."""
    while row > 0 and shop.stages[row - 1]["kind"] in (TIME, TAP):
        row -= 1
        if shop.stages[row]["payer"] >= 0:
            return True
    return False


@inlined
def _ways_after_wait(shop: Shop, market: Market, labels: Labels, row: int, at: int, start: int) -> int:
    """List the lengths of the wait before `row` that could be the best."""
    stage, wait, relaxed, owed_eur = (
        shop.stages[row],
        shop.stages[row - 1],
        market.relaxed,
        market.usual_eur[0],
    )
    cheapest = NEVER
    for step in range(start, min(start + stage["max_steps"], market.high[row + 1])):
        cheapest = min(cheapest, market.offer_eur[0, step])
    # Where a stage must take a least energy, owing more can be what makes it possible.
    keep_all = stage["overflow_kw"] > 0 or not stage["may_pause"] or 2 * stage["min_kw"] > stage["max_kw"]
    ways, best = 0, NEVER / 2
    latest = min(start - wait["min_steps"], market.high[row - 1])
    for begun in range(latest, max(start - wait["max_steps"], market.low[row - 1]) - 1, -1):
        before = max(shop.far_owed[row], 0.0) if relaxed else labels.owed[at - 1, begun]
        eur, owed = labels.eur[at - 1, begun] - before * owed_eur, before + wait["loss_kw"] * (start - begun)
        if eur + owed * cheapest < best:
            best = best if keep_all else eur + owed * cheapest
            labels.ways[EUR, ways], labels.ways[OWED, ways] = eur + market.start_eur[at, start], owed
            labels.ways[FROM, ways] = begun
            ways += 1
    return ways


@inlined
def _add_own_ladles(
    shop: Shop,
    market: Market,
    labels: Labels,
    row: int,
    at: int,
    start: int,
    shortest: int,
    longest: int,
    starts: np.ndarray,
) -> None:
    """Charge the next tap for ladles that this label's own earlier taps still keep away."""
    furnace = shop.stages[row]["furnace"]
    away = shop.round_trip_steps[shop.furnace_line[furnace]]
    taps, begun = 0, start
    while begun + away > start + shortest:
        if shop.stages[row]["kind"] == TAP:
            taps += 1
            # The later taps are away whenever this one is, so the next ladle is number taps + 1.
            eur = 0.0
            for step in range(min(begun + away, shop.steps) - 1, start + shortest - 1, -1):
                if taps - 1 < market.ladles_free[step] < taps + 1:
                    eur += market.excess_eur[step]
                if step <= start + longest:
                    labels.arc_eur[step - start] += eur
        if row == shop.first_rows[furnace]:
            break
        begun = labels.came_from[at, begun] if at > 0 else starts[row - 1]
        row, at = row - 1, at - 1
