"""Where pieces run: in processes on this computer, or on a Dask cluster."""

import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from dsm_core.day_ahead import is_cached, warm_up
from dsm_core.errors import DsmError, InputError
from dsm_core.workers.keys import code_version

_IDLE_SECONDS = 60  # on Windows a worker can't see its parent go, and ends after this
_CONNECT_SECONDS = 10


class ClusterError(DsmError):
    """The cluster can't be reached, or has gone."""


class LocalPool:
    def __init__(self, workers: int) -> None:
        if not is_cached():
            warm_up()  # or each worker would compile the same code
        self._workers = workers
        self._executor = self._start()

    def _start(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(
            self._workers, timeout=_IDLE_SECONDS, initializer=_follow_parent, initargs=(os.getpid(),)
        )

    def slots(self) -> int:
        return self._workers

    def submit(self, *call: Any) -> Future:
        try:
            return self._executor.submit(*call)
        except BrokenExecutor:  # a pool that has lost one worker has lost them all
            self.close()
            self._executor = self._start()
            return self._executor.submit(*call)

    def lost(self, future: Future) -> bool:
        return isinstance(future.exception(), BrokenExecutor)

    def close(self) -> None:
        self._executor.shutdown(wait=True, kill_workers=True)


def _follow_parent(parent_pid: int) -> None:
    """In each worker: Ctrl+C is the parent's to handle, and a killed parent leaves nothing running."""

    def watch() -> None:
        while os.getppid() == parent_pid:
            time.sleep(1)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A cluster needs Dask: pip install "dask[distributed]".') from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise ClusterError(
                f"No Dask scheduler answers at {address} ({error}). Give one such as tcp://host:8786."
            ) from None
        self._address = address
        self._executor: Executor = self._client.get_executor(pure=False)

    def slots(self) -> int:
        """Asked each time, as a cluster may grow or shrink."""
        try:
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        except OSError:
            pass
        raise ClusterError(f"The cluster at {self._address} has gone. Start the study again to resume it.")

    def submit(self, *call: Any) -> Future:
        return self._executor.submit(_with_same_code, code_version(), *call)

    def lost(self, future: Future) -> bool:
        from distributed import KilledWorker

        return future.cancelled() or isinstance(future.exception(), KilledWorker | CancelledError)

    def close(self) -> None:
        self._client.close()  # which also drops the pieces under way


def _with_same_code(version: str, work: Any, *args: Any) -> Any:
    if version != code_version():
        raise ClusterError(
            "A worker has another version of Foundry DSM or of a solver; install the same everywhere."
        )
    return work(*args)
