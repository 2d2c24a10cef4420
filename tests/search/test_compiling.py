"""`reference` and `linking` reach into numba, so a new version of it should fail here first."""

from typing import NamedTuple

import numba
import numpy as np

from dsm_core.search.jit import inlined, kernel
from dsm_core.search.reference import by_reference


class Inner(NamedTuple):
    values: np.ndarray
    factor: float


class Outer(NamedTuple):
    count: int
    inner: Inner


@inlined
def scaled(inner, index):
    return inner.values[index] * inner.factor


@kernel
def add_up(outer, first):
    for index in range(first, outer.count):
        outer.inner.values[index] += scaled(outer.inner, index - 1)
    return outer.inner.values[outer.count - 1]


@numba.njit
def twice(outer):
    reference = by_reference(outer)
    return add_up(reference, 1), add_up(reference, 2)


def test_linked_kernels_read_and_write_nested_tuples_through_a_reference():
    for factor, due in ((2.0, (7, 13)), (1.0, (3, 5))):
        outer = Outer(3, Inner(np.ones(4), factor))
        assert twice(outer) == due
        assert outer.inner.values.tolist() == [1, 1 + factor, due[1], 1]
    assert len(add_up.signatures) == 1  # not one for each literal
