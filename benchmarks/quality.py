"""Cost, proof, time and memory of each effort for the reference plant.

python -m benchmarks.quality [--efforts quick standard thorough] [--prices FILE | --reference FOLDER]
"""

import numpy as np

from benchmarks.machine import machine, peak_mb
from benchmarks.options import run
from benchmarks.reference import chosen_days, parser
from dsm_core.day_ahead import schedule_day
from dsm_core.planning import warm_up
from dsm_core.plant import sample_plant


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--efforts", nargs="+", default=["quick", "standard", "thorough"])
    args = options.parse_args()
    days, plant = chosen_days(args), sample_plant()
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
        for prices, mct_eur, known_eur in days:
            result = schedule_day(plant, prices, effort=effort)
            cost, bound = result.cost_eur, result.bound_eur or -np.inf
            mct_eur = mct_eur if args.reference else result.mct_costs.cost_eur
            if bound > np.fmin(cost, known_eur):
                raise SystemExit(f"{prices.date}: the bound {bound} lies above a known cost.")
            share, proven = (100 * (mct_eur - cost) / (mct_eur - best) for best in (known_eur, bound))
            rows.append((share, proven, result.solve_seconds, cost < known_eur))
            print(
                f"| {prices.date} | {cost:.2f} | {known_eur:.2f} | {bound:.2f} | {share:.1f} "
                f"| {proven:.1f} | {result.solve_seconds:.2f} | {peak_mb():.0f} |".replace("nan", ""),
                flush=True,
            )
        shares, proofs, times, cheaper = np.array(rows).T
        print(
            f"\n{effort}: proven mean {proofs.mean():.1f} %, least {proofs.min():.1f} %; "
            f"mean {times.mean():.2f} s"
        )
        if args.reference:
            print(
                f"Share mean {shares.mean():.1f} %, least {shares.min():.1f} %; cheaper than the best known "
                f"on {cheaper.sum():.0f} of {len(rows)} days"
            )


if __name__ == "__main__":
    run(main)
