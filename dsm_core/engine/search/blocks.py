"""The ways in which the search runs a stage: as a row of *blocks*, each some steps at one power.

With no hold time every block is a step. With a hold time of h steps, a *pattern* says how long the
first free block is, from 1 to 2h - 1 steps, and whether a ramp is first climbed at its limit. Later
blocks have h steps, so each pattern ends on other durations; a first block under h must end the stage.

    hold 3, first block 4:   |4000 4000 4000 4000|0 0 0|3400 3400 3400|     10 steps
    climbing, first block 1: |3000|4500|3480|                                 3 steps
"""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.search.jit import inlined
from dsm_core.engine.search.shop import DUST, NEVER
from dsm_core.engine.search.workspace import Offers


class Heating(NamedTuple):
    """A stage's rules on power, read once for the hot loops."""

    min_kw: float
    max_kw: float
    may_pause: bool
    energy: float
    hold_steps: int
    found_kw: float
    found_steps: int
    ramp_rise_kw: float


class Cursor(NamedTuple):
    """Where a pattern stands between two blocks."""

    steps: int
    length: int  # of the next free block; 0 once the stage has to end
    climbing: bool
    ramp_kw: float  # the ramp's limit for the next powered step
    forced: float  # the energy that the blocks so far must take


@inlined
def heating_of(stage: np.void, relaxed: bool) -> Heating:
    """The rules on power of a row's stage. A relaxed path has no hold time."""
    return Heating(
        stage["min_kw"],
        stage["max_kw"],
        stage["may_pause"],
        stage["energy_kw_steps"],
        1 if relaxed else stage["hold_steps"],
        stage["found_kw"],
        0 if relaxed else stage["found_steps"],
        stage["ramp_kw_per_step"],
    )


@inlined
def pattern_count(stage: np.void, heating: Heating) -> int:
    """In how many ways a stage can be cut into blocks."""
    has_ramp = stage["ramp_start_kw"] + heating.ramp_rise_kw < heating.max_kw
    return (2 * heating.hold_steps - 1) * (2 if has_ramp and heating.hold_steps > 1 else 1)


@inlined
def first_cursor(stage: np.void, heating: Heating, pattern: int) -> Cursor:
    """The cursor at a stage's start, for one of the ways to cut it into blocks."""
    lengths = 2 * heating.hold_steps - 1
    climbing = pattern >= lengths
    ramp_kw = stage["ramp_start_kw"] + heating.ramp_rise_kw
    return Cursor(0, pattern - lengths * climbing + 1, climbing, ramp_kw, 0.0)


@inlined
def next_block(
    heating: Heating, offers: Offers, step: int, steps_left: int, at: Cursor
) -> tuple[float, float, Cursor]:
    """The least and most power of the block that begins at `step`, and the cursor after it.

    The block can't be run if its most is below its least. `steps_left` counts to the horizon's end,
    after which any energy can be bought. Unless relaxed, a ramp is powered wherever there is power,
    so that its limit is known beforehand.
    """
    if steps_left <= 0:
        return 0.0, NEVER, Cursor(at.steps + 1, 0, False, at.ramp_kw, at.forced)
    if at.steps < heating.found_steps or at.climbing:
        kw = heating.found_kw if at.steps < heating.found_steps else at.ramp_kw
        if at.steps < heating.found_steps or kw < min(
            heating.max_kw, heating.energy - at.forced - heating.min_kw
        ):
            ramp_kw = at.ramp_kw + heating.ramp_rise_kw * (kw > 0)
            can_run = offers.total_kw[0, step] > kw - DUST and (kw >= heating.min_kw - DUST or kw == 0)
            return (
                kw,
                kw if can_run else -1.0,
                Cursor(at.steps + 1, at.length, at.climbing, ramp_kw, at.forced + kw),
            )
    length, ramp_kw = min(at.length, steps_left), at.ramp_kw
    least_kw, most_kw = 0.0 if heating.may_pause else heating.min_kw, heating.max_kw
    total_kw = offers.total_kw[length - 1, step]
    if ramp_kw < most_kw:
        if not offers.relaxed and heating.may_pause and min(offers.easy_kw[step], total_kw) < heating.min_kw:
            most_kw = 0.0
        else:
            least_kw, most_kw = least_kw if offers.relaxed else heating.min_kw, ramp_kw
            ramp_kw += heating.ramp_rise_kw * length
    most_kw = min(most_kw, total_kw) if total_kw >= heating.min_kw else 0.0
    then = heating.hold_steps if at.length >= heating.hold_steps else 0
    return least_kw, most_kw, Cursor(at.steps + length, then, False, ramp_kw, at.forced)
