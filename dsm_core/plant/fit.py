"""Fit melts to casting."""

import datetime as dt

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace, Plant
from dsm_core.plant.share import share_melts
from dsm_core.plant.stagger import stagger


def fit_melts(plant: Plant, refit: bool = False) -> Plant:
    """Fill in each `melts` and `start_stage` that is left out, or with `refit` all of them.

    A furnace with a list of recipes keeps its list. The result does not depend on the day or the prices.
    A plant with shifts has neither key, and stays as it is.
    """
    if plant.shifts:
        return plant
    if refit:
        plant = plant.model_copy(update={"furnaces": tuple(map(_unfitted, plant.furnaces))})
    any_day = DayGrid(dt.date(2001, 1, 1), "UTC", plant.step_minutes)
    if any(furnace.melts is None for furnace in plant.furnaces):
        plant = share_melts(plant, any_day)
    return stagger(plant, any_day)


def _unfitted(furnace: Furnace) -> Furnace:
    return furnace.model_copy(update={"melts": None, "start_stage": None})
