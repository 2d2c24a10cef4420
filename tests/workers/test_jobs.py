import os

import psutil
import pytest

from dsm_core.errors import InputError
from dsm_core.workers.jobs import WORKER_LOST, JobPool
from tests.studies.work import count_to, fail_with, pid, until, wait_for_file


@pytest.fixture(scope="module")
def pool():
    pool = JobPool(prepare=None, workers={"quick": 1, "long": 1}, results_kept=20)
    yield pool
    pool.close()


def result(job):
    assert job.ended.wait(120)
    assert job.state == "done", job.error
    return job.result


def test_jobs_run_in_one_other_process_that_stays_warm(pool):
    first, second = (result(pool.submit("me", key, "quick", pid)) for key in ("pid 1", "pid 2"))
    assert first == second != os.getpid()


def test_the_same_key_is_answered_from_the_cache(pool):
    job = pool.submit("me", "cached", "quick", pid)
    assert result(job) == pool.cached("cached")
    assert pool.submit("other", "cached", "quick", fail_with, ValueError()) is job


def test_a_generators_parts_and_progress_come_before_its_end(pool, tmp_path):
    job = pool.submit("me", "parts", "long", count_to, 3, tmp_path / "go")
    until(lambda: job.parts == (0, 1) and job.doing == "Waiting")
    assert (job.state, job.share) == ("running", 0.5)
    (tmp_path / "go").touch()
    assert result(job) == (0, 1, 2)


def test_long_jobs_queue_and_a_quick_one_passes_them(pool, tmp_path):
    first = pool.submit("a", "long 1", "long", wait_for_file, tmp_path / "go")
    second = pool.submit("b", "long 2", "long", pid)
    until(lambda: first.state == "running")
    result(pool.submit("c", "passing", "quick", pid))
    assert (first.state, second.state, pool.jobs_ahead(second)) == ("running", "queued", 1)
    (tmp_path / "go").touch()
    result(second)


def test_a_superseded_job_is_cancelled_unless_another_owner_waits(pool, tmp_path):
    job = pool.submit("a", "shared", "quick", wait_for_file, tmp_path / "never")
    assert pool.submit("b", "shared", "quick", wait_for_file, tmp_path / "never") is job
    until(lambda: job.doing)
    newer = pool.submit("a", "newer", "quick", pid)
    assert job.state == "running"
    pool.release("b")
    assert job.state == "cancelled"
    assert pool.cached("shared") is None
    result(newer)


def test_a_job_that_never_reports_is_killed_on_cancel(pool, tmp_path):
    job = pool.submit("me", "deaf", "long", wait_for_file, tmp_path / "never", listens=False)
    until(lambda: job.doing)
    pool.release("me")
    assert result(pool.submit("me", "after deaf", "long", pid)) != job.worker_pid
    assert not psutil.pid_exists(job.worker_pid)


def test_a_killed_worker_gives_a_plain_message_and_the_job_can_run_again(pool, tmp_path):
    job = pool.submit("me", "killed", "quick", wait_for_file, tmp_path / "go")
    until(lambda: job.doing)
    psutil.Process(job.worker_pid).kill()
    assert job.ended.wait(120)
    assert (job.state, job.error) == ("failed", WORKER_LOST)
    (tmp_path / "go").touch()
    result(pool.submit("me", "killed", "quick", wait_for_file, tmp_path / "go"))


def test_a_worker_killed_while_idle_fails_no_job(pool):
    worker = psutil.Process(result(pool.submit("me", "idle 1", "quick", pid)))
    worker.kill()
    until(lambda: not worker.is_running() or (worker.status() == "zombie" and worker.num_threads() == 1))
    assert result(pool.submit("me", "idle 2", "quick", pid)) != worker.pid


@pytest.mark.parametrize(
    ("error", "message"),
    [(InputError("Mend line A."), "Mend line A."), (KeyError("x"), "KeyError"), (MemoryError(), "memory")],
)
def test_errors_come_back_as_messages(pool, error, message):
    job = pool.submit("me", message, "quick", fail_with, error)
    assert job.ended.wait(120)
    assert job.state == "failed"
    assert message in job.error


def test_only_the_latest_results_are_kept(pool):
    for number in range(25):
        result(pool.submit("me", number, "quick", pid))
    assert pool.cached(0) is None
    assert pool.cached(24) is not None


def test_closing_ends_the_workers():
    pool = JobPool(prepare=None, workers={"study": 1})
    worker = result(pool.submit("me", "pid", "study", pid))
    pool.close()
    assert not psutil.pid_exists(worker)
