"""Tariffs, what-if changes, and prices moved to another date."""

import datetime as dt

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from dsm_core.bill import Bill, site_by_minute
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.prices import (
    TARIFF_PRESETS,
    DayPrices,
    Fee,
    HourlyMean,
    Level,
    PriceChange,
    Rate,
    SetPrice,
    Spike,
    Spread,
    Tariff,
    TimeOfUseTariff,
    apply_changes,
    move_prices,
)
from tests.prices.helpers import AUTUMN, COPENHAGEN, DAY, SPRING

OFF, SHOULDER, PEAK = 27.04, 33.15, 39.39
RAMP = DayPrices.of(DAY, COPENHAGEN, range(24), synthetic=True)


@pytest.mark.parametrize(
    ("date", "prices"),
    [
        (dt.date(2016, 9, 5), [OFF] * 6 + [SHOULDER] * 2 + [PEAK] * 4 + [SHOULDER] * 9 + [OFF] * 3),
        (
            DAY,
            [OFF] * 6
            + [SHOULDER] * 2
            + [PEAK] * 4
            + [SHOULDER] * 5
            + [PEAK] * 2
            + [SHOULDER] * 2
            + [OFF] * 3,
        ),
        (AUTUMN, [OFF] * 25),
        (dt.date(2025, 12, 25), [OFF] * 24),
    ],
    ids=["summer", "winter", "Sunday", "holiday"],
)
def test_the_papers_time_of_use_tariff(date, prices):
    assert list(TARIFF_PRESETS["paper-time-of-use"].day(date, COPENHAGEN).price_eur_mwh) == prices


def test_a_flat_tariff_over_a_range():
    series = TARIFF_PRESETS["paper-flat"].series(SPRING, SPRING + dt.timedelta(days=1), COPENHAGEN)
    assert series.price_eur_mwh.tolist() == [30.4] * 47


def test_a_plants_own_holiday():
    tariff = TimeOfUseTariff(price_eur_mwh=1, rates=[Rate(price_eur_mwh=2, days="working")], holidays=[DAY])
    assert [tariff.day(DAY + dt.timedelta(days=n), COPENHAGEN).mean_eur_mwh for n in (0, 1)] == [1, 2]


def test_a_fee_follows_the_wall_clock_and_may_split_a_price():
    fee = Fee(price_eur_mwh=1, rates=[Rate(start="17:30", end="19:00", price_eur_mwh=100)])
    day = fee.apply(DayPrices.of(AUTUMN, COPENHAGEN, [10] * 25))
    dear = [
        f"{start:%H:%M}" for start, price in zip(day.start, day.price_eur_mwh, strict=True) if price == 110
    ]
    assert (dear, set(day.price_eur_mwh)) == (["17:30", "18:00"], {11, 110})


def test_hourly_mean():
    assert HourlyMean().apply(DayPrices.of(SPRING, COPENHAGEN, range(92))).price_eur_mwh[:2] == (1.5, 5.5)


def test_changes_apply_in_order():
    day = apply_changes(RAMP, [Level(factor=2, add_eur_mwh=1), SetPrice(start_minute=60, price_eur_mwh=-5)])
    assert day.price_eur_mwh[:3] == (1, -5, 5)
    assert day.synthetic


def test_spread_keeps_the_mean():
    wide = Spread(factor=2).apply(RAMP)
    assert (wide.mean_eur_mwh, wide.price_eur_mwh[0]) == (11.5, -11.5)
    assert Spread(factor=1).apply(RAMP) == RAMP


def test_a_spike_sits_at_its_time():
    on_grid = Spike(start="18:15", end="18:30", price_eur_mwh=3000).apply(RAMP).on_grid(15)
    assert on_grid[72:76].tolist() == [18, 3000, 18, 18]


def test_a_change_that_would_do_nothing_is_refused():
    with pytest.raises(InputError, match="clocks skip"):
        Spike(start="02:00", end="03:00", price_eur_mwh=1).apply(move_prices(RAMP, SPRING))
    with pytest.raises(InputError, match="No price"):
        SetPrice(start_minute=7, price_eur_mwh=1).apply(RAMP)


def test_tariffs_and_changes_are_plain_data():
    adapter = TypeAdapter(tuple[list[Tariff], list[PriceChange]])
    data = (
        list(TARIFF_PRESETS.values()),
        [Level(), Spike(price_eur_mwh=1), Fee(price_eur_mwh=3), HourlyMean()],
    )
    assert adapter.validate_json(adapter.dump_json(data)) == data


@pytest.mark.parametrize(
    "fields",
    [
        {"holiday_country": "Atlantis"},
        {"price_eur_mwh": float("nan")},
        {"rates": [{"price_eur_mwh": 1, "start": "25:00"}]},
        {"rates": [{"price_eur_mwh": 1, "start": "06:00", "end": "06:00"}]},
        {"rates": [{"price_eur_mwh": 1, "months": [13]}]},
    ],
)
def test_bad_fee(fields):
    with pytest.raises(ValidationError):
        Fee(**fields)


@pytest.mark.parametrize(
    ("old", "count", "new", "first_hours"),
    [
        (DAY, 24, dt.date(2025, 7, 1), (0, 1, 2, 3, 4)),
        (DAY, 24, SPRING, (0, 1, 3, 4, 5)),
        (DAY, 24, AUTUMN, (0, 1, 2, 2, 3)),
        (SPRING, 23, DAY, (0, 1, 1, 2, 3)),
        (AUTUMN, 25, DAY, (0, 1, 2.5, 4, 5)),
    ],
)
def test_prices_move_by_the_wall_clock(old, count, new, first_hours):
    moved = move_prices(DayPrices.of(old, COPENHAGEN, range(count)), new)
    assert (moved.date, moved.price_eur_mwh[:5], moved.price_eur_mwh[-1]) == (new, first_hours, count - 1)


def night_prices(**keys):
    """At 02:00 on a Monday, on Christmas Day, which is a Thursday, and on a Saturday."""
    tariff = TimeOfUseTariff(price_eur_mwh=0, holiday_country="DK", **keys)
    return [tariff.day(dt.date(2025, 12, day), COPENHAGEN).price_eur_mwh[2] for day in (15, 25, 20)]


def test_a_bills_row_goes_by_the_day_on_which_it_begins_in_a_tariff_too():
    assert night_prices(rates=[{"per_mwh": 1, "days": "mon-fri", "from": "22:00", "to": "06:00"}]) == [
        0,
        1,
        1,
    ]
    assert night_prices(rates=[{"per_mwh": 1, "on_holidays": "only"}]) == [0, 1, 0]


@pytest.mark.parametrize(("days", "prices"), [("working", [1, 0, 0]), ("weekend-or-holiday", [0, 1, 1])])
def test_a_rate_for_a_kind_of_day_keeps_its_hours_as_a_bills_rows(days, prices):
    rates = [Rate(start="22:00", end="06:00", days=days, price_eur_mwh=1)]
    assert night_prices(rates=rates) == prices
    tariff, grid = (
        TimeOfUseTariff(price_eur_mwh=0, holiday_country="DK", rates=rates),
        DayGrid(DAY, COPENHAGEN, 60, 365),
    )
    bill = Bill(price_per_mwh=0, holiday_country="DK", tariff=tariff.rates)
    paid = site_by_minute(bill, None, grid, np.zeros(grid.steps)).buy_eur_mwh
    assert paid[::60].tolist() == tariff.series(DAY, grid.last_date, COPENHAGEN).price_eur_mwh.tolist()
