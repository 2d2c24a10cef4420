"""States read off a schedule, the worth of stock, and results that carry both."""

import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import DayAheadResult, InputError, check_result
from dsm_core.schedule import (
    FurnaceState,
    Ladle,
    LineState,
    State,
    between,
    check_schedule,
    cold_state,
    costs,
    state_at,
    stock_kwh,
)
from tests.plants import heat, tap, wait
from tests.weeks import MONDAY, melt, shift_plant, week_result, week_schedule, window

PLANT = shift_plant(
    [
        wait(min_minutes=120, loss_kw=10, crew="deck"),
        heat(loss_kw=20, ramp={"start_kw": 0, "kw_per_minute": 5}),
        tap(reheat={"after_minutes": 60, "kwh": 30, "max_kw": 30}, crew="deck"),
    ],
    furnaces=[{"cold_start": {"after_minutes": 60, "recipe": "cold iron"}}],
    lines=[
        {
            "casting": [window(20, 4, t_per_hour=1)],
            "ladle_travel_minutes": 60,
            "ladle_round_trip_minutes": 180,
            "holding_kw": 7,
            "holding_kw_per_t": 1,
        }
    ],
    crews=[{"name": "deck", "count": 1}],
    hold_minutes=120,
)
STAGES = (2, [300, 0, 0, 410, 410], [30, 0])


def two_melts(start):
    return week_schedule(PLANT, 2, F1=[melt(start, *STAGES, recipe="cold iron"), melt(start + 10, *STAGES)])


def test_the_state_is_that_of_the_step_before():
    schedule = two_melts(5)
    assert state_at(PLANT, schedule, 0) == cold_state(PLANT)
    furnace = {step: state_at(PLANT, schedule, step).furnaces["F1"] for step in (5, 7, 10, 14, 15)}
    assert furnace == {
        5: FurnaceState(),
        7: FurnaceState(None, "cold iron", 0, 1, 120, 0, 0, 0, 0, 120),
        10: FurnaceState(None, "cold iron", 1, 1, 180, 300, 20, 60, 0, 120),
        14: FurnaceState(0, melt=1),
        15: FurnaceState(60, melt=1),
    }
    lines = [state_at(PLANT, schedule, step).lines["A"] for step in (12, 13, 14, 15)]
    assert lines == [
        LineState(96),
        LineState(96, (Ladle(60, 4),)),
        LineState(100, (Ladle(120, 0),)),
        LineState(100),
    ]


@pytest.mark.parametrize("start", range(4, 25))
def test_a_schedule_cut_anywhere_is_two_valid_ones_that_add_up(start):
    whole = two_melts(start)
    monday = replace(whole.grid, days=1)
    first = between(PLANT, whole, 0, monday)
    second = between(PLANT, whole, 24, replace(monday, date=MONDAY + dt.timedelta(days=1)))
    assert [check_schedule(PLANT, part) for part in (whole, first, second)] == [[], [], []]
    assert state_at(PLANT, second, 24) == state_at(PLANT, whole, 48)
    assert State.from_json(json.loads(json.dumps(second.start.to_json(), allow_nan=False))) == second.start
    totals = [costs(PLANT, part, np.ones(part.grid.steps)) for part in (whole, first, second)]
    for key in ("cost_eur", "tonnes", "buffer_change_t"):
        both, one, other = (getattr(total, key) for total in totals)
        assert one + other == pytest.approx(both)


def test_stock_rises_with_heat_and_not_with_a_tap():
    plant = shift_plant(lines=[{"ladle_travel_minutes": 120}])
    schedule = week_schedule(plant, F1=[melt(0, 1, [400, 600], 2)])
    gained = [stock_kwh(plant, state_at(plant, schedule, step)) - 25_000 for step in range(8)]
    assert gained == pytest.approx([0, 0, 400, 1000, 1000, 1000, 1000, 1000])


def test_the_saving_counts_the_difference_in_stock_and_says_so():
    result = week_result(days=1)
    assert (result.cost_eur, result.costs.holding_mwh) == pytest.approx((80 + 16.2, 0.24))
    assert result.stock_eur == pytest.approx(-70)  # MCT ends with one melt more
    assert result.saving_eur == pytest.approx(300 - 80 - 70)
    assert ["-70.00 EUR for stock" in note for note in result.notes] == [True]


def stored(result):
    return json.loads(json.dumps(result.to_json(), allow_nan=False))


@pytest.mark.parametrize(("days", "date"), [(7, MONDAY), (1, dt.date(2025, 5, 17))])
def test_a_week_and_a_day_off_are_stored_and_read_back(days, date):
    result = week_result(days, date)
    data = stored(result)
    assert DayAheadResult.from_json(data) == result
    assert (data["format"], len(data["price_eur_mwh"])) == (4, 24 * days)
    assert State.from_json(data["mct"]["last_state"]) == result.mct_last_state
    assert check_result(data, result.plant).faults == ()


def test_check_needs_no_more_than_the_stages_and_powers():
    result = week_result()
    data = {key: stored(result)[key] for key in ("start", "step_minutes", "price_eur_mwh", "furnaces")}
    assert data["furnaces"]["F1"]["stages"][0] == {
        "name": "loading",
        "recipe": "cold iron",
        "melt": 1,
        "start": 11,
        "end": 12,
    }
    assert check_result(data, result.plant).cost_eur == pytest.approx(result.cost_eur)


@pytest.mark.parametrize("key", ["last_state", "stock_eur", "saving_eur"])
def test_check_finds_a_misstated_end(key):
    result = week_result(days=1)
    data = stored(result)
    data[key] = data["first_state"] if key == "last_state" else data[key] + 1
    assert [key in fault.message for fault in check_result(data, result.plant).faults] == [True]


@pytest.mark.parametrize(
    "damage", [[], {"furnaces": {"F1": {}}}, {"lines": {"A": {"buffer_t": "x"}}}, {"format": 9}]
)
def test_a_damaged_state_is_refused(damage):
    with pytest.raises(InputError, match="state"):
        State.from_json(damage and cold_state(PLANT).to_json() | damage)
