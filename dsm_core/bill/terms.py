"""A bill as the arrays that a plan follows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill.model import Bill
from dsm_core.bill.periods import Period, periods
from dsm_core.bill.site import site_by_minute
from dsm_core.clock import DayGrid
from dsm_core.plant.model import Plant


class PeakTerm(NamedTuple):
    """Costs `eur_per_kw` x max(0, the highest mean of the site's load over an interval - `paid_kw`)."""

    interval: np.ndarray  # by step: its interval, numbered from 0 without gaps, or -1 where none counts
    paid_kw: float
    eur_per_kw: float


class SiteTerms(NamedTuple):
    """By step, in euros. The site's load is that of the melt shop plus `other_kw`."""

    buy_eur_mwh: np.ndarray  # with fees, tariffs and the price on CO2
    sell_eur_mwh: np.ndarray  # never above `buy_eur_mwh`, so that the cost of a step is convex
    other_kw: np.ndarray  # other load less generation
    peaks: tuple[PeakTerm, ...]


def site_terms(bill: Bill, plant: Plant, grid: DayGrid, price_eur_mwh: ArrayLike) -> SiteTerms:
    """A bill as the planner needs it, from a day-ahead price for each step, extra steps included."""
    site = site_by_minute(bill, plant, grid, price_eur_mwh)
    co2_eur_mwh = 0.0 if site.co2_t_mwh is None else site.co2_t_mwh * bill.co2_per_t / bill.per_eur
    buy, sell, other_kw = (
        _step_means(values, grid)
        for values in (site.buy_eur_mwh + co2_eur_mwh, site.sell_eur_mwh, site.other_kw)
    )
    peaks = tuple(_peak_term(period, bill, grid) for period in periods(bill, plant, grid))
    return SiteTerms(buy, np.minimum(sell, buy), other_kw, peaks)


def _step_means(by_minute: np.ndarray, grid: DayGrid) -> np.ndarray:
    """A step within one value gets exactly that value."""
    rows = by_minute.reshape(grid.steps, grid.step_minutes)
    return np.where(np.ptp(rows, axis=1) == 0, rows[:, 0], rows.mean(axis=1))


def _peak_term(period: Period, bill: Bill, grid: DayGrid) -> PeakTerm:
    """Where steps do not divide the metering interval, each step is one: that is on the safe side."""
    charge = period.charge
    steps_each = 1 if charge.minutes % grid.step_minutes else charge.minutes // grid.step_minutes
    counts = period.counts.reshape(grid.steps, grid.step_minutes).any(axis=1)
    interval = np.full(grid.steps, -1)
    interval[counts] = np.unique(np.flatnonzero(counts) // steps_each, return_inverse=True)[1]
    share = period.share if charge.paid_kw is None else 1.0
    return PeakTerm(interval, float(charge.paid_kw or 0), charge.per_kw / bill.per_eur * share)
