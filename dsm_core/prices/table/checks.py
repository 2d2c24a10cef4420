"""Warnings about prices that were read, and are kept, but deserve a look."""

import datetime as dt

import numpy as np

from dsm_core.prices.day import local_time
from dsm_core.prices.doubts import PRICE, reward_doubts
from dsm_core.prices.series import PriceSeries
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.reading import MISSING

_USUAL_EUR_MWH = (-600, 4000)


def warn_of_outliers(series: PriceSeries, timezone: str, job: Job) -> None:
    """The auction's limits move, so a price beyond them may well be true."""
    paid = series.price_eur_mwh[series.price_eur_mwh != 0]
    if job.wanted is Wanted.REWARD:
        for doubt in reward_doubts(tuple(paid.tolist())):
            job.warn(f"{doubt.partition(';')[0]}; check the file's unit.")
    elif paid.size and np.quantile(np.abs(paid), 0.75) < PRICE.least:
        job.warn("Most prices are below 1 EUR/MWh, as if they were per kWh. Check the unit.")
    low, high = _USUAL_EUR_MWH
    beyond = np.flatnonzero((series.price_eur_mwh < low) | (series.price_eur_mwh > high))
    if beyond.size and job.wanted is Wanted.DAY_AHEAD:
        when = local_time(series.start_s[beyond[0]], timezone)
        job.warn(
            f"Prices outside the auction's usual {low} to {high:,} EUR/MWh were kept: {beyond.size}, "
            f"first {series.price_eur_mwh[beyond[0]]:,.2f} at {when:%Y-%m-%d %H:%M}. Check the unit."
        )


def warn_of_gaps(series: PriceSeries, timezone: str, job: Job) -> None:
    """Warn of the days within the series that are not whole."""
    begin = min([series.start_s[0], *(gap.start_s for gap in series.gaps)])
    end = max([series.end_s[-1], *(gap.end_s for gap in series.gaps)])
    first, last = (local_time(unix_s, timezone).toordinal() for unix_s in (begin, end - 1))
    whole = {date.toordinal() for date in series.dates(timezone)}
    if bad := [day for day in range(first, last + 1) if day not in whole]:
        named = ", ".join(str(dt.date.fromordinal(day)) for day in bad[:3])
        more = f" and {len(bad) - 3} more days" if len(bad) > 3 else ""
        job.warn(f"{MISSING} on {named}{more}; only whole days can be used.")
