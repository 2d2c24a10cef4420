"""A solve that ends on time. HiGHS can overrun its own limit by minutes, so it runs in a process."""

import multiprocessing
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from joblib.externals import loky

from dsm_core.engine.milp.backend import Solver, SolverLimits
from dsm_core.engine.milp.model import Solution, solve_milp
from dsm_core.engine.problem import Goal, Problem
from dsm_core.engine.problem.timetables import whole_open_starts

Result = TypeVar("Result")
SMALL_OPEN_STARTS = 2000  # below this, solvers keep their limit and a process is not worth its start
GRACE_SECONDS = 15
IDLE_SECONDS = 10  # after which the process ends by itself, should its parent have died


def solve_by_deadline(
    problem: Problem, goal: Goal, solver: Solver, stop: SolverLimits, **more: Any
) -> Solution:
    """`solve_milp`, which also gets `more`. Past the deadline its answer is "unknown"."""
    solve = partial(solve_milp, problem, goal, solver, stop, **more)
    if stop.seconds is None or whole_open_starts(problem) <= SMALL_OPEN_STARTS:
        return solve()
    return within(stop.seconds + GRACE_SECONDS, solve) or Solution("unknown")


def within(seconds: float, work: Callable[[], Result]) -> Result | None:
    """What `work` returns or raises in a process of its own; None if that is late or dies.

    A daemon, such as a Dask worker, may have no children. It does the work itself, however long that takes.
    """
    if multiprocessing.current_process().daemon:
        return work()
    pool = loky.ProcessPoolExecutor(1, timeout=IDLE_SECONDS)
    try:
        result: Result = pool.submit(work).result(min(seconds, threading.TIMEOUT_MAX))
    except (TimeoutError, loky.BrokenProcessPool):
        return None
    finally:
        pool.shutdown(kill_workers=True)
    return result
