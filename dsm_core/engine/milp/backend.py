"""Turns a matrix into a CVXPY problem, and solves it."""

from __future__ import annotations

import copy
import time
from typing import Any, NamedTuple, get_args

import numpy as np

from dsm_core.engine.milp.matrix import Matrix
from dsm_core.engine.milp.solvers import CVXPY_LOCK, FEASIBLE, Solver, SolverLimits, Status, run_problem
from dsm_core.errors import InputError
from dsm_core.libraries import cp, sp

__all__ = ["Answer", "Solver", "SolverLimits", "Status", "check_solver", "run_problem", "solve_matrix"]
_SETTLED = 1e-6  # tolerance for rows without a variable


class Answer(NamedTuple):
    """How a solve ended, with its values, objective and bound as far as it found them."""

    status: Status
    values: np.ndarray | None = None
    objective: float = np.inf
    bound: float = -np.inf


def check_solver(solver: str) -> None:
    """Raises `InputError` unless this is the name of a solver."""
    if solver not in get_args(Solver):
        raise InputError(f"There is no solver '{solver}'; choose highs or scip.")


def solve_matrix(
    matrix: Matrix, solver: Solver, stop: SolverLimits, start: np.ndarray | None = None
) -> Answer:
    """`start` has a value for each column, or NaN for the solver to fill in; its binaries are enough.

    The answer is never worse than a start that can be completed. Any other start is dropped.
    """
    if start is None:
        return _solve(matrix, solver, stop)
    began = time.monotonic()
    first = _completed(matrix, solver, stop, start)
    if stop.seconds is not None:
        stop = stop._replace(seconds=max(0.0, stop.seconds - (time.monotonic() - began)))
    answer = _solve(matrix, solver, stop, first)
    if first is None or answer.objective <= (objective := float(matrix.cost @ first)) + _SETTLED:
        return answer
    return Answer("feasible", first, objective, min(objective, answer.bound))


def _completed(matrix: Matrix, solver: Solver, stop: SolverLimits, start: np.ndarray) -> np.ndarray | None:
    """A whole solution with the start's binaries. Solvers drop one that misses a row by a hair."""
    if start.shape != matrix.lower.shape:
        raise ValueError(f"A start needs {len(matrix.lower)} values, one for each column.")
    start = np.where(matrix.lower < matrix.upper, start, matrix.lower)
    start = np.where(matrix.binary, start.round().clip(matrix.lower, matrix.upper), start)
    table, lower, upper = matrix.assemble()
    sums = table @ start
    margins = (start - matrix.lower, matrix.upper - start, sums - lower, upper - sums)
    if all((margin >= -FEASIBLE).all() for margin in margins):
        return start
    given, fixed = matrix.binary & ~np.isnan(start), copy.copy(matrix)
    fixed.lower, fixed.upper = np.where(given, start, matrix.lower), np.where(given, start, matrix.upper)
    return _solve(fixed, solver, stop._replace(easy=True)).values


def _solve(matrix: Matrix, solver: Solver, stop: SolverLimits, start: np.ndarray | None = None) -> Answer:
    table, lower, upper = matrix.assemble()
    free = matrix.lower < matrix.upper
    values = np.where(free, 0.0, matrix.lower)
    constant = table @ values
    table, lower, upper = table[:, free], lower - constant, upper - constant
    # CVXPY's SCIP interface drops rows without a variable, broken ones too.
    settled = np.diff(table.indptr) == 0
    if (lower[settled] > _SETTLED).any() or (upper[settled] < -_SETTLED).any():
        return Answer("infeasible")
    offset = float(matrix.cost @ values)
    if not free.any():
        return Answer("optimal", values, offset, offset)

    with CVXPY_LOCK:
        variables = _variables(matrix, free)
        rows = _rows(table[~settled], lower[~settled], upper[~settled], variables)
        problem = cp.Problem(cp.Minimize(matrix.cost[free] @ variables), rows)
    status, bound = run_problem(problem, solver, stop, None if start is None else start[free])
    if status in ("infeasible", "unknown"):
        return Answer(status)
    values[free] = variables.value
    objective = float(matrix.cost @ values)
    return Answer(status, values, objective, min(objective, bound + offset))


def _variables(matrix: Matrix, free: np.ndarray) -> cp.Variable:
    binary = np.flatnonzero(matrix.binary[free])
    return cp.Variable(
        int(free.sum()),
        bounds=[matrix.lower[free], matrix.upper[free]],
        integer=(binary,) if len(binary) else False,
    )


def _rows(table: sp.csr_array, lower: np.ndarray, upper: np.ndarray, variables: cp.Variable) -> list[Any]:
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    rows = [table[equal] @ variables == upper[equal]] if equal.any() else []
    if below.any() or above.any():
        sides = np.concatenate([upper[below], -lower[above]])
        rows.append(sp.vstack([table[below], -table[above]]) @ variables <= sides)
    return rows
