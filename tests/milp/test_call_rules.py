"""The rules of a reserve call. The furnace melts 1,000 kW at 04:00 and at 05:00; a megawatt is worth 500."""

import numpy as np
import pytest

from dsm_core.engine.milp import solve_milp
from dsm_core.engine.problem import CallAnswer, to_schedule
from dsm_core.engine.problem.recourse import line_recourses, with_day_after
from dsm_core.schedule import Call, DayAfter, check_plan, imbalance_cost_eur, melting_kw, shifted_kwh
from tests.milp.solving import both_solvers
from tests.plants import heat, line, make_plant, make_schedule, tap, wait


def answer(plant, schedule, call, solver, up=100.0, down=80.0, day_after=None):
    """The drop and the objective of the best plan, which the checker and the cost calculator confirm."""
    (recourse,) = line_recourses(plant, schedule)
    if day_after:
        recourse = with_day_after(plant, recourse, day_after)
    part, up, down = recourse.from_step(call.start), np.full(24, up), np.full(24, down)
    goal = CallAnswer(call.start, call.end, 1, melting_kw(plant, schedule), up, down, 100, 500, 9000)
    solution = solve_milp(part.problem, goal, solver)
    plan = to_schedule(recourse.problem, part.outside(solution.draft))
    drop_kw = goal.drop_kw(melting_kw(plant, plan))
    assert check_plan(plant, schedule, plan, call, drop_kw, day_after) == []
    cost_eur = imbalance_cost_eur(plant, schedule, plan, call, up, down) + shifted_kwh(plant, plan) / 10
    assert solution.objective_eur == pytest.approx(cost_eur - drop_kw / 2, abs=1e-3)
    return pytest.approx((drop_kw, solution.objective_eur), abs=1e-2)


def morning_melt(**keys):
    plant = make_plant([wait(), heat(energy_kwh=2000, **keys), tap()])
    return plant, make_schedule(plant, F1=[4, [1000, 1000], 1])


@both_solvers
def test_the_call_is_not_foreseen(solver):
    """Called at 05:00, the melt cannot pause or end later. Foreseen, it would shed all 1,000 kW."""
    assert answer(*morning_melt(max_minutes=120), Call("A", 5, 6), solver) == (0, 0)


@both_solvers
def test_the_drop_holds_in_each_interval(solver):
    """06:00 has nothing to shed. On the mean of both hours the drop would be 500 kW."""
    assert answer(*morning_melt(), Call("A", 5, 7), solver) == (0, 0)


@both_solvers
def test_an_idle_interval_may_catch_up(solver):
    """With the excess capped at the baseline, nothing could be shed."""
    assert answer(*morning_melt(), Call("A", 5, 6), solver) == (1000, 100 - 500)


@both_solvers
def test_an_interval_is_not_above_and_below_at_once(solver):
    """Moving the 05:00 MWh earns 120 − 100. Without the direction binary, idle sums would earn more."""
    plant, schedule = morning_melt(max_kw=2000)
    assert answer(plant, schedule, Call("A", 4, 5), solver, down=120.0) == (1000, 200 - 120 - 500)
    pinned = make_plant([wait(max_minutes=1260), heat(energy_kwh=2000), tap(max_minutes=60)])
    schedule = make_schedule(pinned, F1=[21, [1000, 1000], 1])
    assert answer(pinned, schedule, Call("A", 21, 22), solver, down=120.0) == (0, 0)


@both_solvers
@pytest.mark.parametrize(
    ("day_after", "start_t", "expected"),
    [
        pytest.param(None, 100, (0, 0), id="without it the last melt cannot give way"),
        pytest.param(DayAfter(), 100, (1000, 100 - 500), id="midnight cuts the last melt"),
        pytest.param(DayAfter(max_kwh=400), 100, (400, 40 - 200), id="the shifted energy is capped"),
        pytest.param(DayAfter(), 26, (0, 0), id="2 t are no margin for 3 unfinished hours"),
        pytest.param(DayAfter(), 27, (1000, 100 - 500), id="3 t are"),
    ],
)
def test_day_after_flexibility(solver, day_after, start_t, expected):
    stages = [wait(), heat(energy_kwh=2000), tap()]
    plant = make_plant(stages, lines=[line(t_per_hour=1, buffer_start_t=start_t)])
    schedule = make_schedule(plant, F1=[21, [1000, 1000], 1])
    # Catching up at 23:00 is dear, so what is shed is left to the next day.
    assert answer(plant, schedule, Call("A", 22, 23), solver, up=900.0, day_after=day_after) == expected
