"""A run's opening and its annealing."""

import numpy as np
import pytest

from benchmarks.random_shift_plants import random_shift_case
from benchmarks.soak import random_prices
from dsm_core.engine.problem import build_problem, to_draft
from dsm_core.engine.search.first_plan import negotiated_plan
from dsm_core.engine.search.improver import Improver
from dsm_core.engine.search.multipliers import lagrangian_bound
from dsm_core.engine.search.relaxation import Relaxation
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.tuning import CAPPED, DAY, SHIFTS
from tests.day_ahead.days import day_prices, reference_line
from tests.search.pieces import problem_of, workspace_of


@pytest.mark.parametrize("seed", range(6))
def test_kicks_that_are_undone_leave_the_totals_right(seed):
    """So hot that nearly every kick is taken, and with too few follow-ups to mend it."""
    plant, witness, _ = random_shift_case(seed)
    prices = random_prices(witness.grid, seed).on_grid(plant.step_minutes)
    problem = build_problem(plant, witness.grid, plant.lines, witness.start, run_out=False)
    improver, whole = Improver(workspace_of(problem, prices)), (0, problem.steps)
    start = improver.run(to_draft(problem, witness, whole_melts=True), DAY, whole)
    end = improver.run(start.draft, SHIFTS._replace(kick=1e4, follow_ups=1), whole, 300)
    afresh = improver.run(end.draft, DAY, whole)
    assert (afresh.broken, afresh.eur) == pytest.approx((0, end.eur))
    assert end.eur <= start.eur


@pytest.fixture(scope="module")
def capped_line():
    plant = reference_line().model_copy(update={"max_kw": 8000})
    workspace = workspace_of(problem_of(plant), day_prices(plant).on_grid(plant.step_minutes))
    return Improver(workspace), lagrangian_bound(Relaxation(workspace), 30)


def test_an_opening_stays_near_the_mean_of_the_bounds_paths(capped_line):
    improver, bound = capped_line
    mean = np.mean(bound.recent_starts[9:], axis=0)
    near, free = (
        np.abs(
            negotiated_plan(improver, bound, CAPPED._replace(opening_reach=reach)).draft.starts - mean
        ).max()
        for reach in ((0.15, 0.15), DAY.opening_reach)
    )
    assert near <= 0.15 * improver.workspace.shop.melt_steps + 1 < free


def test_an_opening_looks_everywhere_if_no_path_lies_near_that_mean(capped_line):
    improver, bound = capped_line
    at_midnight = bound._replace(recent_starts=[0 * bound.paths.starts])
    assert negotiated_plan(improver, at_midnight, CAPPED).broken < NEVER
