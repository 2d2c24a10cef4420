"""The days on which the reference plant is measured, with their best known costs if a folder gives those."""

import argparse
import csv
import datetime as dt
import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks import options
from dsm_core.prices import DayPrices, PriceSeries, read_prices

DAYS = 19


class KnownDay(NamedTuple):
    prices: DayPrices
    mct_eur: float = math.nan
    best_known_eur: float = math.nan

    def share(self, cost_eur: float) -> float:
        """Of the saving that the best known schedule makes."""
        return (self.mct_eur - cost_eur) / (self.mct_eur - self.best_known_eur)


def parser(description: str | None) -> argparse.ArgumentParser:
    parser = options.parser(description)
    parser.add_argument(
        "--dates", nargs="+", type=dt.date.fromisoformat, help="by default spread through the prices"
    )
    parser.add_argument(
        "--reference",
        type=Path,
        help="a folder with best known costs: reference/best_known.csv has the columns prices (a file\n"
        "in data/), date, mct_eur and best_known_eur; reference/best_known_weeks.csv has plant,\n"
        "date and eur_per_t; reference/best_known_heats.csv is for the benchmark heats",
    )
    return parser


def chosen_days(args: argparse.Namespace, count: int = DAYS) -> list[KnownDay]:
    """The days of --reference, or else days spread through the prices."""
    if args.reference is None:
        series = options.load_prices(args)
        dates = args.dates or options.spread(list(series.dates(options.TIMEZONE)), count)
        return [KnownDay(series.day(date, options.TIMEZONE)) for date in dates]
    known = known_days(args.reference)
    if unknown := set(map(str, args.dates or ())) - set(known):
        raise SystemExit(f"{args.reference} has no best known cost for {min(unknown)}.")
    return [known[str(date)] for date in args.dates or list(known)[:count]]


def known_rows(folder: Path, name: str = "best_known") -> list[dict[str, str]]:
    table = folder / "reference" / f"{name}.csv"
    if not table.is_file():
        raise SystemExit(f"{table} is missing; --help says what the folder must hold.")
    return list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))


def known_days(folder: Path) -> dict[str, KnownDay]:
    timezone = options.TIMEZONE
    return {
        row["date"]: KnownDay(
            _series(folder / "data" / row["prices"]).day(dt.date.fromisoformat(row["date"]), timezone),
            float(row["mct_eur"]),
            float(row["best_known_eur"]),
        )
        for row in known_rows(folder)
    }


@cache
def _series(path: Path) -> PriceSeries:
    return read_prices(path)
