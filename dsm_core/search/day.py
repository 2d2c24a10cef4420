"""The search for a day's schedule: several runs from the bound's paths, then more work on the best."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft, EnergyCost, Problem
from dsm_core.search.desk import desk_for
from dsm_core.search.fill import NEVER
from dsm_core.search.improver import Improver, Trial
from dsm_core.search.rates import energy_rates
from dsm_core.search.style import DAY
from dsm_core.search.tolls import lagrangian_bound

REPAIR_WORK = 30.0
PERSIST_RUNS = 12
USUAL_MELT_STEPS = 60  # a finer grid makes each melt dearer to replan, and so gets less work


class Budget(NamedTuple):
    """Effort in rounds and in replans per melt of the day, so that the same inputs give the same answer."""

    bound_rounds: int
    runs: int
    run_work: float
    final_work: float
    span: tuple[int, int] | None = None  # the steps that the final work is kept to


class Found(NamedTuple):
    drafts: list[Draft]  # within every limit, cheapest first
    closest: Draft | None  # with no drafts: one that breaks only shared limits, and those little
    bound_eur: float  # infinite if it is proven that there is no schedule


def search_day(
    problem: Problem, goal: EnergyCost, budget: Budget, starts: Sequence[Draft] = (), seed: int = 0
) -> Found:
    """`starts` can be run furnace by furnace, but may break shared limits."""
    if problem.has_empty_window:
        return Found([], None, np.inf)
    desk = desk_for(problem, energy_rates(problem, goal))
    bound_eur = lagrangian_bound(desk, budget.bound_rounds)
    if bound_eur == np.inf:
        return Found([], None, bound_eur)
    shop, improver, day = desk.shop, Improver(desk, seed), (0, problem.steps)
    relaxed = Draft(desk.plan.starts.copy(), desk.plan.power_kw.copy())
    melts = len(shop.furnace_line) * shop.steps / max(shop.melt_steps, shop.melt_steps**2 / USUAL_MELT_STEPS)

    def run() -> Trial:
        return improver.run(relaxed, DAY, day, budget.run_work * melts, REPAIR_WORK * melts, 16, False)

    trials = [improver.run(start, DAY, day, 0, REPAIR_WORK * melts) for start in starts]
    trials += [run() for _ in range(budget.runs)]
    for _ in range(PERSIST_RUNS if budget.runs else 0):
        if min(trials, key=Trial.rank).broken > 0:
            trials.append(run())
    best = min(trials, key=Trial.rank)
    if best.broken > 0:
        return Found([], best.draft if best.broken < NEVER else None, bound_eur)
    first, last = budget.span or day
    trials.append(
        improver.run(best.draft, DAY, (first, last), budget.final_work * melts * (last - first) / shop.steps)
    )
    return Found(
        [trial.draft for trial in sorted(trials, key=Trial.rank) if trial.broken == 0], None, bound_eur
    )
