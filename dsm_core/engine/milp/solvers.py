"""Runs HiGHS or SCIP through CVXPY, and reads the answer with due suspicion."""

from __future__ import annotations

import threading
import warnings
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np

from dsm_core.libraries import cp

Solver = Literal["highs", "scip"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
FEASIBLE = 1e-7  # by how much a solution may miss a row
CVXPY_LOCK = threading.Lock()  # CVXPY keeps global state; only the solvers run side by side
_HIGHS_LIMITS = ("kTimeLimit", "kIterationLimit", "kSolutionLimit")


class SolverLimits(NamedTuple):
    """When a solver may stop. Nodes keep answers repeatable; seconds are a last resort."""

    nodes: int | None = None
    seconds: float | None = None
    gap_eur: float = 1e-4
    easy: bool = False  # stage times are fixed, so heuristics for a first solution only cost time


def run_problem(
    problem: cp.Problem, solver: Solver, stop: SolverLimits, start: np.ndarray | None = None
) -> tuple[Status, float]:
    """The status, and the solver's bound, which lacks the objective's constant.

    `start` is a solution of a problem that has a single vector of variables.
    """
    try:
        with CVXPY_LOCK:
            data, chain, inverse = problem.get_problem_data(solver.upper())
        run = _run_highs if solver == "highs" else _run_scip
        status, bound, raw = run(chain.solver, data, _options(solver, stop), start)
        if status in ("optimal", "feasible"):
            with CVXPY_LOCK, warnings.catch_warnings():
                warnings.simplefilter("ignore")  # "inaccurate" means stopped early, which the status tells
                problem.unpack_results(raw, chain, inverse)
    except (cp.SolverError, MemoryError):
        return "unknown", -np.inf
    return status, float(bound)


def _run_highs(
    interface: Any, data: Any, options: dict[str, Any], start: np.ndarray | None
) -> tuple[Status, float, Any]:
    earlier = {}
    if start is not None:  # CVXPY takes a start only as the result of an earlier solve
        solution = highspy.HighsSolution()
        solution.col_value = start.tolist()
        earlier[cp.HIGHS] = (None, None, {"model_status": "kOptimal", "solution": solution})
    raw = interface.solve_via_data(data, start is not None, False, options, earlier)
    ending, info = raw["model_status"], raw["info"]
    # Every objective here is bounded, so "infeasible or unbounded" is infeasible.
    if ending in ("kInfeasible", "kUnboundedOrInfeasible"):
        return "infeasible", np.inf, raw
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:  # it still returns values: all zeros
        return "unknown", -np.inf, raw
    integer = bool(data[cp.settings.BOOL_IDX] or data[cp.settings.INT_IDX])
    if ending == "kOptimal":
        return "optimal", info.mip_dual_bound if integer else info.objective_function_value, raw
    # Out of memory or in numerical trouble, the solution holds but no bound does. CVXPY would unpack neither.
    bound = info.mip_dual_bound if integer and ending in _HIGHS_LIMITS else -np.inf
    return "feasible", bound, raw | {"model_status": "kSolutionLimit"}


def _started_scip(interface: Any, start: np.ndarray) -> Any:
    """An interface to SCIP that sets out from `start`, which CVXPY's own cannot do."""

    class Started(type(interface)):  # type: ignore[misc]
        def _solve(self, model: Any, variables: list[Any], *rest: Any) -> Any:
            solution = model.createSol()
            for variable, value in zip(variables, start, strict=True):
                model.setSolVal(solution, variable, value)
            model.addSol(solution)
            return super()._solve(model, variables, *rest)

    return Started()


def _run_scip(
    interface: Any, data: Any, options: dict[str, Any], start: np.ndarray | None
) -> tuple[Status, float, Any]:
    interface = interface if start is None else _started_scip(interface, start)
    raw = interface.solve_via_data(data, False, False, options)
    model = raw["model"]
    if model.getStatus() in ("infeasible", "inforunbd"):
        return "infeasible", np.inf, raw
    if not model.getNSols():
        return "unknown", -np.inf, raw
    proven = model.getStatus() in ("optimal", "gaplimit")
    bound = -np.inf if model.isInfinity(-model.getDualbound()) else model.getDualbound()
    return "optimal" if proven else "feasible", bound, raw | {"status": cp.OPTIMAL_INACCURATE}


def _options(solver: Solver, stop: SolverLimits) -> dict[str, Any]:
    nodes, seconds, gap_eur, easy = stop
    options: dict[str, Any]
    if solver == "highs":
        options = {"mip_max_nodes": nodes, "time_limit": seconds, "mip_abs_gap": gap_eur, "mip_rel_gap": 0.0}
        options |= {"threads": 1, "mip_feasibility_tolerance": FEASIBLE}
        options |= {"mip_heuristic_run_feasibility_jump": not easy, "mip_detect_symmetry": not easy}
        return {key: value for key, value in options.items() if value is not None}
    options = {"limits/nodes": nodes, "limits/time": seconds, "limits/absgap": gap_eur}
    options["numerics/feastol"] = FEASIBLE
    return {"scip_params": {key: value for key, value in options.items() if value is not None}}
