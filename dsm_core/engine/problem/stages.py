"""A stage as a row of numbers on the grid.

Energy is counted in kW-steps, so that the powers of a stage simply add up to it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.plant import Stage
from dsm_core.plant.on_grid import max_steps, min_steps

TIME, ENERGY, TAP, END = range(4)  # END closes a furnace's rows: it starts where the last stage ends
ANY_TIME, IN_SERVICE, ON_SHIFT = range(3)  # the calendars; each is open only where the one before is
NO_LIMIT = 1e18  # finite, so that differences of limits stay numbers
ENDLESS = 1 << 24  # steps
POWERED_KW = 1.0  # the least that counts as "on" where a ramp or a ban on pauses asks
_DUST_KW_STEPS = 0.01

STAGE = np.dtype(
    [
        ("kind", "i8"),
        ("furnace", "i8"),
        ("melt", "i8"),
        ("label", "i8"),  # index of the stage's and the recipe's name
        ("optional", "?"),  # part of a melt that the furnace makes as often as pays
        ("empty", "?"),  # the furnace stands empty; every melt of a plant with shifts opens with such a row
        ("owes", "?"),  # heat lost since the last energy stage is unpaid at this row's end
        ("may_pause", "?"),
        ("calendar", "i8"),
        ("min_steps", "i8"),
        ("max_steps", "i8"),
        ("stood_steps", "i8"),  # an empty row that starts at step 0 has lasted this long already
        ("payer", "i8"),  # row of the energy stage that makes up this wait's heat loss, or -1
        ("energy_kw_steps", "f8"),
        ("loss_kw", "f8"),  # a tap's reheat is a loss that begins after `grace_steps`
        ("grace_steps", "f8"),
        ("min_kw", "f8"),
        ("max_kw", "f8"),
        ("hold_steps", "i8"),
        ("found_kw", "f8"),  # the power of a stage that is found running, or -1
        ("found_steps", "i8"),  # for how long that power must still be kept
        ("ramp_start_kw", "f8"),
        ("ramp_kw_per_step", "f8"),
        ("splash_kw_steps", "f8"),
        ("splash_kw", "f8"),
        ("overflow_steps", "f8"),
        ("overflow_kw", "f8"),
        ("tonnes", "f8"),
        ("ladle_steps", "i8"),  # for how long from its start the stage holds a ladle
        ("crew", "i8"),
        ("crew_steps", "i8"),
        ("grade", "i8"),  # of a tap: the place of its warm recipe among the plant's, or -1
        ("heat", "i8"),  # the place of its heat among the problem's, or -1
        ("start_from", "i8"),  # a heat's first tap begins at this step or later
        ("end_by", "i8"),  # and its last tap ends by this one
        ("margin_t", "f8"),  # what the buffer must hold in addition if midnight cuts this stage
    ],
    align=True,
)


class Progress(NamedTuple):
    """How far a stage has come when a plan finds it running."""

    steps: int
    got_kw_steps: float
    owed_kw_steps: float  # by the waits before it
    powered_steps: int
    level_kw: float  # -1 if the next step begins a new level in any case
    keep_steps: int


def bare_row(kind: int, min_steps: int = 0, max_steps: int = 0) -> np.ndarray:
    """A row that draws no power and holds nothing."""
    row = np.zeros((), STAGE)
    row["kind"], row["min_steps"], row["max_steps"] = kind, min_steps, max_steps
    row["payer"] = row["crew"] = row["found_kw"] = row["grade"] = row["heat"] = -1
    row["end_by"] = ENDLESS
    row["may_pause"], row["hold_steps"] = True, 1
    row["ramp_start_kw"] = row["splash_kw_steps"] = NO_LIMIT
    return row


@lru_cache(maxsize=4096)
def stage_row(stage: Stage, unit_kw: float, minutes: int) -> np.ndarray:
    """What a stage asks by itself. Shared between calls: copy it before a change."""
    hours, shortest, longest = minutes / 60, min_steps(stage, minutes), max_steps(stage, minutes)
    kind = {"time": TIME, "energy": ENERGY, "tap": TAP}[stage.kind]
    row = bare_row(kind, shortest, ENDLESS if longest is None else min(longest, ENDLESS))
    row["calendar"] = IN_SERVICE if stage.unattended else ON_SHIFT
    row["loss_kw"], row["tonnes"] = stage.loss_kw, stage.tonnes
    row["crew_steps"] = shortest if stage.crew else 0
    if kind == ENERGY:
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
    if kind == ENERGY:
        row["min_steps"] = _fewest_steps(row, min(int(row["max_steps"]), 2 * MINUTES_PER_DAY // minutes))
    return row


def _fewest_steps(row: np.ndarray, longest: int) -> int:
    """The shortest duration in which the energy can be delivered; past `longest` if there is none."""
    delivered = 0.0
    for steps in range(1, longest + 1):
        delivered += min(row["max_kw"], row["ramp_start_kw"] + row["ramp_kw_per_step"] * steps)
        delivered = min(delivered, row["splash_kw_steps"] + row["splash_kw"] * steps)
        if steps >= row["min_steps"] and delivered >= row["energy_kw_steps"] + row["loss_kw"] * steps - 1e-6:
            return steps
    return longest + 1


def link(table: np.ndarray) -> np.ndarray:
    """Write, for rows in a new order, which energy stage pays each wait's heat loss."""
    rows, kind = np.arange(len(table)), table["kind"]
    settles = (kind == ENERGY) | (kind == END) | table["empty"]
    settler = np.minimum.accumulate(np.where(settles, rows, len(table) - 1)[::-1])[::-1]
    loses = (kind == TIME) & (table["loss_kw"] > 0) & (kind[settler] == ENERGY)
    table["payer"] = np.where(loses, settler, -1)
    table["owes"] = np.maximum.accumulate(table["payer"]) > rows
    return table


def resume(rows: np.ndarray, progress: Progress) -> None:
    """Leave in a furnace's first row only what is still to do. It may then have no length at all."""
    row, steps, got = rows[0], progress.steps, progress.got_kw_steps
    row["min_steps"], row["crew_steps"] = (max(row[key] - steps, 0) for key in ("min_steps", "crew_steps"))
    row["max_steps"] -= steps * (row["max_steps"] < ENDLESS)
    row["tonnes"] = row["ladle_steps"] = 0  # its ladle has left
    lost = row["loss_kw"] * max(steps - row["grace_steps"], 0)
    row["grace_steps"] = max(row["grace_steps"] - steps, 0)
    owed = progress.owed_kw_steps + lost * (row["kind"] == TIME)
    if row["kind"] != TIME:
        row["energy_kw_steps"] += lost - got
    opens = np.flatnonzero((rows["kind"] == ENERGY) | rows["empty"])
    if len(opens):
        rows["energy_kw_steps"][opens[0]] += owed * (rows["kind"][opens[0]] == ENERGY)
    if abs(row["energy_kw_steps"]) < _DUST_KW_STEPS:
        row["energy_kw_steps"] = 0.0
    row["ramp_start_kw"] += row["ramp_kw_per_step"] * progress.powered_steps
    row["splash_kw_steps"] += row["splash_kw"] * steps - got
    if row["overflow_kw"]:
        row["overflow_steps"] += got / row["overflow_kw"] - steps
    if row["hold_steps"] > 1:
        row["found_kw"], row["found_steps"] = progress.level_kw, progress.keep_steps
