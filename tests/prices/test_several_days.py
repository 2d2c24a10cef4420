"""Prices of days that follow one another."""

import datetime as dt

import numpy as np
import pytest

from dsm_core.errors import InputError
from dsm_core.prices import DayPrices, Fee, PriceSeries, SetPrice, Spread, apply_changes

ZONE = "Europe/Copenhagen"
SATURDAY = dt.date(2024, 10, 26)  # the Sunday has 25 hours
DAYS = [
    DayPrices.of(SATURDAY + dt.timedelta(days=day), ZONE, range(100 * day, 100 * day + count))
    for day, count in enumerate((24, 25, 96))
]
JOINED = DayPrices.joined(DAYS)


def test_joined_days_give_one_price_a_step_across_a_clock_change():
    assert (JOINED.days, JOINED.last_date) == (3, DAYS[2].date)
    assert JOINED.on_grid(5).tolist() == np.concatenate([day.on_grid(5) for day in DAYS]).tolist()
    assert JOINED.start[49].isoformat() == "2024-10-28T00:00:00+01:00"
    assert JOINED.split() == DAYS
    assert DayPrices.joined([DayPrices.joined(DAYS[:2]), DAYS[2]]) == JOINED


def test_a_price_that_spans_midnight_is_in_both_days():
    one, two = DayPrices(SATURDAY, ZONE, (0, 1380, 1500), (1, 2, 3), days=2).split()
    assert (one.price_eur_mwh, two.start_minute, two.price_eur_mwh) == ((1, 2), (0, 60), (2, 3))


def test_days_with_a_gap_between_them_are_not_joined():
    with pytest.raises(InputError, match=r"2024-10-27 in Europe/Copenhagen comes next"):
        DayPrices.joined([DAYS[0], DAYS[2]])


def test_only_several_days_are_stored_in_the_newer_format():
    assert DayPrices.from_json(JOINED.to_json()) == JOINED
    assert (JOINED.to_json()["format"], DAYS[0].to_json()["format"]) == (2, 1)
    assert "days" not in DAYS[0].to_json()


def test_a_range_is_cut_from_a_series_or_refused_with_the_days_that_fit():
    series = PriceSeries.from_days(DAYS)
    assert series.days(SATURDAY, 3, ZONE) == JOINED
    with pytest.raises(InputError, match=r"reach past the prices.*2024-10-28\. Plan at most 3"):
        series.days(SATURDAY, 7, ZONE)
    with pytest.raises(InputError, match="no prices for 2024-10-27"):
        PriceSeries.from_days([DAYS[0], DAYS[2]]).days(SATURDAY, 3, ZONE)


def test_changes_hold_day_by_day_and_a_single_price_for_the_first():
    changes = [Spread(factor=0), Fee(price_eur_mwh=1), SetPrice(start_minute=0, price_eur_mwh=-5)]
    changed = apply_changes(JOINED, changes).split()
    assert [set(day.price_eur_mwh) for day in changed] == [{-5, 12.5}, {113}, {248.5}]
