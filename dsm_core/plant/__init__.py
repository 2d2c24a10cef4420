"""The plant: its model, its file, and its meaning on a day's grid."""

from dsm_core.plant.file import plant_to_toml, read_plant, sample_plant
from dsm_core.plant.fit import fit_melts
from dsm_core.plant.heats import heats_to_csv, with_heats
from dsm_core.plant.model import Furnace, Heat, Line, Plant, Stage
from dsm_core.plant.on_grid import rounding_notes
from dsm_core.plant.tables import plant_from_dict, plant_to_dict, stored_plant

__all__ = [
    "Furnace",
    "Heat",
    "Line",
    "Plant",
    "Stage",
    "fit_melts",
    "heats_to_csv",
    "plant_from_dict",
    "plant_to_dict",
    "plant_to_toml",
    "read_plant",
    "rounding_notes",
    "sample_plant",
    "stored_plant",
    "with_heats",
]
