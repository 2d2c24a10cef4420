"""The model against enumeration that shares no code with it or with the checker."""

from itertools import combinations, product

import numpy as np
import pytest

from tests.milp.solving import both_solvers, optimum
from tests.plants import furnace, heat, line, make_plant, tap, wait


def prices_of(seed):
    return np.random.default_rng(seed).integers(-40, 120, 24).astype(float)


def cheapest_fill(prices, kwh, max_kw):
    if kwh > max_kw * len(prices):
        return np.inf
    return sum(price * min(max_kw, max(0, kwh - max_kw * i)) for i, price in enumerate(sorted(prices))) / 1000


@both_solvers
@pytest.mark.parametrize("seed", range(4))
def test_one_furnace_with_losses_and_reheat(seed, solver):
    prices, best = prices_of(seed), np.inf
    for start, melting, resting, finishing, tapping in product(range(1, 24), *[range(1, 5)] * 4):
        a, b, c, end = start + np.cumsum([melting, resting, finishing, tapping])
        if end <= 24:
            eur = cheapest_fill(prices[start:a], 1500 + 100 * melting, 1000)
            eur += cheapest_fill(prices[b:c], 300 + 50 * finishing + 200 * resting, 600)
            best = min(best, eur + cheapest_fill(prices[c:end], 90 * max(0, tapping / 1.5 - 1), 70))
    stages = [
        wait(),
        heat(energy_kwh=1500, loss_kw=100, max_minutes=240),
        wait("analysis", loss_kw=200, max_minutes=240),
        heat("overheating", energy_kwh=300, loss_kw=50, max_kw=600, max_minutes=240),
        tap(max_minutes=240, reheat={"after_minutes": 90, "kwh": 90, "max_kw": 70}),
    ]
    assert optimum(make_plant(stages), prices, solver)[1] == pytest.approx(best, abs=1e-3)


@both_solvers
@pytest.mark.parametrize("seed", range(4))
def test_two_furnaces_with_one_unit_one_ladle_and_a_buffer(seed, solver):
    prices, best = prices_of(seed), np.inf
    # Each furnace is on in two of the four hours before its tap.
    days = [(on, hour) for hour in range(24) for on in combinations(range(max(1, hour - 4), hour), 2)]
    for (on_1, tap_1), (on_2, tap_2) in combinations(days, 2):
        if set(on_1) & set(on_2) or abs(tap_1 - tap_2) < 3:
            continue
        levels = [6 + 4 * (hour > tap_1) + 4 * (hour > tap_2) - 0.5 * hour for hour in range(24)]
        if max(levels) <= 8 and min(levels) - 0.5 >= 1:
            best = min(best, prices[[*on_1, *on_2]].sum() + prices @ levels * 20 / 1000)
    buffer = {"buffer_min_t": 1, "buffer_start_t": 6, "buffer_max_t": 8, "holding_kw_per_t": 20}
    ladle = {"ladles": 1, "ladle_travel_minutes": 60, "ladle_round_trip_minutes": 180}
    plant = make_plant(
        [wait(), heat(energy_kwh=2000, min_kw=1000, max_minutes=240), tap()],
        [furnace(), furnace("F2")],
        [line(t_per_hour=0.5, **buffer, **ladle)],
        unit_kw=1500,
    )
    assert optimum(plant, prices, solver)[1] == pytest.approx(best, abs=1e-3)
