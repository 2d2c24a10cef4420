"""Time, memory and gain of Reserve Scheduling on the reference plant, with readiness off and auto.

python -m benchmarks.reserve [--fortnight]
"""

from typing import Literal

from benchmarks.machine import peak_mb
from benchmarks.reference import KnownDay, known_days, parser
from dsm_core.day_ahead import schedule_day, warm_up
from dsm_core.plant import sample_plant
from dsm_core.reserve import ReserveResult, ReserveSettings, schedule_reserve


def measure(day: KnownDay, readiness: Literal["off", "auto"], daf: bool) -> ReserveResult:
    settings = ReserveSettings(readiness=readiness)
    settings = settings if daf else settings.changed(day_after=None)
    result = schedule_reserve(schedule_day(sample_plant(), day.prices), settings)
    capacity_mw = sum(kw.mean() for kw in result.capacity_kw.values()) / 1000
    print(
        f"| {day.prices.date} | {readiness} | {'yes' if daf else 'no'} | {capacity_mw:.2f} "
        f"| {', '.join(f'{bid.mw:g}' for bid in result.bids)} | {result.net_gain_eur:.0f} "
        f"| {result.revenue_eur - result.day.cost_eur + day.best_known_eur:.0f} | {len(result.failed)} "
        f"| {result.solve_seconds:.1f} | {peak_mb():.0f} |",
        flush=True,
    )
    return result


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--fortnight", action="store_true", help="also the other 13 days of September 2016")
    args = options.parse_args()
    days = known_days(args.reference)
    warm_up()
    print(
        "| Day | Readiness | DAF | Mean capacity, MW | Bids, MW | Net gain, EUR "
        "| Revenue less cost above best known | Failed | Seconds | Peak MB |\n" + "|---" * 10 + "|"
    )
    off, auto = (measure(days["2016-09-06"], readiness, True) for readiness in ("off", "auto"))
    for date, day in days.items() if args.fortnight else ():
        for daf in (True, False) if date.startswith("2016") else ():
            if not daf or date != "2016-09-06":
                measure(day, "auto", daf)
    print(f"\nauto takes {auto.solve_seconds / off.solve_seconds:.2f} times as long as off.")


if __name__ == "__main__":
    main()
