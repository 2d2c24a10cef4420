"""A casting line that changes its recipe."""

import datetime as dt
from dataclasses import replace

import pytest

from benchmarks.soak import solve_random
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.planning import Request, plan, plan_beside_today
from dsm_core.plant import plant_from_dict, plant_to_dict, sample_plant
from dsm_core.prices import sample_prices
from dsm_core.schedule import buffer_t, check_schedule
from dsm_core.schedule.schedule import stages_run

MONDAY = dt.date(2016, 9, 5)
NOON, EVENING = 12 * 12, 21 * 12 + 6


def iron_line(**line):
    """The two-shift sample, with grey iron in the morning and ductile after noon."""
    data = plant_to_dict(sample_plant("two_shift"))
    ductile = [
        stage | {"energy_kwh": 1.1 * stage["energy_kwh"]} if "energy_kwh" in stage else stage
        for stage in data["recipes"][0]["stages"]
    ]
    data["recipes"].append({"name": "ductile", "stages": ductile})
    for rate in data["lines"][0]["casting"][1:]:
        rate["recipe"] = "ductile"
    data["lines"][0] |= line
    return plant_from_dict(data)


def request_for(plant):
    return Request.of(plant, sample_prices().day(MONDAY, plant.timezone))


@pytest.fixture(scope="module")
def made():
    return plan_beside_today(request_for(iron_line(changeover_t=9)))


def test_each_ladle_brings_what_is_cast_next_and_the_buffer_is_run_down(made):
    for schedule in (made.schedule, made.mct):
        for furnace in made.plant.furnaces:
            own = schedule.furnaces[furnace.name]
            for item, run in zip(stages_run(made.plant, furnace, own), own.stages, strict=True):
                if item.stage.kind == "tap":
                    assert (item.recipe == "ductile") == (NOON <= run.start + 1 < EVENING)
        assert buffer_t(made.plant, schedule, "Moulding line")[NOON - 1] - 4 / 12 <= 9 + 1e-6


def test_the_checker_refuses_a_wrong_grade_and_a_full_buffer(made):
    assert {fault.rule for fault in check_schedule(iron_line(changeover_t=5), made.schedule)} == {
        "changeover"
    }
    data = plant_to_dict(made.plant)
    data["lines"][0]["casting"][0]["recipe"], data["lines"][0]["casting"][1]["recipe"] = "ductile", "iron 6 t"
    assert "grade" in {fault.rule for fault in check_schedule(plant_from_dict(data), made.schedule)}


def test_whole_melts_that_overfill_the_changeover_are_named_with_a_value_that_works():
    with pytest.raises(
        NoScheduleError, match=r"at least 7 t when its recipe changes at Mon 12:00.*raise it to 9"
    ):
        plan(request_for(iron_line()))


def test_by_default_the_buffer_changes_with_its_minimum_and_one_ladle():
    plant = iron_line(buffer_start_t=6)
    day = plan(replace(request_for(plant), look_ahead_steps=24))
    assert buffer_t(plant, day.schedule, "Moulding line")[NOON - 1] - 4 / 12 == pytest.approx(4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ({"changeover_t": 1}, "changeover_t is 1, below buffer_min_t"),
        (
            {"casting": [{"from": "08:00", "to": "12:00", "t_per_hour": 1, "recipe": "ductil"}]},
            "did you mean 'ductile'",
        ),
    ],
)
def test_bad_grades_are_named(line, message):
    with pytest.raises(InputError, match=message):
        iron_line(**line)


@pytest.mark.parametrize("seed", range(2))
def test_random_plants_with_grades_get_a_checked_plan(seed):
    day, _ = solve_random(seed, "grades")
    assert day.bound_eur <= day.cost_eur + 1e-3
