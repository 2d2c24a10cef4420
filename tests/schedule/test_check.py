"""The checker catches the breach of each rule, and nothing else in the same schedule."""

import dataclasses
import json

import numpy as np
import pytest

from dsm_core.errors import InputError
from dsm_core.schedule import (
    FurnacePlan,
    Schedule,
    StageRun,
    check_schedule,
    furnaces_to_json,
    schedule_from_json,
)
from tests.plants import furnace, heat, line, make_plant, make_schedule, random_plant, tap, wait

RAMP = {"start_kw": 100, "kw_per_minute": 5}
CORRIDOR = {"splash_kwh": 100, "splash_kw": 500, "overflow_minutes": 60, "overflow_kw": 300}
REHEAT = {"after_minutes": 60, "kwh": 50, "max_kw": 60}
LOSSY = [wait(loss_kw=10), tap(), heat(loss_kw=20, max_kw=2000)]


def rules(faults):
    return {fault.rule for fault in faults}


@pytest.mark.parametrize(
    ("rule", "stages", "good", "bad"),
    [
        ("stage_duration", [wait(min_minutes=61), heat()], [2, [1000]], [1, [1000]]),
        ("stage_duration", [wait(), heat(max_minutes=179)], [1, [500, 500]], [1, [500, 0, 500]]),
        ("stage_duration", [wait(), heat(), tap()], [1, [1000], 1], [1, [1000], 0]),
        ("stage_order", [wait(), heat(), tap()], [1, [1000], 1], [1, [1000]]),
        ("day_end", [heat(), wait()], [[1000], 23], [[1000], 22]),
        ("day_end", [wait(max_minutes=1400), heat()], [23, [1000]], [22, [1000]]),
        ("no_power", [wait(), heat()], [[0.005], [1000]], [[5], [1000]]),
        ("no_power", [wait(), tap()], [1, 1], [1, [-5]]),
        ("stage_energy", [wait(), heat()], [1, [500, 500]], [1, [500, 499.9]]),
        ("stage_energy", [wait(), heat()], [1, [500, 500]], [1, [500, 500.1]]),
        ("stage_energy", LOSSY, [3, 1, [1070, 0]], [3, 1, [1040, 0]]),
        ("stage_energy", [heat(max_kw=2000), wait(loss_kw=10)], [[1000], 23], [[1230], 23]),
        ("power_range", [wait(), heat(max_kw=600)], [1, [600, 400]], [1, [601, 399]]),
        ("power_range", [wait(), heat(min_kw=400)], [1, [600, 0, 400]], [1, [601, 0, 399]]),
        ("power_range", [wait(), heat()], [1, [600, 400]], [1, [600, -100, 500]]),
        ("no_pause", [wait(), heat(may_pause=False)], [1, [500, 500]], [1, [500, 0, 500]]),
        ("ramp", [wait(), heat(ramp=RAMP)], [1, [0, 300, 0, 700]], [1, [0, 500, 500]]),
        ("corridor_splash", [wait(), heat(corridor=CORRIDOR)], [1, [600, 400]], [1, [601, 399]]),
        ("corridor_overflow", [wait(), heat(corridor=CORRIDOR)], [1, [0, 300, 700]], [1, [0, 299, 701]]),
        ("reheat", [wait(), tap(reheat=REHEAT)], [1, [0, 40, 60]], [1, [0, 40, 50]]),
        ("reheat", [wait(), tap(reheat=REHEAT)], [1, [0]], [1, [10]]),
        ("reheat", [wait(), tap(reheat=REHEAT)], [1, [0, 40, 60]], [1, [0, 30, 70]]),
    ],
)
def test_furnace_rule(rule, stages, good, bad):
    plant = make_plant(stages)
    assert check_schedule(plant, make_schedule(plant, F1=good)) == []
    assert rules(check_schedule(plant, make_schedule(plant, F1=bad))) == {rule}


ONE_UNIT = [furnace(), furnace("F2")]
TWO_LINES = [furnace(), furnace("F2", line="B", power_unit="PU2")]
APART = {"furnaces": TWO_LINES, "lines": [line(), line("B")]}
NIGHT = [{"from": "23:00", "to": "02:00", "max_kw": 1500}]


@pytest.mark.parametrize(
    ("rule", "keys", "good_wait", "bad_wait"),
    [
        ("power_unit", {"unit_kw": 1999}, 2, 1),
        ("plant_power", APART | {"max_kw": 1999}, 2, 1),
        ("plant_power", APART | {"power_windows": NIGHT}, 2, 1),
        ("line_ladles", {"lines": [line(ladles=1, ladle_round_trip_minutes=61)]}, 3, 2),
        ("plant_ladles", APART | {"ladles": 1}, 2, 1),
        ("buffer_min", {"lines": [line(t_per_hour=0.5, buffer_min_t=100, buffer_start_t=104)]}, 15, 16),
        ("buffer_max", {"lines": [line(t_per_hour=1, buffer_max_t=103)]}, 4, 3),
        ("buffer_max", {"lines": [line(t_per_hour=1, buffer_max_t=103, ladle_travel_minutes=1)]}, 3, 2),
    ],
)
def test_shared_rule(rule, keys, good_wait, bad_wait):
    plant = make_plant(**{"furnaces": ONE_UNIT} | keys)
    good, bad = (make_schedule(plant, F1=[1, [1000], 1], F2=[n, [1000], 1]) for n in (good_wait, bad_wait))
    assert check_schedule(plant, good) == []
    assert rules(check_schedule(plant, bad)) == {rule}


def test_a_fault_names_furnace_stage_and_time():
    plant = make_plant()
    (fault,) = check_schedule(plant, make_schedule(plant, F1=[6, [900], 1]))
    assert str(fault) == "stage_energy: F1, melting, 06:00: gets 900.00 kWh, but needs 1,000.00"


def test_no_power_after_an_early_finish():
    plant = make_plant()
    schedule = make_schedule(plant, F1=[1, [1000], 1])
    late = FurnacePlan(schedule.furnaces["F1"].stages, schedule.furnaces["F1"].power_kw + np.eye(24)[20])
    assert rules(check_schedule(plant, Schedule(schedule.grid, {"F1": late}))) == {"no_power"}


STAGES = (StageRun("loading", 0, 1), StageRun("melting", 1, 2), StageRun("tapping", 2, 3))
POWER = np.eye(24)[1] * 1000


@pytest.mark.parametrize(
    ("rule", "furnaces"),
    [
        ("malformed", {}),
        ("malformed", {"F1": FurnacePlan(STAGES, POWER), "F9": FurnacePlan(STAGES, POWER)}),
        ("malformed", {"F1": FurnacePlan(STAGES, POWER[:-1])}),
        ("malformed", {"F1": FurnacePlan(STAGES, POWER * np.nan)}),
        ("malformed", {"F1": FurnacePlan((StageRun("loading", 0, 0.5), *STAGES[1:]), POWER)}),
        ("stage_order", {"F1": FurnacePlan((), POWER)}),
        ("stage_order", {"F1": FurnacePlan(STAGES[::-1], POWER)}),
        ("stage_order", {"F1": FurnacePlan((*STAGES, StageRun("loading", 3, 4)), POWER)}),
        ("stage_order", {"F1": FurnacePlan((*STAGES[:2], StageRun("tapping", 3, 4)), POWER)}),
        ("day_end", {"F1": FurnacePlan((*STAGES[:2], StageRun("tapping", 2, 10**30)), POWER)}),
    ],
)
def test_a_malformed_schedule_is_a_fault(rule, furnaces):
    plant = make_plant()
    assert rules(check_schedule(plant, Schedule(make_schedule(plant).grid, furnaces))) == {rule}


def test_a_schedule_on_another_grid_is_a_fault():
    plant = make_plant()
    schedule = make_schedule(plant, F1=[1, [1000], 1])
    finer = Schedule(dataclasses.replace(schedule.grid, step_minutes=30), schedule.furnaces)
    assert rules(check_schedule(plant, finer)) == {"malformed"}


def as_json(schedule):
    grid = schedule.grid
    data = {"start": grid.time(0).isoformat(), "step_minutes": grid.step_minutes}
    return json.loads(json.dumps(data | {"furnaces": furnaces_to_json(schedule)}))


@pytest.mark.parametrize("size", ["tiny", "small", "medium"])
def test_witnesses_of_random_plants_pass_and_survive_json(size):
    for seed in range(25):
        plant, witness = random_plant(seed, size)
        assert check_schedule(plant, witness) == []
        assert schedule_from_json(as_json(witness), plant.timezone) == witness


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        ({"start": "yesterday"}, "start"),
        ({"start": "2024-09-05T00:00:00+00:00"}, "not midnight"),
        ({"step_minutes": 0}, "step_minutes"),
        ({"furnaces": []}, "furnaces"),
        ({"furnaces": {"F1": {"stages": [], "power_kw": [None]}}}, "F1, power kw no. 1"),
        ({"furnaces": {"F1": {"stages": [{"name": "x", "start": 0.5, "end": 1}], "power_kw": []}}}, "start"),
    ],
)
def test_damaged_json_is_bad_input(damage, named):
    plant = make_plant()
    with pytest.raises(InputError, match=named):
        schedule_from_json(as_json(make_schedule(plant, F1=[1, [1000], 1])) | damage, plant.timezone)
