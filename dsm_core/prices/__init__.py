"""Prices: read from files or services, kept by real time, and cut into local days."""

from dsm_core.prices.day import DayPrices
from dsm_core.prices.read import read_prices
from dsm_core.prices.reading import ChoiceError, Reading
from dsm_core.prices.samples import SAMPLE_PRICES, sample_prices
from dsm_core.prices.series import PriceSeries

__all__ = [
    "SAMPLE_PRICES",
    "ChoiceError",
    "DayPrices",
    "PriceSeries",
    "Reading",
    "read_prices",
    "sample_prices",
]
