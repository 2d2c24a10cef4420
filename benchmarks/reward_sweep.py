"""What a ten-point reward sweep on one schedule costs, in single reserve runs. The aim is at most three.

python -m benchmarks.reward_sweep [--prices FILE --date 2016-09-06] [--readiness auto]
"""

import datetime as dt
import tempfile
import time
from pathlib import Path

from benchmarks.machine import machine
from benchmarks.options import load_plant, parser
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import DsmError
from dsm_core.prices import read_prices, sample_prices
from dsm_core.reserve import ReserveSettings, schedule_reserve
from dsm_core.studies import Runner, Scenario, Sweep, run_sweep

REWARDS = (1, 2, 5, 10, 15, 20, 30, 40, 60, 100)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--prices", type=Path, help="the synthetic sample by default")
    options.add_argument("--date", type=dt.date.fromisoformat, default=dt.date(2016, 9, 6))
    options.add_argument("--readiness", default="off", choices=["off", "auto"])
    args = options.parse_args()
    plant, settings = load_plant(args.plant), ReserveSettings(readiness=args.readiness)
    prices = read_prices(args.prices, zone=args.zone) if args.prices else sample_prices()
    scenario = Scenario("Benchmark", plant, prices, args.date, reserve=settings, effort=args.effort)
    day = schedule_day(plant, scenario.day_prices(), effort=args.effort)
    schedule_reserve(day, settings, threads=args.workers)  # compiling belongs to neither time

    began = time.perf_counter()
    single = schedule_reserve(day, settings, threads=args.workers)
    single_seconds = time.perf_counter() - began
    began = time.perf_counter()
    schedule_reserve(day, settings.changed(reward_eur_mw_h=min(REWARDS)), threads=args.workers)
    lowest_seconds = time.perf_counter() - began
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        result = run_sweep(Sweep(scenario, {"reward": REWARDS}), Runner(args.workers, folder=Path(folder)))
        sweep_seconds = time.perf_counter() - began

    print(
        f"{plant.name}, {args.date}, {args.effort} effort, readiness {args.readiness}, "
        f"{machine(args.workers)}"
    )
    print(
        result.table()[["reward", "mean_bid_mw", "reserve_gain_eur", "problem"]]
        .round(2)
        .to_string(index=False)
    )
    print(
        f"One run at a reward of {settings.reward_eur_mw_h}: {single_seconds:.1f} s, "
        f"{single.net_gain_eur:.2f} EUR."
    )
    # Where shedding all that is possible does not pay, smaller drops must be planned as well.
    print(f"One run at a reward of {min(REWARDS)}: {lowest_seconds:.1f} s.")
    print(f"The sweep, with its day-ahead solve: {sweep_seconds:.1f} s.")
    print(f"Ratio to the run at {settings.reward_eur_mw_h}: {sweep_seconds / single_seconds:.2f}")


if __name__ == "__main__":
    try:
        main()
    except DsmError as error:
        raise SystemExit(str(error)) from None
