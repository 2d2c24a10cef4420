"""The CVXPY model: a file per family of rules, a function per rule."""

from dsm_core.engine.milp.backend import Solver, SolverLimits, check_solver
from dsm_core.engine.milp.deadline import solve_by_deadline
from dsm_core.engine.milp.model import Solution, solve_milp, solve_near
from dsm_core.engine.milp.slack import least_breach

__all__ = [
    "Solution",
    "Solver",
    "SolverLimits",
    "check_solver",
    "least_breach",
    "solve_by_deadline",
    "solve_milp",
    "solve_near",
]
