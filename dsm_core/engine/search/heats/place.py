"""Put one heat where it is cheapest beside the others, or take it out again."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem.stages import ENDLESS
from dsm_core.engine.search.bound import offer_all
from dsm_core.engine.search.heats.arrays import NONE, HeatList, Placing
from dsm_core.engine.search.jit import inlined, kernel, unsigned
from dsm_core.engine.search.offers import offer_power
from dsm_core.engine.search.path import cheapest_path
from dsm_core.engine.search.powers import place_powers
from dsm_core.engine.search.route import lay_melt, tighten
from dsm_core.engine.search.shop import NEVER, Shop
from dsm_core.engine.search.starts import price_holds, price_slot
from dsm_core.engine.search.workspace import Terms, Workspace

LATE_HEAT_STEPS = 12  # being late at all weighs as much as being so many steps later


class Bias(NamedTuple):
    """Prices that steer one placement, and are no part of its cost."""

    lean_eur: float  # for each step that the heat is poured later; it may be negative
    hurry_eur: float  # for each step that the heat takes its furnace


@inlined
def span_of(wanted: HeatList, placing: Placing, heat: int) -> tuple[int, int]:
    """The step at which a placed heat begins, and the one at which it ends."""
    melt = wanted.melts[placing.melt[heat]]
    return placing.starts[heat, 0 if melt["is_running"] else 1], placing.starts[heat, melt["rows"]]


@kernel
def count_heat(work: Workspace, wanted: HeatList, placing: Placing, heat: int, sign: float) -> None:
    """Add a heat to the totals, with the powers in `work.labels`, and price it; sign -1 takes it out."""
    shop, melt, power_kw = work.shop, wanted.melts[placing.melt[heat]], work.labels.power_kw
    furnace, eur, (begin, end) = melt["furnace"], 0.0, span_of(wanted, placing, heat)
    for step in range(begin, end):
        kw = power_kw[step] if sign > 0 else placing.power_kw[furnace, step]
        placing.power_kw[furnace, step] += sign * kw
        placing.taken[furnace, step] += sign
        eur += kw * work.rates.rate_eur[0, step]
        for limit in range(shop.first_held_limit if kw > 0 else 0):
            if shop.members[limit, furnace]:
                placing.used[limit, step] += sign * (shop.switched_kw[limit] or kw)
    for visit in range(melt["rows"]):
        row, start = melt["first_row"] + visit, placing.starts[heat, visit]
        for limit in range(shop.first_held_limit, shop.first_buffer_limit):
            for step in range(start, min(start + shop.held_steps[row, limit], shop.steps)):
                placing.used[limit, step] += sign
        if shop.stages[row]["end_by"] < ENDLESS:
            eur += _time_eur(wanted, heat, placing.starts[heat, visit + 1])
    placing.eur[heat] = eur if sign > 0 else wanted.missing_eur
    if sign < 0:
        placing.melt[heat] = NONE


@inlined
def _time_eur(wanted: HeatList, heat: int, poured: int) -> float:
    """What it costs that a heat's last tap ends at the step `poured`."""
    late_steps = poured - wanted.heats[heat]["due_step"]
    eur = wanted.wait_eur * abs(poured - wanted.heats[heat]["aim_step"])
    return eur + wanted.late_eur * (late_steps + LATE_HEAT_STEPS) if late_steps > 0 else eur


@kernel
def place_heat(
    work: Workspace,
    wanted: HeatList,
    placing: Placing,
    found: Placing,
    heat: int,
    since: int,
    until: int,
    terms: Terms,
    bias: Bias,
) -> float:
    """Place a heat between the steps `since` and `until`. Returns its cost, or `NEVER` if it fits nowhere.

    `found` is scratch for the best path so far. With relaxed offers, no other heat is in the way.
    """
    shop, labels, own, best_eur = work.shop, work.labels, wanted.heats[heat], NEVER
    since, until = max(since, own["first_step"]), min(until, shop.steps)
    for other in range(0 if work.offers.relaxed else len(wanted.heats)):
        if placing.melt[other] != NONE and other == own["after"]:
            since = max(since, span_of(wanted, placing, other)[1])
        elif placing.melt[other] != NONE and wanted.heats[other]["after"] == heat:
            until = min(until, span_of(wanted, placing, other)[0])
    for index in range(own["first_melt"], own["end_melt"]):
        melt = wanted.melts[index]
        taken, begin = placing.taken[melt["furnace"]], 0 if melt["is_running"] else since
        while begin <= until and (begin == 0 or not melt["is_running"]):
            free, end = (0, until) if work.offers.relaxed else _free_span(taken, begin, until)
            first, begin = begin, end + 1
            if not _lay_path(work, wanted, heat, index, free, first, end, terms, bias):
                continue
            eur, visits = cheapest_path(work, melt["furnace"], 0.0, melt["rows"], shop.steps + 2)
            if eur >= best_eur:
                continue
            melting = range(labels.starts[0 if melt["is_running"] else 1], labels.starts[visits])
            for step in melting:
                labels.power_kw[step] = 0.0
            if place_powers(shop, work.offers, labels, work.book, visits, 0.0):
                best_eur, placing.melt[heat] = eur, index
                for visit in range(visits + 1):
                    placing.starts[heat, visit] = labels.starts[visit]
                for step in melting:
                    found.power_kw[0, step] = labels.power_kw[step]
    if best_eur < NEVER:
        begin, end = span_of(wanted, placing, heat)
        for step in range(begin, end):
            labels.power_kw[step] = found.power_kw[0, step]
        count_heat(work, wanted, placing, heat, 1.0)
    return best_eur


@inlined
def _free_span(taken: np.ndarray, step: int, until: int) -> tuple[int, int]:
    """Since when a furnace has been empty at `step`, and the next step in which it is taken."""
    free = end = step
    while end < until and taken[unsigned(end)] == 0:
        end += 1
    while free > 0 and end > step and taken[unsigned(free - 1)] == 0:
        free -= 1
    return free, end


@inlined
def _lay_path(
    work: Workspace,
    wanted: HeatList,
    heat: int,
    index: int,
    free: int,
    since: int,
    until: int,
    terms: Terms,
    bias: Bias,
) -> bool:
    """Lay and price the route of a melt in a furnace that is empty from `free`. False if it can't fit."""
    shop, route, melt = work.shop, work.route, wanted.melts[index]
    furnace, goal, opening = melt["furnace"], melt["rows"], 0 if melt["is_running"] else 1
    if until == since and not melt["is_running"]:
        return False
    lay_melt(shop, route, melt["first_row"], goal)
    route.low[0] = route.high[0] = free
    route.low[opening], route.high[goal] = max(route.low[opening], since), min(route.high[goal], until)
    if not tighten(shop, route):
        return False
    powered, end = opening, route.high[goal]
    while powered < goal and shop.stages[route.row[powered]]["max_kw"] == 0:
        powered += 1
    if work.offers.relaxed:
        offer_all(work, furnace, route.low[powered], end)
        price_holds(work, furnace, route.low[opening], end, 1.0, 0.0)
    else:
        offer_power(work, furnace, route.low[powered], end, terms)
        price_holds(work, furnace, route.low[opening], end, terms.multiplier_share, NEVER)
    for slot in range(goal + 1):
        price_slot(work, 0, slot)
        is_poured = slot > 0 and shop.stages[route.row[slot - 1]]["end_by"] < ENDLESS
        for start in range(route.low[slot], route.high[slot] + 1):
            taken_eur = terms.multiplier_share * wanted.taken_eur[furnace, start] + bias.hurry_eur * start
            if is_poured:
                route.start_eur[slot, start] += _time_eur(wanted, heat, start) + bias.lean_eur * start
            if slot == opening:
                route.start_eur[slot, start] -= taken_eur
            if slot == goal:
                route.start_eur[slot, start] += taken_eur
    return True


@kernel
def suits_lining(shop: Shop, wanted: HeatList, placing: Placing, heat: int) -> bool:
    """Whether a placed heat's melt, warm or cold, is still the right one after the melt before it."""
    melt = wanted.melts[placing.melt[heat]]
    empty = shop.stages[melt["first_row"]]
    if melt["is_running"] or (empty["min_steps"] == 0 and empty["max_steps"] >= ENDLESS):
        return True
    begin = placing.starts[heat, 1]
    warm_steps = empty["max_steps"] if empty["min_steps"] == 0 else empty["min_steps"] - 1
    free = begin
    while free > 0 and begin - free <= warm_steps and placing.taken[melt["furnace"], free - 1] == 0:
        free -= 1
    steps = begin - free + (empty["stood_steps"] if free == 0 else 0)
    return empty["min_steps"] <= steps <= empty["max_steps"]
