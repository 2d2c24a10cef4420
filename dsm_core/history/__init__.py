"""What the plant really did: its tonnes, its heats and its meters."""

from dsm_core.bill import MeltLog, PastHeat
from dsm_core.history.bursts import find_heats
from dsm_core.history.fit import RecipeFit, fit_of, fit_recipe
from dsm_core.history.fitted_plant import with_fitted_recipes
from dsm_core.history.heat_list import read_heat_list
from dsm_core.history.heats import heats_of, read_heats, read_melt_log
from dsm_core.history.metered import Metered, as_metered, metered_days
from dsm_core.history.production import read_production

__all__ = [
    "MeltLog",
    "Metered",
    "PastHeat",
    "RecipeFit",
    "as_metered",
    "find_heats",
    "fit_of",
    "fit_recipe",
    "heats_of",
    "metered_days",
    "read_heat_list",
    "read_heats",
    "read_melt_log",
    "read_production",
    "with_fitted_recipes",
]
