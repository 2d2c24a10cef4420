"""Figures that a plant may have, but that look like a slip of the unit or the decimal mark."""

from dsm_core.plant.model import Plant
from dsm_core.windows import regions_to_choose

_USUAL_KWH_T = (80, 3000)  # below zinc, and above titanium


def plant_doubts(plant: Plant) -> list[str]:
    """A warning for each recipe whose energy a tonne is far from any metal's, and for a missing region."""
    doubts = []
    for recipe in plant.recipes:
        kwh = sum(stage.energy_kwh for stage in recipe.stages)
        tonnes = sum(stage.tonnes for stage in recipe.stages)
        if tonnes and not _USUAL_KWH_T[0] <= kwh / tonnes <= _USUAL_KWH_T[1]:
            doubts.append(
                f"Recipe '{recipe.name}' melts {tonnes:,.10g} t with {kwh:,.10g} kWh, or {kwh / tonnes:,.1f} "
                "kWh/t, which is far from any foundry metal's: iron takes about 550. Check energy_kwh and "
                "tonnes, and write 1900, not 1.900."
            )
    if plant.holiday_country and (regions := regions_to_choose(plant.holiday_country)):
        doubts.append(
            f"In which region is the plant? Holidays in {plant.holiday_country} differ by region, so it is "
            f"taken to close on those that most keep. Set holiday_country to one of {', '.join(regions)}."
        )
    return doubts
