"""The one meter of peaks: from the site's load to each day's peak, and from those to what is paid."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill.model import EVERY_PERIOD, Band, Bill, PeakCharge
from dsm_core.bill.periods import Period, billing_periods, first_minutes, holds, period_of_day, period_share
from dsm_core.clock import DayGrid
from dsm_core.plant.model import Plant

TOLERANCE_KW = 0.01  # a solver's rounding is no excess
USUAL_MINUTES = 15
BANDS_NAME = "Grid charge"


def clock_means(by_minute: np.ndarray, minutes: int) -> np.ndarray:
    """The mean of each interval of so many values, along the last axis. The last interval may be short."""
    starts = np.arange(0, by_minute.shape[-1], minutes)
    return np.add.reduceat(by_minute, starts, axis=-1) / np.diff(starts, append=by_minute.shape[-1])


class Charged(NamedTuple):
    """What one charge comes to. The last axis of each array is its periods."""

    peak_kw: np.ndarray  # as the charge measures it
    billed_kw: np.ndarray  # after the minimum and the ratchet
    peak_eur: np.ndarray
    later_eur: np.ndarray  # the part of `peak_eur` that a ratchet adds to months after the grid
    eur_mwh: np.ndarray  # what a band adds to each MWh bought


@dataclass(frozen=True, eq=False)
class MeteredCharge:
    """One charge of a bill, laid over a grid. A bill's bands are one more, yearly charge.

    A period costs `per_kw` × (`share` × `least_kw` + `excess_share` × the billed kW above `floor_kw`).
    """

    charge: PeakCharge
    per_eur: float
    bands: tuple[Band, ...]  # the load's hours of use choose among them, in place of the charge's `per_kw`
    counts: np.ndarray  # by metering interval of `charge.minutes`
    first_interval: np.ndarray  # by day
    periods: list[Period]
    period_of_day: np.ndarray
    share: np.ndarray  # by period: the part of it that the grid covers
    least_kw: np.ndarray  # by period: what is billed in any case
    floor_kw: np.ndarray  # by period: the peak up to which a further kW is free
    is_held: np.ndarray  # by period: the rest of it stays at the floor, so the grid pays for any excess

    @cached_property
    def excess_share(self) -> np.ndarray:
        """By period: the part of `per_kw` that the grid pays for a kW above the floor."""
        return np.where(self.is_held, 1.0, self.share)

    @cached_property
    def days(self) -> np.ndarray:
        """By period: on how many days of the grid the charge counts."""
        counted = np.logical_or.reduceat(self.counts, self.first_interval)
        return np.bincount(self.period_of_day, counted, len(self.periods)).astype(int)

    @cached_property
    def highest(self) -> np.ndarray:
        """By period: how many daily peaks make its mean. A part of a period stands for all of it."""
        wanted = np.ceil(self.charge.highest * self.share - 1e-9).astype(int)
        in_part = np.clip(wanted, 1, np.maximum(self.days, 1))
        return np.where(self.is_held & (self.share < 1), self.charge.highest, in_part)

    @cached_property
    def later_months(self) -> np.ndarray:
        """By period: how many months after the grid a ratchet bills again for an excess in it."""
        months = self.charge.ratchet.months if self.charge.ratchet else 0
        return np.maximum(months - np.arange(len(self.periods))[::-1], 0) * self.is_held

    @cached_property
    def _first_day(self) -> np.ndarray:
        return np.searchsorted(self.period_of_day, np.arange(len(self.periods)))

    def counts_in(self, period: int, grid: DayGrid) -> np.ndarray:
        """Whether each minute of the grid counts towards one of the periods."""
        intervals_a_day = np.diff(self.first_interval, append=len(self.counts))
        counts = self.counts & np.repeat(self.period_of_day == period, intervals_a_day)
        return np.repeat(counts, self.charge.minutes)[: grid.steps * grid.step_minutes]

    def metered_kw(self, load_kw: np.ndarray, minutes: int) -> np.ndarray:
        """The mean load in each metering interval, or 0 where none counts. Each load lasts `minutes`."""
        common = int(np.gcd(minutes, self.charge.minutes))
        finer_kw = load_kw if common == minutes else np.repeat(load_kw, minutes // common, axis=-1)
        return np.maximum(clock_means(finer_kw, self.charge.minutes // common), 0) * self.counts

    def charged(self, daily_kw: np.ndarray, bought_mwh: np.ndarray) -> Charged:
        """What these daily peaks cost, with so many MWh bought on each day."""
        peak_kw = self._measured_kw(daily_kw)
        billed_kw = np.maximum(peak_kw, self.floor_kw)
        later_kw = eur_mwh = np.zeros(peak_kw.shape)
        if ratchet := self.charge.ratchet:
            months_apart = np.subtract.outer(*[np.arange(len(self.periods))] * 2)
            is_before = (months_apart > 0) & (months_apart <= ratchet.months)
            billed_kw = np.maximum(
                billed_kw, ratchet.share * (peak_kw[..., None, :] * is_before).max(axis=-1)
            )
            raised_kw = np.maximum.accumulate(np.maximum(ratchet.share * peak_kw - self.floor_kw, 0), axis=-1)
            later_kw = np.diff(raised_kw, prepend=0) * self.later_months
        per_kw: float | np.ndarray = self.charge.per_kw
        if self.bands:
            year_kwh = 1000 * np.add.reduceat(bought_mwh, self._first_day, axis=-1) / self.share
            from_hours, per_kws, per_mwhs = np.array(
                [(b.from_hours, b.per_kw, b.per_mwh) for b in self.bands]
            ).T
            hours = year_kwh / np.maximum(peak_kw, TOLERANCE_KW)
            band = np.maximum(np.searchsorted(from_hours, hours + 1e-9, "right") - 1, 0)
            per_kw, eur_mwh = per_kws[band], per_mwhs[band] / self.per_eur
        excess_kw = np.where(billed_kw > self.floor_kw + TOLERANCE_KW, billed_kw - self.floor_kw, 0)
        paid_kw = self.share * self.least_kw + self.excess_share * excess_kw + later_kw
        eur_kw = per_kw / self.per_eur
        return Charged(peak_kw, billed_kw, eur_kw * paid_kw, eur_kw * later_kw, eur_mwh)

    def _measured_kw(self, daily_kw: np.ndarray) -> np.ndarray:
        if self.charge.highest == 1:
            return np.maximum.reduceat(daily_kw, self._first_day, axis=-1)
        means_kw = []
        for at, own_kw in enumerate(np.split(daily_kw, self._first_day[1:], axis=-1)):
            count = self.highest[at]
            top_kw = np.sort(own_kw, axis=-1)[..., -count:]
            if self.is_held[at] and self.share[at] < 1:  # its other days reach the floor
                over_kw = np.maximum(top_kw - self.floor_kw[at], 0).sum(axis=-1) / count
                means_kw.append(np.where(over_kw > 0, self.floor_kw[at] + over_kw, top_kw.mean(axis=-1)))
            else:
                means_kw.append(top_kw.mean(axis=-1))
        return np.stack(means_kw, axis=-1)

    def eur(self, daily_kw: np.ndarray, bought_mwh: np.ndarray) -> np.ndarray:
        """All that `charged` finds to pay, over all periods."""
        charged = self.charged(daily_kw, bought_mwh)
        eur = charged.peak_eur.sum(axis=-1)
        if self.bands:
            eur = eur + (charged.eur_mwh * np.add.reduceat(bought_mwh, self._first_day, axis=-1)).sum(axis=-1)
        return np.asarray(eur)


@dataclass(frozen=True, eq=False)
class PeakMeter:
    """A bill's peak charges over a grid. Loads and peaks may have leading axes, to meter many at once."""

    grid: DayGrid
    charges: tuple[MeteredCharge, ...]

    def daily_peaks_kw(self, load_kw: ArrayLike) -> np.ndarray:
        """By charge and day, the highest mean that counts, or 0. The load covers the grid in equal steps."""
        load = np.asarray(load_kw, dtype=float)
        minutes = self.grid.steps * self.grid.step_minutes // load.shape[-1]
        peaks_kw = np.zeros(
            (*load.shape[:-1], len(self.charges), (self.grid.last_date - self.grid.date).days + 1)
        )
        for number, own in enumerate(self.charges):
            metered_kw = own.metered_kw(load, minutes)
            peaks_kw[..., number, :] = np.maximum.reduceat(metered_kw, own.first_interval, axis=-1)
        return peaks_kw

    def peak_eur(self, daily_peaks_kw: np.ndarray, bought_mwh: np.ndarray) -> np.ndarray:
        """All that is paid for peaks, from the peaks by charge and day and the MWh bought by day."""
        eur = np.zeros(daily_peaks_kw.shape[:-2])
        for number, own in enumerate(self.charges):
            eur = eur + own.eur(daily_peaks_kw[..., number, :], bought_mwh)
        return eur


def peak_meter(
    bill: Bill,
    plant: Plant | None,
    grid: DayGrid,
    is_year: bool = False,
    need_kw: Callable[[PeakCharge], float] = lambda charge: 0.0,
) -> PeakMeter:
    """The meter of a bill's charges.

    With `is_year`, each twelve months from the grid's first day are a billing year, and no peak has been
    reached before them. Otherwise the grid is a part of calendar periods, and the bill's `use_hours` choose
    its band. `need_kw` is a peak that the site can't stay under, so that a lower minimum is not one to hold.
    """
    bands = (
        bill.bands if is_year else tuple(b for b in bill.bands if b.from_hours <= (bill.use_hours or 0))[-1:]
    )
    charges = [(charge, tuple[Band, ...]()) for charge in bill.peak_charges]
    if bands:
        charges.append((PeakCharge(name=BANDS_NAME, per_kw=bands[-1].per_kw), bands))
    metered = []
    for charge, own_bands in charges:
        periods = billing_periods(charge.period, grid, is_year)
        least_kw, paid_kw = np.array([_floors_kw(charge, period, grid.date, is_year) for period in periods]).T
        is_held = ~np.isnan(paid_kw)
        if least_kw.any() and not is_year:
            is_held |= least_kw > need_kw(charge)
        share = [
            1.0
            if grid.date <= period.first and (period.after - grid.date).days <= grid.days
            else period_share(charge, bill, plant, period, grid, by_work=not is_year)
            for period in periods
        ]
        metered.append(
            MeteredCharge(
                charge=charge,
                per_eur=bill.per_eur,
                bands=own_bands,
                counts=holds(charge, bill, plant, grid)[:: charge.minutes],
                first_interval=first_minutes(grid) // charge.minutes,
                periods=periods,
                period_of_day=period_of_day(periods, grid),
                share=np.array(share),
                least_kw=least_kw,
                floor_kw=np.fmax(least_kw, paid_kw),
                is_held=is_held,
            )
        )
    return PeakMeter(grid, tuple(metered))


def _floors_kw(charge: PeakCharge, period: Period, first: dt.date, is_year: bool) -> tuple[float, float]:
    """The least that a period is billed, and the peak that was reached in it, or NaN."""
    if is_year or charge.paid_kw is None:
        return charge.least_kw, np.nan
    paid_in = charge.paid_in or charge.period_of(first)
    if paid_in in (EVERY_PERIOD, period.label):
        return charge.least_kw, charge.paid_kw
    if ratchet := charge.ratchet:
        months_since = (period.first.year - int(paid_in[:4])) * 12 + period.first.month - int(paid_in[5:])
        if 0 < months_since <= ratchet.months:
            return max(charge.least_kw, ratchet.share * charge.paid_kw), np.nan
    return charge.least_kw, np.nan
