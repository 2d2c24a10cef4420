"""When a bill's windows hold, and what share of a billing period a range of days is."""

import datetime as dt
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.bill.model import Bill, PeakCharge, When
from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.windows import covered, public_holidays


class Period(NamedTuple):
    """The part of a grid in which one charge counts, within one of its periods."""

    number: int  # of the charge in the bill, from 0
    charge: PeakCharge
    label: str  # "2025" or "2025-03"
    counts: np.ndarray  # by minute of the grid
    share: float  # of the period's working time within the charge's window


def holds(when: When, bill: Bill, plant: Plant, grid: DayGrid) -> np.ndarray:
    """Whether a window holds in each minute of the grid.

    Raises `InputError` if it needs holidays and no country is given.
    """
    country = bill.holiday_country or plant.holiday_country
    if not when.on_holidays and country is None:
        raise InputError('The bill has on_holidays = false, so it needs a holiday_country, such as "DE-BY".')
    holidays = () if when.on_holidays or country is None else public_holidays(country)
    return covered(
        [when.window], grid, lambda date: date.month not in when.months or date in holidays
    ).ravel()


def counted(charge: PeakCharge, bill: Bill, plant: Plant, grid: DayGrid) -> np.ndarray:
    """By minute of the grid. A metering interval counts whole if it begins within the window."""
    inside = holds(charge, bill, plant, grid)
    return np.repeat(inside[:: charge.minutes], charge.minutes)[: len(inside)]


def period_label(charge: PeakCharge, date: dt.date) -> str:
    """The charge's period in which a date lies, such as "2025" or "2025-03"."""
    return f"{date:%Y}" if charge.period == "year" else f"{date:%Y-%m}"


def periods(bill: Bill, plant: Plant, grid: DayGrid) -> Iterator[Period]:
    """One for each charge and each of its calendar periods in which the grid touches its window."""
    day = grid.minutes_on_clock.ravel() // MINUTES_PER_DAY
    dates = [grid.date + dt.timedelta(days=later) for later in range(int(day.max()) + 1)]
    for number, charge in enumerate(bill.peak_charges):
        inside, labels = counted(charge, bill, plant, grid), [period_label(charge, date) for date in dates]
        for label in dict.fromkeys(labels):
            counts = inside & np.array([own == label for own in labels])[day]
            if counts.any():
                yield Period(number, charge, label, counts, _share(charge, bill, plant, grid, counts, label))


def _share(
    charge: PeakCharge, bill: Bill, plant: Plant, grid: DayGrid, counts: np.ndarray, label: str
) -> float:
    """The shares of a period's days add up to 1. A window with no work in it is shared by its own time."""
    timing = Bill(holiday_country=bill.holiday_country)
    when = charge.model_copy(update={"per_kw": 0, "paid_kw": None})
    window_minutes, working_minutes = _period_minutes(when, timing, plant, label)
    if working_minutes:
        return float((counts & working(plant, grid)).sum()) / working_minutes
    return float(counts.sum()) / window_minutes


@lru_cache(maxsize=256)
def _period_minutes(charge: PeakCharge, bill: Bill, plant: Plant, label: str) -> tuple[int, int]:
    first = dt.date(int(label[:4]), int(label[5:] or 1), 1)
    after = (first + dt.timedelta(days=366 if charge.period == "year" else 31)).replace(day=1)
    grid = DayGrid(first, plant.timezone, 30, (after - first).days)
    inside = counted(charge, bill, plant, grid)
    return int(inside.sum()), int((inside & working(plant, grid)).sum())


def working(plant: Plant, grid: DayGrid) -> np.ndarray:
    """Whether each minute of the grid lies in a shift."""
    if not plant.shifts:
        return np.ones(grid.steps * grid.step_minutes, dtype=bool)
    return covered(plant.shifts, grid, plant.is_closed).ravel()
