"""Proofs by arithmetic that a plant has no schedule. Each says what value would lift it."""

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Plant
from dsm_core.plant.on_grid import day_run
from dsm_core.plant.pace import furnace_cap_kw, pace
from dsm_core.schedule.impossible.capacity import ladle_shortages, power_shortages
from dsm_core.schedule.impossible.furnace import day_misfit, stuck_stages
from dsm_core.schedule.impossible.metal import metal_imbalance, metal_timing
from dsm_core.schedule.impossible.timeline import timeline
from dsm_core.schedule.impossible.week import week_impossibilities
from dsm_core.schedule.state import State

__all__ = ["impossibilities"]


def impossibilities(plant: Plant, grid: DayGrid, state: State | None = None) -> list[str]:
    """Reasons why no schedule exists on this grid. An empty list does not prove that one does.

    A suggested value lifts that reason; other limits may ask for more. Fit left-out melts first.
    With shifts and no `state` the plant starts cold, or in any state if the grid begins during a shift.
    """
    if plant.shifts:
        return week_impossibilities(plant, grid, state)
    runs = {furnace: day_run(plant, furnace) for furnace in plant.furnaces}
    reasons: list[str] = []
    timelines = []
    for furnace, run in runs.items():
        speed = pace(run, furnace_cap_kw(plant, furnace, grid), grid)
        own = stuck_stages(plant, furnace, run, speed, grid) or day_misfit(furnace, run, speed, grid)
        reasons += own
        if not own:
            timelines.append(timeline(furnace, run, speed, grid))
    for line in plant.lines:
        own_runs = {furnace: run for furnace, run in runs.items() if furnace.line == line.name}
        on_line = [item for item in timelines if item.furnace.line == line.name]
        imbalance = list(metal_imbalance(plant, line, own_runs, grid))
        reasons += imbalance
        if not imbalance and len(on_line) == len(own_runs):
            reasons += metal_timing(plant, line, on_line, grid)
    reasons += [*power_shortages(plant, timelines, grid), *ladle_shortages(plant, timelines, grid)]
    return list(dict.fromkeys(reasons))
