"""What the rest of a plan is solved for. Under a bill, a peak that the past has reached is paid already."""

import numpy as np

from dsm_core.bill import SiteTerms, site_terms
from dsm_core.engine.problem import EnergyCost, Problem
from dsm_core.engine.problem.site import binding_terms, by_interval, held_peaks_kw
from dsm_core.planning.horizon import prices_over
from dsm_core.planning.problems import priced_terms
from dsm_core.planning.request import Request


def remainder_goal(request: Request, past_kw: np.ndarray, whole: Problem) -> EnergyCost:
    """`whole` is the plant's problem for the steps after the melt shop's load `past_kw`."""
    step, price_eur_mwh = len(past_kw), prices_over(request.grid, request.planning_prices, request.ahead)
    if request.bill is None:
        return EnergyCost(price_eur_mwh[step:])
    site = _after(priced_terms(request, request.bill, price_eur_mwh), past_kw)
    return EnergyCost(site.buy_eur_mwh, site=binding_terms(whole, site) if request.plant.furnaces else None)


def held_cap_kw(request: Request, old_kw: np.ndarray, step: int) -> np.ndarray:
    """From `step` on, what the melt shop may draw without passing a peak that is held.

    Where the old plan's load `old_kw` passed one, that plan's peak is held.
    """
    steps, cap_kw = request.grid.steps, np.full(request.grid.steps - step, np.inf)
    if request.bill:
        site = site_terms(request.bill, request.plant, request.grid, np.zeros(steps))
        reached_kw = held_peaks_kw(site, np.pad(old_kw, (0, steps - len(old_kw))))
        held = [
            peak._replace(paid_kw=kw) for peak, kw in zip(site.peaks, reached_kw, strict=True) if peak.paid_kw
        ]
        site = _after(site._replace(peaks=tuple(held)), old_kw[:step])
        for peak in site.peaks:
            cap_kw = np.minimum(cap_kw, np.where(peak.interval >= 0, peak.paid_kw - site.other_kw, np.inf))
    return cap_kw


def _after(site: SiteTerms, past_kw: np.ndarray) -> SiteTerms:
    """The terms for the steps after the melt shop's load `past_kw`."""
    step, count = len(past_kw), len(site.other_kw)
    load_kw, other_kw = (
        np.append(past_kw + site.other_kw[:step], np.zeros(count - step)),
        site.other_kw.copy(),
    )
    peaks = []
    for peak in site.peaks:
        sums_kw, steps = by_interval(peak, load_kw), by_interval(peak, np.ones(count))
        paid_kw = max(peak.paid_kw, float((sums_kw / steps).max(initial=0)))
        if (running := peak.interval[step]) >= 0:  # its steps so far may have taken more than their share
            left = (peak.interval == running) & (np.arange(count) >= step)
            over_kw = (sums_kw[running] - paid_kw * (steps[running] - left.sum())) / left.sum()
            other_kw[left] = np.maximum(other_kw[left], site.other_kw[left] + over_kw)
        peaks.append(peak._replace(paid_kw=paid_kw))
    return site._replace(other_kw=other_kw, peaks=tuple(peaks)).in_steps(slice(step, None))


def first_steps(goal: EnergyCost, steps: int) -> EnergyCost:
    """The goal without its look-ahead."""
    return EnergyCost(goal.price_eur_mwh[:steps], site=goal.site and goal.site.in_steps(slice(steps)))
