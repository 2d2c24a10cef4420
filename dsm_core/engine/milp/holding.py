"""The rule `hold`: within an energy stage a power level is kept for some steps."""

import numpy as np

from dsm_core.engine.milp.matrix import ONE, ZERO
from dsm_core.engine.milp.variables import MW, Variables

_SAME_KW = 2e-3


def hold(v: Variables, powered: np.ndarray) -> None:
    """new level[k] + change[k + j] ≤ 1 + at ramp's limit[k + j − 1], for 0 < j < hold

    `change[k]` says that the power differs from the step before, both within the stage. A level
    is new at a change or at the stage's start, unless the stage is found running at that level.
    """
    at = np.flatnonzero(v.cell["hold_steps"] > 1)
    if not len(at):
        return
    matrix, cell, rows, steps = v.matrix, v.cell[at], v.cell_row[at], v.cell_step[at]
    is_first = np.diff(rows, prepend=-1) != 0
    is_found, top = is_first & (cell["found_kw"] >= 0), cell["max_kw"] * MW
    found_mw, before = is_found * cell["found_kw"] * MW, np.where(is_first, ZERO, v.power[at - 1])
    begun_before = np.where(is_found, ONE, v.started(rows, steps - 1))
    ended = v.started(rows + 1, steps)
    change = _changes(v, at, is_first, is_found)
    for sign in (1, -1):
        terms = (v.power[at], sign), (before, -sign), (change, -top), (begun_before, top), (ended, -top)
        matrix.each("hold", *terms, upper=top + sign * found_mw)
    matrix.each(
        "hold", (change, 1), (begun_before, -1), (ended, 1), upper=np.where(change == ZERO, np.inf, 0)
    )

    at_limit = _at_ramp_limit(v, at, powered[at])
    for ahead in range(1, int(cell["hold_steps"].max())):
        now = np.flatnonzero(rows[:-ahead] == rows[ahead:])
        now = now[change[now + ahead] != ZERO]
        new_level = (change[now], 1), (v.started(rows[now], steps[now]), 1), (begun_before[now], -1)
        matrix.each("hold", *new_level, (change[now + ahead], 1), (at_limit[now + ahead - 1], -1), upper=1)


def _changes(v: Variables, at: np.ndarray, is_first: np.ndarray, is_found: np.ndarray) -> np.ndarray:
    cell = v.cell[at]
    since = v.cell_step[at] - v.problem.earliest[v.cell_row[at]]
    may_change = (~is_first | is_found) & (since >= cell["found_steps"])
    if v.pattern_kw is not None:
        before_kw = np.where(is_first, cell["found_kw"], v.pattern_kw[at - 1])
        return np.where(may_change & (np.abs(v.pattern_kw[at] - before_kw) > _SAME_KW), ONE, ZERO)
    change = np.full(len(at), ZERO)
    change[may_change] = v.matrix.binaries(int(may_change.sum()))
    return change


def _at_ramp_limit(v: Variables, at: np.ndarray, powered: np.ndarray) -> np.ndarray:
    """at limit = 1 only if power ≥ start_kw + kw_per_step × (steps powered so far)"""
    at_limit, ramps = np.full(len(at), ZERO), np.flatnonzero(powered != ZERO)
    cell = v.cell[at[ramps]]
    start, slope = cell["ramp_start_kw"] * MW, cell["ramp_kw_per_step"] * MW
    if v.pattern_kw is None:
        at_limit[ramps] = v.matrix.binaries(len(ramps))
    else:
        is_on, rows = v.pattern_kw[at[ramps]] > 0, v.cell_row[at[ramps]]
        count = np.cumsum(is_on)
        count -= (count - is_on)[np.searchsorted(rows, rows)]
        is_there = is_on & (v.pattern_kw[at[ramps]] * MW > start + slope * count - 1e-6)
        at_limit[ramps] = np.where(is_there, ONE, ZERO)
    most = start + slope * np.minimum(cell["max_steps"], v.problem.steps)
    terms = (v.power[at[ramps]], 1), (powered[ramps], -slope), (at_limit[ramps], -most)
    v.matrix.each("hold", *terms, lower=start - most)
    return at_limit
