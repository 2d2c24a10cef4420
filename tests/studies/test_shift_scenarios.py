"""Scenarios, sweeps and comparisons of a plant with shifts."""

from dataclasses import replace

import pytest

from dsm_core import charts, exports
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import InputError
from dsm_core.prices import Fee, SetPrice
from dsm_core.studies import Runner, Sweep, read_scenario, run_sweep, scenario_bytes, tornado_values
from dsm_core.studies.compare import differences, key_figures
from dsm_core.studies.sweep.sharing import best_day
from tests.plants import changed
from tests.study_cases import day_number, prices_of, shift_scenario, tiny_scenario
from tests.weeks import window


def solved(scenario):
    day = schedule_day(scenario.plant, scenario.day_prices(), ahead=scenario.prices_ahead())
    return scenario.with_results(day)


@pytest.fixture(scope="module")
def week():
    return solved(shift_scenario(days=7))


@pytest.fixture
def runner(tmp_path):
    return Runner(workers=1, folder=tmp_path)


def test_a_week_is_saved_and_opened_with_its_result(week):
    assert read_scenario(scenario_bytes(week)) == week
    assert week.changed(days=1).day_result is None


@pytest.mark.parametrize(
    ("days", "reason"), [(0, "1 to 31"), (32, "1 to 31"), ("7", "1 to 31"), (15, "at most 14")]
)
def test_days_that_cannot_be_planned_are_refused(days, reason):
    with pytest.raises(InputError, match=reason):
        shift_scenario(days=days).day_prices()


def test_a_plant_without_shifts_plans_one_day(week):
    assert week.changed(plant=tiny_scenario().plant).days == 1
    with pytest.raises(InputError, match="repeats one day"):
        tiny_scenario().changed(days=2)


def test_the_prices_ahead_bear_the_fee_end_with_the_file_and_count_as_an_input():
    changes = (Fee(price_eur_mwh=5), SetPrice(start_minute=0, price_eur_mwh=-1))
    friday = shift_scenario(date=day_number(4)).changed(changes=changes)
    assert friday.prices_ahead().last_date >= day_number(7)
    assert friday.prices_ahead().price_eur_mwh[0] == prices_of(5).price_eur_mwh[0] + 5
    cut_short = friday.changed(prices=shift_scenario(6).prices, changes=changes)
    assert cut_short.prices_ahead().days == 1
    assert (cut_short.day_prices(), cut_short.day_key != friday.day_key) == (friday.day_prices(), True)


def test_a_sweep_gives_the_scenarios_own_saving_and_never_less_for_more_buffer(week, runner):
    result = run_sweep(Sweep(week, {"buffer": [8, 12, 20], "price_level": [100, 200]}), runner)
    table = result.table().set_index(["price_level", "buffer"])
    assert table.loc[(100, 12), "saving_eur"] == pytest.approx(week.day_result.saving_eur)
    assert table.loc[100, "saving_eur"].round(4).is_monotonic_increasing
    assert table.loc[100, "net_cost_eur"].round(4).is_monotonic_decreasing
    assert table.loc[200, "saving_eur"].tolist() == pytest.approx((2 * table.loc[100, "saving_eur"]).tolist())
    assert {point.day.stock_price_eur_mwh for point in result.points[::2]} == {
        week.day_result.stock_price_eur_mwh
    }
    assert "EUR in 7 days" in exports.summarise_study(result).sentence


def test_a_point_takes_no_plan_from_a_roomier_plant_which_may_leave_it_unable_to_go_on(week):
    day = week.day_result
    unlucky = replace(day, schedule=day.mct)
    roomier = replace(day, plant=changed(day.plant, "lines", 0, ladles=20))
    assert best_day(week, unlucky, [day], day.stock_price_eur_mwh).schedule == day.schedule
    assert best_day(week, unlucky, [roomier], day.stock_price_eur_mwh).schedule == day.mct


def test_working_days_bear_the_yearly_peak_charge():
    def borne_eur(**inputs):
        return Sweep(
            shift_scenario(**inputs), {"power_cap": [1]}, peak_charge_eur_mw_year=262
        ).peak_charge_eur_mw_day

    assert [borne_eur(), borne_eur(days=7), borne_eur(date=day_number(5))] == pytest.approx([1, 5, 0])


def test_a_sweep_refuses_what_has_no_meaning_here(week):
    with pytest.raises(InputError, match="a day at a time"):
        Sweep(week, {"reward": [10]})
    with pytest.raises(InputError, match="no effect on a plant with shifts"):
        Sweep(shift_scenario(), {"daf": [0, 1]})
    assert "daf" not in tornado_values(shift_scenario(), reserve=True)


def test_a_week_is_compared_with_a_day_of_other_shifts(week):
    day = solved(shift_scenario(plant=changed(week.plant, shifts=[window(3, 22, "mon-sat")])))
    both = {"Week": week, "Day": day}
    assert dict(differences(both)["Day"])["Plant: shifts"] == "mon-sat from 03:00 to 22:00"
    assert key_figures(both).loc["Saving, EUR"].tolist() == [
        each.day_result.saving_eur for each in both.values()
    ]
    chart = charts.compare_chart({name: each.day_result for name, each in both.items()})
    assert chart.data[3].y[:24] == chart.data[0].y[:24] == prices_of(0).price_eur_mwh
