"""A Dask cluster, in place of this computer's worker processes."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from typing import Any

from dsm_core.errors import DsmError, InputError
from dsm_core.progress import no_progress
from dsm_core.workers.keys import code_version

_CONNECT_SECONDS = 10


class ClusterError(DsmError):
    """The cluster can't be reached, or has gone."""


class ClusterPool:
    """A client of the scheduler at `address`. Raises `InputError` without Dask, else `ClusterError`."""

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
        """How many calls can run now: a cluster may grow or shrink. Raises `ClusterError` if it has gone."""
        try:
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        except OSError:
            pass
        raise ClusterError(f"The cluster at {self._address} has gone. Start the study again to resume it.")

    def start(self, function: Callable[..., Any], *args: Any) -> Future:
        """The future result of `function(*args, progress=...)`."""
        return self._executor.submit(_with_same_code, code_version(), function, *args)

    def lost(self, future: Future) -> bool:
        """Whether a finished call ended because its worker did."""
        from distributed import KilledWorker

        return future.cancelled() or isinstance(future.exception(), KilledWorker | CancelledError)

    def close(self) -> None:
        """Leave the cluster, which drops the calls under way."""
        self._client.close()


def _with_same_code(version: str, work: Any, *args: Any) -> Any:
    if version != code_version():
        raise ClusterError(
            "A worker has another version of Foundry DSM or of a solver; install the same everywhere."
        )
    return work(*args, progress=no_progress)
