"""The names under which a plant's problems are imported."""

from dsm_core.validation import InvalidError, KeyPath, Mistake, quoted, suggestion

PlantError, PlantProblem = InvalidError, Mistake
__all__ = ["KeyPath", "PlantError", "PlantProblem", "quoted", "suggestion"]
