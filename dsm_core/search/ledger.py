"""A plan's running totals, its cost, and how far it breaks the shared limits."""

import numpy as np

from dsm_core.problem import Draft
from dsm_core.problem.stages import END, TAP
from dsm_core.search.jit import inlined, kernel, unsigned
from dsm_core.search.rates import Rates
from dsm_core.search.tables import Plan, Shop

BREACH_DUST = 1e-7  # in a limit's unit
ANY_BREACH = 0.2  # so that a hair's breadth too much still weighs


@inlined
def unfinished_from(shop: Shop, row: int) -> int:
    """The start of `row` from which the stage before it counts as unfinished at midnight."""
    return shop.steps + (shop.stages[row]["kind"] == END)


@kernel
def tally(shop: Shop, plan: Plan, furnace: int, sign: float) -> None:
    """Add a furnace to the totals, or with sign -1 take it out."""
    line, power_kw = shop.furnace_line[furnace], plan.power_kw[furnace]
    _add(plan.line_kw[line], power_kw, sign)
    for limit in range(shop.first_ladle_limit):
        if shop.members[limit, furnace]:
            _add(plan.used[limit], power_kw, sign)
    arrived_t, tonnes, counted = plan.used[shop.first_buffer_limit + line], 0.0, 0
    for row in range(shop.first_rows[furnace], shop.first_rows[furnace + 1] - 1):
        stage, start = shop.stages[row], plan.starts[row]
        if plan.starts[row + 1] >= unfinished_from(shop, row + 1):
            arrived_t[shop.steps] -= sign * stage["margin_t"]
        if stage["kind"] != TAP:
            continue
        for limit in range(shop.first_ladle_limit, shop.first_buffer_limit):
            if shop.members[limit, furnace]:
                for step in range(start, min(start + shop.round_trip_steps[line], shop.steps)):
                    plan.used[limit, step] += sign
        arrival = start + shop.travel_steps[line]
        if arrival < shop.steps:
            for step in range(counted, arrival):
                arrived_t[unsigned(step)] += tonnes
            tonnes, counted = tonnes + sign * stage["tonnes"], max(counted, arrival)
    for step in range(counted, shop.steps + 1):
        arrived_t[step] += tonnes


@inlined
def _add(total: np.ndarray, part: np.ndarray, sign: float) -> None:
    for step in range(len(total)):
        total[step] += sign * part[step]


@kernel
def retally(shop: Shop, plan: Plan) -> None:
    for totals in (plan.line_kw, plan.used):
        for row in range(totals.shape[0]):
            for step in range(totals.shape[1]):
                totals[row, step] = 0.0
    for furnace in range(len(shop.furnace_line)):
        tally(shop, plan, furnace, 1.0)


@kernel
def cost_eur(shop: Shop, rates: Rates, plan: Plan) -> float:
    eur = rates.fixed_eur
    for line in range(len(plan.line_kw)):
        above_kw = 0.0
        for step in range(len(rates.span_end)):
            eur += rates.rate_eur[line, step] * plan.line_kw[line, step]
            above_kw += plan.line_kw[line, step] - rates.knee_kw[line, step]
            if step + 1 == rates.span_end[step]:
                eur, above_kw = eur + rates.surcharge_eur[line, step] * max(above_kw, 0.0), 0.0
    for row in range(len(shop.stages)):
        stage = shop.stages[row]
        if stage["kind"] == TAP:
            eur += stage["tonnes"] * rates.tap_eur[shop.furnace_line[stage["furnace"]], plan.starts[row]]
    return eur


@inlined
def breach(shop: Shop, limit: int, step: int, used: float) -> float:
    off = max(shop.least[limit, step] - used, used - shop.most[limit, step])
    return ANY_BREACH + off / shop.unit[limit] if off > BREACH_DUST * shop.unit[limit] else 0.0


@kernel
def breaches(shop: Shop, plan: Plan, weights: np.ndarray, blame: np.ndarray) -> float:
    """The weighted sum of all breaches; `blame` gets each furnace's part in them."""
    for furnace in range(len(blame)):
        blame[furnace] = 0.0
    total = 0.0
    for limit in range(len(shop.members)):
        part = 0.0
        for step in range(shop.frozen_steps, shop.steps + 1):
            at = unsigned(step)
            if not shop.least[limit, at] <= plan.used[limit, at] <= shop.most[limit, at]:
                part += weights[limit, step] * breach(shop, limit, step, plan.used[limit, step])
        if part > 0:
            total += part
            # Power is shared by few, so whoever shares it is far the likeliest to mend it.
            share = 30.0 if limit < shop.first_ladle_limit else 1.0
            for furnace in range(len(blame)):
                blame[furnace] += part * share * shop.members[limit, furnace]
    return total


@kernel
def copy_furnace(shop: Shop, source: Draft, target: Draft, furnace: int) -> None:
    for row in range(shop.first_rows[furnace], shop.first_rows[furnace + 1]):
        target.starts[row] = source.starts[row]
    for step in range(source.power_kw.shape[1]):
        target.power_kw[furnace, step] = source.power_kw[furnace, step]


@inlined
def draft_of(plan: Plan) -> Draft:
    """A view, not a copy."""
    return Draft(plan.starts, plan.power_kw)
