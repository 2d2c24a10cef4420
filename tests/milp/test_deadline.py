import multiprocessing
import os
import time
from functools import partial

import pytest

from dsm_core.engine.milp import SolverLimits, deadline
from dsm_core.engine.problem import EnergyCost
from tests.milp.solving import hourly, whole
from tests.plants import make_plant


def test_a_daemon_such_as_a_dask_worker_can_solve_by_a_deadline(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    monkeypatch.setattr(deadline, "SMALL_OPEN_STARTS", 0)
    goal = EnergyCost(hourly({5: 10}))
    solution = deadline.solve_by_deadline(whole(make_plant()), goal, "highs", SolverLimits(seconds=600))
    assert (solution.status, solution.objective_eur) == ("optimal", pytest.approx(10))


def test_late_work_is_stopped_even_before_it_is_handed_over():
    assert deadline.within(0.2, partial(time.sleep, 3600)) is None
    assert deadline.within(0, partial(len, bytes(10_000_000))) is None


def test_a_death_gives_nothing_and_an_error_is_raised():
    assert deadline.within(600, partial(os._exit, 1)) is None
    with pytest.raises(ValueError, match="tonnes"):
        deadline.within(600, partial(float, "tonnes"))
