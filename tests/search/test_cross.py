"""Joining two plans with optional melts."""

import datetime as dt

import numpy as np
import pytest

from benchmarks.random_shift_plants import random_shift_case
from benchmarks.shift_plants import small_shift_plants
from benchmarks.soak import random_prices
from dsm_core.clock import DayGrid
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.problem import build_problem, to_draft, to_schedule
from dsm_core.engine.search import beam_places
from dsm_core.engine.search.cross import crossed, joined
from dsm_core.engine.search.first_plan import first_plan
from dsm_core.engine.search.improver import Improver
from dsm_core.engine.search.tuning import DAY, SHIFTS
from dsm_core.plant import sample_plant
from dsm_core.schedule import check_schedule, costs
from tests.search.pieces import workspace_of


def three_days(plant):
    grid = DayGrid(dt.date(2025, 2, 10), plant.timezone, plant.step_minutes, 3)
    return build_problem(plant, grid, plant.lines, None, run_out=False), random_prices(grid, 1).on_grid(5)


@pytest.mark.parametrize("seed", range(6))
def test_at_every_seam_the_checker_passes_what_the_search_takes_as_sound(seed):
    plant, witness, _ = random_shift_case(seed)
    prices = random_prices(witness.grid, seed).on_grid(plant.step_minutes)
    problem = build_problem(plant, witness.grid, plant.lines, witness.start, run_out=False)
    improver = Improver(workspace_of(problem, prices))
    shop, most_visits = improver.workspace.shop, improver.workspace.plan.rows.shape[1]
    one = improver.run(to_draft(problem, witness, whole_melts=True), DAY, (0, 0))
    other = improver.run(one.draft, SHIFTS, (0, problem.steps), 100)
    for seam in range(1, problem.steps, problem.steps // 12):
        same = joined(shop, one.draft, one.draft, seam, most_visits)
        assert np.array_equal(same.starts, one.draft.starts)
        assert np.array_equal(same.power_kw, one.draft.power_kw)
        draft = joined(shop, one.draft, other.draft, seam, most_visits)
        if draft and not improver.run(draft, DAY, (0, 0)).broken:
            assert not check_schedule(plant, to_schedule(problem, draft))


def test_of_two_plans_each_gives_the_days_for_which_it_knew_the_prices():
    plant = sample_plant("two_shift")
    problem, prices = three_days(plant)
    is_early, improver = np.arange(len(prices)) < len(prices) // 3, Improver(workspace_of(problem, prices))
    halves = [
        first_plan(Improver(workspace_of(problem, np.where(known, prices, prices.mean()))), 12, 0).draft
        for known in (is_early, ~is_early)
    ]
    best = crossed(improver, *(improver.run(draft, DAY, (0, 0)) for draft in halves))
    schedules = [to_schedule(problem, draft) for draft in (best.draft, *halves)]
    eur, *halves_eur = (costs(plant, schedule, prices).cost_eur for schedule in schedules)
    assert not check_schedule(plant, schedules[0])
    assert eur < min(halves_eur) - 1


def test_several_days_are_the_same_on_any_number_of_threads():
    plant = small_shift_plants()[0]
    prices = random_prices(DayGrid(dt.date(2025, 2, 10), plant.timezone, plant.step_minutes, 2), 1)
    assert schedule_day(plant, prices, threads=1) == schedule_day(plant, prices, threads=2)


def test_the_beam_gains_by_telling_apart_how_far_the_other_furnaces_lag(monkeypatch):
    """Three furnaces with their own supplies can all melt in the cheap hours, if none is left behind."""
    improver = Improver(workspace_of(*three_days(small_shift_plants()[3])))
    apart = first_plan(improver, 12, 0)
    monkeypatch.setattr(beam_places, "MOST_LAGS", 1)
    assert apart.rank() < first_plan(improver, 12, 0).rank()
