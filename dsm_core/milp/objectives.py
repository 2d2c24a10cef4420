"""The objectives, in euros to minimise: Energy-Aware Scheduling and Reserve Scheduling."""

import numpy as np

from dsm_core.milp.matrix import ONE
from dsm_core.milp.sharing import arrived_t
from dsm_core.milp.variables import MW, Variables
from dsm_core.problem import CallAnswer, EnergyCost, Floor


def energy_cost(v: Variables, goal: EnergyCost) -> None:
    """Σ price × (furnace power + holding power) × step length"""
    eur_per_mw = v.problem.with_run_out(goal.price_eur_mwh) * v.problem.grid.step_hours
    v.matrix.pay(v.power, eur_per_mw[v.cell_step])
    for line, buffer in enumerate(v.problem.buffers):
        eur_per_t = eur_per_mw * buffer.holding_kw_per_t * MW
        v.matrix.pay(ONE, eur_per_t @ buffer.unfilled_t + eur_per_mw.sum() * buffer.holding_kw * MW)
        for steps, columns, tonnes in arrived_t(v, line):
            v.matrix.pay(np.broadcast_to(columns, len(steps)), eur_per_t[steps] * tonnes)
    if goal.floor:
        reserve_floor(v, goal.floor)


def reserve_floor(v: Variables, floor: Floor) -> None:
    """floor[line, block] ≤ each baseline in the block, rewarded by weight × hours"""
    span, blocks = v.problem.interval_steps, floor.block_of_interval
    hours = np.bincount(blocks) * span * v.problem.grid.step_hours
    for line, aim_kw in enumerate(floor.aim_kw):
        floors = v.matrix.columns(len(hours), 0.0, aim_kw * MW)
        v.matrix.pay(floors, -floor.weight_eur_mw_h * hours)
        at = np.flatnonzero(v.problem.furnace_line[v.cell["furnace"]] == line)
        baseline = (v.cell_step[at] // span, v.power[at], 1 / span)
        v.matrix.rows(
            "reserve_floor", len(blocks), baseline, (np.arange(len(blocks)), floors[blocks], -1), lower=0
        )


def call_answer(v: Variables, goal: CallAnswer) -> None:
    """−worth × drop + imbalance cost + day-after price × shifted energy"""
    reserve_drop(v, goal)
    imbalance(v, goal)
    v.matrix.pay(v.lacking, goal.day_after_eur_mwh * v.problem.grid.step_hours)


def reserve_drop(v: Variables, goal: CallAnswer) -> None:
    """mean power + drop ≤ scheduled mean power, in each span of the call"""
    scheduled_mw = goal.spans_kw(goal.scheduled_kw) * MW
    drop = v.matrix.columns(1, 0.0, goal.most_kw * MW)
    v.matrix.pay(drop, -goal.worth_eur_mw)
    at = np.flatnonzero((v.cell_step >= goal.start) & (v.cell_step < goal.end))
    mean = ((v.cell_step[at] - goal.start) // goal.drop_span_steps, v.power[at], 1 / goal.drop_span_steps)
    count = len(scheduled_mw)
    v.matrix.rows("reserve_drop", count, mean, (np.arange(count), drop, 1), upper=scheduled_mw)


def imbalance(v: Variables, goal: CallAnswer) -> None:
    """mean power = baseline + above − below in each interval after the call, at the up and down price"""
    matrix, span = v.matrix, v.problem.interval_steps
    baseline_mw = goal.scheduled_kw[goal.end :].reshape(-1, span).mean(axis=1) * MW
    up, down = goal.up_eur_mwh[goal.end // span :], goal.down_eur_mwh[goal.end // span :]
    count, hours = len(baseline_mw), span * v.problem.grid.step_hours
    above, below = matrix.columns(count), matrix.columns(count, 0.0, baseline_mw)
    matrix.pay(above, up * hours)
    matrix.pay(below, -down * hours)
    at, rows = np.flatnonzero(v.cell_step >= goal.end), np.arange(count)
    mean = ((v.cell_step[at] - goal.end) // span, v.power[at], 1 / span)
    matrix.rows(
        "imbalance", count, mean, (rows, above, -1), (rows, below, 1), lower=baseline_mw, upper=baseline_mw
    )

    # Where being above costs less than being below earns, both at once would make money from nothing.
    odd = np.flatnonzero(up < down)
    is_above = matrix.binaries(len(odd))
    top_mw = v.problem.stages["max_kw"].max() * len(v.problem.furnace_names) * MW
    matrix.each("imbalance", (above[odd], 1), (is_above, -top_mw), upper=0)
    matrix.each("imbalance", (below[odd], 1), (is_above, baseline_mw[odd]), upper=baseline_mw[odd])
