"""A site's load without its melts, as the pauses between heats show it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsm_core.clock import MINUTES_PER_DAY

LONGEST_BURST_MINUTES = 300  # a load that lasts longer without a pause is not taken for melting
_QUIET_SHARE = 0.1  # of the melting power: a reading so close to its neighbours' least counts as a pause
_ALIKE_MINUTES = 180  # pauses so close in their time of day are compared
_TUKEY = 1.5  # times the spread between the quartiles: a pause further above them still holds some melting


class BetweenHeats(NamedTuple):
    """An estimate of the load without melts, by interval of the meter."""

    likely_kw: np.ndarray
    is_hidden: np.ndarray  # where melts hide it; elsewhere it is the meter's own reading
    error_kw: float  # by how much it may rise above the estimate where it is hidden


def between_heats(site_kw: np.ndarray, may_melt: np.ndarray, minutes: int) -> BetweenHeats:
    """Join the pauses by straight lines. The readings begin at midnight, last `minutes`, and have no gap."""
    width = LONGEST_BURST_MINUTES // minutes // 2 * 2 + 1
    above_kw = site_kw - _rolling(np.max, _rolling(np.min, site_kw, width), width)
    melting_kw = np.quantile(above_kw[may_melt] if may_melt.any() else above_kw, 0.95)
    is_quiet = above_kw <= _QUIET_SHARE * melting_kw
    # A pause's first and last reading may hold a part of a melt, so a short pause gives only its lowest.
    is_plain = _rolling(np.min, is_quiet, 3) | ~may_melt
    is_dip = is_quiet & (site_kw <= _rolling(np.min, site_kw, 3)) & ~_rolling(np.max, is_plain, 3)
    seen = np.flatnonzero(is_plain | is_dip)
    seen_kw = site_kw[seen]
    seen_kw = np.where(is_plain[seen], seen_kw, np.minimum(seen_kw, _rolling(np.median, seen_kw, 3)))
    is_sure = (_rolling(np.min, is_quiet, 7) | ~may_melt)[seen]
    fence_kw = _fences_kw(seen * minutes % MINUTES_PER_DAY, seen_kw, may_melt[seen] & ~is_sure)
    is_suspect = ~is_sure & (seen_kw > fence_kw)
    is_plain[seen[is_suspect]] = False
    seen, seen_kw = seen[~is_suspect], seen_kw[~is_suspect]
    likely_kw = np.minimum(np.interp(np.arange(len(site_kw)), seen, seen_kw), site_kw)
    # The load changes about as much while it is hidden as it does from one side of a heat to the other.
    across = np.flatnonzero(np.diff(seen) > 2)
    jumps_kw = np.abs(np.diff(seen_kw)[across])
    return BetweenHeats(likely_kw, ~is_plain, float(np.quantile(jumps_kw, 0.9)) if across.size else 0.0)


def _fences_kw(minute_of_day: np.ndarray, seen_kw: np.ndarray, is_short: np.ndarray) -> np.ndarray:
    """For each pause, the most that the short pauses at about its time of day make believable."""
    fence_kw, hour = np.full(len(seen_kw), np.inf), minute_of_day // 60
    for own in np.unique(hour[is_short]):
        apart_minutes = np.abs((minute_of_day - 60 * own - 30 + 720) % MINUTES_PER_DAY - 720)
        low, high = np.quantile(seen_kw[is_short & (apart_minutes <= _ALIKE_MINUTES)], [0.25, 0.75])
        fence_kw[hour == own] = high + _TUKEY * (high - low)
    return fence_kw


def _rolling(statistic: Callable[..., np.ndarray], values: np.ndarray, width: int) -> np.ndarray:
    return statistic(sliding_window_view(np.pad(values, width // 2, "edge"), width), axis=1)
