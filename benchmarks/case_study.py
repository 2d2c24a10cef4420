"""Repeats the case study of Ramin, Spinelli and Brusaferri (2018), and writes docs/case-study.md.

python -m benchmarks.case_study --prices FILE    DK1 day-ahead prices that hold 5 to 18 September 2016
python -m benchmarks.case_study --download       the same from Energinet
"""

import datetime as dt
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.case_study_text import Measured, page
from benchmarks.machine import machine
from benchmarks.options import load_plant, load_prices, run, study_parser
from dsm_core.errors import DsmError
from dsm_core.planning import warm_up
from dsm_core.prices import TARIFF_PRESETS, download_prices
from dsm_core.reserve import ReserveSettings
from dsm_core.studies import (
    Backtest,
    BacktestResult,
    Runner,
    Scenario,
    Sweep,
    SweepResult,
    run_backtest,
    run_sweep,
)

WEEK_36, WEEK_37, LAST_DAY = dt.date(2016, 9, 5), dt.date(2016, 9, 12), dt.date(2016, 9, 18)
RESERVE_DAY = dt.date(2016, 9, 6)
PAGE = Path(__file__).resolve().parents[1] / "docs" / "case-study.md"


def measure(scenario: Scenario, runner: Runner) -> Measured:
    def backtest(study: Backtest) -> BacktestResult:
        print(f"Backtest from {study.first}, {study.forecast}", file=sys.stderr)
        result = run_backtest(study, runner)
        if len(skipped := result.skipped()):
            raise DsmError(f"The case study needs every day. {skipped['reason'].iloc[0]}")
        return result

    def sweep(readiness: str, **vary: list[float]) -> SweepResult:
        print(f"Reserve with readiness {readiness}", file=sys.stderr)
        settings = scenario.reserve.changed(readiness=readiness)
        result = run_sweep(Sweep(scenario.changed(date=RESERVE_DAY, reserve=settings), vary), runner)
        if problems := [point.problem for point in result.points if point.problem]:
            raise DsmError(problems[0])
        return result

    warm_up()
    began = time.perf_counter()
    exact = backtest(Backtest(scenario, WEEK_36, LAST_DAY))
    day_seconds = (time.perf_counter() - began) / exact.totals.days
    last_week = backtest(Backtest(scenario, WEEK_37, LAST_DAY, "last-week"))
    tariff = backtest(
        Backtest(scenario.changed(tariff=TARIFF_PRESETS["paper-time-of-use"]), WEEK_36, LAST_DAY)
    )
    began = time.perf_counter()
    cheapest = sweep("off", reward=[10])
    reserve_seconds = time.perf_counter() - began
    ready = sweep("auto", reward=[10, 20], block_hours=[1, 4])
    return Measured(exact, last_week, tariff, cheapest, ready, day_seconds, reserve_seconds)


def main() -> None:
    options = study_parser(__doc__)
    options.add_argument("--download", action="store_true")
    options.add_argument("--out", type=Path, default=PAGE)
    args = options.parse_args()
    if args.download == bool(args.prices):
        options.error("the paper's study needs its real prices: give either --prices or --download")
    plant = load_plant(args.plant)
    if args.download:
        prices = download_prices("energinet", "DK1", WEEK_36, LAST_DAY, timezone=plant.timezone)
    else:
        prices = load_prices(args, plant.timezone)
    with tempfile.TemporaryDirectory() as folder:
        paper = ReserveSettings().for_market("dk1-2016")
        scenario = Scenario("Case study", plant, prices, WEEK_36, effort=args.effort, reserve=paper)
        measured = measure(scenario, Runner(args.workers, folder=Path(folder)))
    args.out.write_text(page(measured, machine(args.workers)), encoding="utf-8", newline="\n")
    print(f"Wrote {args.out}")


if __name__ == "__main__":
    run(main)
