"""One runner for all studies: pieces of work, whose results come as they finish and are kept."""

import json
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import joblib

from dsm_core.errors import DsmError, InputError, NoScheduleError
from dsm_core.paths import data_dir
from dsm_core.progress import Progress, no_progress
from dsm_core.workers.cluster import ClusterPool
from dsm_core.workers.jobs import JobPool
from dsm_core.workers.piece import Piece
from dsm_core.workers.records import Record, RecordStore

MOST_WORKERS = 61  # Windows allows no more
TRIES = 3
WORKER_LOST = (
    f"Its worker was stopped {TRIES} times, perhaps for lack of memory. Run the study again to retry."
)
_POLL_SECONDS = 0.5
_START_SECONDS = 4.0  # of a new process


@dataclass(frozen=True)
class Estimate:
    """How long a study will take; `str` puts it in words."""

    seconds: float
    pieces: int
    kept: int  # of the pieces, from earlier runs
    measured: bool  # else a guess: no such study has been timed on this computer

    def __str__(self) -> str:
        if self.kept == self.pieces:
            return "Every result is kept from an earlier run, so it takes only a moment."
        kept = f" {self.kept} of its {self.pieces} solves are kept from earlier." if self.kept else ""
        rough = "" if self.measured else f" at a first guess, and perhaps {duration(3 * self.seconds)}"
        return f"This takes about {duration(self.seconds)}{rough}.{kept}"


def duration(seconds: float) -> str:
    """A time in round words, such as "3 minutes"."""
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.1f} hours"


@dataclass(frozen=True)
class Runner:
    """Where a study runs. The results are the same everywhere. Raises `InputError` for no workers."""

    workers: int | None = None  # local processes; by default one for each core
    cluster: str | None = None  # or the address of a Dask scheduler
    resume: bool = True  # take the pieces that earlier runs have finished
    folder: Path = field(default_factory=lambda: data_dir() / "studies")  # where they are kept

    def __post_init__(self) -> None:
        if self.workers is not None and not 1 <= self.workers <= MOST_WORKERS:
            raise InputError(f"The number of workers must be from 1 to {MOST_WORKERS}, not {self.workers}.")

    @property
    def cores(self) -> int:
        """How many pieces run at once on this computer."""
        return self.workers or min(joblib.cpu_count(), MOST_WORKERS)

    def records(self) -> RecordStore:
        """The records that are kept in `folder`."""
        return RecordStore(self.folder)

    def estimate(self, pieces: Sequence[Piece]) -> Estimate:
        """How long `pieces` take on this computer: a cluster is not contacted until the study starts."""
        records = self.records()
        left = [piece for piece in pieces if not (self.resume and records.has(piece.key))]
        paces = records.take("pace") or {}
        seconds = sum(piece.core_seconds * paces.get(piece.pace_key, 1.0) for piece in left) / self.cores
        if len(left) > 1 and self.cores > 1:
            seconds += _START_SECONDS
        measured = all(piece.pace_key in paces for piece in left)
        return Estimate(seconds, len(pieces), len(pieces) - len(left), measured)

    @contextmanager
    def session(self) -> Iterator["Session"]:
        """Workers start with the first piece that needs them, and stop when the block is left."""
        session = Session(self)
        try:
            yield session
        finally:
            session.close()


class Session:
    """The workers of one study, which may run several rounds of pieces. `Runner.session` makes it."""

    def __init__(self, runner: Runner) -> None:
        self._runner, self.records, self.resumes = runner, runner.records(), runner.resume
        self._pool: JobPool | ClusterPool | None = None
        self._guessed: Counter[str] = Counter()  # core seconds, by kind of work
        self._taken: Counter[str] = Counter()

    def run(
        self, pieces: Sequence[Piece], what: str, progress: Progress = no_progress
    ) -> Iterator[tuple[int, Record]]:
        """Each piece's place in `pieces` and its record, in the order in which they finish."""
        new: dict[int, Piece] = {}
        for index, piece in enumerate(pieces):
            if self.resumes and (record := self.records.take(piece.key)) is not None:
                yield index, record
            else:
                new[index] = piece
        began, done, cores = 0.0, 0, self._runner.cores

        def report(doing: str = "", share: float = 0.0) -> None:
            left = len(new) - done
            words = f"{len(pieces) - left} of {len(pieces)} {what}" if len(pieces) > 1 else "Working"
            if left and done >= 2 * cores:
                words += f", about {duration((time.monotonic() - began) / (done - cores) * left)} left"
            progress(f"{words}. {doing}" if doing else words, (len(pieces) - left + share) / len(pieces))

        for index, record, core_seconds in self._work_out(new, report):
            piece = pieces[index]
            if "problem" not in record:
                self._guessed.update({piece.pace_key: piece.core_seconds})
                self._taken.update({piece.pace_key: core_seconds})
            if "problem" not in record or record["proven"]:
                self.records.put(piece.key, record)
            done += 1
            if done == cores:  # the first pieces also bear the workers' start
                began = time.monotonic()
            yield index, record
            report()

    def close(self) -> None:
        """End the workers, and keep the measured pace for later estimates."""
        if self._pool is not None:
            self._pool.close()
        if self._taken and not self._runner.cluster:
            paces = {kind: self._taken[kind] / self._guessed[kind] for kind in self._taken}
            self.records.put("pace", (self.records.take("pace") or {}) | paces)

    def _work_out(
        self, pieces: Mapping[int, Piece], report: Callable[..., None]
    ) -> Iterator[tuple[int, Record, float]]:
        runner = self._runner
        if not pieces:
            return
        if not (runner.cluster or self._pool) and (runner.cores == 1 or len(pieces) == 1):
            for index, piece in pieces.items():
                yield index, *_attempt(piece, runner.cores, report)
            return
        if self._pool is None:
            report("Starting the workers")
            self._pool = ClusterPool(runner.cluster) if runner.cluster else _local_pool(runner.cores)
        yield from _in_pool(self._pool, pieces, report)


class NotKeptError(Exception):
    """Some of the pieces that a `KeptOnly` session was asked for have not been worked out yet."""


class KeptOnly(Session):
    """A session that works nothing out, to see how far a study gets on what earlier runs have kept."""

    def _work_out(
        self, pieces: Mapping[int, Piece], report: Callable[..., None]
    ) -> Iterator[tuple[int, Record, float]]:
        if pieces:
            raise NotKeptError
        return iter(())


def _local_pool(workers: int) -> JobPool:
    from dsm_core.planning import is_cached, warm_up

    if not is_cached():
        warm_up()  # or each worker would compile the same code
    return JobPool(prepare=None, workers={"study": workers}, results_kept=1)


def _in_pool(
    pool: JobPool | ClusterPool, pieces: Mapping[int, Piece], report: Callable[..., None]
) -> Iterator[tuple[int, Record, float]]:
    """Only as many pieces are handed out as can run, so memory does not grow with the study."""
    waiting, losses = deque(pieces), Counter[int]()
    running: dict[Future, int] = {}
    while waiting or running:
        slots = pool.slots()
        threads = max(1, slots // len(pieces)) if isinstance(pool, JobPool) else 1
        while waiting and len(running) < max(1, slots):
            index = waiting.popleft()
            running[pool.start(_attempt, pieces[index], threads)] = index
        finished = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done
        if not finished:
            report("" if slots else "Waiting for the cluster to get a worker")
        for future in finished:
            index = running.pop(future)
            if not pool.lost(future):
                record, core_seconds = future.result()
                yield index, record, core_seconds
                continue
            losses[index] += 1
            if losses[index] < TRIES:
                waiting.appendleft(index)
            else:
                yield index, {"problem": WORKER_LOST, "proven": False, "no_schedule": True}, 0.0


def _attempt(piece: Piece, threads: int, progress: Progress) -> tuple[Record, float]:
    began = time.perf_counter()
    try:
        record = piece.work(*piece.args, threads=threads, progress=progress)
    except DsmError as error:
        no_schedule = isinstance(error, NoScheduleError)
        record = {
            "problem": str(error),
            "proven": getattr(error, "proven", False),
            "no_schedule": no_schedule,
        }
    # Through JSON, so that a fresh record and a kept one are alike.
    return json.loads(json.dumps(record)), (time.perf_counter() - began) * threads
