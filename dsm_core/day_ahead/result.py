"""Moved to `dsm_core.planning`."""

from dsm_core.planning.result import FORMATS

__all__ = ["FORMATS"]
