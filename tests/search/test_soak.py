"""A small share of `benchmarks.soak`."""

import pytest

from benchmarks.random_shift_plants import random_shift_case
from benchmarks.reference import known_days
from benchmarks.soak import solve_random
from dsm_core.day_ahead import schedule_day
from dsm_core.planning import Request, plan
from dsm_core.plant import sample_plant
from dsm_core.schedule import check_schedule


@pytest.mark.parametrize("size", ["small", "medium"])
@pytest.mark.parametrize("seed", range(6))
def test_a_plant_built_around_a_schedule_gets_one(seed, size):
    result, known_eur = solve_random(seed, size)
    assert not check_schedule(result.plant, result.schedule)
    assert result.bound_eur <= min(known_eur, result.cost_eur) + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_a_shift_plant_built_around_a_schedule_gets_one_from_its_state(seed):
    result, _ = solve_random(seed, "shifts")
    assert not check_schedule(result.plant, result.schedule) and not check_schedule(result.plant, result.mct)
    assert random_shift_case(seed).state in (None, result.schedule.start)
    assert result.bound_eur <= result.cost_eur + 1e-6


TIGHT = {9: "flat out", 26: "two lines on a supply", 47: "run-in", 192: "found running", 266: "large melts"}


@pytest.mark.parametrize("seed", TIGHT, ids=TIGHT.values())
def test_a_shift_plant_with_no_time_to_spare_gets_a_plan(seed):
    plant, witness, state = random_shift_case(seed)
    assert not check_schedule(
        plant, plan(Request(plant, witness.grid.date, witness.grid.days, state=state)).schedule
    )


def test_quick_effort_on_the_real_days(shared):
    shares = []
    for day in known_days(shared).values():
        result = schedule_day(sample_plant(), day.prices)
        assert result.bound_eur <= day.best_known_eur
        shares.append(day.share(result.cost_eur))
    assert min(shares) >= 0.95 and sum(shares) / len(shares) >= 0.98
