"""`reference` and `linking` reach into numba, so a new version of it should fail here first."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from dsm_core.engine.search import linking
from dsm_core.engine.search.code_cache import SealedFiles
from dsm_core.engine.search.jit import inlined, kernel
from dsm_core.engine.search.reference import by_reference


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
def add_up(outer, first=1) -> float:
    for index in range(first, outer.count):
        outer.inner.values[index] += scaled(outer.inner, index - 1)
    return outer.inner.values[outer.count - 1]


@numba.njit(pipeline_class=linking.entry_compiler(None))
def twice(outer):
    reference = by_reference(outer)
    return add_up(reference), add_up(reference, 2)


def test_linked_kernels_read_and_write_nested_tuples_through_a_reference():
    for factor, due in ((2.0, (7, 13)), (1.0, (3, 5))):
        outer = Outer(3, Inner(np.ones(4), factor))
        assert twice(outer) == due
        assert outer.inner.values.tolist() == [1, 1 + factor, due[1], 1]
    assert sum(".add_up." in symbol for symbol in linking._pieces) == 1  # not one for each literal


@kernel
def split(tonnes, ladle_t) -> tuple[int, float]:
    if ladle_t <= 0:
        raise ValueError("no ladle")
    return int(tonnes // ladle_t), min(tonnes % ladle_t, 9.0)


def ladles(tonnes, ladle_t):
    return split(tonnes, ladle_t=ladle_t)


def test_a_kernel_that_another_process_has_left_is_linked_and_not_compiled(tmp_path, monkeypatch):
    compiled = numba.njit(pipeline_class=linking.entry_compiler(SealedFiles(tmp_path, "kernel")))
    assert compiled(ladles)(7.0, 3.0) == (2, 1.0)
    monkeypatch.setattr(linking, "_pieces", {})
    monkeypatch.setattr(linking, "_compiled", None)
    again = compiled(ladles)
    assert again(11.5, 2.0) == (5, 1.5)
    with pytest.raises(ValueError, match="no ladle"):
        again(1.0, 0.0)
