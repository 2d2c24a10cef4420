"""The model with named slacks: by how much would limits have to give for a schedule to exist?"""

from collections.abc import Collection

import numpy as np

from dsm_core.milp.backend import Patience, Solver, solve_matrix
from dsm_core.milp.model import build_rules
from dsm_core.milp.sharing import Slack
from dsm_core.problem import Draft, Problem


def least_breach(
    problem: Problem, solver: Solver, patience: Patience, loose: Collection[tuple[str, str]] | None = None
) -> Draft | None:
    """A draft that misses shared limits by as little as it can; only the (rule, name) in `loose`, if given."""
    if problem.has_empty_window:
        return None
    slacks: list[Slack] = []
    v = build_rules(problem, slacks)
    furnace_kw, ladle_t = (max(problem.stages[key].max(), 1e-3) for key in ("max_kw", "tonnes"))
    for rule, name, column in slacks:
        v.matrix.pay(column, 1 / (furnace_kw if "power" in rule else ladle_t if "buffer" in rule else 1))
        v.matrix.upper[column] = np.inf if loose is None or (rule, name) in loose else 0.0
    values = solve_matrix(v.matrix, solver, patience).values
    return None if values is None else v.draft(values)
