"""A backtest of a plant with shifts."""

import datetime as dt
from contextlib import closing
from itertools import islice, pairwise

import numpy as np
import pytest

from dsm_core import charts, exports
from dsm_core.day_ahead import schedule_day
from dsm_core.prices import PriceSeries
from dsm_core.schedule import cold_state, stock_kwh
from dsm_core.studies import Backtest, Runner, run_backtest
from dsm_core.studies.backtest import pieces as backtest_pieces
from dsm_core.studies.backtest.forecast import forecast_after
from dsm_core.studies.working_days import starts_cold
from tests.plants import changed
from tests.study_cases import MONDAY, day_number, prices_of, shift_scenario
from tests.weeks import ALWAYS, window

FORTNIGHT = Backtest(shift_scenario(), MONDAY, day_number(13))


@pytest.fixture
def runner(tmp_path):
    return Runner(workers=1, folder=tmp_path)


def watched(study, runner):
    """The result, and each working day that was planned."""
    solved = []

    def solve(*args, **options):
        solved.append(schedule_day(*args, **options))
        return solved[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(backtest_pieces, "schedule_day", solve)
        return run_backtest(study, runner), [day for day in solved if day.grid.date.weekday() < 5]


@pytest.fixture(scope="module")
def fortnight(tmp_path_factory):
    return watched(FORTNIGHT, Runner(workers=1, folder=tmp_path_factory.mktemp("fortnight")))


def test_both_plans_go_on_from_the_day_before_and_a_week_starts_cold(fortnight):
    _, solved = fortnight
    assert [day.grid.date for day in solved] == [day_number(n) for n in range(12) if n % 7 < 5]
    for before, day in pairwise(solved):
        cold = cold_state(day.plant)
        ends = (cold, cold) if day.grid.date.weekday() == 0 else (before.last_state, before.mct_last_state)
        assert (day.first_state, day.mct.start) == ends


def test_the_difference_in_stock_counts_once_at_each_weeks_end(fortnight):
    result, solved = fortnight
    stock_eur = 0.0
    for friday in (solved[4], solved[9]):
        more_kwh = stock_kwh(friday.plant, friday.last_state) - stock_kwh(friday.plant, friday.mct_last_state)
        stock_eur += more_kwh * friday.prices.mean_eur_mwh / 1000
    totals = result.totals
    assert result.days()["stock_eur"].abs().max() > 50
    assert totals.saving_eur == pytest.approx(totals.mct_cost_eur - totals.cost_eur + stock_eur)
    assert result.contracts()["total_gain_eur"][0] == pytest.approx(totals.saving_eur)


def test_days_off_cost_their_holding_and_are_in_no_mean(fortnight):
    result, solved = fortnight
    saturday, level_t = result.days().loc[5], solved[4].last_state.lines["A"].buffer_t
    assert saturday["day_off"]
    assert saturday["cost_eur"] == pytest.approx(2 * level_t * 24 / 1000 * prices_of(5).mean_eur_mwh)
    assert (result.totals.days, result.totals.days_off) == (14, 4)
    assert result.totals.mean_price_eur_mwh == pytest.approx(np.mean([d.prices.mean_eur_mwh for d in solved]))
    assert result.weeks()[["Sa", "Su"]].isna().all(axis=None)
    assert charts.calendar_chart(result).data[1].x == (5, 6, 5, 6)
    summary = exports.summarise_study(result)
    assert "Over 10 working days" in summary.sentence
    assert summary.figures["per_day"].value == pytest.approx(result.totals.saving_eur / 10)


def test_a_range_of_days_off_has_a_result_without_a_solve(runner, monkeypatch):
    monkeypatch.delattr("dsm_core.planning.problems.group_problems")
    result = run_backtest(Backtest(shift_scenario(), day_number(5), day_number(6)), runner)
    assert (result.totals.saving_eur, result.totals.days_off) == (0, 2)
    assert "0 working days" in exports.study_report(result)


def test_no_day_is_planned_on_prices_that_come_later(fortnight, runner):
    days = [prices_of(n).with_prices([900] * 24) if n > 1 else prices_of(n) for n in range(5)]
    result = run_backtest(
        Backtest(shift_scenario(prices=PriceSeries.from_days(days)), MONDAY, day_number(1)), runner
    )
    assert result.to_json()["days"] == fortnight[0].to_json()["days"][:2]


def test_a_stopped_backtest_resumes_in_midweek(fortnight, runner):
    with closing(FORTNIGHT.stream(runner)) as stream:
        assert [day.date for day in islice(stream, 3)] == [day_number(n) for n in range(3)]
    result, solved = watched(FORTNIGHT, runner)
    assert (result.to_json(), len(solved)) == (fortnight[0].to_json(), 7)


def test_the_day_after_one_without_prices_or_a_schedule_starts_afresh(runner):
    outage = {"from": "2024-10-17T00:00", "to": "2024-10-21T00:00"}
    plant = changed(shift_scenario().plant, "lines", 0, buffer_max_t=6)
    scenario = shift_scenario(missing=[1], plant=changed(plant, "furnaces", 0, outages=[outage]))
    result, solved = watched(Backtest(scenario, MONDAY, day_number(7)), runner)
    assert {day_number(1), day_number(3), day_number(4)} <= set(result.skipped()["date"])
    assert (solved[-1].grid.date, solved[-1].first_state) == (day_number(7), cold_state(plant))


def test_with_reserve_the_next_day_goes_on_from_the_schedule_that_was_run(runner, monkeypatch):
    sold, settle = [], backtest_pieces.settle_reserve
    monkeypatch.setattr(
        backtest_pieces, "settle_reserve", lambda *args: sold.append(args[0]) or settle(*args)
    )
    scenario = shift_scenario()
    scenario = scenario.changed(reserve=scenario.reserve.changed(readiness={"margin_t": 3}))
    result = run_backtest(Backtest(scenario, day_number(3), day_number(5), reserve=True), runner)
    assert [each.day.first_state for each in sold[1:]] == [sold[0].day.last_state]
    assert result.days()["reserve_gain_eur"].notna().tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("keys", "cold_days"),
    [
        ({}, [0]),
        ({"closed": [{"from": day_number(2), "to": day_number(2)}]}, [0, 3]),
        ({"shifts": [window(4, 4, "mon-sat")]}, [0]),
        ({"shifts": [window(4, 22)]}, []),
        ({"shifts": ALWAYS}, []),
    ],
)
def test_a_stretch_begins_after_a_rest_of_a_day(keys, cold_days):
    plant = changed(shift_scenario().plant, **keys)
    assert [n for n in range(7) if starts_cold(plant, day_number(n))] == cold_days


def test_a_furnace_that_stays_warm_over_the_weekend_joins_the_weeks():
    plant = changed(shift_scenario().plant, "furnaces", 0, "cold_start", after_minutes=3 * 24 * 60)
    assert not starts_cold(plant, MONDAY)


def test_the_forecast_repeats_the_day_before_or_last_week_but_nothing_from_the_future():
    def like(today):
        days = forecast_after(prices_of(today), 10, lambda date: prices_of((date - MONDAY).days)).split()
        assert days[0].date == day_number(today) + dt.timedelta(days=1)
        known = {prices_of(n).price_eur_mwh: n for n in range(30)}
        return [known[day.price_eur_mwh] for day in days]

    assert like(24) == [24, 19, 20, 21, 21, 21, 21, 21, 21, 21]
