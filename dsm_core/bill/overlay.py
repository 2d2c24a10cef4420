"""Laying a file's readings over the days of a plan."""

import datetime as dt
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dsm_core.bill.profile import Profile, stretch
from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.errors import InputError
from dsm_core.notes import assumption
from dsm_core.plant.model import Plant
from dsm_core.prices.day import midnight_s
from dsm_core.prices.tariffs import wall_minutes
from dsm_core.validation import quoted

SEASON_DAYS = 21  # how far in the calendar a day may be from the one that it stands in for
_YEAR_DAYS = 365.2425


def laid_over(
    profile: Profile, what: str, plant: Plant | None, grid: DayGrid, fill_gaps: bool, notes: list[str]
) -> np.ndarray:
    """By minute of the grid. Days that are only looked ahead to take the most similar day, unremarked.

    `what` names the file in notes and errors. Generation follows the sun, and all else the wall clock.
    """
    notes += profile.notes(f"The {what} readings")
    clock = _solar_minutes if what == "generation" else wall_minutes
    what, zone, days = f"The {what} file {quoted(profile.name)}".removesuffix(" ''"), grid.timezone, []
    for later in range((grid.last_date - grid.date).days + 1):
        date = grid.date + dt.timedelta(days=later)
        values = profile.day(date, zone)
        if (missing := np.isnan(values)).any():
            other = _similar_day(profile, plant, date, zone)
            if later < grid.days:
                notes.append(assumption(f"{what} {_excuse(profile, what, date, other, zone, fill_gaps)}"))
            elif other is None:
                other = min(_whole_dates(profile, zone), key=lambda day: abs(day - date), default=None)
            values[missing] = _moved(profile, other, date, zone, clock)[missing] if other else 0.0
        days.append(values)
    return np.concatenate(days)[: grid.steps * grid.step_minutes]


def _excuse(
    profile: Profile, what: str, date: dt.date, other: dt.date | None, zone: str, fill_gaps: bool
) -> str:
    """Why another day may stand in. Raises `InputError` if none may."""
    begin, end = midnight_s(date, zone), midnight_s(date, zone, 1)
    gap = next((gap for gap in profile.gaps() if gap[0] < end and gap[1] > begin), None)
    if other is not None and gap is None and abs((other - date).days) > _YEAR_DAYS / 2:
        return f"runs from {profile.span(zone)}; it is laid over the plan's days by season and weekday."
    lacks = f"has no readings from {stretch(*gap, zone)}" if gap else f"ends or begins near {date:%B %Y}"
    if other is not None and fill_gaps:
        return f"{lacks}; the same weekday of the nearest whole week stands in for what is missing."
    fix = ", or set fill_gaps = true in the bill to take the nearest such weekday" if other else ""
    if gap:
        raise InputError(f"{what} {lacks}, so it does not cover {date}. Complete it{fix}.")
    raise InputError(
        f"{what} does not cover {date}: it runs from {profile.span(zone)}. "
        f"Give one with that season, of any year{fix}."
    )


@lru_cache(maxsize=8)
def _whole_dates(profile: Profile, timezone: str) -> list[dt.date]:
    return profile.whole_dates(timezone)


def _similar_day(profile: Profile, plant: Plant | None, date: dt.date, zone: str) -> dt.date | None:
    """The same weekday at the same time of year, and closed if the plant is closed on `date`."""

    def days_apart(other: dt.date) -> float:
        return abs(((other - date).days + _YEAR_DAYS / 2) % _YEAR_DAYS - _YEAR_DAYS / 2)

    same_weekday = (day for day in _whole_dates(profile, zone) if day.weekday() == date.weekday())
    in_season = [day for day in same_weekday if days_apart(day) <= SEASON_DAYS]
    of_other_years = [day for day in in_season if abs((day - date).days) > SEASON_DAYS]
    within_file = profile.runs[0].start_s < midnight_s(date, zone) < profile.runs[-1].end_s - 86400
    return min(
        in_season if within_file else of_other_years or in_season,
        key=lambda day: (
            plant is not None and plant.is_closed(day) != plant.is_closed(date),
            days_apart(day) // 4,
            abs(day - date),
        ),
        default=None,
    )


def _solar_minutes(date: dt.date, timezone: str) -> np.ndarray:
    """For each minute of a local day, its minute of the day in UTC, which keeps step with the sun."""
    return np.arange(midnight_s(date, timezone) // 60, midnight_s(date, timezone, 1) // 60) % MINUTES_PER_DAY


def _moved(
    profile: Profile,
    source: dt.date,
    date: dt.date,
    timezone: str,
    clock: Callable[[dt.date, str], np.ndarray],
) -> np.ndarray:
    """The values of the day `source`, at the same times of `clock` on `date`."""
    wall = clock(source, timezone)
    count = np.bincount(wall, minlength=MINUTES_PER_DAY)
    known = np.flatnonzero(count)
    means = np.bincount(wall, profile.day(source, timezone), MINUTES_PER_DAY)[known] / count[known]
    return np.interp(clock(date, timezone), known, means)
