"""Time and memory of a backtest over a whole year, with nothing kept from earlier runs.

python -m benchmarks.backtest_year [--prices FILE] [--year 2024]
"""

import datetime as dt
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.machine import machine
from benchmarks.options import load_plant, load_prices, run, study_parser
from dsm_core.exports import summarise_study
from dsm_core.planning import warm_up
from dsm_core.studies import Backtest, BacktestResult, Runner, Scenario
from dsm_core.studies.year.inputs import twelve_months


def memory_mb() -> float:
    """Resident memory of this process and its workers."""
    total = 0
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**20


def main() -> None:
    options = study_parser(__doc__)
    options.add_argument("--year", type=int, help="by default the last twelve months of the prices")
    options.add_argument("--days", type=int, help="only the year's first days, to try it out")
    args = options.parse_args()
    plant = load_plant(args.plant)
    prices = load_prices(args, plant.timezone)
    dates = prices.dates(plant.timezone)
    first, last = twelve_months(args.year and dt.date(args.year, 1, 1), max(dates, default=None))
    first = max([first, *dates[:1]])
    last = min(last, first + dt.timedelta(days=(args.days or 366) - 1))
    study = Backtest(Scenario("Benchmark", plant, prices, first, effort=args.effort), first, last)
    warm_up()  # compiling is not the backtest's time
    days, memory, began = [], [], time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        for day in study.stream(Runner(args.workers, folder=Path(folder))):
            days.append(day)
            memory.append(memory_mb())
            if len(days) % 30 == 0:
                print(
                    f"{len(days):4} days  {time.perf_counter() - began:6.0f} s  {memory[-1]:6.0f} MB",
                    flush=True,
                )
    seconds, result = time.perf_counter() - began, BacktestResult.of(study, days)
    quarters = [memory[len(memory) * n // 4 : len(memory) * (n + 1) // 4] for n in range(4)]
    print(f"{plant.name}, {args.effort} effort, {machine(args.workers)}")
    print(summarise_study(result).sentence)
    print(f"{result.totals.days} days checked and {len(result.skipped())} skipped in {seconds:.0f} s.")
    print("Most memory in each quarter of the run, MB:", *(f"{max(part):.0f}" for part in quarters if part))
    for skipped in result.skipped().itertuples():
        print(f"Skipped {skipped.date}: {skipped.reason}")


if __name__ == "__main__":
    run(main)
