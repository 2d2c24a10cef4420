"""Lists of heats at quick effort: their cost, and their CPU time against a day of the reference plant.

python -m benchmarks.heats [--prices FILE] [--reference FOLDER] [--lists 20] [--first SEED]
"""

import datetime as dt
import time
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.options import TIMEZONE, load_prices, run
from benchmarks.random_heats import random_heats_case, random_list
from benchmarks.reference import known_rows, parser
from benchmarks.soak import random_prices
from dsm_core.clock import DayGrid
from dsm_core.history import read_heat_list
from dsm_core.planning import Plan, Request, params_for, plan, plan_beside_today, warm_up
from dsm_core.plant import plant_from_dict, plant_to_dict, read_plant, sample_plant
from dsm_core.prices import PriceSeries
from dsm_core.schedule import cold_state

QUICK = params_for("quick", threads=1)
SIZES = ((12, 1), (50, 2), (100, 4), (200, 7))  # heats, and the days that they may take


def cpu_seconds(request: Request) -> tuple[Plan, float]:
    """With today's practice, as a user's first plan of a day has it."""
    began = time.process_time()
    return plan_beside_today(request, QUICK), time.process_time() - began


def times(prices: PriceSeries) -> None:
    """The jobbing sample works around the clock here, so that a week holds 200 heats."""
    dates = prices.dates(TIMEZONE)
    first = next(date for date in dates if date.weekday() == 0 and date + dt.timedelta(days=8) in dates)
    day_seconds = cpu_seconds(Request.of(sample_plant("reference"), prices.day(first, TIMEZONE)))[1]
    data = plant_to_dict(sample_plant("jobbing"))
    data.update(heats=[], safety_minutes=0)
    data["power_units"] = [{"name": own["name"], "max_kw": 1500} for own in data["furnaces"]]
    data["furnaces"] = [own | {"power_unit": own["name"]} for own in data["furnaces"]]
    shop = plant_from_dict(data | {"shifts": [{"from": "00:00", "to": "00:00"}]})
    print("| Heats | Days | CPU s | In reference days | CPU ms a heat | Late |\n" + "|---" * 6 + "|")
    for heats, days in SIZES:
        grid = DayGrid(first, TIMEZONE, shop.step_minutes, days)
        plant = random_list(shop, grid, np.random.default_rng(0), heats, busy=0.9)[0]
        request = Request.of(plant, prices.days(first, days, TIMEZONE), state=cold_state(plant))
        (made, seconds), count = cpu_seconds(request), len(plant.heats)
        figures = f"{seconds:.1f} | {seconds / day_seconds:.2f} | {1000 * seconds / count:.0f}"
        print(f"| {count} | {days} | {figures} | {len(made.first_state.late_minutes)} |", flush=True)


def known_lists(prices: PriceSeries, folder: Path) -> None:
    print("\n| List | Cost, EUR | Best known | Dearer by, % | Bound |\n" + "|---" * 5 + "|")
    for name, known_eur in (row.values() for row in known_rows(folder, "best_known_heats")):
        shop = read_plant(folder / "reference" / "jobbing.toml")
        plant = read_heat_list(folder / "reference" / name, shop).plant
        made = plan(Request.of(plant, prices.day(plant.heats[0].pour_from.date(), TIMEZONE)), QUICK)
        dearer = 100 * (made.cost_eur / float(known_eur) - 1)
        print(f"| {name} | {made.cost_eur:.2f} | {known_eur} | {dearer:+.2f} | {made.bound_eur:.2f} |")


def drawn_lists(seeds: range) -> None:
    """Prices may be near 0, so the cost above thorough effort's is a share of the energy at its mean size."""
    shares = []
    for seed in seeds:
        plant, witness = random_heats_case(seed)
        request = Request.of(plant, random_prices(witness.grid, seed), state=cold_state(plant))
        quick = plan(request, QUICK)
        best = plan(request, params_for("thorough", threads=1)._replace(bound=False), [quick])
        size_eur = quick.costs.energy_mwh * float(np.abs(quick.price_eur_mwh).mean())
        shares.append(100 * (quick.cost_eur - best.cost_eur) / size_eur)
    print(
        f"\n{len(shares)} drawn lists cost {median(shares):.2f} % more than at thorough effort in the "
        f"median, {np.mean(shares):.2f} % on average and {max(shares):.2f} % at most."
    )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--lists", type=int, default=20, help="drawn ones, to set against thorough effort")
    options.add_argument("--first", type=int, default=3000, help="the first one's seed")
    args = options.parse_args()
    prices, sample = load_prices(args), sample_plant("jobbing")
    warm_up()
    plan(Request(sample, sample.heats[0].pour_from.date()))  # loads the search for heats
    times(prices)
    if args.reference:
        known_lists(prices, args.reference)
    if args.lists:
        drawn_lists(range(args.first, args.first + args.lists))


if __name__ == "__main__":
    run(main)
