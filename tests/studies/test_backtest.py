import datetime as dt

import numpy as np
import pytest

from dsm_core import charts, exports
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.plant import sample_plant
from dsm_core.prices import Fee, FlatTariff, PriceSeries, move_prices, read_prices
from dsm_core.reserve import schedule_reserve
from dsm_core.schedule import costs
from dsm_core.studies import Backtest, BacktestResult, Contracts, Runner, Scenario, run_backtest
from dsm_core.studies.library.selling import settle_reserve
from tests.plants import changed
from tests.reserve.by_hand import result_by_hand
from tests.study_cases import MONDAY, day_number, prices_of, tiny_scenario


@pytest.fixture
def runner(tmp_path):
    return Runner(workers=1, folder=tmp_path)


def test_each_day_is_the_one_that_a_single_solve_gives(runner):
    scenario = tiny_scenario(changes=(Fee(price_eur_mwh=5),))
    days = run_backtest(Backtest(scenario, day_number(12), day_number(13)), runner).days()
    single = schedule_day(scenario.plant, scenario.day_prices(day_number(13)))
    assert days["date"].tolist() == [day_number(12), day_number(13)]
    assert days.loc[1, ["cost_eur", "mct_cost_eur"]].tolist() == [single.cost_eur, single.mct_costs.cost_eur]
    assert days.loc[1, "mean_price_eur_mwh"] == pytest.approx(prices_of(13).mean_eur_mwh + 5)


def test_last_weeks_prices_plan_and_the_real_ones_settle(runner):
    scenario, date = tiny_scenario(), day_number(13)
    result = run_backtest(Backtest(scenario, date, date, "last-week"), runner)
    blind = schedule_day(scenario.plant, move_prices(prices_of(6), date))
    assert result.totals.cost_eur == costs(blind.plant, blind.schedule, prices_of(13).on_grid(60)).cost_eur
    assert result.totals.cost_eur > schedule_day(scenario.plant, prices_of(13)).cost_eur
    assert result.days()["gap_eur"].isna().all()


def test_a_missing_day_is_listed_and_in_no_mean(runner):
    result = run_backtest(Backtest(tiny_scenario(missing=[1]), MONDAY, day_number(2)), runner)
    assert result.complete
    assert result.skipped()["date"].tolist() == [day_number(1)]
    assert "no prices for 2024-10-15" in result.to_json()["skipped"][0]["reason"]
    mean = (prices_of(0).mean_eur_mwh + prices_of(2).mean_eur_mwh) / 2
    assert (result.totals.days, result.totals.mean_price_eur_mwh) == (2, pytest.approx(mean))
    assert np.isnan(result.weeks().loc[0, "Tu"])
    figures = exports.summarise_study(result).figures
    assert figures["per_day"].value == result.totals.saving_eur / 2
    cells, crosses = charts.calendar_chart(result).data
    assert np.isnan(cells.z[0][1])
    assert (crosses.x, crosses.y) == ((1,), (0,))
    total_eur = charts.cumulative_chart(result).data[0].y
    assert np.isnan(total_eur[1])
    assert total_eur[2] == pytest.approx(result.totals.saving_eur, abs=0.01)


def test_the_gain_from_the_contract_is_apart_from_that_from_scheduling(runner):
    contracts = Contracts(flat_eur_mwh=100, time_of_use=FlatTariff(price_eur_mwh=10))
    result = run_backtest(Backtest(tiny_scenario(contracts=contracts), MONDAY, day_number(1)), runner)
    table, totals = result.contracts().set_index("contract"), result.totals
    assert table.loc[["Flat contract", "Time-of-use tariff"], "cost_today_eur"].tolist() == pytest.approx(
        [1200, 120]
    )
    assert table.loc["Flat contract", "gain_from_contract_eur"] == pytest.approx(1200 - totals.mct_cost_eur)
    assert table.loc["Flat contract", "total_gain_eur"] == pytest.approx(1200 - totals.cost_eur)
    assert set(table["gain_from_scheduling_eur"]) == {totals.saving_eur}


@pytest.mark.parametrize(
    ("first", "last", "forecast", "reason"),
    [
        (-1, 3, "exact", "outside the prices, which run from 2024-10-14 to 2024-10-27"),
        (3, 14, "exact", "outside the prices"),
        (3, 2, "exact", "is empty"),
        (0, 5000, "exact", "the limit is 3,660"),
        (0, 3, "last-week", "nothing to plan 2024-10-14 on a week before"),
        (0, 3, "oracle", "choose exact or last-week"),
    ],
)
def test_a_range_that_cannot_be_run_is_refused_with_the_reason(runner, first, last, forecast, reason):
    with pytest.raises(InputError, match=reason):
        Backtest(tiny_scenario(), day_number(first), day_number(last), forecast).estimate(runner)


def test_a_plant_without_a_schedule_stops_the_backtest_at_once(runner):
    scenario = tiny_scenario(plant=changed(tiny_scenario().plant, "furnaces", 0, melts=1))
    with pytest.raises(NoScheduleError):
        run_backtest(Backtest(scenario, MONDAY, day_number(5)), runner)


def test_an_unfinished_backtest_says_so(runner):
    study = Backtest(tiny_scenario(), MONDAY, day_number(5))
    result = BacktestResult.of(study, [next(study.stream(runner))])
    assert "Unfinished: 1 of 6 days are done." in exports.summarise_study(result).caveats


def test_reserve_is_paid_each_days_real_reward_and_a_day_without_one_is_skipped(runner):
    rewards = PriceSeries.from_days(prices_of(n).with_prices([20 * (n + 1)] * 24) for n in (0, 1))
    scenario = tiny_scenario(rewards=rewards)
    result = run_backtest(Backtest(scenario, MONDAY, day_number(2), reserve=True), runner)
    settings = scenario.reserve.changed(reward_eur_mw_h=40)
    single = schedule_reserve(schedule_day(scenario.plant, prices_of(1)), settings)
    assert single.revenue_eur > 0
    figures = result.days().loc[1, ["revenue_eur", "reserve_gain_eur"]].tolist()
    assert figures == pytest.approx([single.revenue_eur, single.net_gain_eur])
    assert result.skipped()["date"].tolist() == [day_number(2)]


def test_bids_made_on_a_forecast_are_settled_at_the_real_reward_and_prices():
    sold = result_by_hand(reward_eur_mw_h=10)  # 1 MW for 4 hours; readiness moves 1 MWh from 20 to 30 EUR
    doubled = sold.day.prices.with_prices(2 * np.array(sold.day.prices.price_eur_mwh))
    settled = settle_reserve(sold, doubled, sold.settings.changed(reward_eur_mw_h=25))
    assert (settled["revenue_eur"], settled["readiness_cost_eur"]) == pytest.approx((100, 20))
    assert settled["call_cost_eur"] == pytest.approx(2 * sold.call_cost_eur)
    refused = settle_reserve(sold, sold.day.prices, sold.settings.changed(reward_eur_mw_h=0.1))
    assert (refused["revenue_eur"], refused["reserve_gain_eur"]) == pytest.approx((0, -10))


def test_under_pay_as_bid_a_higher_real_reward_pays_no_more():
    market = result_by_hand().settings.market.changed(pricing="pay-as-bid")
    sold = result_by_hand(market=market)
    settled = settle_reserve(sold, sold.day.prices, sold.settings.changed(reward_eur_mw_h=500))
    assert settled["revenue_eur"] == pytest.approx(sold.revenue_eur)


def test_the_papers_two_weeks(shared, runner):
    prices = read_prices(shared / "data" / "dk1_day_ahead_2016.csv")
    first, middle, last = (dt.date(2016, 9, day) for day in (5, 12, 18))
    scenario = Scenario("Paper", sample_plant("small"), prices, first, effort="quick")
    exact = run_backtest(Backtest(scenario, first, last), runner)
    blind = run_backtest(Backtest(scenario, middle, last, "last-week"), runner)
    assert exact.weeks()["mean_price_eur_mwh"].round(2).tolist() == [30.44, 27.21]
    assert (exact.days()["efr_eur_mwh"] < exact.days()["mean_price_eur_mwh"]).sum() == 14
    assert exact.weeks().loc[1, "efr_eur_mwh"] < blind.totals.efr_eur_mwh < blind.totals.mean_price_eur_mwh
