"""Cost, proof, time and memory of each effort on the reference plant's real days.

python -m benchmarks.quality [--efforts quick standard thorough]
"""

import numpy as np

from benchmarks.machine import machine, peak_mb
from benchmarks.reference import known_days, parser
from dsm_core.day_ahead import schedule_day, warm_up
from dsm_core.plant import sample_plant


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--efforts", nargs="+", default=["quick", "standard", "thorough"])
    options.add_argument("--dates", nargs="+")
    args = options.parse_args()
    days, plant = known_days(args.reference), sample_plant()
    warm_up()
    print(machine())
    for effort in args.efforts:
        print(f"\n{effort}; the first day of each length also plans MCT\n")
        print(
            "| Day | Cost, EUR | Best known | Bound | Share % | Proven % | Seconds | Peak MB |\n"
            + "|---" * 8
            + "|"
        )
        rows = []
        for date in args.dates or days:
            day = days[date]
            result = schedule_day(plant, day.prices, effort=effort)
            cost, bound = result.cost_eur, result.bound_eur or -np.inf
            if bound > min(cost, day.best_known_eur):
                raise SystemExit(f"{date}: the bound {bound} lies above a known cost.")
            share, proven, seconds = 100 * day.share(cost), 100 * day.share(cost, bound), result.solve_seconds
            rows.append((share, proven, seconds, cost < day.best_known_eur))
            print(
                f"| {date} | {cost:.2f} | {day.best_known_eur:.2f} | {bound:.2f} | {share:.1f} "
                f"| {proven:.1f} | {seconds:.2f} | {peak_mb():.0f} |",
                flush=True,
            )
        shares, proofs, times, cheaper = np.array(rows).T
        print(
            f"\n{effort}: share mean {shares.mean():.1f} %, least {shares.min():.1f} %; proven mean "
            f"{proofs.mean():.1f} %, least {proofs.min():.1f} %; cheaper than the best known on "
            f"{cheaper.sum():.0f} of {len(rows)} days; mean {times.mean():.2f} s"
        )


if __name__ == "__main__":
    main()
