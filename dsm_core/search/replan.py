"""Plan one furnace again for some hours, against what the others leave."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem.stages import NO_LIMIT, TAP
from dsm_core.search.fill import NEVER
from dsm_core.search.jit import inlined, kernel
from dsm_core.search.ledger import copy_furnace, metal_breach, tally, unfinished_from
from dsm_core.search.path import cheapest_path, tighten
from dsm_core.search.powers import place_powers
from dsm_core.search.rates import Rates
from dsm_core.search.tables import Labels, Market, Plan, Shop, Usage

FIRM = 1e6  # a penalty from which a limit is simply kept


class Desk(NamedTuple):
    """Everything that a move reads and writes."""

    shop: Shop
    rates: Rates
    tolls: Usage  # Lagrangian multipliers: what each limit is worth to the other furnaces
    weights: np.ndarray  # by column; they grow where a breach will not go away
    plan: Plan
    spare: Plan
    market: Market
    labels: Labels


class Mood(NamedTuple):
    """How a furnace plans; all in units of the rates' scale."""

    power_penalty: float
    metal_penalty: float
    toll_share: float
    noise: float


@kernel
def replan(desk: Desk, furnace: int, begin: int, end: int, mood: Mood) -> bool:
    """Free the starts from step `begin` to `end`. False, with nothing changed, if there is no path."""
    shop, plan, market = desk.shop, desk.plan, desk.market
    first, last = _free_rows(shop, plan.starts, market, furnace, begin, end)
    if first >= last or not tighten(shop, market, first, last):
        return False
    copy_furnace(shop, plan, desk.spare, furnace)
    tally(shop, plan, furnace, -1.0)
    _price_taps(desk, furnace, first, last, mood)
    found = tighten(shop, market, first, last)
    if found:
        power_kw = plan.power_kw[furnace]
        usual_eur = _price_power(desk, furnace, market.low[first], market.high[last], mood)
        found = cheapest_path(shop, market, desk.labels, first, last, plan.starts, power_kw, False, usual_eur) < NEVER
        found = found and place_powers(shop, market, desk.labels, first, last, plan.starts, power_kw, False)
    if not found:
        copy_furnace(shop, desk.spare, plan, furnace)
    tally(shop, plan, furnace, 1.0)
    return found


@inlined
def _free_rows(shop: Shop, starts: np.ndarray, market: Market, furnace: int, begin: int, end: int) -> tuple[int, int]:
    first, closing = shop.first_rows[furnace], shop.first_rows[furnace + 1] - 1
    begin = max(begin, shop.frozen_steps)
    while first + 1 < closing and starts[first + 1] < begin:
        first += 1
    last, payer = first, -1
    # A wait and the stage that pays its loss are replanned together, as is all that midnight cuts.
    while last < closing and (starts[last] <= end or last <= payer or starts[last] >= shop.steps):
        payer = max(payer, shop.stages[last]["payer"])
        last += 1
    for row in range(first, last + 1):
        market.low[row], market.high[row] = shop.earliest[row], shop.latest[row]
    market.low[first] = market.high[first] = starts[first]
    if last < closing:
        market.low[last] = market.high[last] = starts[last]
    return first, last


@inlined
def _price_power(desk: Desk, furnace: int, begin: int, end: int, mood: Mood) -> float:
    """Write the offers of these columns, and return their usual price."""
    shop, rates, plan, market = desk.shop, desk.rates, desk.plan, desk.market
    line, noise_eur, total_eur = shop.furnace_line[furnace], 0.0, 0.0
    lean = np.random.random()
    for step in range(begin, end):
        if mood.noise > 0 and (step == begin or np.random.random() * shop.melt_steps < 8.0):
            noise_eur = mood.noise * rates.scale_eur * (np.random.random() - 0.5) * 3.5
        eur, room_kw = rates.rate_eur[line, step] + noise_eur, NO_LIMIT
        for limit in range(len(shop.power_members)):
            if shop.power_members[limit, furnace]:
                eur += mood.toll_share * desk.tolls.power[limit, step]
                room_kw = min(room_kw, shop.power_cap_kw[limit, step] - plan.used.power[limit, step])
        room_kw, surcharge_eur = max(room_kw, 0.0), max(rates.surcharge_eur[line, step], 0.0)
        knee_kw = min(_knee_kw(desk, furnace, step, lean), room_kw) if surcharge_eur > 0 else room_kw
        beyond_kw = NO_LIMIT if mood.power_penalty < FIRM else 0.0
        penalty_eur = mood.power_penalty * rates.scale_eur * desk.weights[step]
        market.offer_kw[step, 0], market.offer_eur[step, 0] = knee_kw, eur
        market.offer_kw[step, 1], market.offer_eur[step, 1] = room_kw - knee_kw, eur + surcharge_eur
        market.offer_kw[step, 2], market.offer_eur[step, 2] = beyond_kw, eur + surcharge_eur + penalty_eur
        in_call = rates.call_start <= step < rates.call_end
        market.easy_kw[step] = knee_kw if in_call else room_kw + (beyond_kw if mood.power_penalty < 5 else 0)
        total_eur += eur
    return total_eur / max(end - begin, 1)


@inlined
def _knee_kw(desk: Desk, furnace: int, step: int, lean: float) -> float:
    """This step's share of what the others leave below the span's knee.

    Shared like the furnace's present power, the present plan is priced exactly; shared evenly
    or given to one step, the power can move within the span.
    """
    rates, plan, line = desk.rates, desk.plan, desk.shop.furnace_line[furnace]
    begin, end = rates.span_start[step], rates.span_end[step]
    left_kw = own_kw = 0.0
    for other in range(begin, end):
        left_kw += rates.knee_kw[line, other] - plan.line_kw[line, other]
        own_kw += plan.power_kw[furnace, other]
    if left_kw <= 0:
        return 0.0
    if lean < 0.3 and step < rates.call_end:
        return left_kw * (step == begin + int(lean / 0.3 * (end - begin)))
    if left_kw < own_kw:
        return plan.power_kw[furnace, step] * left_kw / own_kw
    return plan.power_kw[furnace, step] + (left_kw - own_kw) / (end - begin)


@inlined
def _price_taps(desk: Desk, furnace: int, first: int, last: int, mood: Mood) -> None:
    """Write what each start costs in holding, ladles and buffer; narrow the windows if limits are firm."""
    shop, rates, market, used = desk.shop, desk.rates, desk.market, desk.plan.used
    line = shop.furnace_line[furnace]
    travel, away = shop.travel_steps[line], shop.round_trip_steps[line]
    penalty_eur = mood.metal_penalty * rates.scale_eur * shop.furnace_kw
    ladle_eur = desk.labels.placed_kw  # idle until the powers are placed
    for step in range(market.low[first], min(market.high[last] + away, shop.steps)):
        free, toll_eur = NO_LIMIT, 0.0
        for limit in range(len(shop.ladle_members)):
            if shop.ladle_members[limit, furnace]:
                free = min(free, shop.ladle_cap[limit, step] - used.ladles[limit, step])
                toll_eur += desk.tolls.ladles[limit, step]
        market.ladles_free[step], market.ladle_eur[step] = free, penalty_eur * desk.weights[step]
        ladle_eur[step] = mood.toll_share * toll_eur + (market.ladle_eur[step] if free < 1 else 0.0)

    own_t = 0.0
    for row in range(shop.first_rows[furnace], first):
        own_t += shop.stages[row]["tonnes"]
    for row in range(first, last + 1):
        start_eur, tonnes = market.start_eur[row - first], shop.stages[row]["tonnes"]
        is_tap, later_eur, least_eur = shop.stages[row]["kind"] == TAP, 0.0, NEVER
        for start in range(market.low[row], market.high[row] + 1):
            start_eur[start] = 0.0
            if not is_tap:
                continue
            eur = tonnes * rates.tap_eur[line, start] + later_eur
            for step in range(start, min(start + away, shop.steps)):
                eur += ladle_eur[step]
            start_eur[start], least_eur = eur, min(least_eur, eur)
            step = start + travel
            if step < shop.steps:  # a later start leaves the buffer without this ladle at `step`
                without_t = used.buffer[line, step] + own_t
                worse = metal_breach(shop, line, step, without_t) - metal_breach(shop, line, step, without_t + tonnes)
                later_eur += penalty_eur * desk.weights[step] * worse
                later_eur -= mood.toll_share * desk.tolls.buffer[line, step] * tonnes
        own_t += tonnes
        if is_tap and mood.metal_penalty >= FIRM:
            while start_eur[market.low[row]] > least_eur + 0.1 * penalty_eur:
                market.low[row] += 1
            while start_eur[market.high[row]] > least_eur + 0.1 * penalty_eur:
                market.high[row] -= 1
    if market.high[last] > shop.steps:
        _price_cuts(desk, furnace, first, last, own_t, penalty_eur * desk.weights[shop.steps])


@inlined
def _price_cuts(desk: Desk, furnace: int, first: int, last: int, own_t: float, penalty_eur: float) -> None:
    """Charge the end-of-day margin. Midnight cuts from the last stage backwards, so the losses add up."""
    shop, market, line = desk.shop, desk.market, desk.shop.furnace_line[furnace]
    level_t = desk.plan.used.buffer[line, shop.steps] + own_t
    for row in range(last, first, -1):
        for lost_t, since in (
            (shop.stages[row]["tonnes"], shop.steps - shop.travel_steps[line]),
            (shop.stages[row - 1]["margin_t"], unfinished_from(shop, row)),
        ):
            worse = metal_breach(shop, line, shop.steps, level_t - lost_t) - metal_breach(shop, line, shop.steps, level_t)
            level_t -= lost_t
            for start in range(max(since, market.low[row]), market.high[row] + 1):
                market.start_eur[row - first, start] += penalty_eur * worse
