"""A list of heats through the planning core."""

import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.random_heats import random_heats_case
from benchmarks.soak import random_prices, solve_random
from dsm_core.bill import bill_from_dict
from dsm_core.engine.milp import SolverLimits, solve_milp
from dsm_core.engine.problem import to_draft, to_schedule
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.history import read_heat_list
from dsm_core.notes import on_topic
from dsm_core.planning import PeakLimit, Plan, Request, plan, plan_beside_today
from dsm_core.planning.problems import problems_of
from dsm_core.plant import read_plant, sample_plant, with_heats
from dsm_core.prices import read_prices
from dsm_core.schedule import check_schedule, cold_state
from dsm_core.schedule.heats import heat_runs
from tests.heats.shops import MONDAY, heat, prices, shop

TUESDAY = MONDAY + dt.timedelta(days=1)


def poured(plant, schedule):
    return {run.heat.name: run.pour_end for run in heat_runs(plant, schedule)}


def test_todays_practice_pours_as_early_as_it_may():
    plant = shop(heat("A", 9, 16), heat("B", 12, 16))
    made = plan_beside_today(Request.of(plant, prices(h10=10, h14=20)))
    assert poured(plant, made.mct) == {"A": 10, "B": 13}
    assert poured(plant, made.schedule) == {"A": 12, "B": 16}
    assert made.saving_eur == pytest.approx(170)


def test_a_stored_plan_names_each_stages_heat_and_reads_back():
    made = plan_beside_today(Request.of(shop(heat("A", 9, 16), heat("B", 12, 16)), prices(h10=10)))
    data = json.loads(json.dumps(made.to_json()))
    assert [(s["heat"], s["recipe"]) for s in data["furnaces"]["F1"]["stages"][::2]] == [
        ("A", "steel"),
        ("B", "steel"),
    ]
    assert Plan.from_json(data).schedule == made.schedule
    for stage in data["furnaces"]["F1"]["stages"]:
        stage["heat"] = "A"
    with pytest.raises(InputError, match="heat A"):
        Plan.from_json(data)


def test_too_many_heats_are_named_with_their_lateness():
    plant = shop(heat("A", 7, 8), heat("B", 7, 9), heat("C", 7, 16))
    made = plan_beside_today(Request.of(plant, prices(h14=10)))
    assert made.first_state.late_minutes == made.mct.start.late_minutes == {"B": 60}
    assert "B by 60 minutes" in on_topic(made.notes, "late")[0]
    assert poured(plant, made.schedule) == {"A": 8, "B": 10, "C": 16}


def test_a_heat_that_the_day_cannot_hold_is_made_on_the_next():
    plant = shop(*(heat(f"H{number}", 7, 16) for number in range(6)))
    monday = plan(Request.of(plant, prices()))
    (late,) = monday.last_state.late_minutes
    assert monday.last_state.late_minutes[late] == 16 * 60
    tuesday = plan(Request.of(plant, prices(TUESDAY), state=monday.last_state))
    assert poured(plant, tuesday.schedule) == {late: 8}


@pytest.mark.parametrize(("monday_eur", "on_monday"), [(10, True), (90, False)])
def test_a_window_of_two_days_is_served_once_on_the_cheaper(monday_eur, on_monday):
    plant, ahead = shop(heat("A", 7, 40)), prices(TUESDAY, h9=50)
    monday = plan(Request.of(plant, prices(h8=monday_eur), ahead=ahead))
    tuesday = plan(Request.of(plant, ahead, state=monday.last_state))
    assert (monday.costs.tonnes, tuesday.costs.tonnes) == ((1, 0) if on_monday else (0, 1))


def test_the_safety_margin_pours_before_the_window_closes():
    plant = shop(heat("A", 7, 16), heat("B", 7, 8), safety_minutes=60)
    assert poured(plant, plan(Request.of(plant, prices(h14=10, h13=20))).schedule) == {"A": 15, "B": 8}


def test_a_heat_that_no_furnace_can_melt_is_named_with_the_cause():
    plant = shop(heat("A", 7, 16), max_kw=500)
    with pytest.raises(NoScheduleError, match=r"No furnace can make heat A.*max_kw"):
        plan(Request.of(plant, prices()))


def test_a_plant_without_its_list_asks_for_one():
    with pytest.raises(InputError, match="--heats"):
        Request.of(shop(), prices())


def test_a_peak_limit_and_a_peak_charge_hold_for_heats():
    plant, day = sample_plant("jobbing"), prices(dt.date(2016, 9, 5), h9=10, h14=10)
    free = plan(Request.of(plant, day))
    limited = plan(Request.of(plant, day, peak_limits=(PeakLimit(1400),)))
    assert limited.costs.peak_melting_kw <= 1400.01 < free.costs.peak_melting_kw
    bill = bill_from_dict({"format": 1, "peak_charges": [{"per_kw": 10, "period": "month"}]})
    assert plan(Request.of(plant, day, bill=bill)).peak_kw < free.peak_kw - 100


@pytest.mark.parametrize("seed", range(4))
def test_a_tiny_list_costs_what_the_whole_milp_proves(seed):
    plant, witness = random_heats_case(100 + seed, most_heats=2)
    plant = plant.model_copy(update={"hold_minutes": 0})
    request = Request.of(plant, random_prices(witness.grid, seed), state=cold_state(plant))
    made, ((problem,), goal) = plan(request), problems_of(request)
    exact = solve_milp(problem, goal, "highs", SolverLimits(gap_eur=0.01), to_draft(problem, made.schedule))
    assert exact.status == "optimal"
    assert not check_schedule(plant, to_schedule(problem, exact.draft))
    assert made.bound_eur - 0.02 <= exact.objective_eur
    assert made.cost_eur == pytest.approx(exact.objective_eur, rel=2e-3, abs=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_wider_windows_never_cost_more(seed):
    made, _ = solve_random(seed, "heats")
    hour = dt.timedelta(hours=1)
    first = made.grid.time(0).replace(tzinfo=None)
    wider = [
        own.model_copy(update={"pour_from": max(own.pour_from - hour, first)}) for own in made.plant.heats
    ]
    request = replace(Request.of(made.plant, made.prices), plant=with_heats(made.plant, wider))
    assert plan(request, starts=[made]).cost_eur <= made.cost_eur + 1e-6


def test_the_reference_lists_cost_no_more_than_their_best_known(shared):
    plant = read_plant(shared / "reference/jobbing.toml")
    series = read_prices(shared / "data/dk1_day_ahead_2022-10_2025-09.csv")
    for name, eur in np.loadtxt(shared / "reference/best_known_heats.csv", str, delimiter=",", skiprows=1):
        listed = read_heat_list(shared / "reference" / name, plant).plant
        made = plan(Request.of(listed, series.day(listed.heats[0].pour_from.date(), plant.timezone)))
        assert made.bound_eur <= made.cost_eur <= 1.01 * float(eur)
