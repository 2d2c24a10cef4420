"""Fit melts to casting."""

import datetime as dt

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace, Plant
from dsm_core.plant.share import share_melts
from dsm_core.plant.stagger import stagger

_ANY_DAY = dt.date(1901, 1, 1)  # before any table of tonnes


def fit_melts(plant: Plant, refit: bool = False, date: dt.date | None = None) -> Plant:
    """Fill in each `melts` and `start_stage` that is left out, or with `refit` all of them.

    A furnace with a list of recipes keeps its list. The melts suit the plant file's own rates, unless `date`
    has tonnes of its own: then all are chosen afresh for those. A plant with shifts stays as it is.
    """
    if plant.shifts:
        return plant
    dated = [date for line in plant.lines for p in line.production if date and p.start <= date <= p.end]
    if refit or dated:
        plant = plant.model_copy(update={"furnaces": tuple(map(_unfitted, plant.furnaces))})
    any_day = DayGrid(dated[0] if dated else _ANY_DAY, "UTC", plant.step_minutes)
    if any(furnace.melts is None for furnace in plant.furnaces):
        plant = share_melts(plant, any_day)
    return stagger(plant, any_day)


def _unfitted(furnace: Furnace) -> Furnace:
    return furnace.model_copy(update={"melts": None, "start_stage": None})
