"""The plant: its model, its file, and its meaning on a day's grid."""

from dsm_core.plant.file import read_plant
from dsm_core.plant.model import Furnace, Line, Plant, Stage

__all__ = ["Furnace", "Line", "Plant", "Stage", "read_plant"]
