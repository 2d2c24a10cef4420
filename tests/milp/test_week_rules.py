"""Each rule of a working week in the model, on both solvers."""

from dataclasses import replace

import pytest

from dsm_core.engine.milp import solve_milp
from dsm_core.engine.problem import EnergyCost, build_problem, to_schedule
from dsm_core.schedule import check_schedule, costs
from tests.milp.solving import both_solvers, hourly, optimum
from tests.plants import furnace, grid_of, make_plant
from tests.week_cases import CASES, RAMP, Side, held


def week_optimum(side, prices, solver):
    """The checked schedule, on whose cost the model and the cost calculator agree with the case."""
    plant = side.plant
    problem = build_problem(plant, grid_of(plant), plant.lines, side.state, run_out=False)
    solution = solve_milp(problem, EnergyCost(prices), solver)
    assert solution.status == "optimal"
    schedule = to_schedule(problem, solution.draft)
    assert check_schedule(plant, schedule) == []
    eur = solution.objective_eur, solution.bound_eur, costs(plant, schedule, prices).cost_eur
    assert eur == pytest.approx([side.eur] * 3, abs=1e-3)
    return schedule


@both_solvers
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.proves)
def test_the_rule_changes_the_answer(case, solver):
    ruled, unruly = (week_optimum(side, hourly(case.cheap), solver) for side in (case.ruled, case.without))
    if case.rule:
        faults = check_schedule(case.ruled.plant, replace(unruly, start=ruled.start))
        assert case.rule in {fault.rule for fault in faults}


@both_solvers
def test_steps_at_the_ramps_limit_need_not_be_kept(solver):
    """If each level were kept for three hours, some of the melt would fall in a dear one."""
    side = Side(held(180, energy_kwh=3000, **RAMP), 30)
    schedule = week_optimum(side, hourly({4: 10, 5: 10, 6: 10}), solver)
    assert schedule.furnaces["F1"].power_kw[4:7] == pytest.approx([700, 1000, 1300], abs=0.01)


@both_solvers
@pytest.mark.parametrize(("switched", "eur"), [(True, 110), (False, 20)])
def test_a_repeating_day_knows_a_switched_supply_too(solver, switched, eur):
    units = [{"name": "PU1", "max_kw": 2000, "switched": switched}]
    plant = make_plant(None, [furnace(), furnace("F2")], format=2, power_units=units)
    assert optimum(plant, hourly({5: 10}), solver)[1] == pytest.approx(eur)
