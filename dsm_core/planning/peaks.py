"""The search under a bill: which peak to hold for each charge, and a plan that holds it.

The search knows caps by step, on the furnaces alone. So it is given each peak less the other load and
the most that holding can draw, which is on the safe side. The MILP then has the charges as they are.
It uses the room that the caps leave only on the days shown, so that the next day's search can go on from
the look-ahead. If no plan keeps the caps under a paid peak, they are eased to the closest plan.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft, EnergyCost, Problem
from dsm_core.engine.problem.site import by_interval, load_kw, peaks_kw, site_caps_kw, with_cap
from dsm_core.engine.search import Budget, SearchResult, search_day
from dsm_core.planning.peak_bound import DUST_KW, blended_eur_mwh, priced_bound_eur

PROBE = Budget(bound_rounds=15, runs=1, run_work=2, final_work=6, beam_width=5, persist_runs=0)
PROBES = 6  # for each charge; they narrow its peak to a tenth of the range
STEP_DOWN = PROBE._replace(bound_rounds=8, final_work=2)
FIRST_STEP, MOST_STEPS, MISSES = 0.04, 12, 3  # the first as a share of the peak
GOLDEN = (5**0.5 - 1) / 2
NEAR = 1.05  # times a peak: a plan up to here may well be mended to hold it


class PeakAttempt(NamedTuple):
    """One search under given peaks."""

    eur: float  # of its best draft on the whole bill; infinite with none
    levels_kw: np.ndarray  # the peak that it was to hold, by charge
    found: SearchResult


def search_site(
    problem: Problem,
    goal: EnergyCost,
    budget: Budget,
    starts: Sequence[Draft],
    seed: int = 0,
    with_bound: bool = True,
) -> SearchResult:
    """`search_day` for a goal with a site."""
    search = _SiteSearch(problem, goal, starts, seed)
    paid_kw, best = search.paid_kw, None
    if paid_kw.all() and all(search.is_near(start, paid_kw) for start in starts[:1]):
        best = search.attempt(paid_kw, budget._replace(persist_runs=min(budget.persist_runs, 2)))
        # A plan just over the caps may hold the peak. Melts that yesterday's MILP left running need that.
        if closest := best.found.closest:
            best = search.attempt(paid_kw, budget._replace(runs=0), eased_for=closest)
    if best is None or not any(map(search.holds_paid, best.found.drafts)) or search.pays_to_exceed(best):
        free = search.attempt(np.full(len(paid_kw), np.inf), PROBE._replace(persist_runs=budget.persist_runs))
        if not free.found.drafts:
            return free.found
        if not budget.seeks_peak:
            return SearchResult([draft for _, draft in search.known], None, -np.inf)
        probed = free
        for charge in np.argsort([-peak.eur_per_kw for peak in search.site.peaks], kind="stable").tolist():
            probed = search.best_level(probed, charge)
        final = search.attempt(probed.levels_kw, budget._replace(persist_runs=0))
        best = final if best is None or final.eur < best.eur else best
    bound_eur = search.bound_eur(best, budget.site_rounds) if with_bound else -np.inf
    return SearchResult([draft for _, draft in search.known], None, bound_eur)


class _SiteSearch:
    def __init__(self, problem: Problem, goal: EnergyCost, starts: Sequence[Draft], seed: int) -> None:
        if goal.site is None:
            raise ValueError("The goal has no site.")
        self.problem, self.goal, self.site, self.seed = problem, goal, goal.site, seed
        self.paid_kw = np.array([peak.paid_kw for peak in self.site.peaks])
        self.plain = EnergyCost(blended_eur_mwh(problem, self.site), just_in_time=goal.just_in_time)
        self.starts, self.known = list(starts), list[tuple[float, Draft]]()
        self._note(starts[:1])

    def peaks_kw(self, draft: Draft) -> np.ndarray:
        return peaks_kw(self.site, load_kw(self.problem, draft))

    def holds_paid(self, draft: Draft) -> bool:
        return bool((self.peaks_kw(draft) < self.paid_kw + DUST_KW).all())

    def is_near(self, draft: Draft, levels_kw: np.ndarray) -> bool:
        return bool((self.peaks_kw(draft) < NEAR * levels_kw).all())

    def attempt(self, levels_kw: np.ndarray, budget: Budget, eased_for: Draft | None = None) -> PeakAttempt:
        """The caps are raised in the steps in which the draft `eased_for` passes them."""
        cap_kw = site_caps_kw(self.problem, self.site, levels_kw).min(0, initial=np.inf)
        # A start far above the caps would only use up the repair's work.
        near = (draft for _, draft in self.known if self.is_near(draft, levels_kw))
        if eased_for:
            cap_kw = np.maximum(cap_kw, eased_for.power_kw.sum(axis=0)[: len(cap_kw)])
        starts = [*filter(None, [eased_for or next(near, None)]), *self.starts[1:]]
        found = search_day(with_cap(self.problem, cap_kw), self.plain, budget, starts, self.seed)
        return PeakAttempt(self._note(found.drafts), levels_kw, found)

    def _note(self, drafts: Sequence[Draft]) -> float:
        hours = self.problem.grid.step_hours
        priced = [(self.goal.eur_of(load_kw(self.problem, draft), hours), draft) for draft in drafts]
        self.known = sorted([*self.known, *priced], key=lambda item: item[0])
        return min((eur for eur, _ in priced), default=np.inf)

    def best_level(self, best: PeakAttempt, charge: int) -> PeakAttempt:
        """Golden-section search. With no plan at the lower of two levels, the best lies above it."""
        peak, draft = self.site.peaks[charge], best.found.drafts[0]
        counts, uncapped_kw = (
            peak.interval >= 0,
            site_caps_kw(self.problem, self.site, 0 * self.paid_kw)[charge],
        )
        high = float((draft.power_kw.sum(axis=0)[: len(counts)] - uncapped_kw)[counts].max(initial=0))
        low = lowest_kw = max(peak.paid_kw, float(-uncapped_kw[counts].min(initial=0)))
        levels_kw, tried = best.levels_kw.copy(), dict[float, PeakAttempt]()
        levels_kw[charge] = max(high, low)
        best = best._replace(levels_kw=levels_kw.copy())

        def eur_at(level_kw: float) -> float:
            if level_kw not in tried:
                levels_kw[charge] = level_kw
                tried[level_kw] = self.attempt(levels_kw.copy(), PROBE)
            return tried[level_kw].eur

        if high <= low:
            return best
        eur_at(low)  # a paid peak, or no melting at all in the charge's hours
        left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
        for _ in range(PROBES - 1):
            if eur_at(right) < np.inf and eur_at(left) < eur_at(right):
                high, right, left = right, left, right - GOLDEN * (right - low)
            else:
                low, left, right = left, right, left + GOLDEN * (high - left)
        best = min([best, *tried.values()], key=lambda attempt: attempt.eur)
        return self._stepped_down(best, charge, lowest_kw)

    def _stepped_down(self, best: PeakAttempt, charge: int, lowest_kw: float) -> PeakAttempt:
        """A probe that finds no plan proves little. Small steps, each from the last plan, get lower."""
        misses = 0
        for _ in range(MOST_STEPS):
            if misses == MISSES or best.levels_kw[charge] <= lowest_kw:
                break
            levels_kw = best.levels_kw.copy()
            levels_kw[charge] = max(levels_kw[charge] * (1 - FIRST_STEP / 2**misses), lowest_kw)
            lower = self.attempt(levels_kw, STEP_DOWN)
            if best.eur <= lower.eur < np.inf:
                break
            best, misses = (lower, misses) if lower.found.drafts else (best, misses + 1)
        return best

    def _worth_eur(self, attempt: PeakAttempt) -> list[np.ndarray]:
        """By charge and interval: what one kW more would be worth to the attempt."""
        caps_kw = site_caps_kw(self.problem, self.site, attempt.levels_kw)
        multipliers = attempt.found.multipliers
        cap_eur = (
            0.0 if multipliers is None else multipliers[len(self.problem.power_limits), : caps_kw.shape[1]]
        )
        return [
            by_interval(peak, cap_eur * (caps_kw.argmin(axis=0) == charge))
            for charge, peak in enumerate(self.site.peaks)
        ]

    def pays_to_exceed(self, attempt: PeakAttempt) -> bool:
        worths = zip(self._worth_eur(attempt), self.site.peaks, strict=True)
        return any(worth.sum() > peak.eur_per_kw for worth, peak in worths)

    def bound_eur(self, attempt: PeakAttempt, rounds: int) -> float:
        first = attempt.found.multipliers
        first = None if first is None else np.delete(first, len(self.problem.power_limits), axis=0)
        best, worths_eur = self.known[0][1], self._worth_eur(attempt)
        return priced_bound_eur(
            self.problem, self.site, best, worths_eur, rounds, first, self.goal.run_out_price()
        )
