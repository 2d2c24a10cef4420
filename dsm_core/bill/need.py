"""What a site must draw if it melts evenly. A plan of a few days knows the rest of the year only by this."""

import datetime as dt
from functools import lru_cache

import numpy as np

from dsm_core.bill.model import Bill, PeakCharge
from dsm_core.bill.periods import holds, working
from dsm_core.clock import DayGrid
from dsm_core.plant.heats import heat_days
from dsm_core.plant.model import Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.schedule.stock import kwh_per_t, least_kwh

HOURS_PER_YEAR = 8760


def unavoidable_kw(
    charge: PeakCharge, bill: Bill, plant: Plant, grid: DayGrid, other_kw: np.ndarray
) -> float:
    """A peak that no plan stays under. Melts may avoid a charge that has a window."""
    at_work = working(plant, grid)
    counts = at_work if charge.is_always and at_work.any() else holds(charge, bill, plant, grid)
    if not counts.any():
        return 0.0
    melting_kw = 60 * _melting_kwh(plant, grid) / counts.sum() if charge.is_always else 0.0
    return float(other_kw[counts].mean()) + _holding_kw(plant) + melting_kw


def likely_use_hours(bill: Bill, plant: Plant, year: int) -> float:
    """A year's kWh over its peak. Without `today_peak_kw`, the peak is all that the supplies give."""
    if bill.site_load:
        loads_kw = bill.site_load.intervals()[2]
        if bill.includes_melt_shop:
            return HOURS_PER_YEAR * float(loads_kw.mean()) / max(bill.today_peak_kw or loads_kw.max(), 1)
    else:
        loads_kw = np.full(
            len(bill.other_load[0].window.in_week()) if bill.other_load else 1, bill.other_load_kw
        )
        for load in reversed(bill.other_load):
            loads_kw = np.where(load.window.in_week(), load.kw, loads_kw)
    generation_kw = float(bill.generation.intervals()[2].mean()) if bill.generation else 0.0
    steady_kw = float(loads_kw.mean()) - generation_kw + _holding_kw(plant)
    supply_kw = min(sum(unit.max_kw for unit in plant.power_units), plant.max_kw or np.inf)
    peak_kw = bill.today_peak_kw or float(loads_kw.max()) + _holding_kw(plant) + supply_kw
    year_kwh = _melting_kwh(plant, DayGrid(dt.date(year, 1, 1), plant.timezone, 30, 365))
    return max(year_kwh + steady_kw * HOURS_PER_YEAR, 0) / max(peak_kw, 1)


@lru_cache(maxsize=32)
def _melting_kwh(plant: Plant, grid: DayGrid) -> float:
    if plant.heats:  # every working hour is taken to be as busy as those of the list
        first, last = heat_days(plant)
        listed = working(plant, DayGrid(first, plant.timezone, grid.step_minutes, (last - first).days + 1))
        kwh = sum(least_kwh(plant.recipe_named(heat.name)) for heat in plant.heats)
        return float(kwh * working(plant, grid).sum() / max(listed.sum(), 1))
    return float(sum(cast_t(plant, line, grid).sum() * kwh_per_t(plant, line.name) for line in plant.lines))


def _holding_kw(plant: Plant) -> float:
    return sum(line.holding_kw + line.holding_kw_per_t * line.buffer_min_t for line in plant.lines)
