from dataclasses import replace

import pytest

from dsm_core import Disturbances, InputError, schedule_day, stress_test
from dsm_core.bill import bill_from_dict
from dsm_core.floor import Margin, margin_trade
from dsm_core.floor.margins import with_margin
from dsm_core.floor.shop import ReplayedShop, Setting
from dsm_core.floor.tasks import Mishap
from dsm_core.planning import PeakLimit, Plan
from dsm_core.schedule import buffer_t
from tests.floor.days import sample_day, tiny_day, tiny_plant
from tests.weeks import melt, shift_plant, week_schedule, window


@pytest.mark.parametrize("name", ["two_shift", "three_shift", "reference"])
def test_with_no_disturbance_the_replay_costs_what_the_plan_does(name):
    day = sample_day(name)
    test = stress_test(day, Disturbances(0, 0), runs=1)
    assert test.risks.cost_eur.mean == pytest.approx(day.cost_eur, abs=0.001)
    assert test.mct_risks.cost_eur.mean == pytest.approx(day.mct_costs.cost_eur, abs=0.001)
    assert test.kept_share.mean == pytest.approx(1, abs=1e-4)
    assert test.risks.stopped_minutes.mean == test.mct_risks.stopped_minutes.mean == 0


@pytest.mark.parametrize(
    ("mishap", "stopped_minutes", "kwh"), [(Mishap(20, 0, 0), 20, 1000), (Mishap(0, 0, 0.1), 6, 1100)]
)
def test_a_ladle_that_is_just_in_time_stops_casting_for_as_long_as_it_is_late(mishap, stopped_minutes, kwh):
    plant = shift_plant(lines=[{"buffer_start_t": 3, "casting": [window(8, 15, "mon", t_per_hour=1)]}])
    schedule = week_schedule(plant, F1=[melt(9, 1, [1000], 1)])
    shop = ReplayedShop(Setting.of(Plan(plant, tiny_day().prices, schedule)), lambda *_: mishap)
    for minute in range(1440):
        shop.run_minute(minute)
    assert shop.lines["A"].stopped_minutes == pytest.approx(stopped_minutes)
    assert sum(shop.load_kw) / 60 == pytest.approx(kwh)


def test_the_seed_decides_the_runs_and_the_notes_say_that_they_are_assumed():
    one, same, other = (stress_test(tiny_day(), Disturbances(20, 5, seed), runs=3) for seed in (1, 1, 2))
    assert one.outcomes == same.outcomes != other.outcomes
    assert "assumed" in one.to_json()["notes"][0]


def test_a_shop_that_falls_behind_plans_again():
    kept, again = (
        stress_test(tiny_day(), Disturbances(40, 0), runs=1, replans=each) for each in (False, True)
    )
    assert kept.risks.replans.mean == 0 < again.risks.replans.mean
    assert again.risks.cost_eur.mean == pytest.approx(kept.risks.cost_eur.mean, rel=0.3)


def test_catching_up_can_pass_the_paid_peak():
    day = sample_day("reference")
    charge = {"name": "Year", "per_kw": 100, "period": "year", "paid_kw": day.costs.peak_kw}
    billed = replace(day, bill=bill_from_dict({"format": 1, "peak_charges": [charge]}))
    calm, rough = (
        stress_test(billed, each, runs=2, guard=False) for each in (Disturbances(0, 0), Disturbances(0, 20))
    )
    assert calm.risks.cost_eur.mean == pytest.approx(billed.total_eur, abs=0.001)
    assert calm.risks.excess_chance.mean == 0
    assert [run.excess_kw > 0 for run in rough.outcomes] == [
        run.peak_kw > day.costs.peak_kw + 0.01 for run in rough.outcomes
    ]


@pytest.mark.parametrize("minutes", [15, 60])
def test_a_load_guard_holds_the_peak_and_without_one_the_excess_is_charged(minutes):
    charge = {"per_kw": 120, "paid_kw": 3800, "minutes": minutes}
    bill = bill_from_dict({"format": 1, "other_load_kw": 600, "peak_charges": [charge]})
    free = sample_day("two_shift")
    day = schedule_day(free.plant, free.prices, bill=bill)
    guarded, unwatched = (stress_test(day, Disturbances(10, 5), runs=4, guard=on) for on in (True, False))
    assert all(
        run.excess_kw == 0 and run.peak_kw <= 3800.01 for run in guarded.outcomes + guarded.mct_outcomes
    )
    assert guarded.to_json()["guard_kw"] == [3800]
    for run in unwatched.outcomes:
        assert run.cost_eur - 120 * run.excess_kw == pytest.approx(day.total_eur, rel=0.1)
    assert minutes == 60 or unwatched.risks.excess_kw.mean > 20


def test_a_guard_set_too_low_costs_casting_time_and_never_the_peak():
    run = stress_test(tiny_day(), Disturbances(0, 0), runs=1, peaks=[PeakLimit(400)]).outcomes[0]
    assert run.peak_kw <= 400.01
    assert run.stopped_minutes > 0


def test_a_margin_is_kept_and_buys_fewer_stops():
    bare, safe = margin_trade(sample_day("two_shift"), [Margin(45)], runs=10).tests
    (line,) = safe.day.plant.lines
    assert line.buffer_min_t == 3
    assert buffer_t(safe.day.plant, safe.day.schedule, line.name).min() >= 3 + 4 * 45 / 60 - 1e-6
    assert safe.risks.stopped_minutes.mean < bare.risks.stopped_minutes.mean


def test_a_margin_in_kw_is_kept_in_every_step_and_the_real_bill_is_settled():
    charge = {"name": "Year", "per_kw": 100, "period": "year", "minutes": 60, "paid_kw": 1800}
    bill = bill_from_dict({"format": 1, "peak_charges": [charge]})
    day = schedule_day(with_margin(tiny_plant(), Margin(0, 400)), tiny_day().prices, bill=bill)
    assert day.bill == bill
    assert day.shop_kw.max() <= 1400.01 < tiny_day().shop_kw.max()


def test_a_margin_that_the_start_lacks_is_named():
    plant = with_margin(tiny_plant([{"buffer_start_t": 2}]), Margin(60))
    assert "Line A starts below its margin" in " ".join(schedule_day(plant, tiny_day().prices).notes)


@pytest.mark.parametrize(
    "make", [lambda: Disturbances(-1), lambda: Disturbances(5, 99), lambda: stress_test(tiny_day(), runs=0)]
)
def test_sizes_out_of_range_are_refused(make):
    with pytest.raises(InputError, match=r"must be from 0|1 to 10,000"):
        make()
