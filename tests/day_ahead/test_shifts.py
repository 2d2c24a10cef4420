"""`schedule_day` on small plants with shifts."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.soak import solve_random
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.milp import SolverLimits, solve_milp
from dsm_core.engine.problem import EnergyCost
from dsm_core.engine.search import Budget, search_day
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.planning import look_ahead_days
from dsm_core.planning.start import COLD_NOTE, RUN_IN_NOTE
from dsm_core.schedule import FurnaceState, Ladle, LineState, State, buffer_t, check_schedule, cold_state
from tests.day_ahead.days import day_prices
from tests.milp.solving import both_solvers
from tests.plants import heat, tap, wait
from tests.search.pieces import drawn, problem_of
from tests.week_cases import brisk, cooling, found, works
from tests.weeks import ALWAYS, shift_plant, window

STAGES = [wait(max_minutes=60), heat(energy_kwh=1500, loss_kw=50, max_minutes=180), tap(max_minutes=60)]
BUFFER = {"buffer_start_t": 8, "buffer_max_t": 12}
WEEKDAYS = shift_plant(
    STAGES,
    lines=[BUFFER | {"casting": [window(8, 16, "mon-fri", t_per_hour=1)], "holding_kw": 10}],
    shifts=[window(5, 18, "mon-fri")],
)
NON_STOP = shift_plant(STAGES, lines=[BUFFER | {"casting": [ALWAYS[0] | {"t_per_hour": 0.7}]}])


def planned(plant, date="2024-09-05", values=None, **keys):
    result = schedule_day(plant, day_prices(plant, values, date), **keys)
    assert check_schedule(plant, result.schedule) == check_schedule(plant, result.mct) == []
    return result


def test_a_day_off_has_no_melts_and_costs_the_holding():
    result = planned(WEEKDAYS, "2024-09-07", 50)
    assert not result.schedule.furnaces["F1"].stages
    assert (result.cost_eur, result.saving_eur, result.gap_eur) == pytest.approx((24 * 10 * 50 / 1000, 0, 0))


def test_a_friday_looks_ahead_to_monday_and_leaves_it_a_plan():
    assert look_ahead_days(WEEKDAYS, dt.date(2024, 9, 6)) >= 3
    state = planned(WEEKDAYS, "2024-09-06", 900).last_state
    for date in ("2024-09-07", "2024-09-08", "2024-09-09"):
        state = (result := planned(WEEKDAYS, date, state=state)).last_state
    assert result.costs.tonnes > 0


def test_only_a_day_that_begins_in_a_shift_and_in_no_given_state_has_a_run_in():
    running, given, morning = (
        planned(NON_STOP),
        planned(NON_STOP, state=cold_state(NON_STOP)),
        planned(WEEKDAYS),
    )
    assert [RUN_IN_NOTE in result.notes for result in (running, given, morning)] == [True, False, False]
    assert running.first_state.differences(cold_state(NON_STOP)) == ["F1", "A"]
    assert (given.first_state, morning.first_state) == (cold_state(NON_STOP), cold_state(WEEKDAYS))


def test_a_tight_buffer_is_run_in_from_the_last_cold_start():
    """Only some levels let this plant fill its buffer for the last hour of casting, which is off shift."""
    result, _ = solve_random(10253, "grades")
    assert RUN_IN_NOTE in result.notes
    assert check_schedule(result.plant, result.schedule) == []


def test_a_cold_start_in_place_of_a_run_in_proves_nothing_about_the_plant(monkeypatch):
    casting = [ALWAYS[0] | {"t_per_hour": 0.7}]
    plant = shift_plant(
        STAGES, lines=[BUFFER | {"buffer_min_t": 2, "buffer_start_t": 2.1, "casting": casting}]
    )
    monkeypatch.setattr("dsm_core.planning.start._running_state", lambda *_: None)
    with pytest.raises(NoScheduleError, match=r"^No schedule was found, though") as raised:
        planned(plant)
    assert COLD_NOTE in str(raised.value)
    assert not raised.value.proven


@pytest.mark.parametrize(("date", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_states_are_carried_through_a_change_of_the_clocks(date, hours):
    before = planned(NON_STOP, str(dt.date.fromisoformat(date) - dt.timedelta(days=1)))
    state, mct_state = (State.from_json(own.to_json()) for own in (before.last_state, before.mct_last_state))
    result = planned(NON_STOP, date, state=state, mct_state=mct_state)
    assert (result.grid.steps, result.schedule.start, result.mct.start) == (hours, state, mct_state)
    gained_t = result.last_state.lines["A"].buffer_t - state.lines["A"].buffer_t
    assert gained_t == pytest.approx(result.costs.tonnes - 0.7 * hours)


def test_the_prices_ahead_decide_how_much_is_left_in_the_buffer():
    left_t = [
        buffer_t(WEEKDAYS, planned(WEEKDAYS, values=50, ahead=ahead).schedule, "A")[-1]
        for ahead in (day_prices(WEEKDAYS, price, "2024-09-06") for price in (10, 200))
    ]
    assert left_t[0] + 8 <= left_t[1]


@pytest.mark.parametrize(
    ("state", "says"),
    [
        (State({}, {"A": LineState(8)}), "F1.*is missing"),
        (found(8, stage=7), "stage no. 7"),
        (found(8, stage=1, minutes=45), "no whole steps"),
        (found(np.nan), "no number"),
        (found(8, (Ladle(-60, 4),)), "not 0 or more"),
        (replace(found(8), furnaces={"F1": FurnaceState(None, "steel")}), "steel"),
        (found(8, stage=1, minutes=240), "F1.*240 minutes.*max_minutes"),
        (found(8, stage=1, minutes=60, energy_kwh=5000), "F1.*5,000 kWh.*1,650"),
    ],
)
def test_a_state_that_does_not_suit_the_plant_is_named(state, says):
    with pytest.raises(InputError, match=says):
        schedule_day(NON_STOP, day_prices(NON_STOP), state=state)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        (
            {"stages": brisk({"crew": "deck"}), "crews": [{"name": "deck", "count": 1}]},
            "count of crew deck = 2",
        ),
        ({"power_units": [{"name": "PU1", "max_kw": 2000, "switched": True}]}, "PU1 = false"),
    ],
)
def test_no_schedule_is_put_down_to_a_crew_or_a_switched_supply(keys, advice):
    """The shift is one melt long, and two are needed."""
    plant = works(furnaces=({}, {}), tonnes=8, hours=(5, 8), **keys)
    with pytest.raises(NoScheduleError, match=f"It works with .*{advice}"):
        schedule_day(plant, day_prices(plant))


@both_solvers
def test_the_whole_model_stopped_at_once_is_no_worse_than_its_start(solver):
    problem, goal = problem_of(cooling(60, tonnes=8)), EnergyCost(drawn(0, 0))
    start = search_day(problem, goal, Budget(1, 1, 0, 0)).drafts[0]
    solution = solve_milp(problem, goal, solver, SolverLimits(nodes=1, gap_eur=1e6), start)
    assert solution.objective_eur <= start.power_kw[0, :-1] @ goal.price_eur_mwh / 1000 + 1e-3


def test_the_exact_effort_is_no_worse_than_the_quick_and_closes_the_gap():
    plant = cooling(60, tonnes=8)
    quick, exact = (planned(plant, values=drawn(2, 0), effort=effort) for effort in ("quick", "exact"))
    assert exact.cost_eur <= quick.cost_eur + 0.01 and exact.gap_eur <= 0.01
