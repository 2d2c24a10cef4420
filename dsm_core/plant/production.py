"""On which dates a line casts, and how tonnes by date scale its rates."""

import datetime as dt
from functools import lru_cache

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, dates_between, minute_of_day
from dsm_core.errors import InputError
from dsm_core.plant.dates import Tonnage
from dsm_core.plant.model import CastingRate, Line, Plant
from dsm_core.windows import Window, spans, weekdays

_NO_SHIFT = -9


def casting_minutes(plant: Plant, rate: CastingRate, date: dt.date) -> list[tuple[int, int]]:
    """When a casting window that begins on `date` runs, in wall-clock minutes from that day's midnight.

    Casting stops and runs together with the shift that melts for it, which may have begun the day before.
    """
    if date.weekday() not in weekdays(rate.days):
        return []
    return [
        (begin, end)
        for begin, end, days_later in _parts_by_shift(plant.shifts, rate, date.weekday())
        if not any(plant.is_closed(date + dt.timedelta(days=later)) for later in days_later)
    ]


@lru_cache(maxsize=1024)
def _parts_by_shift(
    shifts: tuple[Window, ...], rate: CastingRate, weekday: int
) -> list[tuple[int, int, tuple[int, ...]]]:
    """The parts of a window, each with the days on which a closure removes it. Its own day is 0."""
    shift_day = np.full(4 * MINUTES_PER_DAY, _NO_SHIFT)  # by minute, from the midnight a day earlier
    for later in (-1, 0, 1):
        for shift in shifts:
            if (weekday + later) % 7 in weekdays(shift.days):
                shift_day[(later + 1) * MINUTES_PER_DAY + minute_of_day(shift.start) :][: shift.minutes] = (
                    later
                )
    start, minutes = minute_of_day(rate.start), rate.window.minutes
    before, during = np.split(shift_day[: MINUTES_PER_DAY + start + minutes], [MINUTES_PER_DAY + start])
    if not (staffed := np.flatnonzero(during != _NO_SHIFT)).size:
        return [(start, start + minutes, (0, *before[before != _NO_SHIFT][-1:].tolist()))]
    # A minute between shifts goes with the shift before it.
    during = during[staffed[(np.searchsorted(staffed, np.arange(minutes), "right") - 1).clip(0)]]
    return [(start + a, start + b, (later,)) for later in (-1, 0, 1) for a, b in spans(during == later)]


def usual_t(plant: Plant, line: Line, date: dt.date) -> float:
    """What the casting windows that begin on a date make at the plant file's own rates."""
    if not plant.shifts:
        starts = [*(minute_of_day(rate.start) for rate in line.casting), MINUTES_PER_DAY]
        return float(np.diff(starts) @ [rate.t_per_hour for rate in line.casting]) / 60
    parts = [(rate, part) for rate in line.casting for part in casting_minutes(plant, rate, date)]
    if not parts:
        return 0.0
    wall = _wall_minutes(date, plant.timezone)
    return sum(rate.t_per_hour / 60 * np.count_nonzero((wall >= a) & (wall < b)) for rate, (a, b) in parts)


def _wall_minutes(date: dt.date, timezone: str) -> np.ndarray:
    """What the clock shows in each real minute of two days, which differs where it changes."""
    grid = DayGrid(date, timezone, 1, 2)
    return np.arange(grid.steps) if grid.steps == 2 * MINUTES_PER_DAY else grid.minutes_on_clock


def rate_factors(plant: Plant, line: Line, first: dt.date, last: dt.date) -> dict[dt.date, float]:
    """By how much tonnes by date scale a line's rates, for each date in a range that they cover.

    Raises `InputError` if tonnes are given for days on which the line does not cast.
    """
    factors: dict[dt.date, float] = {}
    for period in line.production:
        if period.start <= last and first <= period.end:
            dates = dates_between(period.start, period.end)
            if not (usual := sum(usual_t(plant, line, date) for date in dates)) and period.tonnes:
                raise InputError(_no_casting(plant, line, period))
            factors |= dict.fromkeys(dates, period.tonnes / (usual or 1))
    return factors


def _no_casting(plant: Plant, line: Line, period: Tonnage) -> str:
    when = f"from {period.start} to {period.end}"
    if period.start == period.end:
        when = f"on {period.start:%A} {period.start}"
    why = "the plant is closed" if plant.is_closed(period.start) else "it has no casting hours"
    return (
        f"Line '{line.name}' is to cast {period.tonnes:,g} t {when}, but {why} then. Move those tonnes to a "
        "working day, or change the plant's working days."
    )
