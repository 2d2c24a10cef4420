"""A plan's running totals, its cost, and how far it breaks the shared limits."""

import numpy as np

from dsm_core.problem.stages import END, TAP
from dsm_core.search.jit import inlined, kernel
from dsm_core.search.rates import Rates
from dsm_core.search.tables import Plan, Shop

POWER_DUST_KW, METAL_DUST_T = 1e-4, 1e-7
ANY_BREACH = 0.2  # so that a hair's breadth too much still weighs


@inlined
def unfinished_from(shop: Shop, row: int) -> int:
    """The start of `row` from which the stage before it counts as unfinished at midnight."""
    return shop.steps + (shop.stages[row]["kind"] == END)


@kernel
def tally(shop: Shop, plan: Plan, furnace: int, sign: float) -> None:
    """Add a furnace to the totals, or with sign -1 take it out."""
    line, power_kw, used = shop.furnace_line[furnace], plan.power_kw[furnace], plan.used
    _add(plan.line_kw[line], power_kw, sign)
    for limit in range(len(shop.power_members)):
        if shop.power_members[limit, furnace]:
            _add(used.power[limit], power_kw, sign)
    arrived_t, tonnes, counted = used.buffer[line], 0.0, 0
    for row in range(shop.first_rows[furnace], shop.first_rows[furnace + 1] - 1):
        stage, start = shop.stages[row], plan.starts[row]
        if plan.starts[row + 1] >= unfinished_from(shop, row + 1):
            arrived_t[shop.steps] -= sign * stage["margin_t"]
        if stage["kind"] != TAP:
            continue
        for limit in range(len(shop.ladle_members)):
            if shop.ladle_members[limit, furnace]:
                for step in range(start, min(start + shop.round_trip_steps[line], shop.steps)):
                    used.ladles[limit, step] += sign
        arrival = start + shop.travel_steps[line]
        if arrival < shop.steps:
            for step in range(np.uint64(counted), np.uint64(arrival)):
                arrived_t[step] += tonnes
            tonnes, counted = tonnes + sign * stage["tonnes"], arrival
    for step in range(counted, shop.steps + 1):
        arrived_t[step] += tonnes


@inlined
def _add(total: np.ndarray, part: np.ndarray, sign: float) -> None:
    for step in range(len(total)):
        total[step] += sign * part[step]


@kernel
def retally(shop: Shop, plan: Plan) -> None:
    for totals in (plan.line_kw, plan.used.power, plan.used.ladles, plan.used.buffer):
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
        for step in range(shop.steps + 1):
            eur += rates.rate_eur[line, step] * plan.line_kw[line, step]
            above_kw += plan.line_kw[line, step] - rates.knee_kw[line, step]
            if step + 1 == rates.span_end[step]:
                eur, above_kw = eur + rates.surcharge_eur[line, step] * max(above_kw, 0.0), 0.0
    for row in range(len(shop.stages)):
        stage = shop.stages[row]
        eur += stage["tonnes"] * rates.tap_eur[shop.furnace_line[stage["furnace"]], plan.starts[row]]
    return eur


@inlined
def metal_breach(shop: Shop, line: int, step: int, arrived_t: float) -> float:
    off_t = max(shop.least_t[line, step] - arrived_t, arrived_t - shop.most_t[line, step])
    return ANY_BREACH + off_t / shop.ladle_t if off_t > METAL_DUST_T else 0.0


@kernel
def breaches(shop: Shop, plan: Plan, weights: np.ndarray, by_step: np.ndarray, blame: np.ndarray) -> float:
    """The weighted sum of all breaches; also where they lie, and which furnaces could mend them."""
    for step in range(shop.steps + 1):
        by_step[step] = 0.0
    for furnace in range(len(blame)):
        blame[furnace] = 0.0
    for used, cap, members, unit in (
        (plan.used.power, shop.power_cap_kw, shop.power_members, shop.furnace_kw),
        (plan.used.ladles, shop.ladle_cap, shop.ladle_members, 1.0),
    ):
        for limit in range(len(members)):
            total = 0.0
            for step in range(shop.frozen_steps, shop.steps + 1):
                if used[limit, step] > cap[limit, step] + POWER_DUST_KW:
                    breach = ANY_BREACH + (used[limit, step] - cap[limit, step]) / unit
                    by_step[step], total = by_step[step] + breach, total + breach
            for furnace in range(len(blame)):
                blame[furnace] += total * members[limit, furnace] * unit
    for line in range(len(plan.line_kw)):
        total = 0.0
        for step in range(shop.frozen_steps, shop.steps + 1):
            breach = metal_breach(shop, line, step, plan.used.buffer[line, step])
            by_step[step], total = by_step[step] + breach, total + breach
        for furnace in range(len(blame)):
            blame[furnace] += total * (shop.furnace_line[furnace] == line)
    total = 0.0
    for step in range(shop.steps + 1):
        total += weights[step] * by_step[step]
    return total


@kernel
def copy_furnace(shop: Shop, source: Plan, target: Plan, furnace: int) -> None:
    """Starts and powers only; the target's totals are the caller's business."""
    for row in range(shop.first_rows[furnace], shop.first_rows[furnace + 1]):
        target.starts[row] = source.starts[row]
    for step in range(shop.steps + 1):
        target.power_kw[furnace, step] = source.power_kw[furnace, step]
