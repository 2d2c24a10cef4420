"""What-if scenarios and studies."""

import sys

from dsm_core.studies.backtest.result import BacktestResult, run_backtest
from dsm_core.studies.backtest.study import Backtest
from dsm_core.studies.scenario.contracts import Contracts
from dsm_core.studies.scenario.file import read_scenario, scenario_bytes
from dsm_core.studies.scenario.scenario import Scenario, sample_scenario
from dsm_core.studies.scenario.store import Saved, ScenarioStore, StoreError
from dsm_core.studies.sweep import run as sweep_run
from dsm_core.studies.sweep.result import SweepResult
from dsm_core.studies.sweep.run import run_sweep, stream_sweep
from dsm_core.studies.sweep.study import Sweep, tornado_values
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.study import Year, run_year
from dsm_core.workers.jobs import Job, JobPool
from dsm_core.workers.runner import Runner

sys.modules[f"{__name__}.sweep_run"] = sweep_run  # the path that the first release's manual names

__all__ = [
    "Backtest",
    "BacktestResult",
    "Contracts",
    "Job",
    "JobPool",
    "Runner",
    "Saved",
    "Scenario",
    "ScenarioStore",
    "StoreError",
    "Sweep",
    "SweepResult",
    "Year",
    "YearResult",
    "read_scenario",
    "run_backtest",
    "run_sweep",
    "run_year",
    "sample_scenario",
    "scenario_bytes",
    "stream_sweep",
    "tornado_values",
]
