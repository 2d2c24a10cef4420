"""The night in a solar inverter's file, for which it writes no readings."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsm_core.prices.day import local_time, midnight_s
from dsm_core.tables.job import Job
from dsm_core.tables.values import Intervals

_NEARBY_DAYS = 7
_DUSK = 0.1  # of the highest power on the days nearby


def with_dark_hours(found: Intervals, timezone: str, job: Job) -> Intervals:
    """With zeros for the missing readings around midnight at which no day nearby generates much."""
    step_s = int(np.median(found.end_s - found.start_s))
    begin_s = midnight_s(local_time(found.start_s[0], timezone).date(), timezone)
    end_s = midnight_s(local_time(found.end_s[-1] - 1, timezone).date(), timezone, 1)
    if (
        3600 % step_s
        or ((found.start_s - begin_s) % step_s).any()
        or ((found.end_s - begin_s) % step_s).any()
    ):
        return found
    days, per_day = -((begin_s - end_s) // 86_400), 86_400 // step_s
    slot_s = begin_s + step_s * np.arange(days * per_day)
    reading = np.searchsorted(found.start_s, slot_s, "right") - 1
    missing = (reading < 0) | (found.end_s[reading] <= slot_s)
    by_day = np.where(missing, 0, found.values[reading]).reshape(days, per_day)
    padded = np.pad(by_day, ((_NEARBY_DAYS, _NEARBY_DAYS), (0, 0)))
    nearby = sliding_window_view(padded, 2 * _NEARBY_DAYS + 1, axis=0).max(axis=2)
    dim = nearby < _DUSK * nearby.max(axis=1, keepdims=True)
    dark = np.minimum.accumulate(dim, axis=1) | np.minimum.accumulate(dim[:, ::-1], axis=1)[:, ::-1]
    # Beyond the first and the last reading only the adjoining night is filled, so that no gap is made.
    breaks, read = np.cumsum(missing & ~dark.ravel()), np.flatnonzero(~missing)
    adjoins = (breaks[read[0]] <= breaks) & (breaks <= breaks[read[-1]])
    filled_s = slot_s[missing & dark.ravel() & adjoins & (slot_s < end_s)]
    if not filled_s.size:
        return found
    job.note("Missing readings at night were taken as no generation.")
    order = np.argsort(start_s := np.append(found.start_s, filled_s))
    ends_s, values = (
        np.append(found.end_s, filled_s + step_s),
        np.append(found.values, np.zeros(len(filled_s))),
    )
    return Intervals(start_s[order], ends_s[order], values[order], found.gaps)
