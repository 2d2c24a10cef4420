"""One what-if case, its file, its store, and solving it in the background."""

from dsm_core.studies.scenario.scenario import Scenario, sample_scenario

__all__ = ["Scenario", "sample_scenario"]
