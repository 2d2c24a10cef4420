"""A tighter bound on a timetable, by branching.

The plain bound mixes unlike days: a melt half before a price peak and half after it. Splitting
such a start into "up to here" and "later" forbids the mix, and the lower of the two bounds holds.
"""

import heapq
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Problem
from dsm_core.engine.search.multipliers import Bound, lagrangian_bound
from dsm_core.engine.search.rates import Rates
from dsm_core.engine.search.relaxation import Relaxation

NODE_ROUNDS = 110


class Branch(NamedTuple):
    """Narrower windows, and the bound that holds within them."""

    bound_eur: float
    order: int  # settles ties
    windows: Problem
    bound: Bound


def branched_bound(
    problem: Problem, relaxation: Relaxation, root: Bound, splits: int, cost_eur: float
) -> list[Branch]:
    """The open branches after so many splits, lowest bound first; that one holds for the whole problem."""
    open_ = [Branch(root.eur, 0, problem, root)]
    for split in range(splits):
        row, cut = _most_mixed(problem, relaxation.work.rates, np.array(open_[0].bound.recent_starts))
        if row < 0 or open_[0].bound_eur >= cost_eur:
            break
        parent = heapq.heappop(open_)
        for later in (0, 1):
            earliest, latest = parent.windows.earliest.copy(), parent.windows.latest.copy()
            (earliest if later else latest)[row] = cut + later
            windows = parent.windows.within(earliest, latest)
            if windows.has_empty_window:
                continue
            relaxation.within(windows.earliest, windows.latest)
            bound = lagrangian_bound(relaxation, NODE_ROUNDS, parent.bound.all_multipliers)
            heapq.heappush(
                open_, Branch(max(bound.eur, parent.bound_eur), 2 * split + later + 1, windows, bound)
            )
    return sorted(open_)


def _most_mixed(problem: Problem, rates: Rates, starts: np.ndarray) -> tuple[int, int]:
    """The main melting stage whose start wanders furthest across unlike prices, and its mean start."""
    energy, rate_eur = problem.stages["energy_kw_steps"], rates.rate_eur[0, :-1]
    low, high = np.quantile(starts, [0.1, 0.9], axis=0).astype(int).clip(0, problem.steps - 1)
    unlike = np.array([np.ptp(rate_eur[first : last + 1]) for first, last in zip(low, high, strict=True)])
    wander = np.abs(starts - starts.mean(axis=0)).mean(axis=0)
    mixed = wander * np.sqrt(unlike + 0.1 * rates.scale_eur) * (energy >= 0.6 * energy.max())
    row = int(mixed.argmax())
    return (row, int(starts[:, row].mean())) if mixed[row] > 0 else (-1, 0)
