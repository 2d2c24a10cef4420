"""The rest of the site and the bill's prices, minute by minute and in euros."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill.model import Bill
from dsm_core.bill.overlay import laid_over
from dsm_core.bill.periods import holds, working
from dsm_core.bill.profile import Profile
from dsm_core.clock import DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.schedule.stock import kwh_per_t


class Site(NamedTuple):
    """What the melt shop finds around it, by minute."""

    buy_eur_mwh: np.ndarray
    sell_eur_mwh: np.ndarray
    other_kw: np.ndarray  # other load less generation
    co2_t_mwh: np.ndarray | None
    notes: tuple[str, ...]


def site_by_minute(bill: Bill, plant: Plant, grid: DayGrid, price_eur_mwh: ArrayLike) -> Site:
    """The site under a bill, at a spot price for each step.

    Raises `InputError` if the prices or the bill's files do not cover the grid.
    """
    prices = np.asarray(price_eur_mwh, dtype=float)
    if prices.shape != (grid.steps,) or not np.isfinite(prices).all():
        raise InputError(f"The bill needs {grid.steps} prices, one for each step; got {prices.size} values.")
    included, notes = _fees_in_prices(bill, grid), list[str]()
    spot = np.repeat(prices, grid.step_minutes) - included

    def fixed_or_spot(per_mwh: float | None) -> np.ndarray:
        return spot.copy() if per_mwh is None else np.full(len(spot), per_mwh / bill.per_eur)

    buy = fixed_or_spot(bill.price_per_mwh)
    for rate in reversed(bill.tariff):
        buy[holds(rate, bill, plant, grid)] = rate.per_mwh / bill.per_eur
    buy += included
    for fee in bill.fees:
        buy[holds(fee, bill, plant, grid)] += fee.per_mwh / bill.per_eur
    other_kw = _other_load_kw(bill, plant, grid, notes)
    if bill.generation:
        other_kw -= laid_over(bill.generation, "generation", plant, grid, bill.fill_gaps, notes)
    co2 = laid_over(bill.co2, "CO2", plant, grid, bill.fill_gaps, notes) / 1000 if bill.co2 else None
    return Site(buy, fixed_or_spot(bill.export_per_mwh), other_kw, co2, tuple(dict.fromkeys(notes)))


def _fees_in_prices(bill: Bill, grid: DayGrid) -> np.ndarray:
    """By minute, as the means over steps that the prices hold."""
    minutes = grid.steps * grid.step_minutes
    dates = dates_between(grid.date, grid.last_date)
    eur_mwh = np.zeros(minutes)
    for fee in bill.fees_in_prices:
        eur_mwh += np.concatenate([fee.by_minute(date, grid.timezone) for date in dates])[:minutes]
    return np.repeat(eur_mwh.reshape(grid.steps, -1).mean(axis=1), grid.step_minutes)


def _other_load_kw(bill: Bill, plant: Plant, grid: DayGrid, notes: list[str]) -> np.ndarray:
    stated = bool(bill.other_load_kw or bill.other_load)
    if bill.site_load and not bill.includes_melt_shop:
        if stated:
            notes.append("The meter file gives the other load, in place of the figures in the bill.")
        return laid_over(bill.site_load, "meter", plant, grid, bill.fill_gaps, notes)
    if bill.site_load:
        on_kw, off_kw = rest_of_site_kw(bill.site_load, bill.generation, plant)
        if not stated:
            off = f" in shifts and {off_kw:,.0f} kW outside them" if plant.shifts else ""
            notes.append(
                f"The meter file includes the melt shop, so the other load is estimated: {on_kw:,.0f} "
                f"kW{off}. Its own peaks are not known; a meter file without the melt shop would show them."
            )
            return np.where(working(plant, grid), on_kw, off_kw)
    load_kw = np.full(grid.steps * grid.step_minutes, float(bill.other_load_kw))
    for load in reversed(bill.other_load):
        load_kw[holds(load, bill, plant, grid)] = load.kw
    return load_kw


@lru_cache(maxsize=8)
def rest_of_site_kw(meter: Profile, generation: Profile | None, plant: Plant) -> tuple[float, float]:
    """What the whole site's meter shows beyond the melt shop's least need, in shifts and outside them.

    Raises `InputError` if the file has no whole day, or shows less than the melt shop needs.
    """
    if not (dates := meter.whole_dates(plant.timezone)):
        raise InputError(f"The meter file holds no whole day: it runs from {meter.span(plant.timezone)}.")
    grid = DayGrid(dates[0], plant.timezone, 30, (dates[-1] - dates[0]).days + 1)
    begin_s = int(grid.time(0).timestamp())
    site_kw = meter.by_minute(begin_s, begin_s + grid.steps * 1800)
    if generation:  # the meter shows the load less this
        site_kw += laid_over(generation, "generation", plant, grid, True, [])
    known, at_work = ~np.isnan(site_kw), working(plant, grid)
    holding_kw = sum(line.holding_kw + line.holding_kw_per_t * line.buffer_min_t for line in plant.lines)
    cast_kwh = sum(cast_t(plant, line, grid) * kwh_per_t(plant, line.name) for line in plant.lines)
    melting_kw = float(np.repeat(cast_kwh, 30)[known].sum()) * 2 / max(1, (known & at_work).sum())
    shop_kw, mean_kw = holding_kw + melting_kw * at_work[known].mean(), site_kw[known].mean()
    if mean_kw < 0.95 * shop_kw:
        raise InputError(
            f"The meter file should include the melt shop, but its mean load of {mean_kw:,.0f} kW is below "
            f"the {shop_kw:,.0f} kW that the melt shop alone needs. Check its unit and the plant file, or "
            "say that it does not include the melt shop."
        )
    on_kw, off_kw = (
        max(0.0, float(site_kw[known & when].mean()) - own_kw) if (known & when).any() else 0.0
        for when, own_kw in ((at_work, holding_kw + melting_kw), (~at_work, holding_kw))
    )
    return on_kw, off_kw
