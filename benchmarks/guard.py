"""What a margin under the peak costs, and what it buys on disturbed days with a load guard.

python -m benchmarks.guard [--prices FILE] [--cases two_shift:600:4000 ...] [--percents 0 2 5] [--days 6]

A case is a plant, its site's other load and the peak that it holds, in kW. The margin is a percentage of that
peak. Each plan keeps the plant's own margin in minutes.
"""

from statistics import fmean

from benchmarks.options import TIMEZONE, load_plant, load_prices, parser, run, spread
from dsm_core import Bill
from dsm_core.errors import NoScheduleError
from dsm_core.floor import Disturbances
from dsm_core.floor.replay import Replayer
from dsm_core.planning import Margin, PeakLimit, Plan, Request, params_for, plan, warm_up

# The two examples with shifts, at the peak that they have paid for and at a lower one.
CASES = ["two_shift:600:4000", "two_shift:600:3600", "three_shift:1200:20000", "three_shift:1200:18000"]


def row(days: list[Plan], peak: PeakLimit, runs: int) -> str:
    guarded, unwatched = (
        [
            replayer.run(Disturbances(seed=seed), number)
            for seed, day in enumerate(days)
            for replayer in [Replayer(day, guard=guard, peaks=[peak])]
            for number in range(count)
        ]
        for guard, count in ((True, runs), (False, max(runs // 4, 1)))
    )
    eur = fmean(day.net_eur for day in days)
    return (
        f"{eur:,.0f} | {fmean(each.stopped_minutes > 0 for each in guarded):.1%} "
        f"| {fmean(each.stopped_minutes for each in guarded):.2f} "
        f"| {fmean(each.excess_kw > 0 for each in guarded):.0%} "
        f"| {fmean(each.excess_kw > 0 for each in unwatched):.0%}"
    )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--cases", nargs="+", default=CASES)
    options.add_argument("--percents", nargs="+", type=float, default=[0, 2, 5, 10])
    options.add_argument("--minutes", type=float, help="another margin in the buffers than the plant's")
    options.add_argument("--days", type=int, default=6)
    options.add_argument("--runs", type=int, default=50)
    args = options.parse_args()
    prices, params = load_prices(args), params_for("quick")._replace(bound=False)
    dates = spread([date for date in prices.dates(TIMEZONE)[-365:] if date.weekday() == 2], args.days)
    warm_up()
    print("| Plant | Peak, kW | Margin, kW | Bill a day, EUR | Days with a stop | Stopped, minutes ", end="")
    print("| Days over the peak | The same with no guard |\n" + "|---" * 8 + "|")
    for name, other_kw, peak_kw in (case.split(":") for case in args.cases):
        plant, bill, peak = load_plant(name), Bill(other_load_kw=float(other_kw)), PeakLimit(float(peak_kw))
        for percent in args.percents:
            margin = Margin(args.minutes or plant.safety_minutes, peak.kw * percent / 100)
            terms = {"bill": bill, "peak_limits": (peak,), "margin": margin}
            try:
                days = [plan(Request.of(plant, prices.day(d, TIMEZONE), **terms), params) for d in dates]
                figures = row(days, peak, args.runs)
            except NoScheduleError:
                figures = "no plan | | | |"
            print(f"| {name} | {peak.kw:,.0f} | {margin.kw:,.0f} | {figures} |", flush=True)


if __name__ == "__main__":
    run(main)
