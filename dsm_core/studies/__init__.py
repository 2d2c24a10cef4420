"""What-if scenarios and studies, and the workers that run them."""

from dsm_core.studies.jobs import Job, JobPool
from dsm_core.studies.scenario import Scenario, sample_scenario
from dsm_core.studies.scenario_file import read_scenario, scenario_bytes
from dsm_core.studies.store import Saved, ScenarioStore, StoreError

__all__ = [
    "Job",
    "JobPool",
    "Saved",
    "Scenario",
    "ScenarioStore",
    "StoreError",
    "read_scenario",
    "sample_scenario",
    "scenario_bytes",
]
