"""The real days on which the reference plant is measured. Their prices are not ours to republish."""

import argparse
import csv
import datetime as dt
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dsm_core.plant import sample_plant
from dsm_core.prices import DayPrices, PriceSeries, read_prices

DEFAULT_FOLDER = Path(__file__).resolve().parents[2] / "shared"


class KnownDay(NamedTuple):
    prices: DayPrices
    mct_eur: float
    best_known_eur: float

    def share(self, cost_eur: float, best_eur: float | None = None) -> float:
        """Of the saving that the best known schedule makes, or that one at `best_eur` would."""
        return (self.mct_eur - cost_eur) / (
            self.mct_eur - (self.best_known_eur if best_eur is None else best_eur)
        )


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument(
        "--reference", type=Path, default=DEFAULT_FOLDER, help="holds reference/best_known.csv and data/"
    )
    return options


def known_rows(folder: Path) -> list[dict[str, str]]:
    table = folder / "reference" / "best_known.csv"
    if not table.is_file():
        raise SystemExit(f"{table} is missing; give the folder of real days with --reference.")
    return list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))


def known_days(folder: Path) -> dict[str, KnownDay]:
    timezone = sample_plant().timezone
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
