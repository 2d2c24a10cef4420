"""A forecast for a day whose prices are not out yet: those of the last day that was like it."""

import datetime as dt
from collections.abc import Collection

import numpy as np

from dsm_core.errors import InputError
from dsm_core.prices.changes import move_prices
from dsm_core.prices.series import PriceSeries

MOST_DAYS_BACK = 14
UNLIKE_THE_DAY_BEFORE = (0, 5, 6)  # Monday, Saturday and Sunday


def day_like(date: dt.date, known: Collection[dt.date]) -> dt.date | None:
    """For Tuesday to Friday the last working day, and for the others the same day of an earlier week.

    Failing that, it is the last day that is known. None if there is none within `MOST_DAYS_BACK`.
    """
    recent = [
        day for back in range(1, MOST_DAYS_BACK + 1) if (day := date - dt.timedelta(days=back)) in known
    ]
    weekdays = [date.weekday()] if date.weekday() in UNLIKE_THE_DAY_BEFORE else range(5)
    return next(iter([day for day in recent if day.weekday() in weekdays] or recent), None)


def with_forecast(series: PriceSeries, date: dt.date, timezone: str) -> tuple[PriceSeries, dt.date | None]:
    """The series with prices for `date`, and the day from which they were taken if it lacked them.

    Raises `InputError` if it has no recent day either.
    """
    if series.whole_days(date, 1, timezone):
        return series, None
    if (like := day_like(date, set(series.dates(timezone)))) is None:
        raise InputError(
            f"There are no prices for {date}, and none of the {MOST_DAYS_BACK} days before it to forecast "
            f"them from: they run from {series.reading.first} to {series.reading.last}. Give newer ones."
        )
    new = PriceSeries.from_days([move_prices(series.day(like, timezone), date)])
    before, after = series.end_s <= new.start_s[0], series.start_s >= new.end_s[-1]
    start_s, end_s, price = (
        np.concatenate([old[before], own, old[after]])
        for old, own in (
            (series.start_s, new.start_s),
            (series.end_s, new.end_s),
            (series.price_eur_mwh, new.price_eur_mwh),
        )
    )
    return PriceSeries(start_s, end_s, price, series.reading), like
