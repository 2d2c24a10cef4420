"""A plan's running totals, its cost, and how far it breaks the shared limits.

Cost and breaches are kept by chunk of time, so that a change costs the same in a month as in a day.
"""

import numpy as np

from dsm_core.engine.problem.stages import END
from dsm_core.engine.search.jit import inlined, kernel, signed, unsigned
from dsm_core.engine.search.shop import Shop
from dsm_core.engine.search.workspace import WorkingPlan, Workspace

BREACH_DUST = 1e-7  # in a limit's unit
ANY_BREACH = 0.2  # so that a hair's breadth too much still weighs


@inlined
def unfinished_from(shop: Shop, row: int) -> int:
    """The start of `row` from which the stage before it counts as unfinished at midnight."""
    return shop.steps + (shop.stages[row]["kind"] == END)


@kernel
def tally(
    shop: Shop, plan: WorkingPlan, furnace: int, first: int, last: int, begin: int, end: int, sign: float
) -> float:
    """Add visits `first` up to `last`, and the power from column `begin` up to `end`; sign -1 takes them out.

    Their metal is counted only as far as `reach_of(end)`; returns the tonnes that the columns after lack.
    """
    line, power_kw = shop.furnace_line[furnace], plan.power_kw[furnace]
    for step in range(unsigned(begin), unsigned(end)):
        plan.line_kw[line, step] += sign * power_kw[step]
    for limit in range(shop.first_held_limit):
        if shop.members[limit, furnace]:
            used, switched_kw = plan.used[limit], shop.switched_kw[limit]
            for step in range(unsigned(begin), unsigned(end)):
                used[step] += sign * (switched_kw * (power_kw[step] > 0) if switched_kw else power_kw[step])
    arrived_t, tonnes, counted = plan.used[shop.first_buffer_limit + line], 0.0, begin
    for visit in range(first, last):
        row, start = plan.rows[furnace, visit], plan.starts[furnace, visit]
        stage = shop.stages[row]
        if stage["margin_t"] and plan.starts[furnace, visit + 1] >= unfinished_from(shop, row + 1):
            arrived_t[shop.steps] -= sign * stage["margin_t"]
        if stage["ladle_steps"] or stage["crew_steps"]:
            for limit in range(shop.first_held_limit, shop.first_buffer_limit):
                for step in range(start, min(start + shop.held_steps[row, limit], shop.steps)):
                    plan.used[limit, step] += sign
        arrival = start + shop.travel_steps[line]
        if stage["tonnes"] and arrival < shop.steps:
            for step in range(unsigned(counted), unsigned(arrival)):
                arrived_t[step] += tonnes
            tonnes, counted = tonnes + sign * stage["tonnes"], max(counted, arrival)
    for step in range(unsigned(counted), unsigned(reach_of(shop, end))):
        arrived_t[step] += tonnes
    return tonnes


@inlined
def reach_of(shop: Shop, end: int) -> int:
    """The column after the last that a change ending at `end` can affect."""
    return min(end + shop.reach_steps, shop.steps + 1)


@kernel
def retally(shop: Shop, plan: WorkingPlan) -> None:
    """Work out the plan's totals afresh."""
    for totals in (plan.line_kw, plan.used):
        for row in range(totals.shape[0]):
            for step in range(totals.shape[1]):
                totals[row, step] = 0.0
    for furnace in range(len(shop.furnace_line)):
        tally(shop, plan, furnace, 0, plan.closing[furnace], 0, shop.steps + 1, 1.0)


@inlined
def breach(shop: Shop, limit: int, step: int, used: float) -> float:
    """How far `used` lies outside a limit at a step, in that limit's unit; 0 within it."""
    off = max(shop.least[limit, step] - used, used - shop.most[limit, step])
    return ANY_BREACH + off / shop.unit[limit] if off > BREACH_DUST * shop.unit[limit] else 0.0


@inlined
def chunks_of(shop: Shop, begin: int, end: int) -> range:
    """The chunks that the columns from `begin` until `end` touch."""
    return range(begin // shop.chunk_steps, (end + shop.chunk_steps - 1) // shop.chunk_steps)


@kernel
def appraise(work: Workspace, begin: int, end: int) -> None:
    """Work out cost and breaches afresh for the chunks of these columns, which now count as changed."""
    shop, rates, plan = work.shop, work.rates, work.plan
    work.changed[0], work.changed[1] = min(work.changed[0], begin), max(work.changed[1], end)
    for chunk in chunks_of(shop, begin, end):
        first = unsigned(chunk * shop.chunk_steps)
        last, eur = unsigned(min((chunk + 1) * shop.chunk_steps, shop.steps + 1)), 0.0
        for line in range(len(plan.line_kw)):
            above_kw, arrived_t = 0.0, plan.used[shop.first_buffer_limit + line]
            for step in range(first, last):
                eur += rates.rate_eur[line, step] * plan.line_kw[line, step]
                eur += rates.holding_eur[line, step] * arrived_t[step]
                above_kw += plan.line_kw[line, step] - rates.knee_kw[line, step]
                if signed(step) + 1 == rates.span_end[step]:
                    eur, above_kw = eur + rates.surcharge_eur[line, step] * max(above_kw, 0.0), 0.0
        plan.chunk_eur[chunk] = eur
        for limit in range(len(shop.members)):
            part = 0.0
            for step in range(first, last):
                if not shop.least[limit, step] <= plan.used[limit, step] <= shop.most[limit, step]:
                    part += work.weights[limit, step] * breach(
                        shop, limit, signed(step), plan.used[limit, step]
                    )
            plan.chunk_breach[chunk, limit] = part


@kernel
def totals(work: Workspace) -> tuple[float, float]:
    """The plan's cost, and the weighted sum of its breaches."""
    plan, eur, broken = work.plan, work.rates.fixed_eur, 0.0
    for chunk in range(len(plan.chunk_eur)):
        eur += plan.chunk_eur[chunk]
        for limit in range(plan.chunk_breach.shape[1]):
            broken += plan.chunk_breach[chunk, limit]
    return eur, broken


@kernel
def copy_plan(
    shop: Shop, source: WorkingPlan, target: WorkingPlan, furnaces: np.ndarray, begin: int, end: int
) -> None:
    """Copy these furnaces' visits, and everything in the columns from `begin` up to `end`."""
    for furnace in range(len(furnaces)):
        if furnaces[furnace]:
            target.closing[furnace] = source.closing[furnace]
            for visit in range(unsigned(source.closing[furnace] + 1)):
                target.rows[furnace, visit] = source.rows[furnace, visit]
                target.starts[furnace, visit] = source.starts[furnace, visit]
            for step in range(unsigned(begin), unsigned(end)):
                target.power_kw[furnace, step] = source.power_kw[furnace, step]
    for totals_from, totals_to in ((source.line_kw, target.line_kw), (source.used, target.used)):
        for row in range(len(totals_from)):
            for step in range(unsigned(begin), unsigned(end)):
                totals_to[row, step] = totals_from[row, step]
    for chunk in chunks_of(shop, begin, end):
        target.chunk_eur[chunk] = source.chunk_eur[chunk]
        for limit in range(len(shop.members)):
            target.chunk_breach[chunk, limit] = source.chunk_breach[chunk, limit]
