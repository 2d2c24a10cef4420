"""What-if scenarios and studies."""

from dsm_core.studies.backtest.result import BacktestResult, run_backtest
from dsm_core.studies.backtest.study import Backtest
from dsm_core.studies.scenario.contracts import Contracts
from dsm_core.studies.scenario.file import read_scenario, scenario_bytes
from dsm_core.studies.scenario.scenario import Scenario, sample_scenario
from dsm_core.studies.scenario.store import Saved, ScenarioStore, StoreError
from dsm_core.studies.sweep.result import SweepResult
from dsm_core.studies.sweep.run import run_sweep, stream_sweep
from dsm_core.studies.sweep.study import Sweep, tornado_values
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.study import Year, run_year
from dsm_core.workers.runner import Runner

__all__ = [
    "Backtest",
    "BacktestResult",
    "Contracts",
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
