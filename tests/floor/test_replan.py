import json
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import Bill, InputError, check_schedule, schedule_day
from dsm_core.bill import bill_from_dict
from dsm_core.floor import Casting, Events, Found, plan_from, replan
from dsm_core.planning import Plan
from dsm_core.schedule.legs import last_leg
from tests.floor.days import PRICES, tiny_day, tiny_plant
from tests.reserve.solved import solved_day

EVENTS = {
    "none": Events(),
    "out": Events(out_of_service={"F1": 120}),
    "late": Events(late={"F1": 30}),
    "found": Events(furnaces={"F2": Found("melting", 30, 400)}),
    "buffer": Events(buffer_t={"A": 0.5}),
    "casting": Events(casting={"A": Casting(0, 60)}),
    "faster": Events(casting={"A": Casting(3.5)}),
}


def stages_before(schedule, step):
    return {
        name: [(stage, start, min(end, step)) for stage, start, end in plan.stages if start < step]
        for name, plan in schedule.furnaces.items()
    }


def melting_step(day, furnace="F1", since=14):
    """A step into a melting stage."""
    return next(
        s.start + 1 for s in day.schedule.furnaces[furnace].stages if s.name == "melting" and s.start > since
    )


@pytest.mark.parametrize("hour", [7, 11])
@pytest.mark.parametrize("kind", EVENTS)
def test_a_replan_passes_the_checker_and_keeps_the_past(kind, hour):
    day = tiny_day()
    new = replan(day, f"{hour}:00", EVENTS[kind]).plan
    assert check_schedule(day.plant, new.schedule) == []
    assert stages_before(new.schedule, 2 * hour) == stages_before(day.schedule, 2 * hour)
    for name, plan in new.schedule.furnaces.items():
        assert np.array_equal(plan.power_kw[: 2 * hour], day.schedule.furnaces[name].power_kw[: 2 * hour])
    if kind == "none":
        assert new.cost_eur <= day.cost_eur + 1e-9
        assert not check_schedule(day.plant, replace(new.schedule, restarts=()))


def test_a_furnace_finishes_its_melt_and_then_stands_and_the_other_line_stays():
    day = tiny_day(lines=2)
    step = melting_step(day)
    new = replan(day, day.grid.time(step), Events(out_of_service={"F1": 180}))
    stages = [stage for stage in new.plan.schedule.furnaces["F1"].stages if stage.end > step]
    end = next(stage.end for stage in stages if stage.name == "tapping")
    assert new.schedule.stands == (("F1", end, end + 6),)
    assert all(stage.end <= end or stage.start >= end + 6 for stage in stages)
    assert set(new.moved) <= {"F1", "F2"}


def test_casting_stops_for_the_fewest_tonnes():
    """From 05:00 both stand until 10:00, so the first ladle comes at 12:00: 12 t are due, and 5 are there."""
    new = replan(tiny_day(), "05:00", Events(out_of_service={"F1": 300, "F2": 300}))
    assert new.plan.casting_stops == [("A", 19, 24, pytest.approx(7))]
    assert new.warnings == ["Casting on A stops from 09:30 to 12:00, for 7.00 t."]


def test_a_longer_outage_stops_no_more_of_this_days_casting():
    short, long = (replan(tiny_day(), "10:00", Events(out_of_service={"F1": m})) for m in (600, 2880))
    assert [sum(stop.tonnes for stop in each.casting_stops) for each in (short, long)] == pytest.approx(
        [1, 1]
    )


def test_a_late_melt_stands_where_it_stood_before():
    day = tiny_day()
    step = melting_step(day)
    new = replan(day, day.grid.time(step), Events(late={"F1": 30}))
    assert new.plan.state_at(step).furnaces["F1"].stage == 0
    assert new.plan.state_at(step).furnaces["F1"].energy_kwh == 0


@pytest.mark.parametrize(
    ("late_minutes", "stage", "start"), [(30, "melting", 20), (60, "loading", 20), (120, "loading", 22)]
)
def test_a_melt_that_the_plan_found_under_way_can_be_late_too(late_minutes, stage, start):
    day = tiny_day()
    found = plan_from(day.plant, day.prices, "10:00", Events(furnaces={"F1": Found("melting", 30, 500)}))
    new = replan(found, "10:00", Events(late={"F1": late_minutes})).plan
    first = last_leg(day.plant, new.schedule).furnaces["F1"].stages[0]
    assert (first.name, new.state_at(20).furnaces["F1"].energy_kwh) == (stage, 0)
    assert 20 + first.start >= start


def test_a_melt_that_has_nowhere_to_go_waits_and_the_broken_rule_is_named():
    found = {"F1": Found("melting", 30, 500)}
    events = Events(furnaces=found, buffer_t={"A": 12}, casting={"A": Casting(0, 240)})
    new = replan(tiny_day(), "09:00", events)
    assert {(fault.rule, fault.place) for fault in new.plan.overruns} >= {("stage_duration", "F1")}
    assert any("over its maximum of 120" in warning for warning in new.warnings)
    for hour in (10, 11, 12):  # a plan can be cut in the midst of an overrun
        assert (new := replan(new, f"{hour}:30", Events(buffer_t={"A": 12}))).plan.overruns


def test_new_prices_move_the_rest_and_leave_those_of_the_past():
    day = tiny_day()
    prices = day.prices.with_prices([999] * 7 + [10] * 4 + [300] * 3 + PRICES[14:])
    new = replan(day, "07:00", Events(prices=prices))
    assert list(new.plan.price_eur_mwh[13:15]) == [50, 10]
    assert new.extra_eur < -10


def test_a_replan_stays_under_the_paid_peak_if_it_can():
    plant = tiny_plant()
    charge = {"name": "Year", "per_kw": 100, "period": "year", "minutes": 30, "paid_kw": 1300}
    bill = bill_from_dict({"format": 1, "other_load_kw": 100, "peak_charges": [charge]})
    day = schedule_day(plant, tiny_day().prices, bill=bill)
    events = Events(prices=day.prices.with_prices([300] * 9 + [1] + [300] * 14))
    assert replan(tiny_day(), "06:00", events).plan.shop_kw.max() > 1300
    new = replan(day, "06:00", events)
    assert new.moved
    assert new.plan.settled.peak_kw <= 1300.01


def test_a_paid_peak_is_kept_and_the_plan_that_passes_it_stands_beside_with_its_price():
    bill = Bill(peak_charges=[{"per_kw": 100, "minutes": 30, "paid_kw": 800}])
    day = schedule_day(tiny_plant(), tiny_day().prices, bill=bill)
    new = replan(day, "05:00", Events(out_of_service={"F1": 180, "F2": 180}))
    assert max(day.peak_kw, new.peak_kw) <= 800.01 < new.over_peak.peak_kw
    assert new.lost_t > new.over_peak.lost_t
    assert new.over_peak.extra_eur - new.extra_eur > 90 * (new.over_peak.peak_kw - 800)
    assert any("Passing it" in note for note in new.notes)


def test_a_harmless_event_moves_nothing():
    day = tiny_day()
    level_t = replan(day, "07:00").plan.state_at(14).lines["A"].buffer_t
    assert replan(day, "07:00", Events(buffer_t={"A": level_t})).moved == {}


def test_a_stored_replan_is_planned_again_and_keeps_its_stand_and_casting():
    first = replan(tiny_day(), "05:00", Events(out_of_service={"F1": 300}, casting={"A": Casting(1)}))
    stored = json.loads(json.dumps(first.to_json()))
    second = replan(Plan.from_json(stored), "08:00", Events(buffer_t={"A": 2})).plan
    assert second.schedule.furnaces["F1"].power_kw[:20].sum() == 0
    assert second.wanted_t["A"].sum() == pytest.approx(10)
    with pytest.raises(InputError, match="made at 08:00"):
        replan(second, "07:00")
    stored["legs"][-1]["furnaces"]["F2"]["power_kw"][-1] = 500.0
    with pytest.raises(InputError, match="F2 does otherwise than in its legs"):
        Plan.from_json(stored)
    stored["furnaces"]["F2"]["power_kw"][-1] = 500.0
    with pytest.raises(InputError, match="breaks the plant's rules"):
        Plan.from_json(stored)


def test_a_state_can_be_typed_in_with_no_earlier_plan():
    day = tiny_day()
    events = Events(furnaces={"F1": Found("melting", 30, 500)}, buffer_t={"A": 8})
    new = plan_from(day.plant, day.prices, "10:00", events)
    assert new.plan.schedule.furnaces["F1"].stages[0][:2] == ("melting", 20)
    assert (new.extra_eur, new.plan.casting_stops) == (None, [])
    assert Plan.from_json(json.loads(json.dumps(new.to_json()))).cost_eur == new.plan.cost_eur


@pytest.mark.parametrize(
    ("at", "events", "words"),
    [
        ("2025-05-13T00:00", Events(), "outside the plan; choose a time from 2025-05-12 00:00"),
        ("noon", Events(), "is no time"),
        ("10:00", Events(out_of_service={"F9": 10}), "no furnace 'F9'; the plant has F1, F2"),
        ("10:00", Events(late={"F1": -5}), "F1 is late must be above 0"),
        ("10:00", Events(buffer_t={"A": 13}), "buffer of line A, in t, must be from 0 to 12"),
        ("10:00", Events(casting={"A": Casting(float("nan"))}), "casting of line A"),
        ("10:00", Events(furnaces={"F1": Found("pouring", 0)}), "no stage 'pouring'; its recipe has loading"),
        ("10:00", Events(furnaces={"F1": Found("melting", 30, 800)}), "kWh of F1 .* from 0 to 500"),
        ("10:00", Events(furnaces={"F1": Found("melting", 150)}), "spent in melting must be from 0 to 120"),
        ("22:00", Events(late={"F1": 30}), "no melt left"),
    ],
)
def test_bad_input_is_named(at, events, words):
    with pytest.raises(InputError, match=words):
        replan(tiny_day(), at, events)


def test_a_day_that_repeats_is_refused_with_the_way_out():
    with pytest.raises(InputError, match="give it shifts"):
        replan(solved_day(), "10:00")
