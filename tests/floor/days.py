"""Solved days that the tests of the shop floor share."""

import datetime as dt
from functools import cache

from dsm_core import DayPrices, sample_plant, sample_prices, schedule_day
from tests.plants import heat, tap, wait
from tests.weeks import MONDAY, shift_plant, window

PRICES = [50] * 8 + [200] * 3 + [20] * 3 + [100] * 10


def tiny_plant(lines=({},), **keys):
    """Two furnaces a line, each good for 4 t in two hours; casting takes 3 t an hour from 08 to 18."""
    buffer = {"buffer_min_t": 1, "buffer_max_t": 12, "buffer_start_t": 6, "holding_kw_per_t": 2, "ladles": 1}
    trips = {"ladle_travel_minutes": 30, "ladle_round_trip_minutes": 30}
    casting = {"casting": [window(8, 18, "mon-fri", t_per_hour=3)]}
    names = "AB"[: len(lines)]
    return shift_plant(
        [wait(min_minutes=30), heat(energy_kwh=900, loss_kw=50, max_minutes=120), tap(max_minutes=60)],
        furnaces=[{"line": name, "power_unit": name} for name in names for _ in range(2)],
        lines=[
            buffer | trips | casting | {"name": name} | own for name, own in zip(names, lines, strict=True)
        ],
        **{"shifts": [window(5, 19, "mon-fri")], "step_minutes": 30, "baseline_minutes": 30} | keys,
    )


@cache
def tiny_day(lines=1, **keys):
    plant = tiny_plant([{}] * lines, **keys)
    return schedule_day(plant, DayPrices.of(MONDAY, plant.timezone, PRICES, True))


@cache
def sample_day(name):
    plant = sample_plant(name)
    return schedule_day(plant, sample_prices().day(dt.date(2016, 9, 5), plant.timezone))
