"""A problem's place on the whole site: its load, and caps that keep the site under its peaks."""

from dataclasses import replace

import numpy as np

from dsm_core.bill import PeakTerm, SiteTerms
from dsm_core.engine.problem.limits import padded
from dsm_core.engine.problem.problem import Draft, Limit, Problem


def load_kw(problem: Problem, draft: Draft) -> np.ndarray:
    """The power of furnaces and holding, in each step of the grid."""
    stages, steps = problem.stages[draft.rows], problem.grid.steps
    total_kw = draft.power_kw[:, :steps].sum(axis=0)
    for line, buffer in enumerate(problem.buffers):
        tonnes = stages["tonnes"] * (problem.furnace_line[stages["furnace"]] == line)
        arrived_t = np.cumsum(np.bincount(draft.starts + buffer.travel_steps, tonnes, steps))[:steps]
        total_kw += buffer.holding_kw + buffer.holding_kw_per_t * (buffer.unfilled_t[:steps] + arrived_t)
    return np.asarray(total_kw)


def by_interval(peak: PeakTerm, by_step: np.ndarray) -> np.ndarray:
    """The sum over each interval that a charge counts."""
    counts = peak.interval >= 0
    return np.bincount(peak.interval[counts], by_step[counts])


def peaks_kw(site: SiteTerms, shop_kw: np.ndarray) -> np.ndarray:
    """By charge, the site's highest mean."""
    site_kw, ones = shop_kw + site.other_kw, np.ones(len(shop_kw))
    return np.array(
        [(by_interval(peak, site_kw) / by_interval(peak, ones)).max(initial=0) for peak in site.peaks]
    )


def held_peaks_kw(site: SiteTerms, shop_kw: np.ndarray) -> np.ndarray:
    """By charge, the peak that is paid for anyway if the melt shop draws `shop_kw`."""
    return np.maximum(peaks_kw(site, shop_kw), [peak.paid_kw for peak in site.peaks])


def spare_kw(site: SiteTerms, shop_kw: np.ndarray) -> np.ndarray:
    """What the melt shop may add to every step without a higher charge; infinite where none counts."""
    spare, site_kw = np.full(len(shop_kw), np.inf), shop_kw + site.other_kw
    for peak, held_kw in zip(site.peaks, held_peaks_kw(site, shop_kw), strict=True):
        means_kw = by_interval(peak, site_kw) / by_interval(peak, np.ones(len(shop_kw)))
        spare = np.minimum(spare, np.append(held_kw - means_kw, np.inf)[peak.interval])
    return spare


def reachable_kw(problem: Problem) -> float:
    """The most power that the furnaces can draw together in any step."""
    top_kw = np.zeros(len(problem.furnace_names))
    np.maximum.at(top_kw, problem.stages["furnace"], problem.stages["max_kw"])
    units = [limit for limit in problem.power_limits if limit.rule == "power_unit"]
    return float(top_kw.sum() - sum(max(top_kw[unit.furnaces].sum() - unit.cap[0], 0) for unit in units))


def most_holding_kw(problem: Problem) -> np.ndarray:
    """By step, what holding draws with all buffers as full as they can be."""
    steps = problem.grid.steps
    levels_t = ((buffer, (buffer.unfilled_t + buffer.most_t[:-1])[:steps]) for buffer in problem.buffers)
    return np.sum([buffer.holding_kw + buffer.holding_kw_per_t * level_t for buffer, level_t in levels_t], 0)


def most_load_kw(problem: Problem) -> np.ndarray:
    """By step, the most that furnaces and holding can draw together."""
    return np.asarray(reachable_kw(problem) + most_holding_kw(problem))


def site_caps_kw(problem: Problem, site: SiteTerms, levels_kw: np.ndarray) -> np.ndarray:
    """By charge and step: furnace power up to which the site surely stays under that charge's level."""
    steps, holding_kw = problem.grid.steps, most_holding_kw(problem)
    caps = [
        np.where(peak.interval >= 0, level_kw - site.other_kw - holding_kw, np.inf)
        for peak, level_kw in zip(site.peaks, levels_kw, strict=True)
    ]
    return np.array(caps).reshape(len(caps), steps)


def with_cap(problem: Problem, cap_kw: np.ndarray) -> Problem:
    """The problem with one more power limit, on all its furnaces."""
    everyone = np.ones(len(problem.furnace_names), bool)
    limit = Limit("peak", "site", everyone, padded(np.maximum(cap_kw, 0), problem.steps))
    return replace(problem, power_limits=(*problem.power_limits, limit))


def capped_ahead(problem: Problem, site: SiteTerms, draft: Draft) -> Problem:
    """Under a paid peak, with the look-ahead kept to the caps that are on the safe side, or to the draft.

    The next day's search knows only those caps. It can't go on from melts that rely on a well-timed burst.
    """
    if not (problem.grid.extra_steps and any(peak.paid_kw for peak in site.peaks)):
        return problem
    cap_kw = site_caps_kw(problem, site, held_peaks_kw(site, load_kw(problem, draft))).min(axis=0)
    cap_kw = np.maximum(cap_kw, draft.power_kw.sum(axis=0)[: len(cap_kw)])
    cap_kw[: problem.grid.shown_steps] = np.inf
    return with_cap(problem, cap_kw)


def binding_terms(whole: Problem, site: SiteTerms) -> SiteTerms | None:
    """Without the charges that the plant cannot reach. None if all that is left is a price for each step."""
    caps_kw = site_caps_kw(whole, site, np.array([peak.paid_kw for peak in site.peaks]))
    peaks = [
        p
        for p, cap in zip(site.peaks, caps_kw, strict=True)
        if p.eur_per_kw and cap.min() < reachable_kw(whole)
    ]
    return site._replace(peaks=tuple(peaks)) if peaks or site.export_loss_eur_mwh.any() else None
