"""Seeded random plants that are feasible by construction: each must end in a checked schedule.

python -m benchmarks.soak [--seeds 100] [--sizes tiny small medium shifts grades heats]
"""

import argparse
import time
from typing import Literal

import numpy as np

from benchmarks.random_heats import random_heats_case
from benchmarks.random_plants import random_plant
from benchmarks.random_shift_plants import random_grades_case, random_shift_case
from dsm_core.clock import DayGrid
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Plan, warm_up
from dsm_core.prices import DayPrices
from dsm_core.schedule import cold_state, costs

Size = Literal["tiny", "small", "medium"]


def random_prices(grid: DayGrid, seed: int) -> DayPrices:
    """An hourly random walk, now calm and now wild, and in some draws below zero."""
    random = np.random.default_rng(seed)
    walk = np.cumsum(random.normal(0, random.choice([2, 10, 40]), grid.steps * grid.step_minutes // 60))
    prices = (random.uniform(10, 90) + walk).round(2).tolist()
    starts = tuple(range(0, 60 * len(prices), 60))
    return DayPrices(grid.date, grid.timezone, starts, tuple(prices), synthetic=True, days=grid.days)


def solve_random(seed: int, size: Size | Literal["shifts", "grades", "heats"]) -> tuple[Plan, float]:
    """The result, and the cost of the schedule that the plant was built around, unseen by the solver.

    With shifts that schedule ends with another stock, so its cost says nothing of the bound.
    """
    if size == "heats":
        plant, witness = random_heats_case(seed)
        result = schedule_day(plant, random_prices(witness.grid, seed), state=cold_state(plant))
        if late := result.first_state.late_minutes:
            raise NoScheduleError(f"Heats are late that need not be: {late}")
        return result, costs(plant, witness, result.price_eur_mwh).cost_eur
    if size == "shifts" or size == "grades":
        plant, witness, state = (random_shift_case if size == "shifts" else random_grades_case)(seed)
        return schedule_day(plant, random_prices(witness.grid, seed), state=state), np.inf
    plant, witness = random_plant(seed, size)
    result = schedule_day(plant, random_prices(witness.grid, seed))
    return result, costs(plant, witness, result.price_eur_mwh).cost_eur


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--seeds", type=int, default=100)
    options.add_argument("--first", type=int, default=0)
    options.add_argument(
        "--sizes", nargs="+", default=["tiny", "small", "medium", "shifts", "grades", "heats"]
    )
    args, misses = options.parse_args(), 0
    warm_up()
    print("| Size | Plants | Checked schedules | Median s | Slowest s |\n|---|---|---|---|---|")
    for size in args.sizes:
        seconds, solved = [], 0
        for seed in range(args.first, args.first + args.seeds):
            began = time.perf_counter()
            try:
                result, known_eur = solve_random(seed, size)
                if (result.bound_eur or 0) > min(known_eur, result.cost_eur) + 1e-3:
                    print(f"{size} {seed}: the bound {result.bound_eur} lies above a known cost", flush=True)
                else:
                    solved += 1
            except NoScheduleError as error:
                print(f"{size} {seed}: {error}", flush=True)
            seconds.append(time.perf_counter() - began)
        print(
            f"| {size} | {args.seeds} | {solved} | {np.median(seconds):.2f} | {max(seconds):.1f} |",
            flush=True,
        )
        misses += args.seeds - solved
    raise SystemExit(1 if misses else 0)


if __name__ == "__main__":
    main()
