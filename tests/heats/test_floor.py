"""A list of heats on the shop floor: re-plans, bad days and the shift sheet."""

import json

import numpy as np
import pytest

from benchmarks.random_heats import random_heats_case
from benchmarks.soak import random_prices
from dsm_core import InputError, check_result
from dsm_core.exports.floor import replan_figures, stress_sentence
from dsm_core.exports.shift_sheet import sheet_html, sheet_table
from dsm_core.floor import Disturbances, Events, Found, replan, shift_sheet, stress_test
from dsm_core.planning import Request, plan, plan_beside_today
from dsm_core.schedule import cold_state
from dsm_core.schedule.heats import heat_runs
from tests.heats.shops import at, heat, prices, shop
from tests.heats.test_grades import iron_line, request_for


@pytest.fixture(scope="module")
def day():
    """A is melted at 07:00 and poured at 08:00, and B at 10:00 and 11:00."""
    plant = shop(heat("A", 8, 9), heat("B", 9, 13, after="A"))
    return plan_beside_today(Request.of(plant, prices(h10=10)))


def poured(made):
    assert check_result(json.loads(json.dumps(made.to_json())), made.plant).faults == ()
    return {run.heat.name: run.pour_end for run in heat_runs(made.plant, made.schedule)}


@pytest.mark.parametrize(
    ("hour", "events", "ends", "late_minutes"),
    [
        (9, Events(), {"A": 9, "B": 12}, 0),
        (6, Events(out_of_service={"F1": 120}), {"A": 10, "B": 12}, 60),
        (8, Events(late={"F1": 60}), {"A": 10, "B": 12}, 60),
        (8, Events(out_of_service={"F1": 120}), {"A": 9, "B": 13}, 0),
        (8, Events(furnaces={"F1": Found()}), {"A": 10, "B": 12}, 60),
        (10, Events(furnaces={"F1": Found("melting", 60, 1000)}), {"A": 9, "B": 11}, 0),
    ],
)
def test_a_new_plan_makes_each_heat_once_and_as_little_late_as_it_can(day, hour, events, ends, late_minutes):
    new = replan(day, at(hour), events)
    assert (poured(new), new.late_minutes) == (ends, late_minutes)
    assert any("A by 60 minutes" in note for note in new.notes) == bool(late_minutes)
    assert replan_figures(new)[2].value == bool(late_minutes)


def test_a_heat_that_the_shift_no_longer_holds_waits_for_the_next(day):
    new = replan(day, at(10), Events(out_of_service={"F1": 600}))
    assert (poured(new), new.late_minutes) == ({"A": 9}, (32 - 13) * 60)


def test_a_list_has_no_buffer_to_report(day):
    with pytest.raises(InputError, match="no buffer"):
        replan(day, at(9), Events(buffer_t={"Moulds": 1}))


@pytest.mark.parametrize("seed", range(3))
def test_random_lists_are_planned_again_after_any_event(seed):
    (plant, witness), random = random_heats_case(seed, most_heats=6), np.random.default_rng(seed)
    made = plan(Request.of(plant, random_prices(witness.grid, seed), state=cold_state(plant)))
    first = min(heat_runs(plant, made.schedule), key=lambda run: run.start)
    minutes = {first.furnace: int(random.integers(10, 200))}
    for events in (Events(late=minutes), Events(out_of_service=minutes)):
        new = replan(made, made.grid.time(int(first.start) + 1), events)
        assert not check_result(json.loads(json.dumps(new.to_json())), plant).faults or new.overruns
        assert {*poured_or_late(new)} >= {*poured_or_late(made)}


def poured_or_late(made):
    return [*(run.heat.name for run in heat_runs(made.plant, made.schedule)), *made.last_state.late_minutes]


@pytest.mark.parametrize("replans", [False, True])
def test_bad_days_make_heats_late_and_good_ones_do_not(day, replans):
    calm, rough = (stress_test(day, Disturbances(d, 0), runs=3, replans=replans) for d in (0, 60))
    assert (calm.risks.stopped_minutes.mean, calm.kept_share.mean) == (0, pytest.approx(1))
    assert rough.risks.stopped_minutes.mean > 0
    assert "Heats are late by" in stress_sentence(rough)


def test_the_sheet_names_each_heat_and_how_late_it_may_begin(day):
    sheet = shift_sheet(day)
    charges = sheet_table(sheet).query("do.str.startswith('Charge')", engine="python")
    assert [words.split(";")[0] for words in charges["do"]] == [
        f"Charge heat {n}, 1 t of steel" for n in "AB"
    ]
    assert list(charges["latest"]) == ["07:00", "11:00"]
    assert "buffer" not in sheet_html(sheet)


def test_grades_reach_the_sheet_and_a_new_plan():
    made = plan(request_for(iron_line(changeover_t=9)))
    assert sheet_table(shift_sheet(made))["do"].str.contains(", ductile").any()
    new = replan(made, "14:00", Events(late={made.plant.furnaces[0].name: 15}))
    assert check_result(json.loads(json.dumps(new.to_json())), made.plant).faults == ()
