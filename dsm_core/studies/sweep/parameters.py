"""The name under which `cli/sweep.py` imports `what_if`."""

from dsm_core.studies.what_ifs import what_if as parameter

__all__ = ["parameter"]
