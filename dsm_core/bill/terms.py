"""A bill as the arrays that a plan follows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill.model import Bill
from dsm_core.bill.peaks import MeteredCharge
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
    sell_eur_mwh: np.ndarray  # for what the site exports; a feed-in tariff may be above `buy_eur_mwh`
    other_kw: np.ndarray  # other load less generation
    peaks: tuple[PeakTerm, ...]

    @property
    def export_loss_eur_mwh(self) -> np.ndarray:
        """What a MWh exported earns less than one bought costs. It is 0 where the site can't export."""
        return np.where(self.other_kw < 0, self.buy_eur_mwh - self.sell_eur_mwh, 0.0)

    def in_steps(self, steps: slice) -> "SiteTerms":
        """The terms of some of the steps, without the charges that count in none of them."""
        peaks = []
        for peak in self.peaks:
            if (counts := (own := peak.interval[steps]) >= 0).any():
                peaks.append(peak._replace(interval=np.where(counts, own - own[counts].min(), -1)))
        return SiteTerms(
            self.buy_eur_mwh[steps], self.sell_eur_mwh[steps], self.other_kw[steps], tuple(peaks)
        )


def site_terms(bill: Bill, plant: Plant, grid: DayGrid, price_eur_mwh: ArrayLike) -> SiteTerms:
    """A bill as the planner needs it, from a day-ahead price for each step, extra steps included."""
    site = site_by_minute(bill, plant, grid, price_eur_mwh)
    co2_eur_mwh = 0.0 if site.co2_t_mwh is None else site.co2_t_mwh * bill.co2_per_t / bill.per_eur
    band_eur_mwh = sum(own.bands[0].per_mwh for own in site.meter.charges if own.bands) / bill.per_eur
    buy, sell, other_kw = (
        step_means(values, grid.step_minutes)
        for values in (site.buy_eur_mwh + band_eur_mwh + co2_eur_mwh, site.sell_eur_mwh, site.other_kw)
    )
    peaks = tuple(term for own in site.meter.charges for term in _peak_terms(own, grid))
    return SiteTerms(buy, sell, other_kw, peaks)


def step_means(by_minute: np.ndarray, minutes: int) -> np.ndarray:
    """The mean of each step of so many minutes. A step within one value gets exactly that value."""
    rows = by_minute.reshape(-1, minutes)
    return np.asarray(rows[:, 0] + (rows - rows[:, :1]).sum(axis=1) / minutes)


def _peak_terms(own: MeteredCharge, grid: DayGrid) -> Iterator[PeakTerm]:
    """One for each period, and another from the peak at which a ratchet raises the later months.

    Where steps do not divide the metering interval, each step is one: that is on the safe side. So is
    charging the highest of several days for all of those that make a mean.
    """
    charge = own.charge
    steps_each = 1 if charge.minutes % grid.step_minutes else charge.minutes // grid.step_minutes
    for at in np.flatnonzero(own.days).tolist():
        counts = own.counts_in(at, grid).reshape(grid.steps, grid.step_minutes).any(axis=1)
        interval = np.full(grid.steps, -1)
        interval[counts] = np.unique(np.flatnonzero(counts) // steps_each, return_inverse=True)[1]
        floor_kw = float(own.floor_kw[at])
        weight = min(float(own.days[at] / own.highest[at]), 1.0)  # of these days in the period's mean
        eur_per_kw = charge.per_kw / own.per_eur * weight
        yield PeakTerm(interval, floor_kw, eur_per_kw * float(own.excess_share[at]))
        if charge.ratchet and charge.ratchet.share and (months := int(own.later_months[at])):
            from_kw = floor_kw + (floor_kw / charge.ratchet.share - floor_kw) / weight
            yield PeakTerm(interval, from_kw, eur_per_kw * charge.ratchet.share * months)
