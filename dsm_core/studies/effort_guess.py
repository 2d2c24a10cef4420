"""Rough times of single solves, in core seconds. The runner corrects them by what it measures."""

from dsm_core.plant import Plant
from dsm_core.reserve import ReserveSettings

# For the reference plant: eight furnaces at 5-minute steps.
_DAY_SECONDS = {"quick": 2.0, "standard": 10.0, "thorough": 60.0, "exact": 600.0}
_LIBRARY_DAYS = 50  # a year's library takes as long as so many quick days
_RESERVE_SECONDS = 7.0
_AUTO_READINESS = 1.7


def _size(plant: Plant) -> float:
    return max(1, len(plant.furnaces)) / 8 * 5 / plant.step_minutes


def day_seconds(plant: Plant, effort: str, days: int = 1) -> float:
    """A guess for a schedule of so many days."""
    return _DAY_SECONDS[effort] * _size(plant) * days


def library_seconds(plant: Plant) -> float:
    """A guess for a year's library of plans."""
    return _LIBRARY_DAYS * day_seconds(plant, "quick")


def reserve_seconds(plant: Plant, settings: ReserveSettings) -> float:
    """A guess for one day's reserve."""
    return _RESERVE_SECONDS * _size(plant) * (_AUTO_READINESS if settings.readiness == "auto" else 1)
