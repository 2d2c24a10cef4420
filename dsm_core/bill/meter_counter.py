"""Readings of a counter, whose differences are the energy."""

import re

import numpy as np

from dsm_core.bill.meter_times import clock_shift
from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.job import Job
from dsm_core.tables.reading import ChoiceError, Gap
from dsm_core.tables.times import UNKNOWN, Times, Told
from dsm_core.tables.values import Intervals

_COUNTER = re.compile(r"counter|cumul|kumul|lifetime|today|zahlerstand|meterstand|[mt]\w+erstand|index", re.I)
_RARELY = 0.002  # of the readings: a counter may fall so often, where a meter is changed or runs over


def is_counter(times: Times, values: np.ndarray, heading: str, job: Job) -> bool:
    """Whether a column of energy counts up. Raises `ChoiceError` if its figures leave that open."""
    if job.options.counter is not None:
        return job.options.counter == "yes"
    if times.told is Told.BY_CLOCK:
        times = times.only(clock_shift(times.wall, times) == 0)
    moment = times.midnight * 10 + times.within_day
    if times.all_have_offsets:
        moment = times.wall - np.where(times.offset == UNKNOWN, 0, times.offset)
    in_order = values[times.row[np.argsort(moment, kind="stable")]]
    in_order = np.abs(in_order[~np.isnan(in_order)])
    in_order = in_order[~_dropouts(in_order)]
    steps = np.diff(in_order)
    rises, falls = int((steps > 0).sum()), steps < 0
    resets = int((in_order[1:] < in_order[:-1] / 2).sum())
    is_named = bool(_COUNTER.search(w.fold(heading)))
    if rises < 3 * max(1, resets) or falls.sum() - resets > _RARELY * len(steps):
        return False
    is_far_from_zero = np.median(in_order) > 5 * np.median(steps[steps > 0])
    if is_named or (is_far_from_zero and resets <= _RARELY * len(steps)):
        return True
    raise ChoiceError(
        "The readings only rise, or start again from near zero, as a counter's do. Say whether they are a "
        "counter's; if not, each is the energy of its own interval.",
        "counter",
        ("yes", "no"),
    )


def _dropouts(readings: np.ndarray) -> np.ndarray:
    """The zeros that a logger writes for a missed reading: after them the counter goes on where it was."""
    filled = np.flatnonzero(readings)
    if len(filled) < 2:
        return np.zeros(len(readings), dtype=bool)
    after = np.searchsorted(filled, np.arange(len(readings))).clip(1, len(filled) - 1)
    is_between = (np.arange(len(readings)) > filled[0]) & (np.arange(len(readings)) < filled[-1])
    return np.asarray((readings == 0) & is_between & (readings[filled[after]] >= readings[filled[after - 1]]))


def differences(found: Intervals, at_end: bool, job: Job) -> Intervals:
    """The energy between the readings of a counter, each taken at its row's start or `at_end`.

    Raises `InputError` if no two readings follow one another.
    """
    sign = -1 if found.values.max() <= 0 else 1
    read = ~_dropouts(sign * found.values)
    start_s, end_s, counts = found.start_s[read], found.end_s[read], sign * found.values[read]
    moment_s, energy = end_s if at_end else start_s, np.diff(counts)
    follows, falls = start_s[1:] == end_s[:-1], energy < 0
    if falls.mean() > _RARELY if falls.size else False:  # It starts from zero each day or month.
        restarts = counts[1:] < counts[:-1] / 2
        energy, falls = np.where(restarts, counts[1:], energy), falls & ~restarts
    # While a counter stands still nothing flows, however far apart its readings are.
    known = (follows | ((energy == 0) & (np.diff(moment_s) <= 86_400))) & ~falls
    if not known.any():
        raise InputError("The counter has no two readings that follow one another; export a longer range.")
    job.note("The readings are a counter's, so the energy is the difference from each to the next.")
    fallen = (
        Gap(int(moment_s[at]), int(moment_s[at + 1]), "the counter falls") for at in np.flatnonzero(falls)
    )
    return Intervals(moment_s[:-1][known], moment_s[1:][known], sign * energy[known], (*found.gaps, *fallen))
