"""The market that one furnace faces while the others stand still."""

import numpy as np

from dsm_core.problem.stages import NO_LIMIT, TAP
from dsm_core.search.desk import FIRM, Desk, Mood
from dsm_core.search.fill import NEVER
from dsm_core.search.jit import inlined
from dsm_core.search.ledger import breach, unfinished_from

NOISE_PIECES_PER_MELT = 8
RAMP_PAUSE_CHANCE = 0.3  # that ramps pause in a price spike; a pause cannot always be afforded
SOFT = 5.0  # below this penalty a ramp counts on power that another furnace has


@inlined
def offer_power(desk: Desk, furnace: int, begin: int, end: int, mood: Mood) -> None:
    shop, rates, plan, market = desk.shop, desk.rates, desk.plan, desk.market
    line, noise_eur, total_eur = shop.furnace_line[furnace], 0.0, 0.0
    beyond_kw = NO_LIMIT if mood.power_penalty < FIRM else 0.0
    lean = np.random.random()
    for step in range(begin, end):
        if mood.noise > 0 and (step == begin or np.random.random() * shop.melt_steps < NOISE_PIECES_PER_MELT):
            noise_eur = mood.noise * rates.scale_eur * (np.random.random() - 0.5) * 3.5
        eur, room_kw, weight = rates.rate_eur[line, step] + noise_eur, NO_LIMIT, 1.0
        for limit in range(shop.first_ladle_limit):
            if shop.members[limit, furnace]:
                eur += mood.toll_share * desk.tolls[limit, step]
                room_kw = min(room_kw, shop.most[limit, step] - plan.used[limit, step])
                weight = max(weight, desk.weights[limit, step])
        room_kw, surcharge_eur = max(room_kw, 0.0), max(rates.surcharge_eur[line, step], 0.0)
        knee_kw = min(_knee_kw(desk, furnace, step, lean), room_kw) if surcharge_eur > 0 else room_kw
        penalty_eur = mood.power_penalty * rates.scale_eur * weight
        market.offer_kw[0, step], market.offer_eur[0, step] = knee_kw, eur
        market.offer_kw[1, step], market.offer_eur[1, step] = room_kw - knee_kw, eur + surcharge_eur
        market.offer_kw[2, step], market.offer_eur[2, step] = beyond_kw, eur + surcharge_eur + penalty_eur
        market.total_kw[step] = room_kw + beyond_kw
        if rates.call_start <= step < rates.call_end and lean < 0.9:
            market.easy_kw[step] = knee_kw
        else:
            market.easy_kw[step] = room_kw + (beyond_kw if mood.power_penalty < SOFT or lean > 0.5 else 0.0)
        total_eur += eur
    market.usual_eur[0] = total_eur / max(end - begin, 1)
    if np.random.random() < RAMP_PAUSE_CHANCE:
        for step in range(begin, end):
            if market.offer_eur[0, step] > market.usual_eur[0] + rates.scale_eur:
                market.easy_kw[step] = 0.0


@inlined
def _knee_kw(desk: Desk, furnace: int, step: int, lean: float) -> float:
    """This step's share of what the others leave below the span's knee.

    Shared like the furnace's present power, the present plan is priced exactly; given to one
    step now and then, the power can move within the span.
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
def price_starts(desk: Desk, furnace: int, first: int, last: int, mood: Mood) -> None:
    """Write what each start costs in holding, ladles and buffer; narrow the windows if limits are firm."""
    shop, market, line = desk.shop, desk.market, desk.shop.furnace_line[furnace]
    penalty_eur = mood.metal_penalty * desk.rates.scale_eur * shop.furnace_kw
    end = min(market.high[last] + shop.round_trip_steps[line], shop.steps)
    _price_ladles(desk, furnace, market.low[first], end, mood.toll_share, penalty_eur)
    own_t = 0.0
    for row in range(shop.first_rows[furnace], last + 1):
        if row >= first:
            start_eur = market.start_eur[row - first]
            for start in range(market.low[row], market.high[row] + 1):
                start_eur[start] = 0.0
            if shop.stages[row]["kind"] == TAP:
                least_eur = _price_tap(desk, line, row, start_eur, own_t, mood.toll_share, penalty_eur)
                too_dear_eur = least_eur + 0.1 * penalty_eur if mood.metal_penalty >= FIRM else NEVER
                while start_eur[market.low[row]] > too_dear_eur:
                    market.low[row] += 1
                while start_eur[market.high[row]] > too_dear_eur:
                    market.high[row] -= 1
        own_t += shop.stages[row]["tonnes"]
    if market.high[last] > shop.steps:
        _price_cuts(desk, line, first, last, own_t, penalty_eur)


@inlined
def _price_ladles(
    desk: Desk, furnace: int, begin: int, end: int, toll_share: float, penalty_eur: float
) -> None:
    shop, market = desk.shop, desk.market
    for step in range(begin, end):
        free, toll_eur, weight = NO_LIMIT, 0.0, 1.0
        for limit in range(shop.first_ladle_limit, shop.first_buffer_limit):
            if shop.members[limit, furnace]:
                free = min(free, shop.most[limit, step] - desk.plan.used[limit, step])
                toll_eur, weight = toll_eur + desk.tolls[limit, step], max(weight, desk.weights[limit, step])
        market.ladles_free[step], market.excess_eur[step] = free, penalty_eur * weight
        market.ladle_eur[step] = toll_share * toll_eur + (penalty_eur * weight if free < 1 else 0.0)


@inlined
def _price_tap(
    desk: Desk,
    line: int,
    row: int,
    start_eur: np.ndarray,
    own_t: float,
    toll_share: float,
    penalty_eur: float,
) -> float:
    """`own_t` has come from this furnace's earlier taps. Returns the cheapest start's cost."""
    shop, market, buffer = desk.shop, desk.market, desk.shop.first_buffer_limit + line
    tonnes, later_eur, least_eur = shop.stages[row]["tonnes"], 0.0, NEVER
    for start in range(market.low[row], market.high[row] + 1):
        eur = tonnes * desk.rates.tap_eur[line, start] + later_eur
        for step in range(start, min(start + shop.round_trip_steps[line], shop.steps)):
            eur += market.ladle_eur[step]
        start_eur[start], least_eur = eur, min(least_eur, eur)
        step = start + shop.travel_steps[line]
        if step < shop.steps:  # any later start leaves the buffer without this ladle at `step`
            without_t = desk.plan.used[buffer, step] + own_t
            worse = breach(shop, buffer, step, without_t) - breach(shop, buffer, step, without_t + tonnes)
            later_eur += penalty_eur * desk.weights[buffer, step] * worse
            later_eur -= toll_share * desk.tolls[buffer, step] * tonnes
    return least_eur


@inlined
def _price_cuts(desk: Desk, line: int, first: int, last: int, own_t: float, penalty_eur: float) -> None:
    """Charge the end-of-day margin. Midnight cuts from the last stage backwards, so the losses add up."""
    shop, market, buffer, midnight = (
        desk.shop,
        desk.market,
        desk.shop.first_buffer_limit + line,
        desk.shop.steps,
    )
    level_t = desk.plan.used[buffer, midnight] + own_t
    for row in range(last, first, -1):
        for lost_t, since in (
            (shop.stages[row]["tonnes"], midnight - shop.travel_steps[line]),
            (shop.stages[row - 1]["margin_t"], unfinished_from(shop, row)),
        ):
            worse = breach(shop, buffer, midnight, level_t - lost_t) - breach(shop, buffer, midnight, level_t)
            level_t -= lost_t
            for start in range(max(since, market.low[row]), market.high[row] + 1):
                market.start_eur[row - first, start] += penalty_eur * desk.weights[buffer, midnight] * worse
