"""The rest of the site and the bill's prices, minute by minute and in euros."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill.energy import energy_terms
from dsm_core.bill.model import Bill
from dsm_core.bill.need import likely_use_hours, unavoidable_kw
from dsm_core.bill.overlay import laid_over
from dsm_core.bill.peaks import PeakMeter, peak_meter
from dsm_core.bill.periods import holds
from dsm_core.bill.rest_of_site import split_meter
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.notes import assumption, doubt
from dsm_core.plant.model import Plant


class Site(NamedTuple):
    """What the melt shop finds around it, by minute, and the meter of the site's peaks."""

    buy_eur_mwh: np.ndarray  # what a further MWh costs under the contract, but for a band's part
    sell_eur_mwh: np.ndarray
    committed_eur_h: np.ndarray  # paid whatever the load is
    other_kw: np.ndarray  # other load less generation
    co2_t_mwh: np.ndarray | None
    meter: PeakMeter
    notes: tuple[str, ...]


def site_by_minute(
    bill: Bill, plant: Plant | None, grid: DayGrid, price_eur_mwh: ArrayLike, is_year: bool = False
) -> Site:
    """The site under a bill, at a spot price for each step. Without a plant it has only prices and a meter.

    With `is_year`, each twelve months from the grid's first day are a billing year, in which no peak has
    been reached yet. Raises `InputError` if the prices or the bill's files do not cover the grid.
    """
    prices, notes = np.asarray(price_eur_mwh, dtype=float), list[str](map(doubt, bill.doubts()))
    if prices.shape != (grid.steps,) or not np.isfinite(prices).all():
        raise InputError(f"The bill needs {grid.steps} prices, one for each step; got {prices.size} values.")
    energy = energy_terms(bill, plant, grid, prices)
    if plant is None:
        return Site(
            *energy, np.zeros(len(energy.buy_eur_mwh)), None, peak_meter(bill, None, grid, is_year), ()
        )
    other_kw = _other_load_kw(bill, plant, grid, notes)
    if bill.generation:
        other_kw -= laid_over(bill.generation, "generation", plant, grid, bill.fill_gaps, notes)
    co2 = laid_over(bill.co2, "CO2", plant, grid, bill.fill_gaps, notes) / 1000 if bill.co2 else None
    if len(bill.bands) > 1 and bill.use_hours is None and not is_year:
        bill = bill.model_copy(update={"use_hours": likely_use_hours(bill, plant, grid.date.year)})
        hours = (
            f"The grid charge is that of about {round(bill.use_hours or 0, -1):,.0f} hours of use a year, an "
            "estimate. Give use_hours in the bill, from the last yearly invoice."
        )
        notes.append(assumption(hours))
    meter = peak_meter(bill, plant, grid, is_year, lambda c: unavoidable_kw(c, bill, plant, grid, other_kw))
    return Site(*energy, other_kw, co2, meter, tuple(dict.fromkeys(notes)))


def _other_load_kw(bill: Bill, plant: Plant, grid: DayGrid, notes: list[str]) -> np.ndarray:
    if bill.site_load and bill.includes_melt_shop is None:
        raise InputError(
            "Does the site's meter file include the melt shop? If it does, the melts must not be added to "
            "it. Set includes_melt_shop in the bill to true or false."
        )
    if meter := bill.site_load:
        if bill.other_load_kw or bill.other_load:
            notes.append("The meter file gives the other load, in place of the figures in the bill.")
        if bill.includes_melt_shop:
            split = split_meter(plant, bill)
            meter = split.rest
            notes += split.notes
        return laid_over(meter, "meter", plant, grid, bill.fill_gaps, notes)
    load_kw = np.full(grid.steps * grid.step_minutes, float(bill.other_load_kw))
    for load in reversed(bill.other_load):
        load_kw[holds(load, bill, plant, grid)] = load.kw
    return load_kw
