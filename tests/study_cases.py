"""A scenario that solves in an instant: one furnace in steps of an hour, with room to move its melts."""

import datetime as dt

import numpy as np

from dsm_core.prices import DayPrices, PriceSeries
from dsm_core.prices.day import day_minutes
from dsm_core.reserve import ReserveSettings
from dsm_core.studies import Scenario
from tests.plants import furnace, heat, line, make_plant, tap, wait
from tests.weeks import shift_plant, window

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
    reserve = ReserveSettings(market="dk1-2016", readiness="off")
    reserve = reserve.changed(market=reserve.market.changed(block_hours=1))
    return Scenario("Tiny", plant, series, MONDAY, effort="quick", reserve=reserve).changed(**inputs)


def shift_scenario(days_priced=14, missing=(), **inputs):
    """The same furnace on weekdays, for 7 t a day: no whole number of melts, so the stock carries over."""
    warm, cold = ([wait(), heat(energy_kwh=kwh), tap(max_minutes=60)] for kwh in (2000, 2400))
    casting = [window(9, 19, "mon-fri", t_per_hour=0.7)]
    plant = shift_plant(
        furnaces=[{"cold_start": {"after_minutes": 300, "recipe": "cold iron"}}],
        lines=[{"casting": casting, "buffer_start_t": 4, "buffer_max_t": 12, "holding_kw_per_t": 2}],
        shifts=[window(4, 22, "mon-fri")],
        recipes=[{"name": "iron", "stages": warm}, {"name": "cold iron", "stages": cold}],
        unit_kw=1000,
    )
    return tiny_scenario(days_priced, missing).changed(**{"plant": plant} | inputs)
