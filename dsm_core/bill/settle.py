"""What a load puts on the bill, worked out afresh: for any range, and by day and month."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill.model import Bill, PeakCharge
from dsm_core.bill.money import money_of
from dsm_core.bill.peaks import TOLERANCE_KW, USUAL_MINUTES, clock_means
from dsm_core.bill.periods import billing_periods, first_minutes, period_of_day
from dsm_core.bill.site import Site, site_by_minute
from dsm_core.clock import DayGrid
from dsm_core.plant.model import Plant
from dsm_core.schedule.measures import holding_kw, melting_kw
from dsm_core.schedule.schedule import Schedule
from dsm_core.validation import quoted


class ChargedPeak(NamedTuple):
    """One charge in one of its periods: the peak reached, and what it costs."""

    number: int  # of the charge in the bill, from 0; the bands come last
    charge: PeakCharge
    period: str
    share: float  # of the period
    peak_kw: float
    eur: float
    billed_kw: float  # after the minimum and the ratchet
    paid_kw: float | None  # reached before or contracted, so that any excess is charged in full
    later_eur: float  # the part of `eur` that a ratchet adds to later months

    @property
    def excess_kw(self) -> float:
        """How far the peak lies above the one paid for, or 0."""
        if self.paid_kw is None or self.peak_kw <= self.paid_kw + TOLERANCE_KW:
            return 0.0
        return self.peak_kw - self.paid_kw


class Amounts(NamedTuple):
    """A bill's figures with one value for each day, or for each month."""

    bought_mwh: np.ndarray
    sold_mwh: np.ndarray
    peak_kw: np.ndarray  # the highest quarter-hour
    energy_eur: np.ndarray
    peak_eur: np.ndarray  # a period's charge is shared evenly among its days

    @property
    def total_eur(self) -> np.ndarray:
        """Energy and peak charges."""
        return np.asarray(self.energy_eur + self.peak_eur)


@dataclass(frozen=True)
class Settlement:
    """The whole site's figures."""

    peak_kw: float  # the site's highest: as metered by a charge that always counts, or else by quarter-hour
    energy_eur: float  # with fees, blocks and the fixed amount, less what exports earn
    bought_mwh: float
    sold_mwh: float
    peaks: tuple[ChargedPeak, ...]
    co2_t: float | None  # of the energy bought
    notes: tuple[str, ...]  # on how the bill and its files were used
    grid: DayGrid = field(repr=False)
    by_day: Amounts = field(repr=False, compare=False)

    @property
    def peak_eur(self) -> float:
        """All peak charges together."""
        return float(sum(peak.eur for peak in self.peaks))

    @property
    def total_eur(self) -> float:
        """Energy and peak charges."""
        return self.energy_eur + self.peak_eur

    @property
    def months(self) -> list[dt.date]:
        """The first day of each calendar month that the range touches."""
        return [month.first for month in billing_periods("month", self.grid)]

    @property
    def by_month(self) -> Amounts:
        """The figures of each of `months`. They add up to the whole."""
        month = period_of_day(billing_periods("month", self.grid), self.grid)
        sums = Amounts(*(np.bincount(month, values) for values in self.by_day))
        return sums._replace(peak_kw=np.maximum.reduceat(self.by_day.peak_kw, np.unique(month, True)[1]))

    def excess_notes(self, bill: Bill) -> list[str]:
        """A sentence for each peak that passes the one paid for."""
        return [
            excess_note(bill, peak.charge, peak.period, peak.peak_kw, peak.paid_kw, peak.later_eur)
            for peak in self.peaks
            if peak.excess_kw
        ]

    def to_json(self) -> dict[str, Any]:
        """The figures as plain data, in euros."""
        names = ("peak_kw", "energy_eur", "peak_eur", "total_eur", "bought_mwh", "sold_mwh", "co2_t")
        own = ("period", "peak_kw", "billed_kw", "excess_kw", "eur")
        peaks = [
            {"name": peak.charge.name, "window": None if peak.charge.is_always else peak.charge.times}
            | {key: getattr(peak, key) for key in own}
            for peak in self.peaks
        ]
        return {name: getattr(self, name) for name in names} | {"peaks": peaks}


def excess_note(
    bill: Bill,
    charge: PeakCharge,
    period: str,
    peak_kw: float,
    paid_kw: float | None = None,
    later_eur: float = 0.0,
) -> str:
    """Empty unless a paid peak is exceeded, which by default is the charge's `paid_kw`."""
    paid_kw = charge.paid_kw if paid_kw is None else paid_kw
    if paid_kw is None or (excess_kw := peak_kw - paid_kw) <= TOLERANCE_KW:
        return ""
    money = money_of(bill)
    later = f", and {money.text(later_eur)} in later months by the ratchet" if later_eur else ""
    return (
        f"The paid peak of {paid_kw:,.0f} kW ({quoted(charge.name)}, {period}) is exceeded by "
        f"{excess_kw:,.{0 if excess_kw >= 10 else 2}f} kW, which costs "
        f"{money.text(excess_kw * charge.per_kw / bill.per_eur)} for the whole {charge.period}{later}."
    )


def settle(bill: Bill, plant: Plant, schedule: Schedule, price_eur_mwh: ArrayLike) -> Settlement:
    """The whole site's bill for a schedule, at one day-ahead price a step.

    Raises as `site_by_minute` does.
    """
    site = site_by_minute(bill, plant, schedule.grid, price_eur_mwh)
    return settle_shop(site, melting_kw(plant, schedule) + holding_kw(plant, schedule))


def settle_shop(site: Site, shop_kw: np.ndarray) -> Settlement:
    """The bill of the melt shop's load beside the site's other load. It covers the grid in equal steps."""
    return settle_site(site, np.repeat(shop_kw, len(site.other_kw) // len(shop_kw)) + site.other_kw)


def settle_site(site: Site, load_kw: np.ndarray) -> Settlement:
    """The bill of the whole site's load, as its meter shows it. It covers the grid in equal steps."""
    grid, days = site.meter.grid, first_minutes(site.meter.grid)
    load_kw = np.repeat(load_kw, len(site.other_kw) // len(load_kw))
    bought_mwh, sold_mwh = np.maximum(load_kw, 0) / 60_000, np.maximum(-load_kw, 0) / 60_000
    energy_eur = bought_mwh * site.buy_eur_mwh - sold_mwh * site.sell_eur_mwh + site.committed_eur_h / 60
    day_mwh = np.add.reduceat(bought_mwh, days)
    peaks, peak_eur = _charged_peaks(site, load_kw, day_mwh)
    quarters_kw = np.maximum(clock_means(load_kw, USUAL_MINUTES), 0)
    by_day = Amounts(
        bought_mwh=day_mwh,
        sold_mwh=np.add.reduceat(sold_mwh, days),
        peak_kw=np.maximum.reduceat(quarters_kw, days // USUAL_MINUTES),
        energy_eur=np.add.reduceat(energy_eur, days),
        peak_eur=peak_eur,
    )
    metered_minutes = {own.charge.minutes for own in site.meter.charges if own.charge.is_always}
    peak_kw = clock_means(load_kw, min(metered_minutes, default=USUAL_MINUTES)).max()
    return Settlement(
        peak_kw=max(float(peak_kw), 0.0, *(peak.peak_kw for peak in peaks)),
        energy_eur=float(by_day.energy_eur.sum()),
        bought_mwh=float(day_mwh.sum()),
        sold_mwh=float(by_day.sold_mwh.sum()),
        peaks=peaks,
        co2_t=None if site.co2_t_mwh is None else float((bought_mwh * site.co2_t_mwh).sum()),
        notes=site.notes,
        grid=grid,
        by_day=by_day,
    )


def _charged_peaks(
    site: Site, load_kw: np.ndarray, day_mwh: np.ndarray
) -> tuple[tuple[ChargedPeak, ...], np.ndarray]:
    """Each charge in each period in which it counts or costs, and each day's part of them all."""
    peaks, day_eur = [], np.zeros(len(day_mwh))
    for number, (own, daily_kw) in enumerate(
        zip(site.meter.charges, site.meter.daily_peaks_kw(load_kw), strict=True)
    ):
        charged, period = own.charged(daily_kw, day_mwh), own.period_of_day
        own_eur = (charged.peak_eur / np.bincount(period))[period] + charged.eur_mwh[period] * day_mwh
        day_eur += own_eur
        for at, eur in enumerate(np.bincount(period, own_eur).tolist()):
            if own.days[at] or eur:
                peak = ChargedPeak(
                    number=number,
                    charge=own.charge,
                    period=own.periods[at].label,
                    share=float(own.share[at]),
                    peak_kw=float(charged.peak_kw[at]),
                    eur=eur,
                    billed_kw=float(charged.billed_kw[at]),
                    paid_kw=float(own.floor_kw[at]) if own.is_held[at] else None,
                    later_eur=float(charged.later_eur[at]),
                )
                peaks.append(peak)
    return tuple(peaks), day_eur
