"""A solve that ends on time. HiGHS can overrun its own limit by minutes, so it runs in a process."""

from concurrent.futures import BrokenExecutor

from joblib.externals.loky import ProcessPoolExecutor

from dsm_core.milp.backend import Patience, Solver
from dsm_core.milp.model import Solution, solve_milp
from dsm_core.problem import Goal, Problem

SMALL_OPEN_STARTS = 2000  # below this, solvers keep their limit and a process is not worth its start
GRACE_SECONDS = 15


def solve_by_deadline(problem: Problem, goal: Goal, solver: Solver, patience: Patience) -> Solution:
    if patience.seconds is None or problem.open_starts <= SMALL_OPEN_STARTS:
        return solve_milp(problem, goal, solver, patience)
    pool = ProcessPoolExecutor(1)
    try:
        return pool.submit(solve_milp, problem, goal, solver, patience).result(
            patience.seconds + GRACE_SECONDS
        )
    except (TimeoutError, BrokenExecutor):
        return Solution("unknown")
    finally:
        pool.shutdown(kill_workers=True)
