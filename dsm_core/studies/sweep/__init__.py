"""A scenario solved for several values of its parameters."""

from dsm_core.studies.sweep.study import Sweep, tornado_values

__all__ = ["Sweep", "tornado_values"]
