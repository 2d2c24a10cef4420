"""Moved to `dsm_core.planning`."""

from dsm_core.planning import check_days

__all__ = ["check_days"]
