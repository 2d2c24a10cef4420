"""Days whose prices have a like shape. Cost is linear in prices, so one plan for their mean suits them."""

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.libraries import hierarchy
from dsm_core.prices import DayPrices
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.course import Task

QUARTERS = MINUTES_PER_DAY // 15


def by_quarter(calendar: Calendar, by_step: np.ndarray) -> np.ndarray:
    """By day and quarter-hour of the wall clock, the mean of a value for each step."""
    grid = calendar.grid
    quarter = (grid.minutes_on_clock // 15).ravel().clip(0, calendar.days * QUARTERS - 1)
    counts = np.bincount(quarter, minlength=calendar.days * QUARTERS)
    sums = np.bincount(quarter, np.repeat(by_step, grid.step_minutes), len(counts))
    has = np.flatnonzero(counts)  # the hour that is skipped in spring has no value of its own
    return np.interp(np.arange(len(counts)), has, sums[has] / counts[has]).reshape(calendar.days, QUARTERS)


def prices_on(calendar: Calendar, day: int, eur_mwh: np.ndarray) -> DayPrices:
    """A day's prices from one for each quarter-hour of the wall clock."""
    quarter = calendar.grid.minutes_on_clock[calendar.steps[day]].ravel()[::15] % MINUTES_PER_DAY // 15
    return DayPrices.of(calendar.dates[day], calendar.plant.timezone, eur_mwh[quarter])


def price_shapes(calendar: Calendar, eur_mwh: np.ndarray) -> np.ndarray:
    """For each working day, how its prices differ from their mean, in the hours in which the plant melts."""
    days = calendar.is_working
    melting = by_quarter(calendar, calendar.may_melt[: calendar.grid.steps] * 1.0)[days].mean(axis=0)
    return np.asarray(
        (eur_mwh[days] - np.average(eur_mwh[days], axis=1, weights=melting)[:, None]) * np.sqrt(melting)
    )


def grouped(calendar: Calendar, eur_mwh: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Up to `count` patterns: each day's, or -1 on a day off; and each pattern's most typical day.

    Wild days gain most from a plan of their own, so they are grouped more finely than calm ones.
    """
    days, pattern = np.flatnonzero(calendar.is_working), np.full(calendar.days, -1)
    if len(days) <= max(count, 1):
        pattern[days] = np.arange(len(days))
        return pattern, days
    shapes = price_shapes(calendar, eur_mwh)
    shapes /= np.sqrt(np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9)
    own = hierarchy.fcluster(hierarchy.linkage(shapes.round(6), "ward"), count, "maxclust") - 1
    pattern[days], typical = own, []
    for members in (np.flatnonzero(own == number) for number in range(own.max() + 1)):
        apart = np.linalg.norm(shapes[members] - shapes[members].mean(axis=0), axis=1)
        typical.append(days[members[apart.argmin()]])
    return pattern, np.array(typical)


def pattern_tasks(calendar: Calendar, eur_mwh: np.ndarray, count: int) -> list[Task]:
    """Each day at its pattern's mean prices. The most typical day of each pattern gets a plan of its own."""
    pattern, typical = grouped(calendar, eur_mwh, count)
    means = [eur_mwh[pattern == number].mean(axis=0) for number in range(len(typical))]
    return [
        Task(prices_on(calendar, day, means[own] if own >= 0 else eur_mwh[day]), own, day not in typical)
        for day, own in enumerate(pattern.tolist())
    ]
