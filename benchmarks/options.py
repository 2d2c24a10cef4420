"""The options that the benchmarks share. Without any, they run on a synthetic year of prices."""

import argparse
import datetime as dt
from collections.abc import Callable
from pathlib import Path

from dsm_core.errors import DsmError, InputError
from dsm_core.plant import Plant, read_plant, sample_plant
from dsm_core.plant.file import SAMPLE_PLANTS
from dsm_core.prices import PriceSeries, read_prices
from dsm_core.prices.synthetic import synthetic_year

TIMEZONE = "Europe/Copenhagen"  # that of the sample plants


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--prices", type=Path, help="a price file; by default a synthetic year")
    options.add_argument("--zone", help="the bidding zone, where the price file has several")
    return options


def study_parser(description: str | None) -> argparse.ArgumentParser:
    options = parser(description)
    options.add_argument("--plant", default="reference", help="a plant file or the name of a sample")
    options.add_argument("--effort", default="quick", choices=["quick", "standard", "thorough"])
    options.add_argument("--workers", type=int, help="one for each core by default")
    return options


def load_plant(name: str) -> Plant:
    return sample_plant(name) if name in SAMPLE_PLANTS else read_plant(name)


def load_prices(args: argparse.Namespace, timezone: str = TIMEZONE) -> PriceSeries:
    print(f"Prices: {args.prices.name if args.prices else 'synthetic'}", flush=True)
    if args.prices is None:
        return synthetic_year(timezone)
    return read_prices(args.prices, zone=args.zone, default_timezone=timezone)


def spread(dates: list[dt.date], count: int) -> list[dt.date]:
    """So many of `dates`, evenly through them."""
    if not dates:
        raise InputError("The prices have too few whole days for this benchmark; give a longer file.")
    return sorted({dates[(2 * part + 1) * len(dates) // (2 * count)] for part in range(count)})


def run(main: Callable[[], None]) -> None:
    """Bad input ends a benchmark with its message alone."""
    try:
        main()
    except DsmError as error:
        raise SystemExit(str(error)) from None
