"""The power that one furnace is offered while the others stand still."""

import numpy as np

from dsm_core.engine.problem.stages import NO_LIMIT
from dsm_core.engine.search.jit import inlined, kernel, unsigned
from dsm_core.engine.search.workspace import FIRM, TIERS, Offers, Terms, Workspace

# These were tuned with the numbers in tuning.py.
NOISE_PIECES_PER_MELT = 8
NOISE_WIDTH = 3.5  # an even draw this wide has a standard deviation of 1
RAMP_PAUSE_CHANCE = 0.3  # that ramps pause in a price spike; a pause cannot always be afforded
SOFT = 5.0  # below this penalty a ramp counts on power that another furnace has
# One draw from 0 to 1 for each replan says how boldly it plans:
ONE_STEP_BELOW = 0.3  # all that is left under a call's knee goes to one step of its span
BOLD_RAMP_ABOVE = 0.5  # a ramp counts on another furnace's power whatever the penalty
RAMP_IN_CALL_ABOVE = 0.9  # a ramp goes on during a call


@kernel
def offer_power(work: Workspace, furnace: int, begin: int, end: int, terms: Terms) -> None:
    """Write the offers for these columns, from which the furnace's own power has been taken out."""
    shop, rates, plan, offers = work.shop, work.rates, work.plan, work.offers
    line, noise_eur, total_eur = shop.furnace_line[furnace], 0.0, 0.0
    beyond_kw = NO_LIMIT if terms.power_penalty < FIRM else 0.0
    boldness, offer_eur, offer_kw = np.random.random(), offers.eur[0], offers.kw[0]
    for step in range(begin, end):
        if terms.noise > 0 and (
            step == begin or np.random.random() * shop.melt_steps < NOISE_PIECES_PER_MELT
        ):
            noise_eur = terms.noise * rates.scale_eur * (np.random.random() - 0.5) * NOISE_WIDTH
        at = unsigned(step)
        eur, room_kw, weight = rates.rate_eur[line, at] + noise_eur, NO_LIMIT, 1.0
        for limit in range(shop.first_held_limit):
            if shop.members[limit, furnace]:
                eur += terms.multiplier_share * work.multipliers[limit, at]
                room_kw = min(room_kw, shop.most[limit, at] - plan.used[limit, at])
                weight = max(weight, work.weights[limit, at])
        room_kw, surcharge_eur = max(room_kw, 0.0), max(rates.surcharge_eur[line, at], 0.0)
        knee_kw = (
            min(_knee_kw(work, furnace, step, begin, end, boldness), room_kw) if surcharge_eur else room_kw
        )
        penalty_eur = terms.power_penalty * rates.scale_eur * weight * (room_kw < shop.top_kw[furnace])
        offer_kw[0, at], offer_eur[0, at] = knee_kw, eur
        offer_kw[1, at], offer_eur[1, at] = room_kw - knee_kw, eur + surcharge_eur
        offer_kw[2, at], offer_eur[2, at] = beyond_kw, eur + surcharge_eur + penalty_eur
        offers.total_kw[0, at] = room_kw + beyond_kw
        if rates.call_start <= step < rates.call_end and boldness < RAMP_IN_CALL_ABOVE:
            offers.easy_kw[at] = knee_kw
        else:
            is_bold = terms.power_penalty < SOFT or boldness > BOLD_RAMP_ABOVE
            offers.easy_kw[at] = room_kw + beyond_kw * is_bold
        total_eur += eur
    offers.usual_eur[0] = total_eur / max(end - begin, 1)
    if np.random.random() < RAMP_PAUSE_CHANCE:
        for step in range(begin, end):
            if offer_eur[0, step] > offers.usual_eur[0] + rates.scale_eur:
                offers.easy_kw[step] = 0.0
    _offer_blocks(offers, begin, end)


@inlined
def _offer_blocks(offers: Offers, begin: int, end: int) -> None:
    """A block has the least of its steps' power up to each tier, at the mean of their prices."""
    for extra in range(1, len(offers.eur)):
        for step in range(begin, end - extra):
            at, last, block_kw, step_kw, below_kw = unsigned(step), unsigned(step + extra), 0.0, 0.0, 0.0
            for tier in range(TIERS):
                block_kw, step_kw = (
                    block_kw + offers.kw[extra - 1, tier, at],
                    step_kw + offers.kw[0, tier, last],
                )
                offers.kw[extra, tier, at], below_kw = (
                    min(block_kw, step_kw) - below_kw,
                    min(block_kw, step_kw),
                )
                total_eur = offers.eur[extra - 1, tier, at] * extra + offers.eur[0, tier, last]
                offers.eur[extra, tier, at] = total_eur / (extra + 1)
            offers.total_kw[extra, at] = below_kw


@inlined
def _knee_kw(work: Workspace, furnace: int, step: int, first: int, last: int, boldness: float) -> float:
    """This step's share of what the others leave below the span's knee.

    Shared like the furnace's present power, the present plan is priced exactly; given to one
    step now and then, the power can move within the span.
    """
    rates, plan, line = work.rates, work.plan, work.shop.furnace_line[furnace]
    left_kw = own_kw = 0.0
    for other in range(rates.span_start[step], rates.span_end[step]):
        left_kw += rates.knee_kw[line, other] - plan.line_kw[line, other]
    if left_kw <= 0:
        return 0.0
    begin, end = max(rates.span_start[step], first), min(rates.span_end[step], last)
    if boldness < ONE_STEP_BELOW and step < rates.call_end:
        return left_kw * (step == begin + int(boldness / ONE_STEP_BELOW * (end - begin)))
    for other in range(begin, end):
        own_kw += plan.power_kw[furnace, other]
    if left_kw < own_kw:
        return plan.power_kw[furnace, step] * left_kw / own_kw
    return plan.power_kw[furnace, step] + (left_kw - own_kw) / (end - begin)
