"""The synthetic prices that come with the product."""

from functools import cache

from dsm_core.errors import InputError
from dsm_core.paths import SAMPLE_DIR
from dsm_core.prices.read import read_prices
from dsm_core.prices.series import PriceSeries

SAMPLE_PRICES = {
    "double-peak": SAMPLE_DIR / "synthetic_prices_double_peak.csv",
    "solar-dip": SAMPLE_DIR / "synthetic_prices_solar_dip.csv",
}


@cache
def sample_prices(name: str = "double-peak") -> PriceSeries:
    """Two weeks in Europe/Copenhagen: hours from 2016-09-05, or quarter-hours from 2026-06-08.

    Raises `InputError` for an unknown name.
    """
    if name not in SAMPLE_PRICES:
        raise InputError(f"There are no sample prices '{name}'; choose {' or '.join(SAMPLE_PRICES)}.")
    return read_prices(SAMPLE_PRICES[name])
