"""A forecast of the days after a planned one, from nothing but what was known by then."""

import datetime as dt
from collections.abc import Callable
from contextlib import suppress

from dsm_core.errors import InputError
from dsm_core.prices import DayPrices, move_prices

WEEK = dt.timedelta(days=7)
_UNLIKE_THE_DAY_BEFORE = (0, 5, 6)  # Monday, Saturday and Sunday


def forecast_after(today: DayPrices, days: int, past: Callable[[dt.date], DayPrices]) -> DayPrices | None:
    """Tuesday to Friday repeat the day before; the others repeat last week's, where `past` has it."""
    known = [today]
    for date in (today.date + dt.timedelta(days=later) for later in range(1, days + 1)):
        like = known[-1]
        if date.weekday() in _UNLIKE_THE_DAY_BEFORE and date - WEEK < today.date:
            with suppress(InputError):
                like = past(date - WEEK)
        known.append(move_prices(like, date))
    return DayPrices.joined(known[1:]) if days else None
