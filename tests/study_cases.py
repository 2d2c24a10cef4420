"""A scenario that solves in an instant: one furnace in steps of an hour, with room to move its melts."""

import datetime as dt

import numpy as np

from dsm_core.prices import DayPrices, PriceSeries
from dsm_core.prices.day import day_minutes
from dsm_core.reserve import ReserveSettings
from dsm_core.studies import Scenario
from tests.plants import furnace, heat, line, make_plant, tap, wait

ZONE = "Europe/Copenhagen"
MONDAY = dt.date(2024, 10, 14)  # the clocks go back on the 14th day from here


def day_number(number):
    return MONDAY + dt.timedelta(days=number)


def prices_of(number):
    date = day_number(number)
    hours = day_minutes(date, ZONE) // 60
    return DayPrices.of(date, ZONE, np.random.default_rng(number).integers(10, 90, hours))


def tiny_scenario(days=14, missing=(), **inputs):
    """Three melts of 2 MWh and 4 t feed a line that casts 12 t a day."""
    plant = make_plant(
        [wait(), heat(energy_kwh=2000), tap()],
        [furnace(melts=3, start_stage="loading")],
        [line(t_per_hour=0.5, buffer_start_t=6, buffer_max_t=10, ladles=1)],
        unit_kw=1000,
    )
    series = PriceSeries.from_days(prices_of(number) for number in range(days) if number not in missing)
    reserve = ReserveSettings(readiness="off")
    reserve = reserve.changed(market=reserve.market.changed(block_hours=1))
    return Scenario("Tiny", plant, series, MONDAY, effort="quick", reserve=reserve).changed(**inputs)
