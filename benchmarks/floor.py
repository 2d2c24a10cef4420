"""Re-plans at each hour of a day, and what safety margins cost and buy. See docs/floor.md."""

import datetime as dt
import time
from statistics import fmean, median

import numpy as np

from benchmarks.options import TIMEZONE, load_prices, run, spread
from benchmarks.options import parser as price_parser
from dsm_core import (
    InputError,
    check_schedule,
    sample_plant,
    schedule_day,
)
from dsm_core.floor import Casting, Events, Margin, margin_trade, replan
from dsm_core.planning import Plan, warm_up

MINUTES = (0, 10, 20, 30, 45, 60)


def events_of(day: Plan) -> dict[str, Events]:
    line, furnace = day.plant.lines[0], day.plant.furnaces[0].name
    return {
        "none": Events(),
        "out for 120 minutes": Events(out_of_service={furnace: 120}),
        "20 minutes late": Events(late={furnace: 20}),
        "buffer 2 t over its minimum": Events(buffer_t={line.name: line.buffer_min_t + 2}),
        "no casting for 60 minutes": Events(casting={line.name: Casting(0, 60)}),
        "prices reversed": Events(prices=day.prices.with_prices(day.prices.price_eur_mwh[::-1])),
    }


def replans(day: Plan, every_hours: int) -> None:
    print(
        "| Event | Re-plans | With a stop | With a fault | Median, s | Most, s |\n|---|---|---|---|---|---|"
    )
    for name, events in events_of(day).items():
        seconds, stops, faults = [], 0, 0
        for step in range(0, day.grid.steps, every_hours * 60 // day.grid.step_minutes):
            began = time.process_time()
            try:
                new = replan(day, day.grid.time(step), events, threads=1).plan
            except InputError as error:
                print(f"Refused: {error}")
                continue
            seconds.append(time.process_time() - began)
            pasts = (
                (own.power_kw[:step], day.schedule.furnaces[f].power_kw[:step])
                for f, own in new.schedule.furnaces.items()
            )
            is_dearer = name == "none" and new.cost_eur > day.cost_eur + 1e-6
            is_broken = bool(check_schedule(day.plant, new.schedule))
            faults += is_dearer or is_broken or not all(np.array_equal(*past) for past in pasts)
            stops += bool(new.casting_stops)
        print(
            f"| {name} | {len(seconds)} | {stops} | {faults} | {median(seconds):.2f} | {max(seconds):.2f} |",
            flush=True,
        )


def margins(days: list[Plan], runs: int) -> None:
    trades = [margin_trade(day, [Margin(minutes) for minutes in MINUTES], runs=runs) for day in days]
    print(
        "| Minutes | Costs, EUR | Saving, EUR | Kept | Stopped, min | Chance of a stop | MCT stopped, min |"
    )
    print("|---|---|---|---|---|---|---|")
    for index, minutes in enumerate(MINUTES):
        tests = [trade.tests[index] for trade in trades]
        saving_eur = fmean(test.day.saving_eur for test in tests)
        print(
            f"| {minutes} | {fmean(trade.costs_eur[index] for trade in trades):,.0f} | {saving_eur:,.0f} "
            f"| {fmean(test.saving_eur.mean for test in tests) / saving_eur:.0%} "
            f"| {fmean(test.risks.stopped_minutes.mean for test in tests):.1f} "
            f"| {fmean(test.risks.stop_chance.mean for test in tests):.0%} "
            f"| {fmean(test.mct_risks.stopped_minutes.mean for test in tests):.1f} |"
        )


def main() -> None:
    parser = price_parser(__doc__)
    parser.add_argument("what", choices=["replans", "margins"])
    parser.add_argument("--plant", default="three_shift")
    parser.add_argument("--dates", nargs="+", type=dt.date.fromisoformat, help="by default a Wednesday")
    parser.add_argument("--every-hours", type=int, default=1)
    parser.add_argument("--runs", type=int, default=20)
    options = parser.parse_args()
    plant, series = sample_plant(options.plant), load_prices(options)
    dates = options.dates or spread([date for date in series.dates(TIMEZONE) if date.weekday() == 2], 1)
    warm_up()
    began = time.process_time()
    days = [schedule_day(plant, series.day(date, plant.timezone), threads=1) for date in dates]
    print(f"Planning a day took {(time.process_time() - began) / len(days):.2f} s of CPU.", flush=True)
    if options.what == "margins":
        margins(days, options.runs)
    for day in days if options.what == "replans" else ():
        replans(day, options.every_hours)


if __name__ == "__main__":
    run(main)
