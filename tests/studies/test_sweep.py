import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import charts, reserve
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.schedule import check_schedule
from dsm_core.studies import (
    Runner,
    Sweep,
    read_scenario,
    run_sweep,
    scenario_bytes,
    tornado_values,
)
from dsm_core.studies.start.examples import opening_scenario
from dsm_core.studies.sweep import pieces as sweep_pieces
from dsm_core.studies.sweep.run import estimate_sweep
from dsm_core.studies.sweep.study import read_values
from dsm_core.studies.what_ifs import WHAT_IFS
from tests.study_cases import tiny_scenario


@pytest.fixture
def runner(tmp_path):
    return Runner(workers=1, folder=tmp_path)


def calls(monkeypatch, module, name):
    made, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args, **more: made.append(args) or real(*args, **more))
    return made


def test_a_bigger_buffer_saves_more_and_a_point_without_a_schedule_is_marked(runner):
    result = run_sweep(Sweep(tiny_scenario(), {"buffer": [5, 7, 10, 16]}), runner)
    table = result.table()
    assert result.complete
    assert "buffer_start_t is 6" in table.loc[0, "problem"]
    assert np.isnan(table.loc[0, "cost_eur"])
    assert table.loc[1, "cost_eur"] > table.loc[3, "cost_eur"]
    assert table["mct_cost_eur"].nunique() == 1  # today's practice in the plant as it is
    band, curve, _, crosses = charts.sweep_chart(result).data
    assert band.y[3:][::-1] == pytest.approx([point.day.bound_eur for point in result.points[1:]], abs=1e-3)
    assert (curve.x, crosses.x) == ((5, 7, 10, 16), (5,))


def test_the_present_point_has_the_saving_of_the_side_bar(runner):
    scenario = opening_scenario().changed(date=dt.date(2025, 8, 21))
    day = schedule_day(
        scenario.plant, scenario.day_prices(), ahead=scenario.prices_ahead(), bill=scenario.day_bill()
    )
    for vary in ({"buffer": [18, 24]}, {"price_spread": [100]}, {"casting_rate": [100], "ladles": [1]}):
        assert run_sweep(Sweep(scenario, vary), runner).table()["saving_eur"][0] == pytest.approx(
            day.saving_eur
        )


@pytest.mark.parametrize("luck", ["poor", "none"])
def test_a_point_whose_search_was_unlucky_takes_a_smaller_buffers_schedule(runner, monkeypatch, luck):
    def unlucky(plant, prices, **options):
        day = schedule_day(plant, prices, **options)
        if plant.lines[0].buffer_max_t != 16:
            return day
        if luck == "none":
            raise NoScheduleError("No schedule was found.")
        assert day.mct_costs.cost_eur > day.cost_eur + 20
        return replace(day, schedule=day.mct)

    monkeypatch.setattr(sweep_pieces, "schedule_day", unlucky)
    smaller, bigger = run_sweep(Sweep(tiny_scenario(), {"buffer": [12, 16]}), runner).points
    assert (bigger.day.cost_eur, bigger.problem) == (smaller.day.cost_eur, "")
    assert not check_schedule(bigger.day.plant, bigger.day.schedule)


def test_one_solve_serves_every_price_level(runner, monkeypatch):
    solves = calls(monkeypatch, sweep_pieces, "schedule_day")
    table = run_sweep(Sweep(tiny_scenario(), {"price_level": [50, 100, 300]}), runner).table()
    assert len(solves) == 1
    assert (table["cost_eur"] / table.loc[1, "cost_eur"]).tolist() == pytest.approx([0.5, 1, 3])


def test_a_peak_charge_shows_the_best_cap(runner):
    def best_mw(charge):
        study = Sweep(tiny_scenario(), {"power_cap": [0.1, 0.5, 1]}, peak_charge_eur_mw_year=charge)
        result = run_sweep(study, runner)
        assert result.points[0].problem
        return result.best().values["power_cap"]

    assert (best_mw(1), best_mw(365_000)) == (1, 0.5)


def test_ten_rewards_take_one_schedule_and_one_shared_reserve_run(runner, monkeypatch):
    solves, runs = (
        calls(monkeypatch, sweep_pieces, "schedule_day"),
        calls(monkeypatch, reserve, "schedule_reserves"),
    )
    scenario = tiny_scenario(reserve=tiny_scenario().reserve.changed(readiness="auto"))
    study = Sweep(scenario, {"reward": read_values("0:45:10")})
    result = run_sweep(study, runner)
    assert (len(solves), len(runs)) == (1, 1)
    gains = result.table()["reserve_gain_eur"]
    assert gains.is_monotonic_increasing
    single = reserve.schedule_reserve(
        result.points[9].day, study.scenario.reserve.changed(reward_eur_mw_h=45)
    )
    assert gains.tolist() == pytest.approx(
        [single.repriced(reward).net_gain_eur for reward in range(0, 46, 5)]
    )
    assert gains[9] > 0
    estimate = estimate_sweep(study, runner)
    assert (estimate.pieces, estimate.kept) == (2, 2)


def test_the_papers_figures_from_reward_and_block_length(runner):
    result = run_sweep(Sweep(tiny_scenario(), {"reward": [10, 40], "block_hours": [1, 4, 5]}), runner)
    table = result.table().set_index(["reward", "block_hours"])
    assert table.loc[(40, 1), "mean_bid_mw"] > table.loc[(40, 4), "mean_bid_mw"]
    assert "do not divide the day" in table.loc[(40, 5), "problem"]
    hourly = [each for each in charts.sweep_bids_chart(result).data if each.yaxis == "y"]
    assert charts.sweep_bids_chart(result).layout.xaxis.anchor == "y2"  # no empty panel for 5 hours
    assert np.mean(hourly[1].y[:-1]) == pytest.approx(table.loc[(40, 1), "mean_bid_mw"])
    assert charts.heat_map(result, "mean_bid_mw").data[0].z[0][1] == table.loc[(40, 1), "mean_bid_mw"]
    with_daf = charts.sweep_min_price_chart(result).data[1]
    assert with_daf.y[1] == table.loc[(40, 1), "min_price_eur_mw_h"]


def test_the_tornado_tries_every_parameter_and_puts_the_widest_swing_on_top(runner):
    scenario = tiny_scenario()
    result = run_sweep(Sweep(scenario, tornado_values(scenario, reserve=True), tornado=True), runner)
    swings = result.swings("cost_eur").set_index("parameter")
    idle = {"peak_charge", "earlier_start", "weekend_shift", "wider_windows"}
    assert set(swings.index) == set(WHAT_IFS) - idle
    assert swings.loc["price_level", "swing"].iloc[0] == pytest.approx(result.points[0].day.cost_eur / 2)
    assert swings["swing"].is_monotonic_decreasing
    top = charts.tornado_chart(result, "cost_eur").layout.yaxis.categoryarray[-1]
    assert top == WHAT_IFS[swings.index[0]].label


def test_rewards_by_block_follow_a_new_block_length():
    scenario = tiny_scenario(reserve=tiny_scenario().reserve.changed(reward_eur_mw_h=range(24)))
    changed = Sweep(scenario, {"block_hours": [12]}).scenario_at({"block_hours": 12})
    assert changed.reserve.reward_eur_mw_h == (5.5, 17.5)


def test_any_point_opens_as_a_scenario_that_can_be_saved(runner):
    result = run_sweep(Sweep(tiny_scenario(), {"casting_rate": [134], "price_level": [200]}), runner)
    opened = read_scenario(scenario_bytes(result.scenario(result.points[0])))
    assert opened.plant.furnaces[0].melts == 4
    assert opened.day_prices().mean_eur_mwh == 2 * tiny_scenario().day_prices().mean_eur_mwh
    assert opened.day_result.cost_eur == result.table().loc[0, "cost_eur"]


@pytest.mark.parametrize(
    ("vary", "reason"),
    [
        ({}, "The sweep is empty"),
        ({"buffer": []}, "has 0 values"),
        ({"buffer": range(1, 27)}, "give 1 to 25"),
        ({"buffer": range(1, 12), "reward": range(11)}, "121 points and the limit is 120"),
        ({"buffer": [9], "reward": [1], "daf": [0]}, "one or two parameters"),
        ({"bufer": [9]}, "did you mean 'buffer'"),
        ({"ladles": [1.5]}, "a whole number"),
        ({"reward": [float("nan")]}, "a number from 0"),
    ],
)
def test_a_bad_sweep_is_refused_with_the_reason(vary, reason):
    with pytest.raises(InputError, match=reason):
        Sweep(tiny_scenario(), vary)


def test_values_are_read_as_people_type_them():
    assert read_values("5, 10 20") == [5, 10, 20]
    assert read_values("0,5; 1,5") == [0.5, 1.5]
    assert read_values("0:50:3") == [0, 25, 50]
    for text in ("ten", "1:5", "0:1:1000000000", "inf"):
        with pytest.raises(InputError):
            read_values(text)
