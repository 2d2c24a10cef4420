"""A made-up year of hourly prices in the manner of north-west Europe's of today. It is no market data."""

import datetime as dt
import math
import random
from functools import lru_cache

import numpy as np

from dsm_core.clock import dates_between
from dsm_core.prices.day import DayPrices
from dsm_core.prices.series import PriceSeries
from dsm_core.prices.tariffs import wall_minutes
from dsm_core.tables.reading import Reading

YEAR = 2025
LAST_SYNTHETIC_DAY = dt.date(YEAR, 12, 31)


def synthetic_year_name(last: dt.date = LAST_SYNTHETIC_DAY) -> str:
    """What pages and reports call the synthetic year that ends on this day."""
    return (
        f"Synthetic year {last.year}" if (last.month, last.day) == (12, 31) else f"Synthetic year to {last}"
    )


SYNTHETIC_YEAR_NAME = synthetic_year_name()


@lru_cache(maxsize=4)
def synthetic_year(timezone: str = "Europe/Copenhagen", last: dt.date = LAST_SYNTHETIC_DAY) -> PriceSeries:
    """Every hour of the year to `last`, the same on each call. Raises `InputError` for an unknown zone.

    Spells of wind last some days, the sun cuts noon in summer, and calm winter evenings are dear.
    """
    draw, wind, days = random.Random(YEAR), 0.0, []
    after = last + dt.timedelta(days=1)
    first = dt.date(after.year - 1, after.month, 1) + dt.timedelta(days=after.day - 1)
    for date in dates_between(first, last):
        hours = wall_minutes(date, timezone)[::60] / 60 + 0.5
        before, wind = wind, 0.65 * wind + 0.76 * _normal(draw)
        prices = _day(date, hours, before + (wind - before) * hours / 24, draw)
        days.append(DayPrices(date, timezone, tuple(range(0, 60 * len(hours), 60)), prices, True))
    return PriceSeries.from_days(days, Reading(format="generated", timezone=timezone, synthetic=True))


def _day(date: dt.date, hours: np.ndarray, wind: np.ndarray, draw: random.Random) -> tuple[float, ...]:
    def bump(centre: float, width: float) -> np.ndarray:
        return np.exp(-0.5 * ((hours - centre) / width) ** 2)

    summer = (1 - math.cos(2 * math.pi * (date.timetuple().tm_yday + 10) / 365)) / 2
    demand, calm = 0.4 if date.weekday() >= 5 else 1.0, np.exp(-0.4 * wind)
    sun = summer * (70 + 70 * draw.random()) * (1.3 - 0.3 * demand)
    prices = 68 + 16 * demand - 21 * wind - 10 * bump(3.5, 2) - sun * bump(13.5, 2.8)
    prices += demand * calm * (38 * bump(8, 1.4) + 20 * (1 - summer) * bump(12.5, 3))
    prices += (0.4 + 0.6 * demand) * calm * 62 * bump(18 + 2.7 * summer, 1.6)
    prices += [4 * _normal(draw) for _ in hours]
    return tuple(np.where(prices < 0, 0.3 * prices, prices).round(2).tolist())  # parks switch off below zero


def _normal(draw: random.Random) -> float:
    # Only random() is promised to give the same numbers in every Python version.
    return 2 * (draw.random() + draw.random() + draw.random() - 1.5)
