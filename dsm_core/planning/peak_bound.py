"""A lower bound on a bill with peak charges.

Any prices on a charge's intervals that add up to no more than the charge give one. Good prices are the
multipliers of a cap at the peak that the best plan holds.
"""

from collections.abc import Sequence

import numpy as np

from dsm_core.bill import SiteTerms
from dsm_core.engine.problem import Draft, EnergyCost, Problem
from dsm_core.engine.problem.site import by_interval, held_peaks_kw, load_kw, most_load_kw, with_cap
from dsm_core.engine.search import bound_day
from dsm_core.engine.search.multipliers import lagrangian_bound
from dsm_core.engine.search.rates import energy_rates
from dsm_core.engine.search.relaxation import Relaxation
from dsm_core.engine.search.workspace import workspace_for

DUST_KW = 0.01
LAST_SHARE = 0.15  # of the rounds, which are made with the intervals' prices fixed


def blended_eur_mwh(problem: Problem, site: SiteTerms) -> np.ndarray:
    """One price a step, from selling to buying, by how much of the furnaces' power the site has to spare."""
    spare = np.clip(-site.other_kw / np.maximum(most_load_kw(problem), 1.0), 0, 1)
    return np.asarray(site.buy_eur_mwh + spare * (site.sell_eur_mwh - site.buy_eur_mwh))


def priced_bound_eur(
    problem: Problem,
    site: SiteTerms,
    best: Draft,
    worths_eur: Sequence[np.ndarray],
    rounds: int,
    first: np.ndarray | None,
    run_out_eur_mwh: float | None = None,
) -> float:
    """`worths_eur` are by charge and interval, for one kW more. `first` are multipliers to set out from."""
    per_kw, price = problem.grid.step_hours / 1000, blended_eur_mwh(problem, site)
    # If exports earn more than imports cost, the blended price is the chord from no load to the most.
    fixed_eur = (site.sell_eur_mwh - price) * site.other_kw @ (site.export_loss_eur_mwh < 0) * per_kw
    is_melting, held_kw = (
        best.power_kw.sum(axis=0)[: len(price)] > 0,
        held_peaks_kw(site, load_kw(problem, best)),
    )
    for peak, worth, reached_kw in zip(site.peaks, worths_eur, held_kw, strict=True):
        worth = worth * min(1.0, peak.eur_per_kw / max(worth.sum(), 1e-12))
        if reached_kw > peak.paid_kw + DUST_KW:
            spread = by_interval(peak, is_melting + 1e-9)
            worth = worth + (peak.eur_per_kw - worth.sum()) * spread / spread.sum()
        counts = peak.interval >= 0
        price[counts] += (worth / by_interval(peak, counts))[peak.interval[counts]] / per_kw
        fixed_eur -= worth.sum() * peak.paid_kw
    priced = EnergyCost(price, run_out_eur_mwh=run_out_eur_mwh)
    return float(bound_day(problem, priced, rounds, first) + fixed_eur + price @ site.other_kw * per_kw)


def site_bound_eur(problem: Problem, site: SiteTerms, best: Draft, rounds: int) -> float:
    """The bound of so many rounds, for a plant with casting lines. It seeks the intervals' prices itself."""
    shop_kw, capped = load_kw(problem, best), problem
    beside_kw = site.other_kw + shop_kw - best.power_kw[:, : len(shop_kw)].sum(axis=0)
    for peak, held_kw in zip(site.peaks, held_peaks_kw(site, shop_kw), strict=True):
        capped = with_cap(
            capped, np.where(peak.interval >= 0, held_kw - _means(peak.interval, beside_kw), np.inf)
        )
    rows = range(len(problem.power_limits), len(capped.power_limits))
    relaxation = _ByInterval(capped, site, rows)
    multipliers = lagrangian_bound(relaxation, round(rounds * (1 - LAST_SHARE))).multipliers
    worths_eur = [
        by_interval(peak, multipliers[row, : len(shop_kw)])
        for peak, row in zip(site.peaks, rows, strict=True)
    ]
    first = np.delete(multipliers, rows, axis=0)
    return priced_bound_eur(problem, site, best, worths_eur, round(rounds * LAST_SHARE), first)


class _ByInterval(Relaxation):
    """The caps in these rows of limits hold on each metering interval's mean, so each has one price."""

    def __init__(self, capped: Problem, site: SiteTerms, rows: range) -> None:
        super().__init__(
            workspace_for(capped, energy_rates(capped, EnergyCost(blended_eur_mwh(capped, site))))
        )
        self.intervals = {row: peak.interval for row, peak in zip(rows, site.peaks, strict=True)}

    def stepped(self, multipliers: np.ndarray, used: np.ndarray, size: float) -> np.ndarray:
        return self._levelled(super().stepped(multipliers, self._levelled(used.copy()), size))

    def _levelled(self, by_limit: np.ndarray) -> np.ndarray:
        for row, interval in self.intervals.items():
            by_limit[row, : len(interval)] = _means(interval, by_limit[row, : len(interval)])
        return by_limit


def _means(interval: np.ndarray, by_step: np.ndarray) -> np.ndarray:
    """For each step the mean of its interval, or 0 if it is in none."""
    means = np.bincount(interval + 1, by_step) / np.maximum(np.bincount(interval + 1), 1)
    return np.where(interval >= 0, means[interval + 1], 0.0)
