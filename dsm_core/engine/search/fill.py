"""What it costs at least to give one stage its energy, for all its durations in one pass.

Each block's offers go into a book sorted by price. The corridor's lower line buys the cheapest,
its upper line drops the dearest, and a duration's cost is that of the cheapest of the rest.

    The stage needs 5 and may take 3 a step, at prices 4, 9, 2. After two steps the book holds
    3 at 4 and 2 at 9, which costs 30. The third puts 3 at 2 in front; 2 at 4 remain: 14.

powers.py solves the same for one duration in a plainer way, and the tests compare the two.
"""

import numpy as np

from dsm_core.engine.search.blocks import Cursor, Heating, first_cursor, heating_of, next_block, pattern_count
from dsm_core.engine.search.jit import inlined, unsigned
from dsm_core.engine.search.shop import DUST, NEVER
from dsm_core.engine.search.workspace import TIERS, Book, Offers

PRICE, AMOUNT = 0, 1  # lines of the book's offers
EUR, OWED, FROM = 0, 1, 2  # lines of its ways


@inlined
def price_durations(
    stage: np.void,
    offers: Offers,
    book: Book,
    start: int,
    shortest: int,
    longest: int,
    ways: int,
    may_owe_more: bool,
) -> None:
    """Write `book.arc_eur` and `book.arc_way` for each duration, over the book's first `ways` ways.

    `may_owe_more`: in a relaxed path, earlier waits might owe more heat than a way says.
    """
    heating, most_owed = heating_of(stage, offers.relaxed), 0.0
    for way in range(ways):
        most_owed = max(most_owed, book.ways[OWED, way])
    for steps in range(unsigned(shortest), unsigned(longest + 1)):
        book.arc_eur[steps] = NEVER
    if shortest == 0 and abs(heating.energy + book.ways[OWED, 0]) <= DUST:
        book.arc_eur[0], book.arc_way[0] = book.ways[EUR, 0], 0
    most = heating.energy + most_owed + stage["loss_kw"] * max(0.0, longest - stage["grace_steps"])
    for pattern in range(pattern_count(stage, heating)):
        at = first_cursor(stage, heating, pattern)
        _price_pattern(stage, heating, offers, book, at, start, shortest, longest, ways, most, may_owe_more)


@inlined
def _price_pattern(
    stage: np.void,
    heating: Heating,
    offers: Offers,
    book: Book,
    at: Cursor,
    start: int,
    shortest: int,
    longest: int,
    ways: int,
    most: float,
    may_owe_more: bool,
) -> None:
    # The hot loop of the whole search. It stays in one function, so that its sums stay in registers.
    overflow_kw, overflow_steps = stage["overflow_kw"], stage["overflow_steps"]
    splash, splash_kw = stage["splash_kw_steps"], stage["splash_kw"]
    loss_kw, grace, horizon = stage["loss_kw"], stage["grace_steps"], len(offers.easy_kw) - 1
    prices, amounts, least_block = book.offers[PRICE], book.offers[AMOUNT], min(at.length, heating.hold_steps)
    head = tail = 0  # the open offers lie between them
    bought = 0.0  # energy that every duration from here on takes
    held = held_eur = 0.0  # that, with what is open in the book
    while at.length and at.steps < longest:
        done = at.steps
        forced, room, at = next_block(heating, offers, start + done, horizon - start - done, at)
        if room < forced or at.steps > longest:
            return
        step, length, is_cut = unsigned(start + done), at.steps - done, start + at.steps > horizon
        for tier in range(TIERS):
            if room <= 0:
                break
            price = offers.eur[unsigned(length - 1), tier, step]
            kw = min(offers.kw[unsigned(length - 1), tier, step], room)
            room -= kw
            if forced > 0:
                taken = min(kw, forced)
                forced, kw, bought = forced - taken, kw - taken, bought + taken * length
                held, held_eur = held + taken * length, held_eur + taken * length * price
            if kw <= 0 or (held >= most - DUST and (tail == head or price >= prices[unsigned(tail - 1)])):
                continue
            place, amount = tail, min(kw * length, most)
            while place > head and prices[unsigned(place - 1)] > price:
                prices[unsigned(place)] = prices[unsigned(place - 1)]
                amounts[unsigned(place)] = amounts[unsigned(place - 1)]
                place -= 1
            prices[unsigned(place)], amounts[unsigned(place)] = price, amount
            tail, held, held_eur = tail + 1, held + amount, held_eur + amount * price

        clock = at.steps - is_cut
        short = overflow_kw * (clock - overflow_steps) - bought
        while short > DUST:
            if head == tail:
                return
            taken = min(short, amounts[unsigned(head)])
            short, bought = short - taken, bought + taken
            amounts[unsigned(head)] -= taken
            head += amounts[unsigned(head)] <= 0
        spare = held - (most if is_cut else min(splash + splash_kw * clock, most))
        while spare > DUST:
            if head == tail:
                return
            last = unsigned(tail - 1)
            dropped = min(spare, amounts[last])
            spare, held, held_eur = spare - dropped, held - dropped, held_eur - dropped * prices[last]
            amounts[last] -= dropped
            tail -= amounts[last] <= 0

        for way in range(ways if at.steps >= shortest else 0):
            need = heating.energy + loss_kw * max(0.0, clock - grace) + book.ways[OWED, way]
            eur = book.ways[EUR, way] + held_eur
            if need < bought - DUST:
                if not may_owe_more:
                    continue
                need, eur = bought, eur - (bought - need) * offers.usual_eur[0]
            spare, place = held - need, tail
            if spare < -DUST or not (offers.relaxed or is_cut or _in_range(heating, need, least_block)):
                continue
            while spare > 0 and place > head:
                place -= 1
                dropped = min(spare, amounts[unsigned(place)])
                spare, eur = spare - dropped, eur - dropped * prices[unsigned(place)]
            if eur < book.arc_eur[unsigned(at.steps)]:
                book.arc_eur[unsigned(at.steps)], book.arc_way[unsigned(at.steps)] = eur, way


@inlined
def _in_range(heating: Heating, need: float, least_block: int) -> bool:
    """Whether some number of steps gives this energy within the power range."""
    need -= heating.found_kw * heating.found_steps  # what is left of a level found running may be short
    if need < heating.min_kw * least_block - DUST:
        return need < DUST
    if 2 * heating.min_kw <= heating.max_kw:
        return True
    return np.ceil((need - DUST) / heating.max_kw) * heating.min_kw <= need + DUST
