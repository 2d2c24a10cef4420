"""The plants that the method is measured on can run, whatever the solver says."""

import datetime as dt

import pytest

from benchmarks.dispatch import dispatch
from benchmarks.shift_plants import random_shift_case, small_shift_plants
from dsm_core.clock import DayGrid
from dsm_core.schedule import check_schedule


@pytest.mark.parametrize("plant", small_shift_plants(), ids=lambda plant: plant.name.partition(":")[0])
def test_a_small_shift_plant_runs_a_week_and_the_monday_after(plant):
    grid = DayGrid(dt.date(2025, 5, 12), plant.timezone, plant.step_minutes, days=8)
    assert not check_schedule(plant, dispatch(plant, grid))


def test_random_shift_plants_come_with_a_checked_plan_and_some_with_a_running_start():
    cases = [random_shift_case(seed) for seed in range(8)]
    for plant, witness, state in cases:
        assert not check_schedule(plant, witness)
        assert state in (None, witness.start)
    assert any(case.state is None for case in cases)
    assert any(
        case.state and furnace.running for case in cases for furnace in case.witness.start.furnaces.values()
    )
