"""The search for a day's schedule: several runs from the bound's paths, spliced, then work on the best."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.problem import Draft, EnergyCost, Problem
from dsm_core.search.branch import branched_bound
from dsm_core.search.desk import desk_for
from dsm_core.search.fill import NEVER
from dsm_core.search.improver import Improver, Trial
from dsm_core.search.rates import energy_rates
from dsm_core.search.splice import splice_among
from dsm_core.search.style import DAY
from dsm_core.search.tolls import Bound, lagrangian_bound

OPENING_ROUNDS = 12
REPAIR_WORK = 30.0
USUAL_MELT_STEPS = 60  # a finer grid makes each melt dearer to replan, and so gets less work


class Budget(NamedTuple):
    """Effort in rounds and in replans per melt of the day, so that the same inputs give the same answer."""

    bound_rounds: int
    runs: int
    run_work: float
    final_work: float
    splices: int = 0
    splits: int = 0  # of the bound's branches
    persist_runs: int = 12  # further runs while there is no schedule yet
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
    root = lagrangian_bound(desk, budget.bound_rounds)
    if root.eur == np.inf:
        return Found([], None, root.eur)
    shop, improver, day = desk.shop, Improver(desk, seed), (0, problem.steps)
    melts = len(shop.furnace_line) * shop.steps / max(shop.melt_steps, shop.melt_steps**2 / USUAL_MELT_STEPS)

    def run(bound: Bound) -> Trial:
        improver.use_tolls(bound.tolls)
        work, repair_work = budget.run_work * melts, REPAIR_WORK * melts
        return improver.run(bound.paths, DAY, day, work, repair_work, OPENING_ROUNDS, runnable=False)

    improver.use_tolls(root.tolls)
    trials = [improver.run(start, DAY, day, 0, REPAIR_WORK * melts) for start in starts]
    trials += [run(root) for _ in range(-(-budget.runs // 2) if budget.splits else budget.runs)]
    for _ in range(budget.persist_runs if budget.runs else 0):
        if min(trials, key=Trial.rank).broken > 0:
            trials.append(run(root))
    best = min(trials, key=Trial.rank)
    if best.broken > 0:
        return Found([], best.draft if best.broken < NEVER else None, root.eur)

    # Each branch's tolls favour another shape of day, so runs from them differ more than by noise.
    branches = branched_bound(problem, desk, root, budget.splits, best.eur)
    trials += [
        run(branch.bound)
        for branch in branches[: budget.runs // 2 if budget.splits else 0]
        if branch.bound_eur < best.eur
    ]
    improver.use_tolls(root.tolls)
    trials = sorted((trial for trial in trials if not trial.broken), key=Trial.rank)[: max(budget.runs, 1)]
    for keep in (len(trials), max(len(trials) // 3, 2)):
        trials = sorted(trials, key=Trial.rank)[:keep]
        splice_among(improver, trials, budget.splices // 2)
    first, last = budget.span or day
    final_work = budget.final_work * melts * (last - first) / shop.steps
    trials.append(improver.run(min(trials, key=Trial.rank).draft, DAY, (first, last), final_work))
    return Found([trial.draft for trial in sorted(trials, key=Trial.rank)], None, branches[0].bound_eur)
