"""Prices: read from files or services or given by a tariff, kept by real time, and cut into local days."""

from dsm_core.prices.changes import Level, PriceChange, SetPrice, Spike, Spread, apply_changes, move_prices
from dsm_core.prices.day import DayPrices
from dsm_core.prices.download import PRICE_SERVICES, download_prices
from dsm_core.prices.fetch import DownloadError
from dsm_core.prices.read import ImbalancePrices, read_imbalance, read_prices, read_rewards
from dsm_core.prices.samples import SAMPLE_PRICES, sample_prices
from dsm_core.prices.series import PriceSeries
from dsm_core.prices.tariffs import TARIFF_PRESETS, Fee, FlatTariff, HourlyMean, Tariff, TimeOfUseTariff
from dsm_core.prices.tariffs import DayRate as Rate
from dsm_core.tables.reading import ChoiceError, Reading

__all__ = [
    "PRICE_SERVICES",
    "SAMPLE_PRICES",
    "TARIFF_PRESETS",
    "ChoiceError",
    "DayPrices",
    "DownloadError",
    "Fee",
    "FlatTariff",
    "HourlyMean",
    "ImbalancePrices",
    "Level",
    "PriceChange",
    "PriceSeries",
    "Rate",
    "Reading",
    "SetPrice",
    "Spike",
    "Spread",
    "Tariff",
    "TimeOfUseTariff",
    "apply_changes",
    "download_prices",
    "move_prices",
    "read_imbalance",
    "read_prices",
    "read_rewards",
    "sample_prices",
]
