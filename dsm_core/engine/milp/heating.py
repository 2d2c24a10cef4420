"""Rules on the power and energy of each stage."""

import numpy as np

from dsm_core.engine.milp.matrix import ONE, ZERO
from dsm_core.engine.milp.variables import MW, Variables
from dsm_core.engine.problem.stages import ENERGY, NO_LIMIT, TAP


def power_range(v: Variables) -> np.ndarray:
    """min_kw × on ≤ power ≤ max_kw × on, and on ≤ active, or on = active with `no_pause`.

    Returns the column of `on` for each cell that has a minimum power or is on a switched supply.
    """
    matrix, cell = v.matrix, v.cell
    begun, ended = v.started(v.cell_row, v.cell_step), v.started(v.cell_row + 1, v.cell_step)
    has_switch = cell["min_kw"] > 0
    for limit in v.problem.power_limits:
        has_switch |= limit.furnaces[cell["furnace"]] & (limit.switched_kw > 0)
    on, at = np.full(len(cell), ONE), np.flatnonzero(has_switch)
    on[at] = matrix.binaries(len(at)) if v.pattern_kw is None else np.where(v.pattern_kw[at] > 0, ONE, ZERO)
    matrix.each("power_range", (v.power[at], 1), (on[at], -cell["min_kw"][at] * MW), lower=0)
    matrix.each("power_range", (v.power[at], 1), (on[at], -cell["max_kw"][at] * MW), upper=0)
    least = np.where(cell["may_pause"][at], -np.inf, 0)
    matrix.each("no_pause", (on[at], 1), (begun[at], -1), (ended[at], 1), lower=least, upper=0)

    at = np.flatnonzero(~has_switch)
    top = cell["max_kw"][at] * MW
    matrix.each("no_power", (v.power[at], 1), (begun[at], -top), (ended[at], top), upper=0)
    return on


def ramp(v: Variables, on: np.ndarray) -> np.ndarray:
    """power ≤ start_kw × on + kw_per_step × (steps powered so far)

    Returns the column of that count for each cell on a ramp.
    """
    at, powered = np.flatnonzero(v.cell["ramp_start_kw"] < v.cell["max_kw"]), np.full(len(v.cell), ZERO)
    powered[at] = v.running_sum(at, (on[at], 1))
    start, slope = v.cell["ramp_start_kw"][at] * MW, v.cell["ramp_kw_per_step"][at] * MW
    v.matrix.each("ramp", (v.power[at], 1), (on[at], -start), (powered[at], -slope), upper=0)
    return powered


def corridor(v: Variables) -> None:
    """overflow_kw × (t − overflow) ≤ energy so far ≤ splash + splash_kw × t; t stops with the stage."""
    at = np.flatnonzero(v.cell["splash_kw_steps"] < NO_LIMIT / 2)
    rows, steps, cell = v.cell_row[at], v.cell_step[at], v.cell[at]
    energy = v.running_sum(at, (v.power[at], 1))
    clock = v.running_sum(at, (v.started(rows, steps), 1), (v.started(rows + 1, steps), -1))
    splash, overflow = cell["splash_kw"] * MW, cell["overflow_kw"] * MW
    v.matrix.each("corridor_splash", (energy, 1), (clock, -splash), upper=cell["splash_kw_steps"] * MW)
    v.matrix.each(
        "corridor_overflow", (energy, 1), (clock, -overflow), lower=-overflow * cell["overflow_steps"]
    )


def stage_energy(v: Variables) -> None:
    """Σ power + lacking = energy + loss × duration + what waits owe; for a tap, its `reheat`."""
    stages, rows = v.problem.stages, v.heated
    at = np.arange(len(rows))
    melts, taps = at[stages["kind"][rows] == ENERGY], at[stages["kind"][rows] == TAP]
    waits = np.flatnonzero(np.isin(stages["payer"], rows))
    loss = stages["loss_kw"] * MW
    energy = stages["energy_kw_steps"][rows] * MW
    v.matrix.rows(
        "stage_energy",
        len(rows),
        (np.searchsorted(rows, v.cell_row), v.power, 1),
        (at, v.lacking, 1),
        *v.duration(melts, rows[melts], -loss[rows[melts]]),
        *v.duration(np.searchsorted(rows, stages["payer"][waits]), waits, -loss[waits]),
        (taps, _overtime(v, rows[taps]), -loss[rows[taps]]),
        (at, v.made[rows], -energy),
        lower=0,
        upper=0,
    )
    # Only a stage that is cut or never begun may lack energy.
    longest = np.minimum(stages["max_steps"], v.problem.steps) * loss
    most = np.maximum(energy, 0) + longest[rows]
    np.add.at(most, np.searchsorted(rows, stages["payer"][waits]), longest[waits])
    v.matrix.each("cut_melts", (v.lacking, 1), (v.started(rows + 1, v.problem.steps), most), upper=most)


def _overtime(v: Variables, taps: np.ndarray) -> np.ndarray:
    """overtime = max(0, duration − grace), exactly: at a negative price more would pay."""
    problem, matrix = v.problem, v.matrix
    grace = problem.stages["grace_steps"][taps]
    start_low, start_high = (np.minimum(at, problem.steps) for at in (problem.earliest, problem.latest))
    longest = np.minimum(start_high[taps + 1] - start_low[taps], problem.stages["max_steps"][taps])
    shortest = np.maximum(start_low[taps + 1] - start_high[taps], 0) * (v.made[taps] == ONE)
    most = np.maximum(longest - grace, 0)
    overtime = matrix.columns(len(taps), np.maximum(shortest - grace, 0), most)
    open_ = np.flatnonzero((longest > shortest) & (most > 0))
    at, late = np.arange(len(open_)), matrix.binaries(len(open_))
    excess = [(at, overtime[open_], 1), *v.duration(at, taps[open_], -1.0)]
    matrix.rows("reheat", len(at), *excess, lower=-grace[open_])
    matrix.rows("reheat", len(at), *excess, (at, late, grace[open_]), upper=0)
    matrix.each("reheat", (overtime[open_], 1), (late, -most[open_]), upper=0)
    return overtime
