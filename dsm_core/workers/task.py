"""The handle with which a page starts a job, follows it, cancels it and tries it again."""

from collections.abc import Callable, Hashable
from typing import Any, Literal

from dsm_core.workers.jobs import Job, JobPool, Lane


class Task:
    """One job at a time: asking for another cancels the one before, unless another task waits for it."""

    def __init__(self, pool: JobPool) -> None:
        self._pool = pool
        self.job: Job | None = None  # the one that was asked for last
        self.question: Any = None  # what that job answers
        self._cancelled = False

    @property
    def state(self) -> Literal["idle", "running", "done", "failed", "cancelled"]:
        """A queued job counts as running. Only `cancel` makes a task cancelled; after `leave` it is idle."""
        state = self.job.state if self.job else "cancelled"
        if state in ("done", "failed"):
            return state
        if self._cancelled:
            return "cancelled"
        return "idle" if state == "cancelled" else "running"

    def ask(self, key: Hashable, lane: Lane, work: Callable[..., Any], /, *args: Any, **options: Any) -> Job:
        """The job for `key`, shared with all who ask for it, and started if need be.

        A job that failed or was cancelled is not started again until `retry`.
        """
        if self.job and self.job.key == key and self.state in ("done", "failed", "cancelled"):
            return self.job
        self.job = self._pool.submit(self, key, lane, work, *args, **options)
        self.question, self._cancelled = key, False
        return self.job

    def start(
        self, question: Any, lane: Lane, work: Callable[..., Any], /, *args: Any, **options: Any
    ) -> None:
        """Start a job afresh, and note the `question` that it answers."""
        self.ask(object(), lane, work, *args, **options)
        self.question = question

    def answer(self, question: Any) -> Any:
        """The result if the job is done and was asked this question; else None."""
        return self.job.result if self.job and self.state == "done" and self.question == question else None

    def cancel(self) -> None:
        """Stop the job, and keep it stopped."""
        self._cancelled = True
        self._pool.release(self)

    def leave(self) -> None:
        """Stop waiting for the job. The next `ask` takes it up again."""
        self._pool.release(self)

    def retry(self) -> None:
        """Let the next `ask` start a failed or cancelled job again."""
        if self.state in ("failed", "cancelled"):
            self.job, self._cancelled = None, False
