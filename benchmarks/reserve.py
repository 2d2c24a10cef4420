"""Time and net gain of reserve with readiness: the reference plant beside a release, and small plants.

python -m benchmarks.reserve [--prices FILE] [--dates 2025-02-12] [--release CHECKOUT] [--rewards 10 40]
"""

import time
from itertools import product
from pathlib import Path
from statistics import fmean, median

from benchmarks.machine import machine
from benchmarks.options import run
from benchmarks.reference import chosen_days, parser
from benchmarks.soak import solve_random
from benchmarks.timed_reserve import Sale, TimedSale, timed_sale
from dsm_core import schedule_reserve
from dsm_core.planning import warm_up

DAYS = 2
MARKETS = ("dk1-2016", "fcr-d-up", "nordic-mfrr")


def reference_plant(sales: list[Sale], release: Path | None) -> None:
    """With a release, each cell holds its figure and then this version's."""
    print(
        "| Day | Market | Reward | Net gain, EUR | Seconds | CPU seconds | A further reward, ms |\n"
        + "|---" * 7
        + "|"
    )
    runs: list[list[TimedSale]] = []
    for sale in sales:
        runs.append(both := [*([timed_sale(sale, release)] if release else []), timed_sale(sale)])
        cells = [
            " → ".join(f"{getattr(run, name):,.{digits}f}" for run in both)
            for name, digits in (("net_gain_eur", 0), ("seconds", 1), ("cpu_seconds", 1))
        ]
        cells.append(f"{1000 * (both[-1].further_seconds or 0):.0f}")
        print(
            f"| {sale.prices['date']} | `{sale.market}` | {sale.reward_eur_mw_h:g} | {' | '.join(cells)} |",
            flush=True,
        )
    if release and runs:
        old, new = (
            [fmean(both[version][field] or 0 for both in runs) for field in range(3)] for version in (0, 1)
        )
        print(
            f"\n{old[0] / new[0]:.1f} times as fast, and {old[1] / new[1]:.1f} in CPU time. "
            f"The mean net gain is {new[2]:,.0f} EUR against {old[2]:,.0f}."
        )


def small_plants(seeds: int) -> None:
    print("\n| Random plants | Count | Median CPU seconds | Most | Failed solves |\n" + "|---" * 5 + "|")
    warm_up()
    for size in ("tiny", "small"):
        seconds, failed = [], 0
        for seed in range(seeds):
            day, _ = solve_random(seed, size)
            began = time.process_time()
            failed += len(schedule_reserve(day).failed)
            seconds.append(time.process_time() - began)
        print(f"| {size} | {seeds} | {median(seconds):.1f} | {max(seconds):.1f} | {failed} |", flush=True)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--release", type=Path, help="a checkout of an earlier version, to time beside this")
    options.add_argument("--rewards", nargs="+", type=float, default=[10])
    options.add_argument("--seeds", type=int, default=20, help="random plants of each size")
    args = options.parse_args()
    if args.release and not (args.release / "dsm_core").is_dir():
        options.error(f"{args.release} is no checkout: it has no folder dsm_core")
    print(machine())
    cases = product(chosen_days(args, DAYS), MARKETS, args.rewards)
    reference_plant(
        [Sale(day.prices.to_json(), market, reward) for day, market, reward in cases], args.release
    )
    if args.seeds:
        small_plants(args.seeds)


if __name__ == "__main__":
    run(main)
