"""West of Central Europe, tomorrow ends an hour after the auction's day: in Portugal at 23:00."""

from dataclasses import replace

import numpy as np

from dsm_core.prices.day import local_time, midnight_s
from dsm_core.prices.series import PriceSeries

AUCTION_TIMEZONE = "Europe/Copenhagen"
_HOUR_S = 3600


def with_last_hour(series: PriceSeries, timezone: str) -> PriceSeries:
    """If a day lacks only the hour after the auction's end, it repeats the hour before, marked as such."""
    end_s = int(series.end_s[-1])
    date = local_time(end_s, timezone).date()
    if not end_s == midnight_s(date, AUCTION_TIMEZONE, 1) == midnight_s(date, timezone, 1) - _HOUR_S:
        return series
    last = series.start_s >= end_s - _HOUR_S
    longer = PriceSeries(
        np.append(series.start_s, series.start_s[last] + _HOUR_S),
        np.append(series.end_s, series.end_s[last] + _HOUR_S),
        np.append(series.price_eur_mwh, series.price_eur_mwh[last]),
        replace(series.reading, provisional_day=date.isoformat()),
        series.gaps,
    )
    return longer if longer.whole_days(date, 1, timezone) else series
