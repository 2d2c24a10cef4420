"""Every furnace's stages as one table of numbers on the grid.

Energy is counted in kW-steps, so that the powers of a stage simply add up to it.
"""

from collections.abc import Sequence

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import Stage
from dsm_core.plant.on_grid import RunStage, max_steps, min_steps

TIME, ENERGY, TAP, END = range(4)
NO_LIMIT = 1e18  # finite, so that differences of limits stay numbers
POWERED_KW = 1.0  # the least that counts as "on" where a ramp or a ban on pauses asks

STAGE = np.dtype(
    [
        ("kind", "i8"),  # END closes each furnace's rows: its start is the end of the last stage
        ("furnace", "i8"),
        ("melt", "i8"),
        ("min_steps", "i8"),
        ("max_steps", "i8"),
        ("payer", "i8"),  # row of the energy stage that makes up this wait's heat loss, or -1
        ("energy_kw_steps", "f8"),
        ("loss_kw", "f8"),  # a tap's reheat is a loss that begins after `grace_steps`
        ("grace_steps", "f8"),
        ("min_kw", "f8"),
        ("max_kw", "f8"),
        ("may_pause", "?"),
        ("ramp_start_kw", "f8"),
        ("ramp_kw_per_step", "f8"),
        ("splash_kw_steps", "f8"),
        ("splash_kw", "f8"),
        ("overflow_steps", "f8"),
        ("overflow_kw", "f8"),
        ("tonnes", "f8"),
        ("margin_t", "f8"),  # what the buffer must hold in addition if midnight cuts this stage
    ],
    align=True,
)


def stage_table(runs: Sequence[Sequence[RunStage]], unit_kw: Sequence[float], grid: DayGrid) -> np.ndarray:
    """One row per stage of each furnace's run, then one END row for that furnace."""
    known: dict[tuple[Stage | None, float], np.ndarray] = {}
    rows = []
    for run, cap_kw in zip(runs, unit_kw, strict=True):
        for stage in [*(item.stage for item in run), None]:
            if (stage, cap_kw) not in known:
                known[stage, cap_kw] = _row(stage, cap_kw, grid)
            rows.append(known[stage, cap_kw])
    table = np.array(rows, dtype=STAGE)
    table["furnace"] = np.repeat(np.arange(len(runs)), [len(run) + 1 for run in runs])
    table["melt"][table["kind"] != END] = [item.melt for run in runs for item in run]
    payer = -1
    for row in reversed(range(len(table))):
        kind = table["kind"][row]
        payer = row if kind == ENERGY else -1 if kind == END else payer
        if kind == TIME and table["loss_kw"][row] > 0:
            table["payer"][row] = payer
    return table


def _row(stage: Stage | None, unit_kw: float, grid: DayGrid) -> np.ndarray:
    row = np.zeros((), STAGE)
    row["kind"], row["payer"], row["may_pause"] = END, -1, True
    row["ramp_start_kw"] = row["splash_kw_steps"] = NO_LIMIT
    if stage is None:
        return row
    minutes, hours = grid.step_minutes, grid.step_hours
    longest = max_steps(stage, minutes)
    row["kind"] = {"time": TIME, "energy": ENERGY, "tap": TAP}[stage.kind]
    row["min_steps"] = min_steps(stage, minutes)
    row["max_steps"] = grid.steps + 1 if longest is None else min(longest, grid.steps + 1)
    row["loss_kw"], row["tonnes"] = stage.loss_kw, stage.tonnes
    if stage.kind == "energy":
        row["energy_kw_steps"] = stage.energy_kwh / hours
        row["min_kw"] = max(stage.min_kw, POWERED_KW * bool(stage.ramp or not stage.may_pause))
        row["max_kw"], row["may_pause"] = min(stage.max_kw, unit_kw), stage.may_pause
    if stage.ramp:
        row["ramp_start_kw"] = stage.ramp.start_kw
        row["ramp_kw_per_step"] = stage.ramp.kw_per_minute * minutes
    if corridor := stage.corridor:
        row["splash_kw_steps"], row["splash_kw"] = corridor.splash_kwh / hours, corridor.splash_kw
        row["overflow_steps"], row["overflow_kw"] = corridor.overflow_minutes / minutes, corridor.overflow_kw
    if stage.reheat:
        row["grace_steps"] = stage.reheat.after_minutes / minutes
        row["loss_kw"] = stage.reheat.kwh / hours / row["grace_steps"]
        row["max_kw"] = min(stage.reheat.max_kw, unit_kw)
    if stage.kind == "energy":
        row["min_steps"] = _fewest_steps(row)
    return row


def _fewest_steps(row: np.ndarray) -> int:
    """The shortest duration in which the energy can be delivered; past the maximum if there is none."""
    delivered = 0.0
    for steps in range(1, int(row["max_steps"]) + 1):
        delivered += min(row["max_kw"], row["ramp_start_kw"] + row["ramp_kw_per_step"] * steps)
        delivered = min(delivered, row["splash_kw_steps"] + row["splash_kw"] * steps)
        if steps >= row["min_steps"] and delivered >= row["energy_kw_steps"] + row["loss_kw"] * steps - 1e-6:
            return steps
    return int(row["max_steps"]) + 1
