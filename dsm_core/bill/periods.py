"""When a bill's windows hold, and how the days of a grid fall into billing periods."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.bill.model import Bill, PeakCharge
from dsm_core.clock import MINUTES_PER_DAY, DayGrid, dates_between
from dsm_core.plant.model import Plant
from dsm_core.prices.rates import Holidays, When
from dsm_core.windows import covered


class Period(NamedTuple):
    """A billing month or year."""

    first: dt.date
    after: dt.date  # the day after its last
    label: str  # "2025-03", "2025", or "2024/25" for a year that does not begin in January


def months_later(date: dt.date, months: int) -> dt.date:
    """The same day of a later month. Where that month is too short, the first of the next."""
    year, month = divmod(date.year * 12 + date.month - 1 + months, 12)
    moved = dt.date(year, month + 1, 1) + dt.timedelta(days=date.day - 1)
    return moved if moved.day == date.day else moved.replace(day=1)


def billing_periods(kind: str, grid: DayGrid, is_year: bool = False) -> list[Period]:
    """The months or years that a grid touches. With `is_year`, a year begins on the grid's first day."""
    if kind == "month":
        start, length = grid.date.replace(day=1), 1
    else:
        start, length = grid.date if is_year else grid.date.replace(month=1, day=1), 12
    periods: list[Period] = []
    while (first := months_later(start, length * len(periods))) <= grid.last_date:
        after = months_later(start, length * (len(periods) + 1))
        if kind == "month":
            label = f"{first:%Y-%m}"
        else:
            label = f"{first:%Y}" if (first.month, first.day) == (1, 1) else f"{first:%Y}/{after:%y}"
        periods.append(Period(first, after, label))
    return periods


def period_of_day(periods: list[Period], grid: DayGrid) -> np.ndarray:
    """For each day of the grid, the place of its period in `periods`."""
    ends = [(period.after - grid.date).days for period in periods]
    return np.searchsorted(ends, np.arange((grid.last_date - grid.date).days + 1), "right")


def first_minutes(grid: DayGrid) -> np.ndarray:
    """The minute of the grid at which each of its days begins, those of the look-ahead included."""
    day_of_step = np.maximum.accumulate(grid.minutes_on_clock[:, 0] // MINUTES_PER_DAY)
    days = len(dates_between(grid.date, grid.last_date))
    return np.searchsorted(day_of_step, np.arange(days)) * grid.step_minutes


def holds(when: When, bill: Bill, plant: Plant | None, grid: DayGrid) -> np.ndarray:
    """Whether a window holds in each minute of the grid.

    Raises `InputError` if it needs holidays and no country is given.
    """
    return when.holds(grid, holidays_of(bill, plant))


def holidays_of(bill: Bill, plant: Plant | None) -> Holidays:
    """The bill's holidays. Its country is the plant's, unless it names one."""
    return Holidays(bill.holiday_country or (plant.holiday_country if plant else None), bill.holidays)


def period_share(
    charge: PeakCharge, bill: Bill, plant: Plant | None, period: Period, grid: DayGrid, by_work: bool
) -> float:
    """The part of a period that a grid covers, by the time within the charge's window.

    With `by_work` only working time counts, unless the window has none. The shares of all days add up to 1.
    """
    when = When.model_construct(**{key: getattr(charge, key) for key in When.model_fields})
    in_window, at_work = _counted_so_far(
        when, charge.minutes, holidays_of(bill, plant), plant if by_work else None, period, grid.timezone
    )
    so_far = at_work if at_work[-1] else in_window
    first = DayGrid(period.first, grid.timezone, 1).midnight_step((grid.date - period.first).days)
    edges = np.clip([first, first + grid.steps * grid.step_minutes], 0, len(so_far) - 1)
    return float(so_far[edges[1]] - so_far[edges[0]]) / max(int(so_far[-1]), 1)


@lru_cache(maxsize=16)
def _counted_so_far(
    when: When, minutes: int, holidays: Holidays, plant: Plant | None, period: Period, timezone: str
) -> tuple[np.ndarray, np.ndarray]:
    """Running totals over a period: of the minutes that a charge counts, and of those within shifts."""
    grid = DayGrid(period.first, timezone, 30, (period.after - period.first).days)
    inside = when.holds(grid, holidays)
    inside = np.repeat(inside[::minutes], minutes)[: len(inside)]
    in_window = np.cumsum(np.append(False, inside), dtype=np.int32)
    if plant is None or not plant.shifts:
        return in_window, in_window
    return in_window, np.cumsum(np.append(False, inside & working(plant, grid)), dtype=np.int32)


def working(plant: Plant, grid: DayGrid) -> np.ndarray:
    """Whether each minute of the grid lies in a shift."""
    if not plant.shifts:
        return np.ones(grid.steps * grid.step_minutes, dtype=bool)
    return covered(plant.shifts, grid, plant.is_closed).ravel()
