"""One stage's cost and powers: `fill` and `powers` against each other, a linear program and the checker."""

from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import linprog

from dsm_core.engine.problem.stages import ENERGY
from dsm_core.engine.search import fill, offers, powers
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.workspace import FIRM, Terms
from dsm_core.schedule import check_schedule
from tests.plants import heat, tap, wait
from tests.search.pieces import drawn, problem_of, workspace_of
from tests.weeks import melt, shift_plant, week_schedule

pytestmark = pytest.mark.usefixtures("plain_python")

START, LONGEST, KWH, LOSS_KW, MAX_KW = 2, 6, 2300, 50, 1000
CORRIDOR = {"splash_kwh": 300, "splash_kw": 600, "overflow_minutes": 120, "overflow_kw": 450}
RAMP = {"start_kw": 200, "kw_per_minute": 4}


def plant_of(hold, cap_kw=MAX_KW, **keys):
    """The site's cap holds in the stage's second hour."""
    stages = [wait(), heat(energy_kwh=KWH, loss_kw=LOSS_KW, max_minutes=60 * LONGEST, **keys), tap()]
    windows = [{"from": "03:00", "to": "04:00", "max_kw": cap_kw}]
    return shift_plant(stages, hold_minutes=60 * hold, power_windows=windows)


def filled_and_placed(plant, prices, relaxed=False):
    """For each duration from 1: its cost by `fill`, its cost by `powers`, and those powers."""
    work = workspace_of(problem_of(plant), prices)
    offers.offer_power(work, 0, 0, 25, Terms(FIRM, FIRM, 0.0, 0.0))
    offered, book = work.offers._replace(relaxed=relaxed), work.book
    offered.easy_kw[:] = MAX_KW  # or a ramp would pause at random
    stage = work.shop.stages[work.shop.stages["kind"] == ENERGY][0]
    book.ways[:, 0] = 0.0
    fill.price_durations(stage, offered, book, START, 1, LONGEST, 1, False)
    power_kw = np.zeros((LONGEST, 25))
    placed = [
        powers.place_stage(stage, offered, book.blocks, START, steps, 0.0, row)
        for steps, row in enumerate(power_kw, 1)
    ]
    filled, placed = (
        np.where(eur < NEVER, eur, np.inf) for eur in (book.arc_eur[1:][:LONGEST], np.array(placed))
    )
    return filled, placed, [row[START : START + steps] for steps, row in enumerate(power_kw, 1)]


def least_eur(prices, steps, cap_kw, corridor, hold=1):
    """A linear program for each way to cut the stage into levels, of which only the last may be short."""
    hours, so_far, best = np.arange(1, steps + 1), np.tri(steps), np.inf
    most = corridor["splash_kwh"] + corridor["splash_kw"] * hours if corridor else 1e6 * hours
    least = corridor["overflow_kw"] * (hours - corridor["overflow_minutes"] / 60) if corridor else 0 * hours
    for changes in product([True] if hold == 1 else [True, False], repeat=steps - 1):
        if all(b - a >= hold for a, b in pairwise([0, *hours[:-1][list(changes)]])):
            same = np.diff(np.eye(steps), axis=0)[[not change for change in changes]]
            found = linprog(
                prices[START : START + steps] / 1000,
                np.vstack([so_far, -so_far]),
                np.append(most, -least),
                np.vstack([so_far[-1], same]),
                [KWH + LOSS_KW * steps, *[0] * len(same)],
                [(0, cap_kw if hour == 2 else MAX_KW) for hour in hours],
            )
            best = min(best, found.fun if found.success else np.inf)
    return best


@pytest.mark.parametrize("corridor", [None, CORRIDOR])
@pytest.mark.parametrize("seed", range(4))
def test_with_no_hold_time_both_find_the_optimum(seed, corridor):
    prices, cap_kw = drawn(seed), 400 + 200 * seed
    filled, placed, _ = filled_and_placed(plant_of(1, cap_kw, corridor=corridor), prices)
    best = [least_eur(prices, steps, cap_kw, corridor) for steps in range(1, LONGEST + 1)]
    assert np.isfinite(best).sum() >= 2
    assert filled == pytest.approx(best, abs=1e-3) and placed == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("hold", [2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_with_a_hold_time_the_optimum_lies_between_the_relaxed_fill_and_the_patterns(seed, hold):
    prices, plant = drawn(seed), plant_of(hold)
    filled, placed, _ = filled_and_placed(plant, prices)
    relaxed = filled_and_placed(plant, prices, relaxed=True)[0]
    best = np.array([least_eur(prices, steps, MAX_KW, None, hold) for steps in range(1, LONGEST + 1)])
    assert filled == pytest.approx(placed, abs=1e-3)
    assert (relaxed <= best + 1e-3).all() and (best <= filled + 1e-3).all()
    assert (relaxed < best - 0.1).any()
    assert (np.isfinite(filled) == np.isfinite(best)).all()


@pytest.mark.parametrize("hold", [1, 2, 3])
@pytest.mark.parametrize(
    "keys",
    [
        {"min_kw": 400},
        {"min_kw": 300, "may_pause": False},
        {"ramp": RAMP},
        {"min_kw": 200, "corridor": CORRIDOR},
    ],
    ids=lambda keys: " ".join(keys),
)
def test_placed_powers_pass_the_checker_and_cost_no_less_than_the_fill(keys, hold):
    plant, checked = plant_of(hold, 800, **keys), 0
    for prices in map(drawn, range(5)):
        relaxed = filled_and_placed(plant, prices, relaxed=True)[0]
        for bound, filled, placed, power_kw in zip(relaxed, *filled_and_placed(plant, prices), strict=True):
            if placed < np.inf:
                assert check_schedule(plant, week_schedule(plant, F1=[melt(0, START, power_kw, 1)])) == []
                assert placed == pytest.approx(prices[START:][: len(power_kw)] @ power_kw / 1000, abs=1e-3)
                assert bound - 1e-3 <= filled <= placed + 1e-3
                checked += 1
    assert checked >= 5
