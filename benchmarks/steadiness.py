"""How steady today's practice is, on plants with shifts that are drawn afresh.

python -m benchmarks.steadiness [--prices FILE] [--seeds 40] [--first-seed 1000] [--plants FILE ...]

Each plant's week is planned again with 1 % more buffer and with 1 % more supply, and each plan is costed on
every whole week of the prices. The last column is what quick effort saves against it at a flat price.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.options import TIMEZONE, load_plant, load_prices, parser, run
from benchmarks.random_shift_plants import random_shift_case
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Request, plan, plan_beside_today, warm_up
from dsm_core.plant import Plant, plant_from_dict, plant_to_dict
from dsm_core.schedule import holding_kw, melting_kw
from dsm_core.schedule.stock import stock_gain_kwh

MONDAY = dt.date(2024, 9, 2)
MOST_MOVE_PERCENT, MOST_FLAT_PERCENT = 1.5, 0.3


def changed(plant: Plant) -> Iterator[Plant]:
    data = plant_to_dict(plant)
    for part, keys in (("lines", ("buffer_max_t", "buffer_start_t")), ("power_units", ("max_kw",))):
        yield plant_from_dict(data | {part: [own | {k: own[k] * 1.01 for k in keys} for own in data[part]]})


def costs_eur(plant: Plant, weeks_eur_mwh: np.ndarray) -> np.ndarray:
    """Today's practice on each week's prices, with its stock at that week's mean."""
    week = plan(Request(plant, MONDAY, 7)).schedule
    kwh = (melting_kw(plant, week) + holding_kw(plant, week)) * week.grid.step_hours
    return np.asarray(weeks_eur_mwh @ kwh - weeks_eur_mwh.mean(axis=1) * stock_gain_kwh(plant, week)) / 1000


def flat_saving_percent(plant: Plant) -> float:
    request = Request(plant, MONDAY, 7)
    made = plan_beside_today(replace(request, prices=request.planning_prices))
    return 100 * made.saving_eur / max(made.mct_total_eur, 1.0)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seeds", type=int, default=40)
    options.add_argument("--first-seed", type=int, default=1000)
    options.add_argument("--plants", nargs="*", default=[], help="plant files or samples to add")
    args = options.parse_args()
    prices = load_prices(args)
    dates = set(prices.dates(TIMEZONE))
    mondays = sorted(d for d in dates if d.weekday() == 0 and d + dt.timedelta(days=6) in dates)
    weeks = [prices.days(monday, 7, TIMEZONE) for monday in mondays]
    weeks = [week for week in weeks if len(week.on_grid(60)) == 7 * 24]
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    warm_up()
    print("| Plant | Median move, % | Weeks that move by more, % | Saving at a flat price, % |")
    print("|---|---|---|---|")
    moves, flat = [], []
    for plant in [*map(load_plant, args.plants), *(random_shift_case(seed).plant for seed in seeds)]:
        by_week = np.array([week.on_grid(plant.step_minutes) for week in weeks])
        try:
            own, *others = (costs_eur(each, by_week) for each in (plant, *changed(plant)))
            flat.append(flat_saving_percent(plant))
        except NoScheduleError:  # it was drawn to run another week
            print(f"| {plant.name} | no plan for this week | | |")
            continue
        moves.append(100 * np.abs(others - own) / np.maximum(np.abs(own), 1.0))
        over = 100 * (moves[-1] > MOST_MOVE_PERCENT).mean()
        print(f"| {plant.name} | {np.median(moves[-1]):.2f} | {over:.0f} | {flat[-1]:.2f} |", flush=True)
    steady = (np.array(moves) < MOST_MOVE_PERCENT).mean()
    under = sum(percent < MOST_FLAT_PERCENT for percent in flat)
    print(f"\nMoved by under {MOST_MOVE_PERCENT} %: {steady:.1%} of weeks.")
    print(f"A flat price saves under {MOST_FLAT_PERCENT} % on {under} of {len(flat)} plants.")


if __name__ == "__main__":
    run(main)
