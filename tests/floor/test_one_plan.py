"""A day's plan, a week's and a re-plan are the same to every export, check and later step."""

import datetime as dt
import json
from functools import cache

import numpy as np
import pytest

from dsm_core import (
    DayPrices,
    ReserveResult,
    ReserveSettings,
    charts,
    check_result,
    exports,
    market_preset,
    schedule_day,
    schedule_reserve,
)
from dsm_core.floor import Disturbances, Events, replan, shift_sheet, stress_test
from dsm_core.planning import Plan
from tests.floor.days import PRICES, tiny_day, tiny_plant
from tests.weeks import MONDAY

SMALL_BIDS = market_preset("dk1-2016").changed(block_hours=1, min_mw=0.1, step_mw=0.1)


@cache
def made(kind):
    if kind == "day":
        return tiny_day()
    if kind == "week":
        plant, dates = tiny_plant(), (MONDAY + dt.timedelta(days=day) for day in range(7))
        return schedule_day(plant, DayPrices.joined(DayPrices.of(d, plant.timezone, PRICES) for d in dates))
    first = replan(tiny_day(), "06:00", Events(late={"F1": 30}))
    return replan(first, "08:30", Events(out_of_service={"F2": 60}, buffer_t={"A": 10}))


@pytest.fixture(params=["day", "week", "re-plan"])
def plan(request):
    return made(request.param)


def stored(result, **options):
    return json.loads(json.dumps(result.to_json(**options)))


def test_every_export_takes_it(plan):
    assert exports.energy_to_buy(plan).filter(like="mwh").iloc[:, 0].sum() > 0
    assert len(exports.melt_plan(plan)) >= 5
    assert len(exports.power_steps(plan)) >= plan.grid.steps
    assert exports.summarise(plan)
    assert plan.plant.name in exports.html_report(plan)
    assert exports.workbook(plan)[:2] == b"PK"
    assert "Charge melt" in exports.sheet_html(shift_sheet(plan))
    assert charts.schedule_chart(plan).data


def test_it_is_stored_whole_and_passes_the_check(plan):
    read = Plan.from_json(stored(plan))
    assert read.schedule == plan.schedule
    assert (read.saving_eur, read.casting_stops) == (pytest.approx(plan.saving_eur), plan.casting_stops)
    assert check_result(stored(plan), plan.plant).faults == ()


def test_with_no_disturbance_a_stress_test_keeps_its_saving(plan):
    test = stress_test(plan, Disturbances(0, 0), runs=1)
    assert test.saving_eur.mean == pytest.approx(plan.saving_eur, abs=0.01)


@pytest.mark.parametrize("kind", ["day", "re-plan", "week"])
def test_reserve_is_sold_on_what_is_still_to_come(kind):
    plan = made(kind)
    settings = ReserveSettings(
        market=SMALL_BIDS, reward_eur_mw_h=200, readiness="off" if kind == "week" else "auto"
    )
    result, past = schedule_reserve(plan, settings), plan.schedule.replanned_step
    assert result.revenue_eur > 0
    assert not result.failed
    assert not result.capacity_kw["A"][:past].any()
    assert np.array_equal(result.day.shop_kw[:past], plan.shop_kw[:past])
    assert check_result(stored(result, plans=True), plan.plant).faults == ()
    assert ReserveResult.from_json(stored(result, compact=True)).bids == result.bids
