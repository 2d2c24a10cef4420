"""The search's running totals against the checker and the cost calculator."""

from itertools import product

import pytest

from benchmarks.random_shift_plants import random_shift_case
from benchmarks.soak import random_prices
from dsm_core.engine.problem import build_problem, to_draft
from dsm_core.engine.search.improver import Improver
from dsm_core.engine.search.tuning import DAY
from dsm_core.schedule import check_schedule, costs
from tests.search.pieces import drawn, problem_of, workspace_of
from tests.week_cases import crewed, supplied, works
from tests.weeks import melt, week_schedule, window

PAIR = ({}, {})
LIMITS = {
    "crew": crewed(),
    "crew_break": crewed(2, breaks=[window(2, 3)]),
    "switched": supplied(True),
    "power_unit": works(None, PAIR, unit_kw=1500),
    "line_ladles": works(None, PAIR, line={"ladles": 1, "ladle_round_trip_minutes": 120}),
    "buffer_min": works(None, PAIR, line={"casting": [window(3, 5, t_per_hour=4)], "holding_kw_per_t": 7}),
    "buffer_max": works(
        None, PAIR, line={"buffer_max_t": 11, "buffer_start_t": 4, "casting": [window(3, 4, t_per_hour=4)]}
    ),
}


def appraised(improver, problem, schedule):
    """A run without work only adds the plan up."""
    return improver.run(to_draft(problem, schedule), DAY, (0, problem.steps))


@pytest.mark.parametrize("rule", LIMITS)
def test_a_breach_is_counted_just_where_the_checker_finds_one(rule):
    plant, prices, seen = LIMITS[rule], drawn(1), set()
    improver = Improver(workspace_of(problem := problem_of(plant), prices))
    for first, second in product(range(4), repeat=2):
        melts = {"F1": [melt(first, 1, [1000], 1)], "F2": [melt(second, 1, [1000], 1)]}
        schedule = week_schedule(plant, date=problem.grid.date, **melts)
        trial, faults = appraised(improver, problem, schedule), check_schedule(plant, schedule)
        assert (trial.broken > 0) == bool(faults)
        assert trial.eur == pytest.approx(costs(plant, schedule, prices).cost_eur)
        seen.add(faults[0].rule if faults else None)
    assert seen == {rule, None}


@pytest.mark.parametrize("seed", range(4))
def test_a_random_plants_own_schedule_breaks_nothing_and_costs_the_same(seed):
    plant, witness, _ = random_shift_case(seed)
    prices = random_prices(witness.grid, seed).on_grid(plant.step_minutes)
    problem = build_problem(plant, witness.grid, plant.lines, witness.start, run_out=False)
    trial = appraised(Improver(workspace_of(problem, prices)), problem, witness)
    assert (trial.broken, trial.eur) == pytest.approx((0, costs(plant, witness, prices).cost_eur))
