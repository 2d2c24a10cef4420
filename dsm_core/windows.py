"""Weekly windows on the wall clock, and public holidays."""

import datetime as dt
import re
from collections.abc import Callable, Container, Iterable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, minute_of_day
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from holidays import HolidayBase

_ORDINARY_YEAR = 2025
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = "mon-sun"
MINUTES_PER_WEEK = 7 * MINUTES_PER_DAY


@lru_cache(maxsize=256)
def weekdays(days: str) -> frozenset[int]:
    """The days of "mon-fri" or "mon,wed,sat", with Monday as 0. A range may wrap: "sun-thu".

    Raises `InputError` for any other text.
    """
    found: set[int] = set()
    for part in re.split(r"[,;]", EVERY_DAY if days.strip().lower() == "all" else days.lower()):
        ends = [_weekday(word.strip()) for word in re.split(r"[-–—]", part)]
        if len(ends) > 2 or min(ends) < 0:
            what = f"is {days!r:.40}, but must name" if days.strip() else "is empty; name"
            raise InputError(f'{what} weekdays like "mon-fri" or "mon,wed,sat", or leave it out for all.')
        found.update((ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1))
    return frozenset(found)


def _weekday(word: str) -> int:
    return next((n for n, name in enumerate(WEEKDAYS) if len(word) >= 3 and name.startswith(word)), -1)


def _days(value: Any) -> str:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    weekdays(text)
    return text


def _clock(value: Any) -> Any:
    if isinstance(value, dt.time) and not value.second:
        return f"{value:%H:%M}"
    minute_of_day(str(value))
    return value


Days = Annotated[str, BeforeValidator(_days)]
Clock = Annotated[str, BeforeValidator(_clock)]


class Window(BaseModel):
    """It may cross midnight, and belongs to the day on which it begins. Equal times mean 24 hours."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)

    days: Days = EVERY_DAY
    start: Clock = Field(alias="from")
    end: Clock = Field(alias="to")

    def __str__(self) -> str:
        hours = f"{self.start} to {self.end}"
        return hours if self.days == EVERY_DAY else f"{self.days} {hours}"

    @property
    def minutes(self) -> int:
        """Its length by the wall clock."""
        minutes = minute_of_day(self.end) - minute_of_day(self.start)
        return minutes if minutes > 0 else minutes + MINUTES_PER_DAY

    def in_week(self) -> np.ndarray:
        """Whether it holds in each minute of an ordinary week, from Monday 00:00."""
        inside = np.zeros(MINUTES_PER_WEEK, dtype=bool)
        for day in weekdays(self.days):
            first = day * MINUTES_PER_DAY + minute_of_day(self.start)
            inside[np.arange(first, first + self.minutes) % MINUTES_PER_WEEK] = True
        return inside


def covered(
    windows: Iterable[Window], grid: DayGrid, is_off: Callable[[dt.date], bool] | None = None
) -> np.ndarray:
    """Whether a window holds, by step and minute of the step. None begins on a day that `is_off`."""
    # The calendar begins a day early, for a window that reaches past midnight into the grid.
    minutes = grid.minutes_on_clock + MINUTES_PER_DAY
    days = int(minutes.max()) // MINUTES_PER_DAY + 1
    dates = [grid.date + dt.timedelta(days=day - 1) for day in range(days)]
    open_days = [(day, date.weekday()) for day, date in enumerate(dates) if not (is_off and is_off(date))]
    inside = np.zeros(days * MINUTES_PER_DAY, dtype=bool)
    for window in windows:
        own_days, start, length = weekdays(window.days), minute_of_day(window.start), window.minutes
        for day, weekday in open_days:
            if weekday in own_days:
                inside[day * MINUTES_PER_DAY + start :][:length] = True
    return inside[minutes]


def spans(inside: np.ndarray) -> list[tuple[int, int]]:
    """Start and end of each unbroken run of true values."""
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return [(start, end) for start, end in edges.reshape(-1, 2).tolist()]


@cache
def public_holidays(country: str) -> Container[dt.date]:
    """The holidays by law of a country or region, such as DE-BY. Raises `InputError` for another code."""
    return _calendar(country)


@lru_cache(maxsize=256)
def works_holidays(country: str, year: int) -> dict[dt.date, str]:
    """The holidays on which works close, by law or by custom, with their names.

    A country that leaves them to its regions has those that most regions keep.
    """
    if regions_to_choose(country):
        return _kept_by_most_regions(country, year)
    return dict(sorted(_calendar(country, year, by_custom=True).items()))


@cache
def regions_to_choose(country: str) -> tuple[str, ...]:
    """The codes of a country's regions, if most of them keep several holidays that are not national ones."""
    national = _calendar(country, _ORDINARY_YEAR, by_custom=True)
    is_regional = len(_kept_by_most_regions(country, _ORDINARY_YEAR).keys() - national.keys()) > 1
    return _regions(country) if is_regional else ()


def _regions(country: str) -> tuple[str, ...]:
    whole = _calendar(country)
    return () if whole.subdiv else tuple(f"{whole.country}-{region}" for region in whole.subdivisions)


def _kept_by_most_regions(country: str, year: int) -> dict[dt.date, str]:
    calendars = [_calendar(region, year, by_custom=True) for region in _regions(country)]
    names = {date: name for calendar in calendars for date, name in calendar.items()}
    return {day: names[day] for day in sorted(names) if 2 * sum(day in c for c in calendars) > len(calendars)}


def _calendar(country: str, year: int | None = None, by_custom: bool = False) -> "HolidayBase":
    import holidays

    code, _, region = country.strip().partition("-")
    try:
        whole = holidays.country_holidays(code.upper())
    except (NotImplementedError, AttributeError, TypeError):
        raise InputError(
            f"No public holidays are known for '{country}'; use a code such as DK or DE-BY."
        ) from None
    regions = {name.casefold(): name for name in (*whole.subdivisions, *whole.subdivisions_aliases)}
    if region and region.casefold() not in regions:
        known = ", ".join(f"{whole.country}-{name}" for name in whole.subdivisions) or whole.country
        raise InputError(f"No public holidays are known for '{country}'; use a code such as {known}.")
    customs = ("de_facto",) if by_custom and "de_facto" in whole.supported_categories else ()
    return holidays.country_holidays(
        code.upper(), regions.get(region.casefold()), year, language="en_US", categories=("public", *customs)
    )
