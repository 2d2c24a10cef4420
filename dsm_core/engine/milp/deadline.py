"""A solve that ends on time. HiGHS can overrun its own limit by minutes, so it runs in a process."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO, TypeVar

from dsm_core.engine.milp.backend import Solver, SolverLimits
from dsm_core.engine.milp.model import Solution, solve_milp
from dsm_core.engine.problem import Goal, Problem
from dsm_core.engine.problem.timetables import whole_open_starts

Result = TypeVar("Result")
SMALL_OPEN_STARTS = 2000  # below this, solvers keep their limit and a process is not worth its start
GRACE_SECONDS = 15

# The pipes move off the standard streams before any library can print into them. Ctrl+C is the parent's.
_CHILD = f"""
import os, pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
for stream in (0, 1):
    os.dup2(os.open(os.devnull, os.O_RDWR), stream)
sys.path[:] = pickle.load(inbox)
from {__name__} import _serve
_serve(inbox, outbox)
"""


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

    A plain subprocess, since multiprocessing lets no daemon, such as a Dask worker, have children.
    """
    task = pickle.dumps(sys.path) + pickle.dumps(work)
    pipe = subprocess.PIPE
    reply = b""
    with (
        suppress(BrokenPipeError),
        subprocess.Popen([sys.executable, "-P", "-c", _CHILD], stdin=pipe, stdout=pipe) as child,
    ):
        inbox: Any = child.stdin
        outbox: Any = child.stdout
        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), child.kill)
        timer.daemon = True
        timer.start()
        try:
            inbox.write(task)
            inbox.flush()
            reply = outbox.read()
        finally:
            timer.cancel()
            child.kill()
    try:
        result, error = pickle.loads(reply)
    except (EOFError, pickle.UnpicklingError):
        return None
    if error is not None:
        raise error
    return result


def _serve(inbox: BinaryIO, outbox: BinaryIO) -> None:
    def follow_parent() -> None:
        inbox.read()  # ends when the parent does, however it dies
        os._exit(0)

    reply: tuple[Any, Exception | None]
    try:
        work = pickle.load(inbox)
        threading.Thread(target=follow_parent, daemon=True).start()
        reply = work(), None
    except Exception as error:
        reply = None, error
    pickle.dump(reply, outbox)
    outbox.flush()
    os._exit(0)
