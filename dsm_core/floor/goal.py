"""What the rest of a plan is solved for. Under a bill, a peak that the past has reached is paid already."""

import numpy as np

from dsm_core.bill import Bill, PeakTerm, SiteTerms, site_terms
from dsm_core.clock import DayGrid
from dsm_core.engine.problem import EnergyCost, Problem
from dsm_core.engine.problem.site import binding_terms, by_interval
from dsm_core.planning.margin import Margin, with_peak_margin
from dsm_core.plant import Plant


def rest_goal(
    plant: Plant,
    bill: Bill | None,
    grid: DayGrid,
    price_eur_mwh: np.ndarray,
    past_kw: np.ndarray,
    whole: Problem,
) -> EnergyCost:
    """`grid` and its prices begin at midnight; `whole` is the plant's problem after the shop's `past_kw`."""
    step = len(past_kw)
    if bill is None:
        return EnergyCost(price_eur_mwh[step:])
    site = with_peak_margin(site_terms(bill, plant, grid, price_eur_mwh), Margin.of(plant))
    load_kw, other_kw = (
        np.append(past_kw + site.other_kw[:step], np.zeros(grid.steps - step)),
        site.other_kw.copy(),
    )
    peaks = []
    for peak in site.peaks:
        sums_kw, steps = by_interval(peak, load_kw), by_interval(peak, np.ones(grid.steps))
        paid_kw = max(peak.paid_kw, float((sums_kw / steps).max(initial=0)))
        if (running := peak.interval[step]) >= 0:  # its steps so far may have taken more than their share
            left = (peak.interval == running) & (np.arange(grid.steps) >= step)
            over_kw = (sums_kw[running] - paid_kw * (steps[running] - left.sum())) / left.sum()
            other_kw[left] = np.maximum(other_kw[left], site.other_kw[left] + over_kw)
        if (counts := peak.interval[step:] >= 0).any():
            first = peak.interval[step:][counts].min()
            peaks.append(
                PeakTerm(np.where(counts, peak.interval[step:] - first, -1), paid_kw, peak.eur_per_kw)
            )
    rest = SiteTerms(site.buy_eur_mwh[step:], site.sell_eur_mwh[step:], other_kw[step:], tuple(peaks))
    return EnergyCost(rest.buy_eur_mwh, site=binding_terms(whole, rest) if plant.furnaces else None)


def first_steps(goal: EnergyCost, steps: int) -> EnergyCost:
    """The goal without its look-ahead."""
    if (site := goal.site) is None:
        return EnergyCost(goal.price_eur_mwh[:steps])
    peaks = tuple(peak._replace(interval=peak.interval[:steps]) for peak in site.peaks)
    cut = SiteTerms(site.buy_eur_mwh[:steps], site.sell_eur_mwh[:steps], site.other_kw[:steps], peaks)
    return EnergyCost(cut.buy_eur_mwh, site=cut)
