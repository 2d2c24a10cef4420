"""Cost, proof, time and memory for plants with shifts.

python -m benchmarks.working_week [--prices FILE] [--reference FOLDER] [--release CHECKOUT]
"""

import argparse
import datetime as dt
import math
import time
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from benchmarks.machine import machine
from benchmarks.options import TIMEZONE, load_prices, run, spread
from benchmarks.reference import chosen_days, known_rows, parser
from benchmarks.shift_plants import small_shift_plants
from benchmarks.timed_solves import HERE, Case, Timed, timed
from dsm_core.bill import Bill, PeakCharge
from dsm_core.day_ahead import schedule_day
from dsm_core.planning import Effort, Plan, warm_up
from dsm_core.plant import Plant, sample_plant
from dsm_core.prices import PriceSeries
from dsm_core.schedule import holding_kw, melting_kw
from dsm_core.studies import Scenario
from dsm_core.studies.library.caps import most_holding_kw, top_kw

WEEKS = 4
LONGEST_DAYS = 28
PAID_SHARE = 0.85
WINTER_MONDAY = dt.date(2025, 2, 10)


class KnownWeek(NamedTuple):
    plant: str
    date: dt.date
    eur_per_t: float = math.nan


class Bench(NamedTuple):
    args: argparse.Namespace
    prices: PriceSeries
    weeks: list[KnownWeek]

    def plan(
        self, plant: Plant, date: dt.date, days: int, effort: Effort | None = None, bill: Bill | None = None
    ) -> Plan:
        """As `foundry-dsm schedule` does: from the default state, with the days after known."""
        case = Scenario("Benchmark", plant, self.prices, date, effort=effort or self.args.effort, days=days)
        return schedule_day(
            plant, case.day_prices(), ahead=case.prices_ahead(), effort=case.effort, bill=bill
        )

    def case(self, plant: str, date: dt.date, days: int) -> Case:
        return Case(plant, self.prices.days(date, days, TIMEZONE).to_json())

    @property
    def monday(self) -> dt.date:
        return WINTER_MONDAY if WINTER_MONDAY in mondays(self.prices) else self.weeks[0].date


def heading(*columns: str) -> None:
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    print("|", " | ".join("" if cell in ("nan", "+nan") else str(cell) for cell in cells), "|", flush=True)


def eur_per_t(result: Plan) -> float:
    return result.cost_eur / result.costs.tonnes


def weeks(bench: Bench) -> None:
    heading("Week", "EUR/t", "Best known", "Dearer by, %", "Tapped, t", "Seconds")
    for name, date, best in bench.weeks:
        plant = sample_plant(name).model_copy(update={"safety_minutes": 0})  # as the best known weeks have it
        result = bench.plan(plant, date, 7)
        own = eur_per_t(result)
        figures = f"{own:.3f}", f"{best:.3f}", f"{100 * (own / best - 1):+.2f}", f"{result.costs.tonnes:.0f}"
        row(f"{name} {date}", *figures, f"{result.solve_seconds:.1f}")


def small_weeks(bench: Bench) -> None:
    """These plants have no best known weeks, so thorough effort stands in."""
    heading("Plant", "EUR/t", "At thorough effort", "Dearer by, %", "Seconds")
    for number, plant in enumerate(small_shift_plants()):
        date = bench.weeks[number % len(bench.weeks)].date
        result, best = bench.plan(plant, date, 7), eur_per_t(bench.plan(plant, date, 7, "thorough"))
        own = eur_per_t(result)
        figures = f"{own:.3f}", f"{best:.3f}", f"{100 * (own / best - 1):+.2f}", f"{result.solve_seconds:.1f}"
        row(f"{plant.name.partition(':')[0]} {date}", *figures)


def three_shift(bench: Bench) -> None:
    result = bench.plan(sample_plant("three_shift"), bench.monday, 7)
    steps = slice(result.grid.midnight_step(1), result.grid.midnight_step(5))
    heading(f"three_shift from {bench.monday}", "Tuesday to Friday, EUR/MWh")
    for name, schedule in (("Optimised", result.schedule), ("MCT", result.mct)):
        kw = (melting_kw(result.plant, schedule) + holding_kw(result.plant, schedule))[steps]
        row(name, f"{kw @ result.price_eur_mwh[steps] / kw.sum():.2f}")


def proof(bench: Bench) -> None:
    """The saving found, as a share of the most that the bound allows."""
    dates, shares = [week.date + dt.timedelta(days=2) for week in bench.weeks], []
    heading("Proven share, %", *map(str, dates))
    for plant in (sample_plant("two_shift"), *small_shift_plants()):
        own = [_proven_percent(bench.plan(plant, date, 1)) for date in dates]
        row(plant.name.partition(":")[0], *(f"{share:.0f}" for share in own))
        shares += own
    print(f"\nMedian {median(shares):.1f} %, least {min(shares):.1f} %, of {len(shares)} days.")


def paid_peak(bench: Bench) -> None:
    """As `proof`, under a paid peak at which the furnaces may draw 85 % of what they would without one."""
    dates, shares, seconds = [week.date + dt.timedelta(days=2) for week in bench.weeks], list[float](), 0.0
    heading("Proven share under a paid peak, %", *map(str, dates))
    for plant in (sample_plant("two_shift"), *small_shift_plants()):
        paid_kw = PAID_SHARE * top_kw(plant) + most_holding_kw(plant)
        bill, began = Bill(peak_charges=(PeakCharge(per_kw=120, paid_kw=paid_kw),)), time.process_time()
        own = [_proven_percent(bench.plan(plant, date, 1, bill=bill)) for date in dates]
        row(plant.name.partition(":")[0], *(f"{share:.0f}" for share in own))
        shares, seconds = shares + own, seconds + time.process_time() - began
    print(f"\nMedian {median(shares):.1f} %, least {min(shares):.1f} %, in {seconds:.0f} s of CPU.")


def _proven_percent(result: Plan) -> float:
    if result.gap_eur is None:
        return 0.0
    saving_eur = max(0.0, result.saving_eur)
    return 100 * saving_eur / (saving_eur + result.gap_eur) if result.gap_eur > 0.005 else 100.0


def times(bench: Bench) -> None:
    """Ratios are to the first row. MCT is kept between days, so the first solve stands apart."""
    release, days = (
        bench.args.release,
        [Case("reference", d.prices.to_json()) for d in chosen_days(bench.args)],
    )
    solves = {"Reference days": days, "Weeks": [bench.case(week.plant, week.date, 7) for week in bench.weeks]}
    checkouts = {", release": release, "": HERE} if release else {"": HERE}
    runs = [(name + whose, own, path) for name, own in solves.items() for whose, path in checkouts.items()]
    runs.append(("three_shift week", [bench.case("three_shift", bench.monday, 7)], HERE))
    heading("Solves", "Mean CPU s", "Ratio", "First s", "Ratio", "Cost of all, EUR", "Peak MB")
    base: Timed | None = None
    for name, cases, checkout in runs:
        run = timed(cases, bench.args.effort, checkout)
        base = base or run
        mean, first = fmean(run.seconds), run.seconds[0]
        ratios = (
            f"{mean:.2f}",
            f"{mean / fmean(base.seconds):.2f}",
            f"{first:.2f}",
            f"{first / base.seconds[0]:.2f}",
        )
        row(name, *ratios, f"{sum(run.cost_eur):,.0f}", f"{run.peak_mb:.0f}")


def growth(bench: Bench) -> None:
    heading("Plant", "Days", "Seconds", "Seconds a day", "Peak MB")
    for plant in ("two_shift", "three_shift"):
        for days in (7, 14, LONGEST_DAYS):
            run = timed([bench.case(plant, bench.monday, days)], bench.args.effort)
            row(plant, days, f"{run.seconds[0]:.1f}", f"{run.seconds[0] / days:.2f}", f"{run.peak_mb:.0f}")


PARTS = {part.__name__: part for part in (weeks, three_shift, proof, paid_peak, times, growth, small_weeks)}


def mondays(prices: PriceSeries) -> list[dt.date]:
    """Those from which the prices reach far enough."""
    dates = set(prices.dates(TIMEZONE))
    return sorted(d for d in dates if d.weekday() == 0 and d + dt.timedelta(days=LONGEST_DAYS) in dates)


def chosen_weeks(prices: PriceSeries, reference: Path | None) -> list[KnownWeek]:
    if reference is None:
        return [KnownWeek("two_shift", date) for date in spread(mondays(prices), WEEKS)]
    rows = known_rows(reference, "best_known_weeks")
    return [KnownWeek(r["plant"], dt.date.fromisoformat(r["date"]), float(r["eur_per_t"])) for r in rows]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--release", type=Path, help="a checkout of an earlier version, to time beside this")
    options.add_argument("--effort", default="quick", choices=["quick", "standard", "thorough"])
    options.add_argument("--parts", nargs="+", default=list(PARTS), choices=list(PARTS))
    args = options.parse_args()
    if args.release and not (args.release / "dsm_core").is_dir():
        options.error(f"{args.release} is no checkout: it has no folder dsm_core")
    if args.reference and not args.prices:
        options.error("best known weeks need their own prices; give them with --prices")
    prices = load_prices(args)
    bench = Bench(args, prices, chosen_weeks(prices, args.reference))
    warm_up()
    print(f"{machine()}; {args.effort} effort")
    for name in args.parts:
        print(f"\n### {name}\n")
        PARTS[name](bench)


if __name__ == "__main__":
    run(main)
