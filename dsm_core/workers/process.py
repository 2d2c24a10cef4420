"""One warm worker process: both ends of the pipe to it."""

import logging
import multiprocessing
import os
import pickle
import queue
import signal
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any

from joblib.externals.loky.backend import get_context
from joblib.externals.loky.backend.reduction import dumps
from joblib.externals.loky.backend.utils import kill_process_tree

from dsm_core.errors import DsmError
from dsm_core.libraries import hasten_imports

Message = tuple[str, Any]  # a kind, as sent in `_run`, and what goes with it
CANCEL = b"cancel"


class WorkerLostError(Exception):
    """The process has ended without being asked to."""


class JobFailedError(Exception):
    """A job met a fault that is not its inputs'. The message is fit to show."""


class WorkerProcess:
    """The parent's end. loky starts it, since `spawn` would run the app's script again."""

    def __init__(self) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = get_context("loky").Process(target=_serve, args=(theirs,))
        self._process.start()
        theirs.close()
        self.pid: int = self._process.pid
        self.started_well = False
        self.last_message_bytes = 0

    @property
    def alive(self) -> bool:
        """Whether the process still runs."""
        return self._process.is_alive()

    def send(self, task: bytes) -> None:
        """Send what `pack` made, or `CANCEL`. Raises `WorkerLostError` if the process has ended."""
        try:
            self._pipe.send_bytes(task)
        except OSError:
            raise WorkerLostError from None

    def receive(self, seconds: float) -> Message | None:
        """The next message, or None after `seconds` of silence. Raises as `send` does."""
        try:
            if self._pipe.poll(seconds):
                message = self._pipe.recv_bytes()
                self.last_message_bytes = len(message)
                return pickle.loads(message)
        except (EOFError, OSError):
            raise WorkerLostError from None
        if not self.alive:
            raise WorkerLostError
        return None

    def kill(self) -> None:
        """End the process, with any that its job has started."""
        if self.alive:
            kill_process_tree(self._process)
        self._pipe.close()


def pack(function: Callable[..., Any], *args: Any, **kwargs: Any) -> bytes:
    """A call as a task for `WorkerProcess.send`."""
    return bytes(dumps((function, args, kwargs)))


class _Cancelled(BaseException):
    """Not an Exception, so that a job which carries on after a failed step still stops."""


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    hasten_imports()
    tasks: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, tasks), daemon=True).start()
    sending = threading.Lock()

    def send(kind: str, value: Any) -> None:
        with sending:
            pipe.send_bytes(bytes(dumps((kind, value))))

    while True:
        _run(*tasks.get(), send)


def _listen(pipe: Any, tasks: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    cancelled = threading.Event()
    with suppress(EOFError, OSError):
        while True:
            if (task := pipe.recv_bytes()) == CANCEL:
                cancelled.set()
            else:
                cancelled = threading.Event()
                tasks.put((task, cancelled))
    for child in multiprocessing.active_children():  # the parent is gone
        child.terminate()
    os._exit(0)


def _run(task: bytes, cancelled: threading.Event, send: Callable[[str, Any], None]) -> None:
    def report(kind: str, value: Any) -> None:
        if cancelled.is_set():
            raise _Cancelled
        send(kind, value)

    threads_before = set(threading.enumerate())
    try:
        function, args, kwargs = pickle.loads(task)
        result = function(*args, **kwargs, progress=lambda doing, share: report("progress", (doing, share)))
        if isinstance(result, Generator):
            for part in result:
                report("part", part)
            send("all parts", None)
        else:
            send("done", result)
    except _Cancelled:
        # While the job's threads still compute, the worker is not free, and the parent may kill it.
        for thread in set(threading.enumerate()) - threads_before:
            thread.join()
        send("cancelled", None)
    except DsmError as error:
        send("refused", str(error))
    except JobFailedError as error:  # of a job that this one has started
        send("failed", str(error))
    except MemoryError:
        send("failed", "The calculation ran out of memory. Close other programs or plan fewer furnaces.")
    except Exception as error:
        logging.getLogger(__name__).exception("A job failed")
        send(
            "failed", f"The calculation met a fault in Foundry DSM itself ({type(error).__name__}: {error})."
        )
