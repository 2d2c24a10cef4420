"""Queues of calculations, run in warm worker processes."""

import atexit
import os
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import joblib

from dsm_core.paths import has_compiled_code
from dsm_core.progress import Progress
from dsm_core.workers.process import CANCEL, JobFailedError, Message, WorkerLostError, WorkerProcess, pack

# Each lane has workers of its own, so a quick answer never waits behind a long one.
Lane = Literal["quick", "long", "study"]
State = Literal["queued", "running", "done", "failed", "cancelled"]

WORKER_LOST = (
    "The calculation was stopped from outside, perhaps for lack of memory. Your inputs are safe; try again."
)
_GRACE_SECONDS = {"quick": 3.0, "long": 1.0, "study": 1.0}  # to stop by itself, and so stay warm
_FIRST_PAGE_SECONDS = 2.5
_POLL_SECONDS = 0.1
_KEPT_BYTES = 200 * 2**20  # of all kept results together; a year takes about 10 MB
_STUDY_NICENESS = 2  # more would starve it on a busy computer
_SILENCE: Message = ("", None)


@dataclass(eq=False)
class Job:
    """A calculation as it stands. Only the pool writes to it."""

    key: Hashable
    lane: Lane
    task: bytes = field(repr=False)
    state: State = "queued"
    doing: str = ""
    share: float = 0.0
    parts: tuple[Any, ...] = field(default=(), repr=False)  # what a generator has yielded so far
    result: Any = field(default=None, repr=False)
    error: str = ""
    refused: bool = False  # it failed for its inputs, so trying again won't help
    size_bytes: int = 0  # of its result and parts, as they were sent
    worker_pid: int | None = None
    ended: threading.Event = field(default_factory=threading.Event, repr=False)
    future: Future = field(default_factory=Future, repr=False)  # the result, or `JobFailedError`

    @property
    def active(self) -> bool:
        """Whether it is still to end."""
        return self.state in ("queued", "running")


def warm_worker(progress: Progress) -> None:
    """Load or compile the search before the first job needs it."""
    from dsm_core.planning import warm_up

    warm_up()


def _is_compiled() -> bool:
    from dsm_core.planning import is_cached

    return is_cached()


class JobPool:
    """So many `workers` for each lane, and the latest `results_kept` results, as far as memory allows.

    `prepare` runs in each new worker but a study's. The first does so alone, so that code is compiled once,
    and starts after `rest_seconds` or with the first job that is no study. If `is_compiled`, a study need not
    wait for it.
    """

    def __init__(
        self,
        prepare: Callable[..., None] | None = warm_worker,
        workers: Mapping[Lane, int] | None = None,
        results_kept: int = 64,
        rest_seconds: float = 0.0,
        is_compiled: Callable[[], bool] = lambda: False,
    ) -> None:
        each = min(3, max(1, joblib.cpu_count() // 4))
        self.ready = threading.Event()
        self._prepare, self._results_kept = prepare, results_kept
        self._rest_seconds, self._is_compiled = rest_seconds, is_compiled
        self._jobs: dict[Hashable, Job] = {}  # the least recently asked for comes first
        self._queue: list[Job] = []
        self._wanted: dict[Hashable, Job] = {}
        self._changed = threading.Condition()
        self._closed = False
        counts: Mapping[Lane, int] = workers or {"quick": each, "long": each, "study": 1}
        lanes = [lane for lane, count in counts.items() for _ in range(count)]
        self._threads = [
            threading.Thread(target=self._work, args=(lane, index == 0), daemon=True)
            for index, lane in enumerate(lanes)
        ]
        for thread in self._threads:
            thread.start()
        atexit.register(self.close)

    def submit(
        self,
        owner: Hashable,
        key: Hashable,
        lane: Lane,
        function: Callable[..., Any],
        /,
        *args: Any,
        **kwargs: Any,
    ) -> Job:
        """Run `function(*args, **kwargs, progress=...)`, unless a job with this `key` is done or under way.

        An owner wants one job at a time: the one before is cancelled if nobody else wants it.
        What a generator yields appears in `Job.parts` at once, and its result is the tuple of all parts.
        """
        with self._changed:
            job = self._jobs.get(key)
            if job is None or job.state in ("failed", "cancelled"):
                job = Job(key, lane, pack(function, *args, **kwargs))
                self._queue.append(job)
            self._jobs.pop(key, None)
            self._jobs[key] = job
            if self._wanted.get(owner) is not job:
                self.release(owner)
            if job.active:
                self._wanted[owner] = job
            self._forget_oldest()
            self._changed.notify_all()
            return job

    def _forget_oldest(self) -> None:
        ended, kept_bytes = [job for job in reversed(self._jobs.values()) if not job.active], 0
        for count, job in enumerate(ended):
            kept_bytes += job.size_bytes
            if count >= self._results_kept or (count and kept_bytes > _KEPT_BYTES):
                del self._jobs[job.key]

    def start(self, function: Callable[..., Any], *args: Any) -> Future:
        """The future result of `function(*args, progress=...)`, as a job of its own in the study lane."""
        key = object()
        return self.submit(key, key, "study", function, *args).future

    def slots(self) -> int:
        """How many jobs can run at once."""
        return len(self._threads)

    def lost(self, future: Future) -> bool:
        """Whether a finished job ended because its worker did."""
        return str(future.exception()) == WORKER_LOST

    def release(self, owner: Hashable) -> None:
        """Cancel the owner's job, unless another owner waits for it."""
        with self._changed:
            job = self._wanted.pop(owner, None)
            if job is not None and job not in self._wanted.values():
                self._end(job, "cancelled")

    def cached(self, key: Hashable) -> Any:
        """The result of a finished job, or None."""
        job = self._jobs.get(key)
        return job.result if job is not None and job.state == "done" else None

    def jobs_ahead(self, job: Job) -> int:
        """How many jobs of its lane run, or will run, before a queued one."""
        with self._changed:
            if job not in self._queue:
                return 0
            running = [other for other in self._jobs.values() if other.state == "running"]
            return sum(other.lane == job.lane for other in running + self._queue[: self._queue.index(job)])

    def close(self) -> None:
        """Cancel every job and end the workers."""
        with self._changed:
            self._closed = True
            for job in list(self._jobs.values()):
                self._end(job, "cancelled")
            self._changed.notify_all()
        self.ready.set()
        for thread in self._threads:
            thread.join()
        atexit.unregister(self.close)

    def _end(self, job: Job, state: State, result: Any = None, error: str = "") -> None:
        with self._changed:
            if job.active:
                job.result, job.error, job.task = result, error, b""
                job.state = state
                self._queue = [other for other in self._queue if other is not job]
                self._wanted = {owner: other for owner, other in self._wanted.items() if other is not job}
                job.ended.set()
                if state == "done":
                    job.future.set_result(result)
                else:
                    job.future.set_exception(JobFailedError(error or "The calculation was cancelled."))

    def _work(self, lane: Lane, first: bool) -> None:
        if first:
            with self._changed:
                self._changed.wait_for(
                    lambda: self._closed or any(job.lane != "study" for job in self._queue),
                    self._rest_seconds,
                )
        elif lane != "study" or not self._is_compiled():
            self.ready.wait()
        worker = None
        while not self._closed:
            if lane == "study":  # rarely used, so its process starts with its first job
                self._wait_for(lane)
            if (worker is None or not worker.alive) and not self._closed:
                worker = self._start(lane)
                if first:
                    self.ready.set()
            self._wait_for(lane)
            if worker is not None and not worker.alive and worker.started_well:
                continue  # it was killed while idle, which no job need suffer from
            if job := self._take(lane):
                self._run(worker, job)
        if worker is not None:
            worker.kill()

    def _start(self, lane: Lane) -> WorkerProcess | None:
        try:
            worker = WorkerProcess()
        except OSError:
            return None
        if lane == "study" and self._prepare is not None and hasattr(os, "setpriority"):
            with suppress(OSError):  # beside quick answers, a study and all that it starts take what is left
                os.setpriority(
                    os.PRIO_PROCESS, worker.pid, os.getpriority(os.PRIO_PROCESS, 0) + _STUDY_NICENESS
                )
        # A study's worker starts with its job, and a study that is kept needs no search.
        if self._prepare is not None and lane != "study":
            # If preparing fails, the first job meets the same fault and reports it.
            self._run(worker, Job(None, lane, pack(self._prepare)))
        worker.started_well = worker.alive
        return worker

    def _wait_for(self, lane: Lane) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._closed or any(job.lane == lane for job in self._queue))

    def _take(self, lane: Lane) -> Job | None:
        with self._changed:
            job = next((job for job in self._queue if job.lane == lane), None)
            if job is not None:
                self._queue.remove(job)
                job.state = "running"
            return job

    def _run(self, worker: WorkerProcess | None, job: Job) -> None:
        if worker is None:
            self._end(job, "failed", error="No process could be started for the calculation. Try again.")
            return
        try:
            self._follow(worker, job)
        except WorkerLostError:
            worker.kill()
            self._end(job, "failed", error=WORKER_LOST)

    def _follow(self, worker: WorkerProcess, job: Job) -> None:
        if not (task := job.task):  # cancelled a moment ago
            return
        job.worker_pid = worker.pid
        worker.send(task)
        while job.active and not self._closed:
            kind, value = worker.receive(_POLL_SECONDS) or _SILENCE
            if kind in ("part", "done"):
                job.size_bytes += worker.last_message_bytes
            if kind == "progress":
                job.doing, job.share = value[0], min(1.0, max(0.0, value[1]))
            elif kind == "part":
                job.parts += (value,)
            elif kind in ("failed", "refused"):
                job.refused = kind == "refused"
                return self._end(job, "failed", error=value)
            elif kind:
                return self._end(job, "done", job.parts if kind == "all parts" else value)
        worker.send(CANCEL)
        deadline = time.monotonic() + _GRACE_SECONDS[job.lane]
        while time.monotonic() < deadline and not self._closed:
            message = worker.receive(_POLL_SECONDS)
            if message and message[0] not in ("progress", "part"):
                return
        worker.kill()


@cache
def app_pool() -> JobPool:
    """The pool that all of the app's browsers share. With nothing compiled yet, its workers start at once."""
    # A first page whose day is kept needs no worker, and is drawn sooner without their imports beside it.
    if has_compiled_code():
        return JobPool(rest_seconds=_FIRST_PAGE_SECONDS, is_compiled=_is_compiled)
    return JobPool()
