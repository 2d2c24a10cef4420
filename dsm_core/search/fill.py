"""The cheapest way to give one stage its energy, for all its durations in one pass.

Each step's offers go into a book sorted by price. The corridor's lower line commits the
cheapest, its upper line drops the dearest, and a duration's cost is the cheapest of the rest.
"""

import numpy as np

from dsm_core.search.jit import inlined
from dsm_core.search.tables import TIERS, Labels, Market, Shop

NEVER = 1e30  # the cost of what cannot be done
DUST = 1e-4  # kW or kW-steps
PRICE, AMOUNT, STEP = 0, 1, 2  # columns of the book
EUR, OWED, FROM = 0, 1, 2  # columns of the ways


@inlined
def need_kw_steps(stage: np.void, steps: int) -> float:
    return stage["energy_kw_steps"] + stage["loss_kw"] * max(0.0, steps - stage["grace_steps"])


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
    past_kw: np.ndarray,
    relaxed: bool,
    least_eur: float,
    place: bool,
) -> None:
    """Write the cost and best way for each duration; with `place`, the powers of the longest.

    `relaxed` never forbids what the rules allow, as the bound needs. Otherwise a ramp is
    climbed without pause wherever there is power, so that the powers can really be run.
    """
    stage, book, placed_kw = shop.stages[row], labels.book, labels.placed_kw
    min_kw, max_kw = stage["min_kw"], stage["max_kw"]
    most = need_kw_steps(stage, longest) + labels.ways[ways - 1, OWED]
    for way in range(ways - 1):
        most = max(most, need_kw_steps(stage, longest) + labels.ways[way, OWED])
    for steps in range(shortest, longest + 1):
        labels.arc_eur[steps] = NEVER
    head = tail = powered = 0
    on_offer = bought = bought_eur = 0.0
    for steps in range(1, longest + 1):
        step = start + steps - 1
        cap, forced = max_kw, 0.0 if stage["may_pause"] else min_kw
        if place:
            placed_kw[step] = 0.0
        if step < shop.frozen_steps:
            bought += past_kw[step]
            powered += past_kw[step] > 0
            cap = forced = 0.0
            placed_kw[step] = past_kw[step]
        elif step == shop.steps:
            cap, forced = NEVER, 0.0
        else:
            ramp_kw = stage["ramp_start_kw"] + stage["ramp_kw_per_step"] * (powered + 1)
            if ramp_kw < cap:
                paused = not relaxed and stage["may_pause"] and market.easy_kw[step] < min_kw
                cap = 0.0 if paused else ramp_kw
                powered += not paused
                forced = forced if relaxed or paused else min_kw
            if market.offer_kw[step, 0] + market.offer_kw[step, 1] + market.offer_kw[step, 2] < min_kw:
                cap = 0.0
            if cap < forced:
                return

        for tier in range(TIERS):
            price, amount = market.offer_eur[step, tier], min(market.offer_kw[step, tier], cap)
            cap -= amount
            if forced > 0:
                taken = min(amount, forced)
                forced, amount = forced - taken, amount - taken
                bought, bought_eur = bought + taken, bought_eur + taken * price
                if place:
                    placed_kw[step] += taken
            if amount <= 0 or (tail > head and price >= book[tail - 1, PRICE] and bought + on_offer >= most):
                continue
            at = tail
            while at > head and book[at - 1, PRICE] > price:
                book[at, PRICE], book[at, AMOUNT] = book[at - 1, PRICE], book[at - 1, AMOUNT]
                if place:
                    book[at, STEP] = book[at - 1, STEP]
                at -= 1
            book[at, PRICE], book[at, AMOUNT], book[at, STEP] = price, amount, step
            tail, on_offer = tail + 1, on_offer + amount

        clock = min(steps, shop.steps - start)
        short = stage["overflow_kw"] * (clock - stage["overflow_steps"]) - bought
        while short > DUST:
            if head == tail:
                return
            taken = min(short, book[head, AMOUNT])
            short, on_offer = short - taken, on_offer - taken
            bought, bought_eur = bought + taken, bought_eur + taken * book[head, PRICE]
            if place:
                placed_kw[int(book[head, STEP])] += taken
            book[head, AMOUNT] -= taken
            head += book[head, AMOUNT] <= 0
        splash = stage["splash_kw_steps"] + stage["splash_kw"] * steps if step < shop.steps else NEVER
        if bought > splash + DUST:
            return
        spare = bought + on_offer - min(splash, most)
        while spare > 0 and tail > head:
            dropped = min(spare, book[tail - 1, AMOUNT])
            spare, on_offer = spare - dropped, on_offer - dropped
            book[tail - 1, AMOUNT] -= dropped
            tail -= book[tail - 1, AMOUNT] <= 0

        if steps < shortest:
            continue
        for way in range(ways):
            need = need_kw_steps(stage, clock) + labels.ways[way, OWED]
            rest, eur = need - bought, labels.ways[way, EUR] + bought_eur
            if rest < -DUST and relaxed and shop.far_owed[row] >= 0:
                rest, eur = 0.0, eur + rest * least_eur  # longer waits may owe the difference
            if rest < -DUST or rest > on_offer + DUST:
                continue
            if not relaxed and step < shop.steps and np.ceil((need - DUST) / max_kw) * min_kw > need + DUST:
                continue  # no number of steps gives this energy within the power range
            at = head
            while rest > 0 and at < tail:
                taken = min(rest, book[at, AMOUNT])
                rest, eur = rest - taken, eur + taken * book[at, PRICE]
                if place:
                    placed_kw[int(book[at, STEP])] += taken
                at += 1
            if eur < labels.arc_eur[steps]:
                labels.arc_eur[steps], labels.arc_way[steps] = eur, way
