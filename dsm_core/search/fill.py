"""The cheapest way to give one stage its energy, for all its durations in one pass.

Each step's offers go into a book sorted by price. The corridor's lower line commits the
cheapest, its upper line drops the dearest, and a duration's cost is the cheapest of the rest.
"""

import numpy as np

from dsm_core.search.jit import inlined, unsigned
from dsm_core.search.tables import TIERS, Labels, Market, Shop

NEVER = 1e30  # the cost of what cannot be done
DUST = 5e-4  # kW or kW-steps
PRICE, AMOUNT, STEP = 0, 1, 2  # rows of the book
EUR, OWED, FROM = 0, 1, 2  # rows of the ways


@inlined
def fill(
    shop: Shop,
    market: Market,
    labels: Labels,
    row: int,
    start: int,
    shortest: int,
    longest: int,
    ways: int,
    power_kw: np.ndarray,
    place: bool,
) -> None:
    """Write the cost and best way for each duration; with `place`, the powers of the longest.

    A relaxed market never forbids what the rules allow, as the bound needs. Otherwise a ramp is
    climbed without pause wherever there is power, so that the powers can really be run.
    """
    # The hot loop of the whole search: fields are read once, and the loop stays in one function.
    stage, relaxed, midnight = shop.stages[row], market.relaxed, shop.steps
    min_kw, max_kw, may_pause = stage["min_kw"], stage["max_kw"], stage["may_pause"]
    energy, loss_kw, grace = stage["energy_kw_steps"], stage["loss_kw"], stage["grace_steps"]
    ramp_kw, ramp_rise_kw = stage["ramp_start_kw"] + stage["ramp_kw_per_step"], stage["ramp_kw_per_step"]
    overflow_kw, overflow_steps = stage["overflow_kw"], stage["overflow_steps"]
    splash, splash_kw = stage["splash_kw_steps"], stage["splash_kw"]
    prices, amounts, booked = labels.book[PRICE], labels.book[AMOUNT], labels.book[STEP]
    ways_eur, ways_owed = labels.ways[EUR], labels.ways[OWED]
    most = 0.0
    for way in range(ways):
        most = max(most, ways_owed[way])
    most += energy + loss_kw * max(0.0, longest - grace)
    for steps in range(shortest, longest + 1):
        labels.arc_eur[unsigned(steps)] = NEVER
    head = tail = 0
    held = held_eur = bought = 0.0  # what is in the book or bought already, and the part of it that is bought
    for steps in range(1, longest + 1):
        step, clock = unsigned(start + steps - 1), steps
        cap, forced = max_kw, 0.0 if may_pause else min_kw
        if start + steps <= shop.frozen_steps:
            held, bought, cap = held + power_kw[step], bought + power_kw[step], 0.0
            ramp_kw += ramp_rise_kw * (power_kw[step] > 0)
        elif start + steps > midnight:
            cap, forced, clock, splash = NEVER, 0.0, steps - 1, NEVER
        else:
            if ramp_kw < cap:
                paused = not relaxed and may_pause and market.easy_kw[step] < min_kw
                cap, ramp_kw = (0.0, ramp_kw) if paused else (ramp_kw, ramp_kw + ramp_rise_kw)
                forced = forced if relaxed or paused else min_kw
            if market.total_kw[step] < min_kw:
                cap = 0.0
            if cap < forced:
                return
        if place and start + steps > shop.frozen_steps:
            power_kw[step] = 0.0

        for tier in range(TIERS):
            if cap <= 0:
                break
            price, amount = market.offer_eur[tier, step], min(market.offer_kw[tier, step], cap)
            cap -= amount
            if forced > 0:
                taken = min(amount, forced)
                forced, amount, bought = forced - taken, amount - taken, bought + taken
                held, held_eur = held + taken, held_eur + taken * price
                if place:
                    power_kw[step] += taken
            if amount <= 0 or (held >= most - DUST and (tail == head or price >= prices[unsigned(tail - 1)])):
                continue
            at = tail
            while at > head and prices[unsigned(at - 1)] > price:
                prices[unsigned(at)], amounts[unsigned(at)] = (
                    prices[unsigned(at - 1)],
                    amounts[unsigned(at - 1)],
                )
                if place:
                    booked[at] = booked[at - 1]
                at -= 1
            prices[unsigned(at)], amounts[unsigned(at)] = price, amount
            if place:
                booked[at] = step
            tail, held, held_eur = tail + 1, held + amount, held_eur + amount * price

        short = overflow_kw * (clock - overflow_steps) - bought
        while short > DUST:
            if head == tail:
                return
            taken = min(short, amounts[unsigned(head)])
            short, bought = short - taken, bought + taken
            if place:
                power_kw[int(booked[head])] += taken
            amounts[unsigned(head)] -= taken
            head += amounts[unsigned(head)] <= 0
        spare = held - min(splash + splash_kw * steps, most)
        while spare > DUST:
            if head == tail:
                return
            at = unsigned(tail - 1)
            dropped = min(spare, amounts[at])
            spare, held, held_eur = spare - dropped, held - dropped, held_eur - dropped * prices[at]
            amounts[at] -= dropped
            tail -= amounts[at] <= 0

        if steps < shortest:
            continue
        best_eur, best_way = NEVER, 0
        for way in range(ways):
            need, eur = energy + loss_kw * max(0.0, clock - grace) + ways_owed[way], ways_eur[way] + held_eur
            if need < bought - DUST:
                if not relaxed or shop.far_owed[row] < 0:
                    continue
                need, eur = (
                    bought,
                    eur - (bought - need) * market.usual_eur[0],
                )  # longer waits may owe the rest
            spare, at = held - need, tail
            if spare < -DUST or (not relaxed and clock == steps and not _in_range(need, min_kw, max_kw)):
                continue
            while spare > 0 and at > head:
                at -= 1
                dropped = min(spare, amounts[unsigned(at)])
                spare, eur = spare - dropped, eur - dropped * prices[unsigned(at)]
                if place:
                    amounts[at] -= dropped
            if eur < best_eur:
                best_eur, best_way = eur, way
        labels.arc_eur[unsigned(steps)], labels.arc_way[unsigned(steps)] = best_eur, best_way
    if place:
        for at in range(head, tail):
            power_kw[int(booked[at])] += amounts[at]


@inlined
def _in_range(need: float, min_kw: float, max_kw: float) -> bool:
    """Whether some number of steps gives this energy within the power range."""
    if need >= min_kw and 2 * min_kw <= max_kw:
        return True
    return np.ceil((need - DUST) / max_kw) * min_kw <= need + DUST
