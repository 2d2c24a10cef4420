"""Reserve on small plants with shifts."""

import json
from dataclasses import replace

import pytest

from dsm_core import ReserveResult, charts, check_result, exports, market_preset, shift_sheet
from dsm_core.day_ahead import schedule_day
from dsm_core.reserve import ReserveSettings, schedule_reserve
from dsm_core.schedule import between, cold_state
from tests.day_ahead.days import day_prices
from tests.plants import heat, tap, wait
from tests.week_cases import works
from tests.weeks import melt, week_schedule

HOURLY = market_preset("dk1-2016").changed(block_hours=1, min_mw=0.1)


def day_with(plant, **melts):
    """The hour from 01:00 is the cheapest."""
    day = schedule_day(plant, day_prices(plant, [50, 10] + [50] * 22))
    return replace(day, schedule=week_schedule(plant, date=day.grid.date, start=day.first_state, **melts))


def test_a_crew_that_a_call_finds_at_work_counts_once():
    """At 03:00 the only crew is half way through loading F2, and F1 can melt later."""
    stages = [wait(min_minutes=120, crew="deck"), heat(), tap()]
    plant = works(stages, ({}, {}), 8, crews=[{"name": "deck", "count": 1}])
    day = day_with(plant, F1=[melt(0, 3, [1000], 1)], F2=[melt(2, 3, [1000], 1)])
    result = schedule_reserve(day, ReserveSettings(market=HOURLY, readiness="off", reward_eur_mw_h=100))
    assert not result.failed
    assert result.capacity_kw["A"][[3, 5]] == pytest.approx([1000, 1000], abs=0.01)


def test_a_cheaper_schedule_met_on_the_way_is_no_gain_from_reserve():
    plant = works([wait(), heat(), tap()])
    dear = day_with(plant, F1=[melt(4, 1, [1000], 1)])
    settings = ReserveSettings(market=HOURLY, readiness="off", reward_eur_mw_h=100)
    result = replace(schedule_reserve(day_with(plant, F1=[melt(0, 1, [1000], 1)]), settings), cheapest=dear)
    assert result.day.cost_eur == pytest.approx(dear.cost_eur - 40)
    assert result.readiness_cost_eur == 0 and result.net_gain_eur == result.revenue_eur - result.call_cost_eur
    data = result.to_json(plans=True)
    older = data | {"readiness_cost_eur": -40.0, "net_gain_eur": result.net_gain_eur + 40}
    assert check_result(data, plant).faults == check_result(older, plant).faults == ()


def test_with_no_bid_the_day_stays_as_it_was():
    """Readiness finds a cheaper hour for the melt, but once loaded it can't be delayed at all."""
    day = day_with(works(), F1=[melt(4, 1, [1000], 1)])
    result = schedule_reserve(day, ReserveSettings(market=HOURLY, reward_eur_mw_h=1))
    assert result.day is day and result.net_gain_eur == 0 and not result.readiness_kw


def test_a_night_shift_catches_up_after_midnight():
    """Its second melt heats from 23:00, and the casting is at 13:00 the next day."""
    plant = works([wait(), heat(), tap()], hours=(20, 6))
    cheapest = schedule_day(plant, day_prices(plant, [50] * 24), state=cold_state(plant))
    melts = [melt(0, 1, [1000], 1), melt(22, 1, [1000], 1)]
    two_days = week_schedule(plant, 2, date=cheapest.grid.date, start=cheapest.first_state, F1=melts)
    day = replace(cheapest, schedule=between(plant, two_days, 0, cheapest.grid), bound_eur=None)
    result = schedule_reserve(day, ReserveSettings(market=HOURLY, readiness="off", reward_eur_mw_h=100))
    assert result.bids[23].mw == 1
    assert result.answers["A"][23].plan.furnaces.furnaces["F1"].power_kw[24:].sum() >= 1000
    assert exports.contingency_plans(result, "A", 23)["differs"].any() and shift_sheet(result).pages
    assert {len(trace.y) for trace in charts.plan_chart(result, "A", 23).data[:4]} == {25}
    for form in ({"compact": True}, {"plans": True}):
        data = json.loads(json.dumps(result.to_json(**form)))
        assert check_result(data, plant).faults == () and ReserveResult.from_json(data) == result
    plan = data["lines"]["A"]["plans"][-1]
    assert len(plan["furnaces"]["F1"]["power_kw"]) == 24
    plan["past_midnight"]["F1"]["power_kw"][24:] = [0.0] * 6
    assert "stage_energy" in {fault.rule for fault in check_result(data, plant).faults}
