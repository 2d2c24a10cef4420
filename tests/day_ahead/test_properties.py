"""Seeded random plants, each known to have a schedule, at prices of every sign."""

import pytest

from dsm_core.day_ahead import schedule_day
from dsm_core.schedule import check_schedule, costs
from tests.day_ahead.days import drawn_prices, ladder
from tests.plants import random_plant

CENT = 0.01


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_lies_between_the_bound_and_the_search(seed):
    rungs = ladder(seed)
    assert rungs.bound_eur - CENT <= rungs.optimum_eur <= min(rungs.search_eur, rungs.witness_eur) + CENT


@pytest.mark.parametrize("seed", range(6))
def test_the_exact_effort_on_scip_meets_the_optimum_of_highs(seed):
    plant, witness = random_plant(seed, "tiny")
    result = schedule_day(plant, drawn_prices(seed, witness.grid), effort="exact", solver="scip")
    assert result.cost_eur == pytest.approx(ladder(seed).optimum_eur, abs=CENT)
    assert result.gap_eur <= CENT


@pytest.mark.parametrize(
    ("size", "seed"), [*(("small", seed) for seed in range(12)), ("medium", 0), ("medium", 1)]
)
def test_a_day_is_checked_bounded_and_never_dearer_than_mct(size, seed):
    plant, witness = random_plant(seed, size)
    result = schedule_day(plant, drawn_prices(seed, witness.grid))
    assert check_schedule(plant, result.schedule) == check_schedule(plant, result.mct) == []
    assert result.bound_eur - CENT <= result.cost_eur <= result.mct_costs.cost_eur + 1e-6
    assert result.bound_eur <= costs(plant, witness, result.price_eur_mwh).cost_eur + CENT
