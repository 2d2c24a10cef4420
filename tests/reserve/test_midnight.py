"""No plan answers a call across midnight, so the blocks on both sides of it are never both sold."""

import datetime as dt
import json

import pytest

from dsm_core import DayPrices, PriceSeries, ReserveSettings, Scenario, check_result, schedule_reserve
from dsm_core.exports.daily import save_running
from dsm_core.floor import PlanFolder
from dsm_core.reserve.offers import net_gain_eur, offers_to_json
from dsm_core.studies import Backtest
from dsm_core.studies.daily import plan_day
from dsm_core.studies.library.selling import reserve_terms
from tests.plants import heat, tap
from tests.weeks import shift_plant, window

FIRST, SECOND = dt.date(2025, 6, 10), dt.date(2025, 6, 11)
CHEAP_AT_MIDNIGHT = [20] * 2 + [60] * 21 + [5]


@pytest.fixture(scope="module")
def scenario():
    """A shop that works round the clock, and melts across midnight."""
    line = {"buffer_max_t": 30, "buffer_start_t": 15, "casting": [window(0, 0, t_per_hour=1)]}
    plant = shift_plant([heat(energy_kwh=3000), tap()], lines=[line], step_minutes=30, baseline_minutes=30)
    prices = PriceSeries.from_days(
        DayPrices.of(day, plant.timezone, CHEAP_AT_MIDNIGHT) for day in (FIRST, SECOND)
    )
    settings = ReserveSettings(reward_eur_mw_h=50, readiness="off")
    return Scenario("Midnight", plant, prices, FIRST, reserve=settings)


@pytest.fixture(scope="module")
def days(scenario, tmp_path_factory):
    folder = PlanFolder(tmp_path_factory.mktemp("plans"))
    for date in (FIRST, SECOND):
        save_running(folder, plan_day(folder, scenario, date, reserve=True))
    return [folder.read(date).now.reserve for date in (FIRST, SECOND)]


def test_daily_leaves_the_first_block_unsold_after_a_sold_last_one(days):
    first, second = days
    assert first.bids[-1].mw and second.bids[0].pooled_mw
    assert not second.bids[0].mw
    assert "the day before" in second.bids[0].why_no_bid
    assert not check_result(json.loads(json.dumps(second.to_json(plans=True))), second.day.plant).faults


def test_a_study_sells_a_first_block_only_on_its_first_day(scenario, days):
    span, sold = (
        Backtest(scenario, FIRST, SECOND, reserve=True).span,
        schedule_reserve(days[1].day, scenario.reserve),
    )
    first_eur, second_eur = (
        net_gain_eur(offers_to_json(sold), reserve_terms(span, date)[1], sold.blocks)
        for date in (FIRST, SECOND)
    )
    assert first_eur == pytest.approx(sold.net_gain_eur)
    assert second_eur == pytest.approx(days[1].net_gain_eur)
    assert second_eur < first_eur
