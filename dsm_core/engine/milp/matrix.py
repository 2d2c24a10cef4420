"""Sparse rows and columns, gathered by rule before CVXPY sees them."""

from __future__ import annotations

from typing import Any

import numpy as np

from dsm_core.libraries import sp

ZERO, ONE = 0, 1  # constant columns, so that a rule need not ask whether a cell lies inside its window

Term = tuple[Any, Any, Any]  # rows, columns, coefficients: arrays or scalars that broadcast


class Matrix:
    """A mixed-integer program: minimise cost · columns, with lower ≤ rows ≤ upper."""

    def __init__(self) -> None:
        self.lower, self.upper = np.array([0.0, 1.0]), np.array([0.0, 1.0])
        self.binary = np.zeros(2, bool)
        self.cost = np.zeros(2)
        self.rules: list[str] = []  # one name per row
        self._entries: list[list[np.ndarray]] = []
        self._sides: list[np.ndarray] = []

    def columns(self, count: int, lower: Any = 0.0, upper: Any = np.inf, binary: bool = False) -> np.ndarray:
        """Add so many columns within these bounds, and return their indices."""
        first = len(self.lower)
        self.lower = np.append(self.lower, np.broadcast_to(lower, count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.binary = np.append(self.binary, np.full(count, binary))
        self.cost = np.append(self.cost, np.zeros(count))
        return np.arange(first, first + count)

    def binaries(self, count: int) -> np.ndarray:
        """Add so many binary columns, and return their indices."""
        return self.columns(count, 0.0, 1.0, binary=True)

    def rows(self, rule: str, count: int, *terms: Term, lower: Any = -np.inf, upper: Any = np.inf) -> None:
        """Add `count` rows; each term's row numbers count from 0 within them."""
        for rows, columns, coefficients in terms:
            entry = np.broadcast_arrays(np.add(rows, len(self.rules)), columns, coefficients)
            self._entries.append([part.ravel() for part in entry])
        self._sides.append(np.array([np.broadcast_to(lower, count), np.broadcast_to(upper, count)], float))
        self.rules += [rule] * count

    def each(self, rule: str, *terms: tuple[Any, Any], lower: Any = -np.inf, upper: Any = np.inf) -> None:
        """Add one row per element of the terms' (columns, coefficients)."""
        rows = np.arange(len(terms[0][0]))
        self.rows(rule, len(rows), *((rows, *term) for term in terms), lower=lower, upper=upper)

    def pay(self, columns: Any, eur: Any) -> None:
        """Add to what a unit of each column costs."""
        np.add.at(self.cost, columns, eur)

    def assemble(self) -> tuple[sp.csr_array, np.ndarray, np.ndarray]:
        """The coefficients, and the lower and upper side of each row."""
        rows, columns, coefficients = (np.concatenate(parts) for parts in zip(*self._entries, strict=True))
        shape = (len(self.rules), len(self.lower))
        table = sp.csr_array((coefficients.astype(float), (rows, columns)), shape=shape)
        table.eliminate_zeros()
        lower, upper = np.concatenate(self._sides, axis=1)
        return table, lower, upper


def spread(owners: np.ndarray, first: np.ndarray, last: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each owner paired with every step from its `first` up to its `last`, which is left out."""
    counts = np.maximum(last - first, 0)
    offsets = np.cumsum(counts) - counts
    return np.repeat(owners, counts), np.arange(counts.sum()) + np.repeat(first - offsets, counts)
