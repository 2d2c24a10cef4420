"""How much work a search may do, and what it gives back."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft
from dsm_core.engine.search.tuning import HeatTuning, Tuning


class Budget(NamedTuple):
    """Effort in rounds and in replans per melt, so that the same inputs give the same answer."""

    bound_rounds: int
    runs: int
    run_work: float
    final_work: float
    splices: int = 0
    splits: int = 0  # of the bound's branches
    shown_rounds: int = 0  # of a second bound, on the days shown without their look-ahead
    site_rounds: int = 15  # of the bound on a bill with peak charges
    seeks_peak: bool = True  # else a plan that can't hold the paid peak gives up on its peak
    beam_width: int = 4  # where melts are optional
    persist_runs: int = 12  # further runs while there is no schedule yet
    span: tuple[int, int] | None = None  # the steps that the final work is kept to
    searches: int = 1  # side by side, under a tight cap or with optional melts; each does all of `final_work`
    threads: int | None = 1  # for those; None for one a core. The answer is the same with any number
    tuning: Tuning | HeatTuning | None = None  # by default the one that suits the problem


class SearchResult(NamedTuple):
    """The drafts that a search found, and its bound."""

    drafts: list[Draft]  # within every limit, cheapest first
    closest: Draft | None  # with no drafts: one that breaks only shared limits, and those little
    bound_eur: float  # infinite if it is proven that there is no schedule
    multipliers: np.ndarray | None = None  # by limit, as in `Shop`, and column
