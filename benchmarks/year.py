"""A year's first answer beside its every-day run, and its time beside one day under the same peak.

python -m benchmarks.year [--prices FILE] [--plants reference small two_shift] [--until 2024-09-30 2025-09-30]
"""

import datetime as dt
import tempfile
import time
from pathlib import Path
from statistics import fmean

from benchmarks.guided_plants import guided_plants
from benchmarks.machine import machine
from benchmarks.options import TIMEZONE, load_plant, load_prices, parser, run
from dsm_core import Bill, Runner, Scenario, Year, schedule_day
from dsm_core.bill import PeakCharge
from dsm_core.planning import warm_up
from dsm_core.studies import YearResult
from dsm_core.studies.working_days import is_day_off

PER_KW = 120
TIMED_DAYS = 10


def capped_day_seconds(study: Year, peak_kw: float) -> float:
    """The mean over the year and its weekdays. Each has a peak of its own, so none finds its MCT kept."""
    scenario, seconds = study.scenario, []
    for number in range(TIMED_DAYS):
        date = study.dates[0] + dt.timedelta(days=18 + 36 * number)
        while is_day_off(scenario.plant, date):
            date += dt.timedelta(days=1)
        bill = Bill(peak_charges=(PeakCharge(per_kw=PER_KW, paid_kw=peak_kw + 1 + number),))
        day = scenario.changed(date=date)
        seconds.append(
            schedule_day(day.plant, day.day_prices(), ahead=day.prices_ahead(), bill=bill).solve_seconds
        )
    return fmean(seconds)


def show(result: YearResult) -> None:
    for step, saving_eur in zip(result.steps, result.step_savings_eur(), strict=True):
        print(
            f"  {step.name:16} {step.peak_kw:8,.0f} kW {step.total_eur:12,.0f} EUR, saves {saving_eur:10,.0f}"
        )
    print(
        f"  ± {result.range_eur:,.0f} EUR from {result.days_sampled} days, {result.solve_seconds:.0f} s",
        flush=True,
    )


def measure(study: Year, workers: int | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        began, answers = time.perf_counter(), study.stream(Runner(workers, folder=Path(folder)))
        first, seconds = next(answers), time.perf_counter() - began
        show(first)
        day_seconds = capped_day_seconds(study, first.best_peak_kw)
        print(
            f"  First answer: {seconds / day_seconds:.1f} times one capped day of {day_seconds:.2f} s",
            flush=True,
        )
        for last in answers:
            show(last)
            off_eur = first.saving_eur - last.saving_eur
            print(
                f"  The first answer is off by {off_eur:+,.0f} EUR: {off_eur / last.saving_eur:+.1%} of the "
                f"saving, {off_eur / last.step_savings_eur()[2]:+.1%} of scheduling's"
            )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--plants", nargs="+", default=["reference", "small", "two_shift"])
    options.add_argument("--guided", action="store_true", help="eight plants of the guided start instead")
    options.add_argument(
        "--until",
        nargs="+",
        type=dt.date.fromisoformat,
        help="each year's last day; by default that of the prices",
    )
    options.add_argument("--first-only", action="store_true", help="leave out the every-day runs")
    options.add_argument("--workers", type=int, help="one for each core by default")
    args = options.parse_args()
    prices, bill = load_prices(args), Bill(peak_charges=(PeakCharge(per_kw=PER_KW),))
    warm_up()
    print(f"{PER_KW} EUR/kW a year, quick effort, {machine(args.workers)}")
    plants = guided_plants() if args.guided else {name: load_plant(name) for name in args.plants}
    for name, plant in plants.items():
        for last in args.until or prices.dates(TIMEZONE)[-1:]:
            print(f"{name}, the year until {last}", flush=True)
            scenario = Scenario(name, plant, prices, last, effort="quick", bill=bill)
            measure(Year(scenario, last=last, every_day=not args.first_only), args.workers)


if __name__ == "__main__":
    run(main)
