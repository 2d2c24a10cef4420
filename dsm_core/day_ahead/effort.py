"""Moved to `dsm_core.planning`."""

from dsm_core.planning import FLAT_EUR_MWH
from dsm_core.planning import params_for as work_for

__all__ = ["FLAT_EUR_MWH", "work_for"]
