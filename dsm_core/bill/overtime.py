"""Melting that a meter shows outside the plant's shifts, such as on a Saturday or a holiday."""

from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.windows import MINUTES_PER_WEEK

_HEAT_SHARE = 0.5  # of the melting power: a lower burst outside the shifts is taken for other load


class Overtime(NamedTuple):
    """By step, the melting outside the shifts that plans make within them, and that which stays."""

    moved_kw: np.ndarray
    staying_kw: np.ndarray
    may_move: np.ndarray  # whether the step lies in a week whose shifts have room for it


def calendar_weeks(grid: DayGrid) -> np.ndarray:
    """For each step, the number of its week. Weeks begin on Monday, and count from 0."""
    return (grid.minutes_on_clock[:, 0] + grid.date.weekday() * MINUTES_PER_DAY) // MINUTES_PER_WEEK


def overtime(shown_kw: np.ndarray, melting_kw: np.ndarray, in_shift: np.ndarray, grid: DayGrid) -> Overtime:
    """A week's overtime is moved if the plant has melted as much in each hour of its shifts in some week.

    `shown_kw` is all that looks like melting, and `melting_kw` what was melted within the shifts.
    """
    is_heat = shown_kw > _HEAT_SHARE * np.quantile(shown_kw, 0.99)
    is_near = np.convolve(is_heat, np.ones(2 * (60 // grid.step_minutes) + 1), "same") > 0  # with its ends
    stray_kw, week = np.where(is_near & ~in_shift, shown_kw, 0), calendar_weeks(grid)
    steps, melted, stray = (np.bincount(week, values) for values in (in_shift, melting_kw, stray_kw))
    is_usual = steps >= 0.6 * steps.max()  # A short week says little about the pace.
    fastest = (melted[is_usual] / np.maximum(steps[is_usual], 1)).max()
    may_move = (melted + stray <= fastest * steps)[week]
    return Overtime(stray_kw * may_move, stray_kw * ~may_move, may_move)
