"""The reference plant under a cap on all furnaces, or under a bill, beside the same day without.

python -m benchmarks.capped [--prices FILE] [--dates ...] [--caps-mw 14 16] [--bill FILE]
"""

import datetime as dt
from pathlib import Path
from statistics import median

from benchmarks.machine import machine
from benchmarks.options import TIMEZONE, load_prices, parser, run, spread
from dsm_core import read_bill, sample_plant, schedule_day
from dsm_core.planning import warm_up


def main() -> None:
    """Print a row for each day, cap and effort. Times leave out today's practice, which is kept."""
    options = parser(__doc__)
    options.add_argument("--dates", nargs="+", type=dt.date.fromisoformat)
    options.add_argument("--caps-mw", nargs="*", type=float, default=[14, 16])
    options.add_argument("--bill", type=Path)
    options.add_argument("--efforts", nargs="+", default=["quick"], choices=["quick", "standard", "thorough"])
    options.add_argument("--repeats", type=int, default=3, help="each time is the median of so many")
    args = options.parse_args()
    series, plant = load_prices(args), sample_plant()
    cases = [(f"{mw:g} MW", plant.model_copy(update={"max_kw": 1000 * mw}), None) for mw in args.caps_mw]
    billed = [(args.bill.name, plant, read_bill(args.bill))] if args.bill else []
    days = [series.day(date, TIMEZONE) for date in args.dates or spread(series.dates(TIMEZONE), 3)]
    warm_up()
    for _, own, bill in [("", plant, None), *cases, *billed]:
        schedule_day(own, days[0], bill=bill)
    print(f"{machine()}\n\n| Day | Under | Effort | Cost, EUR | Saving | Gap | Times a free day |")
    print("|---" * 7 + "|")
    for prices in days:
        for effort in args.efforts:
            rows = [("", plant, None), *cases, *billed]
            turns = [
                [schedule_day(own, prices, bill=bill, effort=effort) for _, own, bill in rows]
                for _ in range(args.repeats)
            ]
            seconds = [median(day.solve_seconds for day in same) for same in zip(*turns, strict=True)]
            for (name, _, _), day, own_seconds in list(zip(rows, turns[0], seconds, strict=True))[1:]:
                eur = " | ".join(f"{each or 0:,.0f}" for each in (day.cost_eur, day.saving_eur, day.gap_eur))
                ratio = own_seconds / seconds[0]
                print(f"| {prices.date} | {name} | {effort} | {eur} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    run(main)
