"""Why a plant with shifts cannot keep up its casting."""

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Plant
from dsm_core.schedule.melt_rules import state_faults
from dsm_core.schedule.state import State


def week_impossibilities(plant: Plant, grid: DayGrid, state: State) -> list[str]:
    faults = state_faults(plant, state, plant.furnaces, plant.lines)
    return [f"{fault.place}: {fault.message}." for fault in faults]
