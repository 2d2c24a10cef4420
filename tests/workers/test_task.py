import time

import pytest

from dsm_core.workers.jobs import JobPool
from dsm_core.workers.task import Task


def wait(seconds, progress):
    for _ in range(round(seconds * 50)):
        progress("Waiting", 0)
        time.sleep(0.02)
    return 1 / seconds


def kilobyte(progress):
    return bytes(1000)


@pytest.fixture(scope="module")
def pool():
    pool = JobPool(prepare=None, workers={"quick": 1})
    yield pool
    pool.close()


def test_a_cancelled_job_stays_stopped_until_retry_but_one_that_was_left_is_taken_up(pool):
    task = Task(pool)
    first = task.ask("long", "quick", wait, 60)
    task.cancel()
    assert (task.ask("long", "quick", wait, 60), task.state) == (first, "cancelled")
    task.retry()
    assert task.ask("long", "quick", wait, 60).active
    task.leave()
    assert task.state == "idle"
    assert task.ask("long", "quick", wait, 60).active
    task.leave()


def test_a_job_goes_on_while_any_task_waits_for_it(pool):
    one, other = Task(pool), Task(pool)
    job = one.ask("shared", "quick", wait, 60)
    assert other.ask("shared", "quick", wait, 60) is job
    one.cancel()
    assert (one.state, other.state) == ("cancelled", "running")
    other.start("another question", "quick", wait, 0.1)
    assert job.state == "cancelled"
    other.job.ended.wait(60)
    assert (other.answer("another question"), other.answer("shared")) == (10, None)


def test_a_failed_job_is_not_started_again_unasked(pool):
    task = Task(pool)
    job = task.ask("bad", "quick", wait, 0)
    job.ended.wait(60)
    assert (task.ask("bad", "quick", wait, 0), task.state) == (job, "failed")


def test_large_results_are_forgotten_sooner(pool, monkeypatch):
    monkeypatch.setattr("dsm_core.workers.jobs._KEPT_BYTES", 2500)
    for key in "abcd":
        Task(pool).ask(key, "quick", kilobyte).ended.wait(60)
    assert [key for key in "abcd" if pool.cached(key)] == ["b", "c", "d"]
