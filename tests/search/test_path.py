"""One furnace's shortest path against enumeration that shares no code with it."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from dsm_core.engine.problem import to_schedule
from dsm_core.engine.search.workspace import draft_of
from dsm_core.schedule import check_schedule, costs
from tests.milp.test_brute_force import cheapest_fill
from tests.plants import heat, make_plant, tap, wait
from tests.search.pieces import drawn, priced_paths, problem_of
from tests.week_cases import found
from tests.weeks import shift_plant, window


def path_eur(plant, prices, state=None):
    """With no limit priced, the bound is the one furnace's path. The checker passes it at that cost."""
    problem = problem_of(plant, state)
    eur, work = priced_paths(problem, prices)
    schedule = to_schedule(problem, draft_of(work.plan))
    assert check_schedule(plant, schedule) == []
    assert costs(plant, schedule, prices).cost_eur == pytest.approx(eur, abs=1e-3)
    return eur


@pytest.mark.parametrize("seed", range(6))
def test_a_fixed_melt_with_losses_and_reheat(seed):
    prices, best = drawn(seed), np.inf
    for start, melting, resting, finishing, tapping in product(range(1, 24), *[range(1, 4)] * 4):
        a, b, c, end = start + np.cumsum([melting, resting, finishing, tapping])
        if end <= 24:
            eur = cheapest_fill(prices[start:a], 1500 + 100 * melting, 1000)
            eur += cheapest_fill(prices[b:c], 300 + 50 * finishing + 200 * resting, 600)
            best = min(best, eur + cheapest_fill(prices[c:end], 90 * max(0, tapping / 1.5 - 1), 70))
    stages = [
        wait(),
        heat(energy_kwh=1500, loss_kw=100, max_minutes=180),
        wait("analysis", loss_kw=200, max_minutes=180),
        heat("overheating", energy_kwh=300, loss_kw=50, max_kw=600, max_minutes=180),
        tap(max_minutes=180, reheat={"after_minutes": 90, "kwh": 90, "max_kw": 70}),
    ]
    assert path_eur(make_plant(stages), prices) == pytest.approx(best, abs=1e-3)


@pytest.mark.usefixtures("plain_python")
def test_a_path_may_have_far_more_melts_than_the_buffer_can_take():
    plant = shift_plant([heat(), tap()], lines=[{"buffer_start_t": 0, "buffer_max_t": 4}])
    assert priced_paths(problem_of(plant), np.full(24, -10.0))[0] == pytest.approx(12 * -10)


@pytest.mark.parametrize("stood_hours", [0, 2, np.inf])
@pytest.mark.parametrize("seed", range(6))
def test_as_many_warm_and_cold_melts_as_pay_within_two_shifts(seed, stood_hours):
    prices, manned, kwh = drawn(seed, -100, 60), {*range(1, 10), *range(12, 22)}, {True: 1200, False: 1900}

    @cache
    def best_from(free, stood):
        best = 0.0
        for start, melting in product(range(free, 24), (1, 2, 3)):
            if manned >= {*range(start, end := start + melting + 2)}:
                is_warm = start - free + stood <= 3
                eur = cheapest_fill(prices[start + 1 : end - 1], kwh[is_warm] + 100 * melting, 1000)
                best = min(best, eur + best_from(end, 0))
        return best

    def recipe(name, is_warm):
        melting = heat(energy_kwh=kwh[is_warm], loss_kw=100, max_minutes=180)
        return {"name": name, "stages": [wait(max_minutes=60), melting, tap(max_minutes=60)]}

    plant = shift_plant(
        furnaces=[{"cold_start": {"after_minutes": 180, "recipe": "cold iron"}}],
        shifts=[window(1, 10), window(12, 22)],
        recipes=[recipe("iron", True), recipe("cold iron", False)],
    )
    eur = path_eur(plant, prices, found(empty_minutes=60 * stood_hours))
    assert eur == pytest.approx(best_from(0, stood_hours), abs=1e-3) and eur < 0
