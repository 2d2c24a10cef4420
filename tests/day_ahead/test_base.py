"""The base of a saving: today's practice, and the worth of stock."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

from benchmarks.steadiness import changed, costs_eur
from dsm_core import DayPrices, read_plant, schedule_day

HERE = Path(__file__).parent


def test_a_percent_more_buffer_or_supply_leaves_the_cost_of_todays_practice_as_it_is():
    plant = read_plant(HERE / "tied_plant.toml")
    weeks = np.random.default_rng(0).uniform(20, 180, (20, 7 * 8)).repeat(12, axis=1)
    for other in changed(plant):
        assert np.median(np.abs(costs_eur(other, weeks) / costs_eur(plant, weeks) - 1)) < 0.015


@pytest.mark.parametrize("dear_hours", [5, 9])
def test_a_plan_that_melts_ahead_of_a_dear_morning_saves_no_less_than_nothing(dear_hours):
    plant, monday = read_plant(HERE / "melts_ahead.toml"), dt.date(2024, 4, 8)
    tuesday = [100] * (5 + dear_hours) + [5] * (19 - dear_hours)
    ahead = DayPrices.joined(
        DayPrices.of(monday + dt.timedelta(days=day), plant.timezone, prices)
        for day, prices in ((1, tuesday), (2, [5] * 24))
    )
    day = schedule_day(plant, DayPrices.of(monday, plant.timezone, [55] * 24), ahead=ahead)
    assert day.stock_kwh > 500
    assert day.saving_eur >= 0
    assert 50 < day.stock_price_eur_mwh < 100.01
