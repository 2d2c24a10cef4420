"""Hands a matrix to HiGHS or SCIP through CVXPY, and reads the answer with due suspicion."""

import threading
import warnings
from typing import Any, Literal, NamedTuple, get_args

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from dsm_core.errors import InputError
from dsm_core.milp.matrix import Matrix

Solver = Literal["highs", "scip"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
_SETTLED = 1e-6  # tolerance for rows without a variable
_CVXPY = threading.Lock()  # CVXPY keeps global state; only the solvers run side by side


class Patience(NamedTuple):
    """When a solver may stop. Nodes keep answers repeatable; seconds are a last resort."""

    nodes: int | None = None
    seconds: float | None = None
    gap_eur: float = 1e-4
    easy: bool = False  # stage times are fixed, so heuristics for a first solution only cost time


class Answer(NamedTuple):
    status: Status
    values: np.ndarray | None = None
    objective: float = np.inf
    bound: float = -np.inf


def check_solver(solver: str) -> None:
    if solver not in get_args(Solver):
        raise InputError(f"There is no solver '{solver}'; choose highs or scip.")


def solve_matrix(matrix: Matrix, solver: Solver, patience: Patience) -> Answer:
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

    with _CVXPY:
        variables = _variables(matrix, free)
        rows = _rows(table[~settled], lower[~settled], upper[~settled], variables)
        problem = cp.Problem(cp.Minimize(matrix.cost[free] @ variables), rows)
    status, bound = run_problem(problem, solver, patience)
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


def run_problem(problem: cp.Problem, solver: Solver, patience: Patience) -> tuple[Status, float]:
    """The status, and the solver's bound, which lacks the objective's constant."""
    try:
        with _CVXPY:
            data, chain, inverse = problem.get_problem_data(solver.upper())
        raw = chain.solve_via_data(problem, data, solver_opts=_options(solver, patience))
        if (
            solver == "scip" and not raw["model"].getNSols()
        ):  # CVXPY cannot unpack a node limit's empty result
            proven = raw["model"].getStatus() in ("infeasible", "inforunbd")
            return ("infeasible", np.inf) if proven else ("unknown", -np.inf)
        with _CVXPY, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # "inaccurate" means stopped early, which the status tells
            problem.unpack_results(raw, chain, inverse)
    except cp.SolverError:
        return "unknown", -np.inf
    # Every objective here is bounded, so "infeasible or unbounded" is infeasible.
    if problem.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return "infeasible", np.inf
    stats = problem.solver_stats.extra_stats
    if solver == "highs":
        # Stopped with no solution, HiGHS still returns values: all zeros.
        found = stats.primal_solution_status == 2
        bound = stats.mip_dual_bound if problem.is_mixed_integer() else problem.value
        proven = problem.status == cp.OPTIMAL
    else:
        model = stats["model"]
        found, bound = True, model.getDualbound()
        proven = model.getStatus() in ("optimal", "gaplimit")
    if not found or problem.variables()[0].value is None:
        return "unknown", -np.inf
    return ("optimal" if proven else "feasible"), float(bound)


def _options(solver: Solver, patience: Patience) -> dict[str, Any]:
    nodes, seconds, gap_eur, easy = patience
    options: dict[str, Any]
    if solver == "highs":
        options = {"mip_max_nodes": nodes, "time_limit": seconds, "mip_abs_gap": gap_eur, "mip_rel_gap": 0.0}
        options |= {"threads": 1, "mip_feasibility_tolerance": 1e-7}
        options |= {"mip_heuristic_run_feasibility_jump": not easy, "mip_detect_symmetry": not easy}
        return {key: value for key, value in options.items() if value is not None}
    options = {"limits/nodes": nodes, "limits/time": seconds, "limits/absgap": gap_eur}
    options["numerics/feastol"] = 1e-7
    return {"scip_params": {key: value for key, value in options.items() if value is not None}}
