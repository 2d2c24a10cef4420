import json

import numpy as np
import pytest

from benchmarks.plants import small_furnace_plant
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.problem import group_problems
from dsm_core.errors import InputError
from dsm_core.planning import Plan, Request, find, plan
from dsm_core.plant import fit_melts, plant_from_dict, plant_to_dict, sample_plant
from dsm_core.schedule import buffer_t, check_schedule, melting_kw
from tests.day_ahead.days import day_prices, reference_line, tiny_plant
from tests.milp.solving import hourly
from tests.plants import changed, furnace, grid_of, heat, line, tap, wait

SMALL, REFERENCE = sample_plant("small"), sample_plant("reference")
APART = [furnace(), furnace("F2", line="B", power_unit="PU2")]


def solved(plant, values=None, date="2024-09-05", **keys):
    result = schedule_day(plant, day_prices(plant, values, date), **keys)
    assert check_schedule(result.plant, result.schedule) == check_schedule(result.plant, result.mct) == []
    assert result.bound_eur - 0.01 <= result.cost_eur <= result.mct_costs.cost_eur + 1e-6
    return result


@pytest.fixture(scope="module")
def small_day():
    return solved(SMALL)


def test_the_same_inputs_give_the_same_answer_on_any_number_of_threads():
    results = []
    for threads in (1, 2):
        find._kept_today.clear()
        results.append(solved(REFERENCE, threads=threads))
    assert results[0] == results[1]
    assert results[0].saving_eur > 0


def test_mct_never_sees_the_prices(small_day):
    find._kept_today.clear()
    assert solved(SMALL, np.arange(24)[::-1]).mct == small_day.mct


def test_mct_melts_just_in_time_where_holding_metal_is_free():
    """Any hour would do at a constant price, and the saving would be a matter of luck."""
    casting = [{"from": "00:00", "t_per_hour": 0}, {"from": "20:00", "t_per_hour": 1}]
    plant = tiny_plant(None, None, [line(buffer_min_t=0, buffer_start_t=0, casting=casting)])
    assert buffer_t(plant, solved(plant).mct, "A")[:19].max() == 0


def test_a_good_start_is_never_made_worse(small_day):
    assert (
        plan(Request.of(SMALL, small_day.prices), starts=[small_day.schedule]).cost_eur
        <= small_day.cost_eur + 1e-6
    )


@pytest.mark.parametrize(("date", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_a_clock_change_day_taps_and_casts_the_usual_tonnage(small_day, date, hours):
    result = solved(SMALL, date=date)
    assert len(melting_kw(SMALL, result.schedule)) * SMALL.step_minutes == hours * 60
    assert result.costs.tonnes == small_day.costs.tonnes
    assert result.costs.buffer_change_t == pytest.approx(small_day.costs.buffer_change_t, abs=1e-6)


def test_the_second_two_o_clock_of_october_has_its_own_price():
    result = solved(tiny_plant(), np.where(np.arange(25) == 3, 10, 100), "2024-10-27")
    assert result.grid.label(result.schedule.furnaces["F1"].power_kw.argmax()) == "02:00 (2nd)"
    assert result.cost_eur == pytest.approx(10)


@pytest.mark.parametrize(
    ("furnaces", "keys", "groups", "eur"),
    [
        pytest.param(APART, {}, 2, 20, id="nothing"),
        pytest.param(APART, {"max_kw": 2000}, 2, 20, id="a cap that cannot bind"),
        pytest.param(APART, {"max_kw": 1500}, 1, 110, id="a cap"),
        pytest.param(APART, {"ladles": 1}, 1, 110, id="a ladle"),
        pytest.param([furnace(), furnace("F2", line="B")], {}, 1, 110, id="a power unit"),
    ],
)
def test_lines_that_share_something_are_planned_together(furnaces, keys, groups, eur):
    stages = [wait(), heat(max_minutes=60), tap()]
    plant = tiny_plant(stages, furnaces, [line(), line("B")], unit_kw=1000, **keys)
    assert len(group_problems(plant, grid_of(plant))) == groups
    assert solved(plant, hourly({5: 10})).cost_eur == pytest.approx(eur)


@pytest.mark.parametrize("others", [[], [furnace("F2", line="B", melts=0)], [furnace("F2", melts=0)]])
def test_a_line_or_furnace_may_stand_idle(others):
    plant = tiny_plant(furnaces=[furnace(), *others], lines=[line(), line("B", holding_kw_per_t=1)])
    assert solved(plant, hourly({5: 10})).cost_eur == pytest.approx(10 + 231)


def test_a_result_survives_json(small_day):
    again = Plan.from_json(json.loads(json.dumps(small_day.to_json(), allow_nan=False)))
    assert again == small_day
    assert again.to_json() == small_day.to_json()


def test_a_stored_result_is_checked_again(small_day):
    data = small_day.to_json()
    next(iter(data["furnaces"].values()))["power_kw"][100] += 500
    with pytest.raises(InputError, match="breaks the plant's rules"):
        Plan.from_json(data)


def test_small_furnaces_with_a_dozen_melts_and_a_small_buffer():
    result = solved(small_furnace_plant())
    assert result.costs.melting_mwh / (2 * 2.4 * 24) == pytest.approx(0.7, abs=0.03)
    assert result.saving_eur > 0
    assert result.gap_eur < 0.04 * result.cost_eur


def test_all_negative_prices_buy_only_what_losses_allow(small_day):
    result = solved(SMALL, -day_prices(SMALL).on_grid(60))
    assert result.cost_eur < 0 < result.saving_eur
    assert result.costs.tonnes == small_day.costs.tonnes
    assert result.costs.energy_mwh < 1.25 * small_day.costs.energy_mwh


def test_all_zero_prices():
    result = solved(SMALL, 0)
    assert (result.cost_eur, result.saving_eur, result.costs.efr_eur_mwh) == (0, 0, 0)
    assert result.gap_eur == pytest.approx(0, abs=0.01)
    json.dumps(result.to_json(), allow_nan=False)


def test_a_minimum_of_17_minutes_counts_as_20_and_the_user_is_told():
    plant = tiny_plant([wait(min_minutes=17), heat(), tap()], step_minutes=5, baseline_minutes=15)
    result = solved(plant, np.arange(24) + 1)  # the sooner the cheaper
    assert result.schedule.furnaces["F1"].stages[0].end == 4
    assert any("min_minutes = 17 counts as 20 minutes" in note for note in result.notes)


def test_a_buffer_that_starts_exactly_full():
    plant = tiny_plant(furnaces=[furnace(melts=5)], lines=[line(t_per_hour=1, buffer_max_t=100)])
    level_t = buffer_t(plant, solved(plant, np.arange(24) + 1).schedule, "A")
    assert level_t[0] == level_t.max() == 100


def test_a_plant_cap_that_binds():
    """The two power units could draw 12,000 kW in the cheap hours."""
    result = solved(changed(reference_line(), max_kw=8000))
    assert result.costs.peak_melting_kw == pytest.approx(8000, abs=0.01)


@pytest.mark.parametrize("t_per_hour", [7, 15])
def test_a_new_casting_rate_is_refitted(t_per_hour):
    plant = changed(reference_line(), "lines", 0, casting=[{"from": "00:00", "t_per_hour": t_per_hour}])
    assert solved(fit_melts(plant, refit=True)).costs.tonnes == pytest.approx(24 * t_per_hour, abs=12)


def test_a_furnace_taken_out_is_refitted():
    data = plant_to_dict(reference_line())
    del data["furnaces"][0]
    for item in data["furnaces"]:
        del item["melts"], item["start_stage"]
    assert solved(plant_from_dict(data)).costs.tonnes == 288
