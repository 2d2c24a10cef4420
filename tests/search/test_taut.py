import numpy as np
import pytest
from scipy.optimize import lsq_linear

from dsm_core.engine.search.taut import taut_slopes


def slopes_of(low, high):
    taut_slopes(np.array(low, float), np.array(high, float), slopes := np.full(len(low), np.nan))
    return slopes


def test_the_line_bends_only_where_it_touches():
    assert slopes_of([-9, 4, -9, -9, -9], [9, 9, 9, 2, 9]) == pytest.approx([2, 2, -1, -1, 0])


@pytest.mark.parametrize("seed", range(10))
def test_no_line_in_the_tube_has_a_smaller_sum_of_squared_steps(seed):
    random, count = np.random.default_rng(seed), 1 + 2 * seed
    low = np.cumsum(random.normal(0, 2, count))
    high = low + random.choice([1e-6, 1, 5, 1e18], count)
    steps = np.eye(count) - np.eye(count, k=-1)
    levels = lsq_linear(steps, np.zeros(count), (low, high), "bvls", tol=1e-12).x
    assert slopes_of(low, high) == pytest.approx(steps @ levels, abs=1e-5)
