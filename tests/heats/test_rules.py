"""Each rule of a list of heats: the checker names its breach, and the search and the MILP both keep it."""

from dataclasses import replace

import numpy as np
import pytest

from dsm_core.engine.milp import solve_milp
from dsm_core.engine.problem import EnergyCost, build_problem, to_schedule
from dsm_core.engine.search import Budget, search_day
from dsm_core.schedule import FurnacePlan, Schedule, StageRun, check_schedule, cold_state, costs, state_at
from tests.heats.shops import GRID, heat, prices, shop

COLD = {"cold_start": {"after_minutes": 60, "extra_kwh": 200}}


def made(plant, state=None, **starts):
    """A schedule with each furnace's heats as (name, hour at which melting begins, and perhaps kW)."""
    plans = {}
    for furnace in plant.furnaces:
        stages, names, melts, power_kw = [], [], [], np.zeros(24)
        for number, (name, hour, *kw) in enumerate(starts.get(furnace.name, ())):
            stages += [StageRun("melting", hour, hour + 1), StageRun("pouring", hour + 1, hour + 2)]
            names, melts, power_kw[hour] = [*names, name, name], [*melts, number, number], (*kw, 1000)[0]
        plans[furnace.name] = FurnacePlan(tuple(stages), power_kw, tuple(names), tuple(melts))
    return Schedule(GRID, plans, state)


@pytest.mark.parametrize(
    ("starts", "rules"),
    [
        ({"F1": [("A", 7), ("B", 9)]}, []),
        ({"F1": [("A", 6), ("B", 9)]}, ["pour_from"]),
        ({"F1": [("A", 7), ("B", 13)]}, ["pour_by"]),
        ({"F1": [("A", 7)]}, ["heat_once"]),
        ({"F1": [("A", 7), ("B", 9), ("B", 11)]}, ["heat_once"]),
        ({"F1": [("A", 7)], "F2": [("B", 8)]}, ["heat_order"]),
        ({"F2": [("A", 7), ("B", 9)]}, ["furnace"]),
        ({"F1": [("A", 7, 900), ("B", 9)]}, ["stage_energy"]),
        ({"F1": [("A", 7), ("steel", 9)]}, ["stage_order"]),
    ],
)
def test_the_checker_names_each_breach(starts, rules):
    plant = shop(heat("A", 8, 12, furnaces=["F1"]), heat("B", 8, 14, after="A"), furnaces=2)
    assert [fault.rule for fault in check_schedule(plant, made(plant, **starts))] == rules


def test_energy_and_taps_are_scaled_by_the_tonnes():
    plant = shop(heat("A", 8, 12, tonnes=0.4))
    assert check_schedule(plant, made(plant, F1=[("A", 7)]))
    schedule = made(plant, F1=[("A", 7, 400)])
    assert not check_schedule(plant, schedule)
    assert costs(plant, schedule, np.ones(24)).tonnes == pytest.approx(0.4)


def test_only_a_cold_heat_takes_the_extra_energy():
    plant = shop(heat("A", 7, 16), heat("B", 7, 16), furnace=COLD)
    for hour, kw in ((9, 1000), (10, 1200)):
        assert not check_schedule(plant, made(plant, F1=[("A", 6, 1200), ("B", hour, kw)]))
        assert check_schedule(plant, made(plant, F1=[("A", 6, 1200), ("B", hour, 2200 - kw)]))


def test_a_state_remembers_a_heat_only_while_its_window_is_open():
    plant = shop(heat("A", 8, 12), heat("B", 8, 40))
    schedule = made(plant, F1=[("A", 7), ("B", 9)])
    assert [state_at(plant, schedule, hour).made for hour in (8, 9, 11, 12, 24)] == [
        (),
        ("A",),
        ("A", "B"),
        ("B",),
        ("B",),
    ]
    again = made(plant, replace(cold_state(plant), made=("B",)), F1=[("A", 7), ("B", 9)])
    assert [fault.rule for fault in check_schedule(plant, again)] == ["heat_once"]
    assert not check_schedule(plant, made(plant, F1=[("A", 7)]))  # B is not due until tomorrow


CASES = {
    # The hour from 9 is cheapest, but pouring would end at 11.
    "pour_by": (shop(heat("A", 7, 10)), {"h9": 10, "h7": 50}, 50),
    "pour_from": (shop(heat("A", 9, 16)), {"h7": 10, "h8": 50}, 50),
    "a furnace holds one heat": (shop(heat("A", 7, 16), heat("B", 7, 16)), {"h8": 10, "h9": 20}, 110),
    "the other furnace": (shop(heat("A", 7, 16), heat("B", 7, 16), furnaces=2), {"h8": 10, "h9": 20}, 30),
    "furnaces": (
        shop(heat("A", 7, 16, furnaces=["F2"]), heat("B", 7, 16, furnaces=["F2"]), furnaces=2),
        {"h8": 10, "h9": 20},
        110,
    ),
    # Without the order the large heat B would have the cheap hour, for 60.
    "after": (shop(heat("A", 7, 16, tonnes=0.5), heat("B", 7, 16, after="A")), {"h6": 10}, 105),
    # At 12 the furnace has gone cold, so 1.2 MWh at 45 lose against 1 MWh at 50.
    "cold start": (
        shop(heat("A", 7, 8), heat("B", 7, 16), furnace=COLD),
        {"h9": 50, "h12": 45},
        170,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_search_and_milp_find_the_answer_worked_by_hand(name):
    plant, by_hour, eur = CASES[name]
    problem, goal = build_problem(plant, GRID, plant.lines), EnergyCost(prices(**by_hour).on_grid(60))
    found, exact = search_day(problem, goal, Budget(30, 2, 20, 20)), solve_milp(problem, goal, "highs")
    assert found.bound_eur <= eur + 1e-6
    assert exact.bound_eur == pytest.approx(eur, abs=1e-3)
    for draft in (found.drafts[0], exact.draft):
        schedule = to_schedule(problem, draft)
        assert not check_schedule(plant, schedule)
        assert costs(plant, schedule, goal.price_eur_mwh).cost_eur == pytest.approx(eur)
