"""What a schedule puts on the bill, worked out afresh from its powers."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill.model import Bill, PeakCharge
from dsm_core.bill.money import money_of
from dsm_core.bill.periods import Period, periods
from dsm_core.bill.site import Site, site_by_minute
from dsm_core.clock import DayGrid
from dsm_core.plant.model import Plant
from dsm_core.plant.problems import quoted
from dsm_core.schedule.measures import holding_kw, melting_kw
from dsm_core.schedule.schedule import Schedule

TOLERANCE_KW = 0.01  # a solver's rounding is no excess
USUAL_MINUTES = 15


class ChargedPeak(NamedTuple):
    """One charge in one of its periods: the peak reached, and what it costs."""

    number: int
    charge: PeakCharge
    period: str
    share: float  # of the period
    peak_kw: float
    eur: float

    @property
    def excess_kw(self) -> float:
        """How far the peak lies above the one paid for, or 0."""
        paid_kw = self.charge.paid_kw
        return (
            self.peak_kw - paid_kw if paid_kw is not None and self.peak_kw > paid_kw + TOLERANCE_KW else 0.0
        )


@dataclass(frozen=True)
class Settlement:
    """The whole site's figures."""

    peak_kw: float  # the highest that a charge counts; where none does, the highest quarter-hour
    energy_eur: float  # with fees, less what exports earn
    bought_mwh: float
    sold_mwh: float
    peaks: tuple[ChargedPeak, ...]
    co2_t: float | None  # of the energy bought
    notes: tuple[str, ...]  # on how the bill's files were used

    @property
    def peak_eur(self) -> float:
        """All peak charges together."""
        return float(sum(peak.eur for peak in self.peaks))

    @property
    def total_eur(self) -> float:
        """Energy and peak charges."""
        return self.energy_eur + self.peak_eur

    def excess_notes(self, bill: Bill) -> list[str]:
        """A sentence for each peak that passes the one paid for."""
        return [
            excess_note(bill, peak.charge, peak.period, peak.peak_kw) for peak in self.peaks if peak.excess_kw
        ]

    def to_json(self) -> dict[str, Any]:
        """The figures as plain data, in euros."""
        names = ("peak_kw", "energy_eur", "peak_eur", "total_eur", "bought_mwh", "sold_mwh", "co2_t")
        peaks = [
            {
                "name": p.charge.name,
                "period": p.period,
                "peak_kw": p.peak_kw,
                "excess_kw": p.excess_kw,
                "eur": p.eur,
            }
            for p in self.peaks
        ]
        return {name: getattr(self, name) for name in names} | {"peaks": peaks}


def excess_note(bill: Bill, charge: PeakCharge, period: str, peak_kw: float) -> str:
    """Empty unless a paid peak is exceeded."""
    if charge.paid_kw is None or (excess_kw := peak_kw - charge.paid_kw) <= TOLERANCE_KW:
        return ""
    return (
        f"The paid peak of {charge.paid_kw:,.0f} kW ({quoted(charge.name)}, {period}) is exceeded by "
        f"{excess_kw:,.{0 if excess_kw >= 10 else 2}f} kW, which costs "
        f"{money_of(bill).text(excess_kw * charge.per_kw / bill.per_eur)} for the whole {charge.period}."
    )


def settle(bill: Bill, plant: Plant, schedule: Schedule, price_eur_mwh: ArrayLike) -> Settlement:
    """The whole site's bill for a schedule, at one day-ahead price a step.

    Raises as `site_by_minute` does.
    """
    site = site_by_minute(bill, plant, schedule.grid, price_eur_mwh)
    shop_kw = np.repeat(melting_kw(plant, schedule) + holding_kw(plant, schedule), schedule.grid.step_minutes)
    return settle_load(bill, plant, schedule.grid, site, shop_kw + site.other_kw)


def settle_load(bill: Bill, plant: Plant, grid: DayGrid, site: Site, load_kw: np.ndarray) -> Settlement:
    """From the whole site's load in each minute of the grid."""
    bought_mwh, sold_mwh = np.maximum(load_kw, 0) / 60_000, np.maximum(-load_kw, 0) / 60_000
    peaks = tuple(_charged(period, bill, load_kw) for period in periods(bill, plant, grid))
    uncharged_kw = max(0.0, float(clock_means(load_kw, USUAL_MINUTES).max()))
    return Settlement(
        peak_kw=max((peak.peak_kw for peak in peaks), default=uncharged_kw),
        energy_eur=float(bought_mwh @ site.buy_eur_mwh - sold_mwh @ site.sell_eur_mwh),
        bought_mwh=float(bought_mwh.sum()),
        sold_mwh=float(sold_mwh.sum()),
        peaks=peaks,
        co2_t=None if site.co2_t_mwh is None else float(bought_mwh @ site.co2_t_mwh),
        notes=site.notes,
    )


def _charged(period: Period, bill: Bill, load_kw: np.ndarray) -> ChargedPeak:
    charge = period.charge
    peak_kw = max(0.0, float(clock_means(load_kw, charge.minutes)[period.counts[:: charge.minutes]].max()))
    peak = ChargedPeak(period.number, charge, period.label, period.share, peak_kw, 0.0)
    charged_kw = peak_kw * period.share if charge.paid_kw is None else peak.excess_kw
    return peak._replace(eur=charged_kw * charge.per_kw / bill.per_eur)


def clock_means(by_minute: np.ndarray, minutes: int) -> np.ndarray:
    """The mean of each interval of so many `minutes`; the last may be short."""
    interval = np.arange(len(by_minute)) // minutes
    return np.bincount(interval, by_minute) / np.bincount(interval)
