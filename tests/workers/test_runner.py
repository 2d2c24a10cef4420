import json
import os
import socket
import threading
from contextlib import closing
from dataclasses import replace
from itertools import islice

import psutil
import pytest

from dsm_core.errors import DsmError, InputError
from dsm_core.studies import Backtest, BacktestResult, Runner, Sweep, run_backtest, run_sweep
from dsm_core.studies.library import finder
from dsm_core.workers import cluster as dask_pool
from dsm_core.workers.piece import Piece
from dsm_core.workers.process import JobFailedError
from dsm_core.workers.runner import WORKER_LOST
from tests.study_cases import MONDAY, day_number, shift_scenario, tiny_scenario

ON_LOOPBACK = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": None}
ON_LOOPBACK |= {"processes": False, "protocol": "tcp"}  # all is still sent as bytes
ON_LOOPBACK |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
BACKTEST = Backtest(tiny_scenario(missing=[3]), MONDAY, day_number(13))
SHIFTS = Backtest(shift_scenario(), day_number(3), day_number(8))
SWEEP = Sweep(tiny_scenario(), {"buffer": [5, 7, 14], "reward": [5, 50]})


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return both(Runner(workers=1, folder=tmp_path_factory.mktemp("alone")))


def both(runner):
    return (
        run_backtest(BACKTEST, runner).to_json(),
        run_sweep(SWEEP, runner).to_json(),
        run_backtest(SHIFTS, runner).to_json(),
    )


def workers():
    return [child for child in psutil.Process().children() if "LokyProcess" in " ".join(child.cmdline())]


def test_two_workers_give_the_same_results_though_one_is_killed_and_are_gone_afterwards(alone, tmp_path):
    before, stream = workers(), BACKTEST.stream(Runner(workers=2, folder=tmp_path))
    first_days = list(islice(stream, 4))
    next(worker for worker in workers() if worker not in before).kill()
    assert BacktestResult.of(BACKTEST, [*first_days, *stream]).to_json() == alone[0]
    assert set(workers()) <= set(before)


def test_a_dask_cluster_gives_the_same_results_and_must_run_the_same_code(alone, tmp_path, monkeypatch):
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, **ON_LOOPBACK) as cluster:
        assert both(Runner(cluster=cluster.scheduler_address, folder=tmp_path)) == alone
        monkeypatch.setattr(dask_pool, "code_version", lambda: threading.current_thread().name)
        with pytest.raises(DsmError, match="another version"):
            run_backtest(BACKTEST, Runner(cluster=cluster.scheduler_address, folder=tmp_path, resume=False))


def test_a_cluster_that_does_not_answer_gives_a_plain_message(tmp_path, monkeypatch):
    monkeypatch.setattr(dask_pool, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        runner = Runner(cluster=f"tcp://127.0.0.1:{silent.getsockname()[1]}", folder=tmp_path)
        with pytest.raises(DsmError, match="No Dask scheduler answers"):
            run_backtest(BACKTEST, runner)


def test_two_workers_serve_two_rounds_and_do_not_hide_a_fault(tmp_path):
    def work(number, *, threads, progress):
        return {"share": 60 // number, "pid": os.getpid()}

    pieces = [Piece(f"{n}", work, (n,), 1) for n in range(7)]
    with Runner(workers=2, folder=tmp_path).session() as session:
        records = [record for _, record in sorted(session.run(pieces[1:6], "shares"))]
        assert [record["share"] for record in records] == [60, 30, 20, 15, 12]
        assert os.getpid() not in {record["pid"] for record in records}
        with pytest.raises(JobFailedError, match="ZeroDivisionError"):
            list(session.run(pieces[::6], "shares"))


def test_a_piece_that_kills_every_worker_fails_alone_and_is_not_kept(tmp_path, monkeypatch):
    def work(number, threads, progress):
        if number == 1:
            os._exit(1)
        return {"number": number}

    monkeypatch.setattr("dsm_core.workers.runner.TRIES", 2)
    pieces, runner = [Piece(f"key{n}", work, (n,), 1) for n in range(3)], Runner(workers=2, folder=tmp_path)
    with runner.session() as session:
        records = dict(session.run(pieces, "pieces"))
    assert (records[0], records[1]["problem"], records[2]) == ({"number": 0}, WORKER_LOST, {"number": 2})
    assert runner.estimate(pieces).kept == 2


def test_a_cluster_that_goes_midway_gives_a_plain_message_and_loses_nothing(tmp_path):
    from distributed import LocalCluster

    runner = Runner(folder=tmp_path)
    with LocalCluster(n_workers=1, **ON_LOOPBACK) as cluster:
        stream = BACKTEST.stream(Runner(cluster=cluster.scheduler_address, folder=tmp_path))
        assert len(list(islice(stream, 3))) == 3
    with pytest.raises(DsmError, match="has gone"):
        list(stream)
    assert BACKTEST.estimate(runner).kept >= 2


def test_a_cancelled_study_resumes_without_solving_again(alone, tmp_path, monkeypatch):
    runner = Runner(workers=1, folder=tmp_path)
    fresh = BACKTEST.estimate(runner)
    with closing(BACKTEST.stream(runner)) as stream:
        assert len(list(islice(stream, 6))) == 6  # one of them is the missing day
    resumed = BACKTEST.estimate(runner)
    assert (fresh.kept, fresh.measured, resumed.kept, resumed.measured) == (0, False, 6, True)
    assert (
        not replace(BACKTEST, scenario=BACKTEST.scenario.changed(effort="standard")).estimate(runner).measured
    )
    solved, solve = [], finder.plan
    monkeypatch.setattr(finder, "plan", lambda *a, **k: solved.append(a) or solve(*a, **k))
    assert run_backtest(BACKTEST, runner).to_json() == alone[0]
    assert len(solved) == 8


def test_damaged_pieces_are_solved_again(alone, tmp_path):
    runner = Runner(workers=1, folder=tmp_path)
    run_backtest(BACKTEST, runner)
    cut, edited, *_ = (path for path in tmp_path.rglob("*.json") if path.stem != "pace")
    cut.write_bytes(cut.read_bytes()[:50])
    data = json.loads(edited.read_bytes())
    data["record"]["cost_eur"] = 1
    edited.write_text(json.dumps(data))
    assert run_backtest(BACKTEST, runner).to_json() == alone[0]


def test_a_disk_that_refuses_costs_only_the_keeping(alone, tmp_path):
    (tmp_path / "file").touch()
    result = run_backtest(BACKTEST, Runner(workers=1, folder=tmp_path / "file"))
    assert result.to_json()["days"] == alone[0]["days"]
    assert "could not be kept" in result.notes[0]


def test_no_workers_are_refused():
    with pytest.raises(InputError, match="from 1 to 61"):
        Runner(workers=0)
