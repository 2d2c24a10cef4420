"""Downward reserve, and products in both directions."""

import datetime as dt
import json

import pytest

from dsm_core import (
    ReserveResult,
    ReserveSettings,
    charts,
    check_result,
    exports,
    market_preset,
    read_market,
    read_prices,
    sample_plant,
    schedule_day,
    schedule_reserve,
    shift_sheet,
)
from dsm_core.errors import InputError
from dsm_core.schedule import melting_kw
from tests.reserve.solved import beside_the_exact_model, plans_of, solved_reserve

DOWN, BOTH = (market_preset("dk2-2016").changed(direction=way, min_mw=0.1) for way in ("down", "both"))


def change_kw(result, plan):
    """By half hour of the call."""
    plant, call = result.day.plant, plan.call
    more_kw = melting_kw(plant, plan.furnaces) - melting_kw(plant, result.day.schedule)
    return more_kw[call.start : call.end].reshape(-1, 3).mean(axis=1)


def test_a_market_file_gives_the_direction():
    assert read_market(b'block_hours = 1\ndirection = "down"').directions == ("down",)
    assert read_market(b"block_hours = 1").directions == ("up",)
    with pytest.raises(InputError, match="direction must be 'up', 'down' or 'both'"):
        read_market(b'block_hours = 1\ndirection = "more"')


def test_a_downward_plan_uses_more_also_where_the_line_is_idle():
    result = solved_reserve(market=DOWN)
    assert result.revenue_eur > 0 and not result.failed
    assert all(change_kw(result, plan).min() >= plan.capacity_kw - 1e-6 for plan in plans_of(result))
    assert (result.capacity_kw["A"] > result.baseline_kw["A"] + 100).any()
    assert (exports.contingency_plans(result)["drop_kw"] < 0).all()


def test_in_both_directions_each_megawatt_has_two_plans():
    result = solved_reserve(market=BOTH.changed(block_hours=0.5))  # a sheet has calls only where a bid is
    assert plans_of(result) and result.revenue_eur > 0
    for plan in plans_of(result):
        assert -change_kw(result, plan).max() >= plan.capacity_kw - 1e-6
        assert change_kw(result, plan.downward).min() >= plan.capacity_kw - 1e-6
    figure = charts.plan_chart(result, "A", int(result.capacity_kw["A"].argmax()), "down")
    assert "MW more" in figure.data[-1].name
    assert any("To use more" in call.words for page in shift_sheet(result).pages for call in page.calls)


@pytest.mark.parametrize("market", [DOWN, BOTH])
def test_the_check_knows_the_direction(market):
    result = solved_reserve(market=market)
    data = json.loads(json.dumps(result.to_json(plans=True)))
    assert check_result(data, result.day.plant).faults == ()
    assert ReserveResult.from_json(data) == result
    plan = data["lines"]["A"]["plans"][0]
    plan.get("downward", plan)["furnaces"] = data["schedule"]["furnaces"]
    assert "power rises by" in str(check_result(data, result.day.plant).faults[0])


@pytest.mark.parametrize("seed", [2, 3, 8])
def test_downward_capacity_is_within_5_percent_of_the_exact_models(seed):
    settings = ReserveSettings(market=DOWN.changed(block_hours=4), readiness="off")
    pairs = list(beside_the_exact_model(seed, "highs", settings))
    assert any(exact_kw > 1 for _, (exact_kw, _) in pairs)
    for (ours_kw, _), (exact_kw, _) in pairs:
        assert ours_kw == pytest.approx(exact_kw, rel=0.05, abs=1)


def test_two_shifts_sell_both_ways_in_hourly_blocks(shared):
    plant, prices = sample_plant("two_shift"), read_prices(shared / "data/dk1_day_ahead_2022-10_2025-09.csv")
    day = schedule_day(plant, prices.day(dt.date(2025, 3, 10), plant.timezone))
    for market in ("fcr-d-up", "fcr-d-down"):
        result = schedule_reserve(day, ReserveSettings(market=market, reward_eur_mw_h=10, aggregator_share=0))
        assert result.net_gain_eur > 0 and not result.failed
        assert check_result(result.to_json(plans=True), plant).faults == ()
