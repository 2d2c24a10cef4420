"""A backtest of a plant with shifts."""

from contextlib import closing
from itertools import islice

import numpy as np
import pytest

from dsm_core import charts, exports
from dsm_core.prices import PriceSeries
from dsm_core.studies import Backtest, Runner, run_backtest
from dsm_core.studies.library import finder
from dsm_core.studies.library.span import Span
from tests.plants import changed
from tests.study_cases import MONDAY, day_number, prices_of, shift_scenario

FORTNIGHT = Backtest(shift_scenario(), MONDAY, day_number(13))


@pytest.fixture
def runner(tmp_path):
    return Runner(workers=1, folder=tmp_path)


@pytest.fixture(scope="module")
def fortnight(tmp_path_factory):
    return run_backtest(FORTNIGHT, Runner(workers=1, folder=tmp_path_factory.mktemp("fortnight")))


def test_no_metal_comes_from_nowhere_and_the_stock_counts_once(fortnight):
    days, totals = fortnight.days(), fortnight.totals
    level_t = 4 + np.cumsum(days["tapped_t"] - 7 * ~days["day_off"])
    assert 0 <= level_t.min() <= level_t.max() <= 12
    assert days["stock_eur"].abs().max() > 50
    assert abs(totals.stock_eur) < 12 * 0.6 * 90  # a full buffer at the highest price
    assert totals.saving_eur == pytest.approx(totals.mct_cost_eur - totals.cost_eur + totals.stock_eur)
    assert totals.saving_eur > 0
    assert fortnight.contracts()["total_gain_eur"][0] == pytest.approx(totals.saving_eur)


def test_days_off_cost_their_holding_and_are_in_no_mean(fortnight):
    result, working = fortnight, [prices_of(n).mean_eur_mwh for n in range(14) if n % 7 < 5]
    saturday, level_t = result.days().loc[5], 4 + result.days()["tapped_t"][:5].sum() - 5 * 7
    assert saturday["day_off"]
    assert saturday["cost_eur"] == pytest.approx(2 * level_t * 24 / 1000 * prices_of(5).mean_eur_mwh)
    assert (result.totals.days, result.totals.days_off) == (14, 4)
    assert result.totals.mean_price_eur_mwh == pytest.approx(np.mean(working))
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
    assert result.to_json()["days"] == fortnight.to_json()["days"][:2]


def test_a_stopped_backtest_resumes_with_the_next_week(fortnight, runner, monkeypatch):
    with closing(FORTNIGHT.stream(runner)) as stream:
        assert [day.date for day in islice(stream, 3)] == [day_number(n) for n in range(3)]
    planned, plan = set(), finder.plan
    monkeypatch.setattr(
        finder, "plan", lambda request, *more: planned.add(request.date) or plan(request, *more)
    )
    assert run_backtest(FORTNIGHT, runner).to_json() == fortnight.to_json()
    assert min(planned) == day_number(5)


def test_days_without_prices_or_a_schedule_are_named_and_the_rest_goes_on(runner):
    outage = {"from": "2024-10-17T00:00", "to": "2024-10-21T00:00"}
    plant = changed(shift_scenario().plant, "lines", 0, buffer_max_t=6)
    scenario = shift_scenario(missing=[1], plant=changed(plant, "furnaces", 0, outages=[outage]))
    result = run_backtest(Backtest(scenario, MONDAY, day_number(7)), runner)
    reasons = dict(result.skipped().to_numpy())
    assert {day_number(1), day_number(3), day_number(4)} <= set(reasons)
    assert "no prices" in reasons[day_number(1)] and "Line A runs" in reasons[day_number(3)]
    assert result.complete and result.days()["date"].iloc[-1] == day_number(7)


def test_reserve_is_sold_on_working_days(runner):
    scenario = shift_scenario()
    scenario = scenario.changed(reserve=scenario.reserve.changed(readiness={"margin_t": 3}))
    result = run_backtest(Backtest(scenario, day_number(3), day_number(5), reserve=True), runner)
    assert result.days()["reserve_gain_eur"].notna().tolist() == [True, True, False]


def test_the_forecast_repeats_the_day_before_or_last_week_but_nothing_from_the_future():
    span = Span(shift_scenario(days_priced=28), day_number(25), day_number(25), is_year=False)
    known = {prices_of(n).price_eur_mwh: n for n in range(28)}
    assert [known[day.price_eur_mwh] for day in span.task(0).ahead.split()][:4] == [19, 20, 21, 21]
