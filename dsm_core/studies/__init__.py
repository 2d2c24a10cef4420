"""What-if scenarios and studies, and the workers that run them."""

from dsm_core.studies.backtest import Backtest
from dsm_core.studies.backtest_result import BacktestResult, run_backtest
from dsm_core.studies.contracts import Contracts
from dsm_core.studies.jobs import Job, JobPool
from dsm_core.studies.runner import Runner
from dsm_core.studies.scenario import Scenario, sample_scenario
from dsm_core.studies.scenario_file import read_scenario, scenario_bytes
from dsm_core.studies.store import Saved, ScenarioStore, StoreError
from dsm_core.studies.sweep import Sweep, tornado_values
from dsm_core.studies.sweep_result import SweepResult
from dsm_core.studies.sweep_run import run_sweep
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.study import Year, run_year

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
    "tornado_values",
]
