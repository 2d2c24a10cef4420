"""The bill of a run, and the peak at which the library's plans give the least bill."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Settlement
from dsm_core.bill.periods import billing_periods, period_of_day
from dsm_core.bill.settle import settle_shop
from dsm_core.studies.library.basis import Capped
from dsm_core.studies.library.choose import Chooser, Chosen, period_highest
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.library import Library
from dsm_core.studies.library.span import Span

SWEEPS = 2  # through the months, each of which takes the limit that suits it best beside the others'


class Billed(NamedTuple):
    """A way to run the range, and the whole site's bill for it."""

    span: Span
    capped: Capped
    shop_kw: np.ndarray
    settled: Settlement
    peaks_kw: np.ndarray  # by charge and day, as they are paid for: with any safety margin
    peak_eur: float
    goal_eur: float  # the bill, and any price on CO2

    @property
    def run(self) -> Run:
        """The plan of each day."""
        return self.capped.run

    @property
    def total_eur(self) -> float:
        """Energy and peak charges."""
        return self.settled.energy_eur + self.peak_eur


class Point(NamedTuple):
    """The least bill under one limit on the peak."""

    peaks_kw: np.ndarray  # by charge and day
    total_eur: float


class Pricing:
    """A library under one span's prices and bill."""

    def __init__(self, span: Span, library: Library) -> None:
        self.span, self.library, self.meter = span, library, span.site.meter
        self._reached_kw = np.array([span.daily_peaks_kw(shop_kw) for shop_kw in library.shops_kw])
        self._top_kw = self._reached_kw.max(axis=(0, 2), initial=0)[:, None]
        self.runs = [
            self.billed(each, shop_kw, is_guarded=at > 0)
            for at, (each, shop_kw) in enumerate(zip(library.runs, library.shops_kw, strict=True))
        ]

    def billed(self, capped: Capped, shop_kw: np.ndarray | None = None, is_guarded: bool = True) -> Billed:
        """The bill of a run. A guarded one pays for the safety margin above its peaks too."""
        span = self.span
        shop_kw = capped.run.shop_kw(span.calendar) if shop_kw is None else shop_kw
        settled, peaks_kw = settle_shop(span.site, shop_kw), span.daily_peaks_kw(shop_kw)
        peaks_kw = self._guarded_kw(peaks_kw) if is_guarded else peaks_kw
        peak_eur = float(self.meter.peak_eur(peaks_kw, settled.by_day.bought_mwh))
        co2_eur = (settled.co2_t or 0) * span.bill.co2_per_t / span.bill.per_eur
        goal_eur = settled.energy_eur + peak_eur + co2_eur
        return Billed(span, capped, shop_kw, settled, peaks_kw, peak_eur, goal_eur)

    def blind(self, *more: Billed) -> Billed:
        """The run that ignores prices and has the least bill."""
        own = [each for each in self.runs if not each.capped.follows_prices]
        return min([*more, *own], key=lambda each: round(each.goal_eur, 2))

    def following(self) -> tuple[Billed, list[Point]]:
        """The least bill when each day chooses by its prices, and the bill under each limit tried."""
        library, span = self.library, self.span
        chooser = Chooser(span.calendar, library.days, span.site, span.step_prices)
        tried = [
            at
            for at, each in enumerate(library.runs)
            if each.follows_prices or np.isfinite(each.cap_kw).any()
        ]
        reached_kw = self._reached_kw[tried]
        if is_monthly := any(own.charge.period == "month" for own in self.meter.charges):
            # A run may reach its cap in only some months, and the others should be free to reach it too.
            highest_kw = reached_kw.max(axis=2, keepdims=True) * (reached_kw > 0)
            tried, reached_kw = 2 * tried, np.concatenate([reached_kw, highest_kw])
        limits_kw = np.array([self._limits_kw(peaks_kw) for peaks_kw in reached_kw])
        chosen = chooser.choose(limits_kw)
        totals_eur, days = self._totals_eur(chosen), np.arange(span.calendar.days)
        fixed_eur = float(span.site.committed_eur_h.sum()) / 60
        points = [
            Point(self._guarded_kw(kw), eur + fixed_eur)
            for kw, eur in zip(chosen.peak_kw, totals_eur, strict=True)
        ]
        picks = np.full(len(days), totals_eur.argmin())
        moves = chosen.moves[picks[0]]
        if is_monthly:
            by_month = self._by_month(chosen, picks)
            mixed = chooser.choose(limits_kw[by_month, :, days].T[None])
            if self._totals_eur(mixed)[0] < totals_eur.min():
                picks, moves = by_month, mixed.moves[0]
        caps_kw = np.array([library.runs[at].cap_kw for at in tried])
        cap_kw = caps_kw[span.calendar.by_step(picks), np.arange(caps_kw.shape[1])]
        best = self.billed(Capped(chooser.run(moves), cap_kw, True))
        return min([best, *self.runs], key=lambda each: round(each.goal_eur, 2)), points

    def _by_month(self, chosen: Chosen, picks: np.ndarray) -> np.ndarray:
        """By day, which limit its month takes."""
        grid, picks = self.span.calendar.grid, picks.copy()
        month_of_day = period_of_day(billing_periods("month", grid), grid)
        days, limits = np.arange(len(picks)), np.arange(len(chosen.eur))[:, None]
        for month in [*range(month_of_day.max() + 1)] * SWEEPS:
            trials = np.where(month_of_day == month, limits, picks)
            peaks_kw = chosen.peak_kw[trials, :, days].transpose(0, 2, 1)
            mixed = Chosen(trials, chosen.eur[trials, days], peaks_kw, chosen.mwh[trials, days])
            picks = trials[self._totals_eur(mixed).argmin()]
        return picks

    def _totals_eur(self, chosen: Chosen) -> np.ndarray:
        return np.asarray(
            chosen.eur.sum(axis=1) + self.meter.peak_eur(self._guarded_kw(chosen.peak_kw), chosen.mwh)
        )

    def _guarded_kw(self, peaks_kw: np.ndarray) -> np.ndarray:
        """A bad day reaches the load guard's set point, but no more than the plant can draw anyway."""
        return np.where(
            peaks_kw > 0, np.maximum(peaks_kw, np.minimum(peaks_kw + self.span.margin_kw, self._top_kw)), 0
        )

    def _limits_kw(self, peaks_kw: np.ndarray) -> np.ndarray:
        """By charge and day: the highest peak of the day's period, or what is paid for in any case."""
        return np.maximum(period_peaks_kw(self.span, peaks_kw), self.span.floors_kw)


def period_peaks_kw(span: Span, peaks_kw: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """By charge and day: the highest of the daily peaks in the day's period."""
    highest_kw = np.zeros((len(peaks_kw), span.calendar.days))
    for number, own in enumerate(span.site.meter.charges):
        highest_kw[number] = period_highest(peaks_kw[number], own.period_of_day)
    return highest_kw
