"""A MILP of yes-or-no choices and implications between them."""

from collections.abc import Sequence

import numpy as np

from dsm_core.engine.milp import Solver, SolverLimits
from dsm_core.engine.milp.backend import run_problem
from dsm_core.libraries import cp, sp


class Choices:
    """The choices so far, each with its worth, and the rows that tie them."""

    def __init__(self) -> None:
        self.value_eur: list[float] = []
        self.cells: list[tuple[int, int, int]] = []
        self.upper: list[int] = []

    def add(self, value_eur: float = 0.0) -> int:
        """Add a choice that earns `value_eur` if taken, and return its index."""
        self.value_eur.append(value_eur)
        return len(self.value_eur) - 1

    def needs(self, all_of: Sequence[int], one_of: Sequence[int]) -> None:
        """Σ all_of − Σ one_of ≤ |all_of| − 1"""
        row = len(self.upper)
        self.cells += [(row, choice, 1) for choice in all_of] + [(row, choice, -1) for choice in one_of]
        self.upper.append(len(all_of) - 1)

    def solve(self, solver: Solver, stop: SolverLimits) -> tuple[np.ndarray | None, bool]:
        """The most valuable choices found, if any, and whether they are proven best."""
        rows, columns, signs = np.array(self.cells).T
        table = sp.csr_array((signs, (rows, columns)), shape=(len(self.upper), len(self.value_eur)))
        chosen = cp.Variable(len(self.value_eur), boolean=True)
        problem = cp.Problem(cp.Maximize(np.array(self.value_eur) @ chosen), [table @ chosen <= self.upper])
        status, _ = run_problem(problem, solver, stop)
        if status in ("infeasible", "unknown"):
            return None, False
        return chosen.value > 0.5, status == "optimal"
