"""The search for a schedule: several runs at the bound's multipliers, recombined, then work on the best."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from dsm_core.engine.problem import Draft, EnergyCost, Problem
from dsm_core.engine.search.beam_places import beam_for
from dsm_core.engine.search.branch import branched_bound
from dsm_core.engine.search.budget import Budget, SearchResult
from dsm_core.engine.search.finish import finish
from dsm_core.engine.search.first_plan import HASTES, first_plan, negotiated_plan, tight_plan
from dsm_core.engine.search.heats.search import bound_heats, search_heats
from dsm_core.engine.search.improver import Improver, Trial
from dsm_core.engine.search.multipliers import Bound, lagrangian_bound
from dsm_core.engine.search.rates import energy_rates
from dsm_core.engine.search.relaxation import Relaxation
from dsm_core.engine.search.shop import NEVER, Shop
from dsm_core.engine.search.splice import splice_among
from dsm_core.engine.search.tuning import CAPPED, DAY, SHIFTS, TIMETABLE, Tuning
from dsm_core.engine.search.workspace import workspace_for
from dsm_core.progress import side_by_side

REPAIR_WORK = 30.0
CAPPED_RUNS, CAPPED_RUN_WORK = 2, 0.4  # times the usual: under a tight cap the opening decides the most
HANDED_MELTS = 1
USUAL_MELT_STEPS = 60  # a finer grid makes each melt dearer to replan, and so gets less work


def search_day(
    problem: Problem, goal: EnergyCost, budget: Budget, starts: Sequence[Draft] = (), seed: int = 0
) -> SearchResult:
    """`starts` can be run furnace by furnace, but may break shared limits or lack melts."""
    if problem.heats is not None:
        return search_heats(problem, goal, budget, starts, seed)
    if problem.has_empty_window:
        return SearchResult([], None, np.inf)
    workspace = workspace_for(problem, energy_rates(problem, goal))
    relaxation = Relaxation(workspace)
    root = lagrangian_bound(relaxation, budget.bound_rounds)
    if root.eur == np.inf:
        return SearchResult([], None, root.eur)
    shop, improver, whole = workspace.shop, Improver(workspace, seed), (0, problem.steps)
    melts, splits = _melts_in(shop, whole), budget.splits * problem.is_timetable
    kind = _tuning_for(problem, goal, shop, root)
    usual = budget.tuning if isinstance(budget.tuning, Tuning) else kind
    searches = budget.searches if kind in (CAPPED, SHIFTS) else 1
    improvers = [improver, *(improver.twin(problem) for _ in range(1, searches))]
    if kind is CAPPED and searches > 1:
        runs = budget.runs * CAPPED_RUNS // searches * searches
        budget = budget._replace(runs=runs, run_work=budget.run_work * CAPPED_RUN_WORK)

    def run(improver: Improver, bound: Bound, number: int, is_tight: bool = False) -> Trial:
        improver.use_multipliers(bound.multipliers)
        work, repair_work = budget.run_work * melts * usual.pace, REPAIR_WORK * melts
        tuning = DAY if is_tight else usual  # wide moves mend the most
        if problem.is_timetable:
            built = negotiated_plan(improver, bound, tuning)
        else:
            built = (tight_plan if is_tight else first_plan)(improver, budget.beam_width, number)
        improver.use_multipliers(bound.multipliers)
        return built if built.broken >= NEVER else improver.run(built.draft, tuning, whole, work, repair_work)

    def run_all(bounds: list[Bound]) -> list[Trial]:
        def share(first: int) -> list[Trial]:
            return [run(improvers[first], bounds[at], at) for at in range(first, len(bounds), searches)]

        return list(chain(*side_by_side(share, range(searches), budget.threads)))

    improver.use_multipliers(root.multipliers)
    short_beam = None if problem.is_timetable else beam_for(workspace, 1, HASTES[0], 0.0)
    trials = [improver.run(start, DAY, whole, 0, REPAIR_WORK * melts, beam=short_beam) for start in starts]
    trials += run_all([root] * (-(-budget.runs // 2) if splits else budget.runs))
    for number in range(budget.persist_runs if budget.runs else 0):
        if min(trials, key=Trial.rank).broken > 0:
            trials.append(run(improver, root, number, is_tight=True))
    best = min(trials, key=Trial.rank)
    if best.broken > 0:
        return SearchResult([], best.draft if best.broken < NEVER else None, root.eur)

    # Each branch's multipliers favour another shape of day, so runs from them differ more than by noise.
    branches = branched_bound(problem, relaxation, root, splits, best.eur)
    hopeful = [branch.bound for branch in branches if branch.bound_eur < best.eur]
    trials += run_all(hopeful[: budget.runs // 2 if splits else 0])
    for each in improvers:
        each.use_multipliers(root.multipliers)
    trials = sorted((trial for trial in trials if not trial.broken), key=Trial.rank)[: max(budget.runs, 1)]
    for keep in (len(trials), max(len(trials) // 3, 2)):
        trials = sorted(trials, key=Trial.rank)[:keep]
        splice_among(improver, trials, budget.splices // 2 * problem.is_timetable, usual)
    span = budget.span or (0, _shown_steps(problem, shop))
    final_work = budget.final_work * _melts_in(shop, span) * usual.pace
    trials += finish(improvers, trials, usual, span, final_work, budget.threads)
    return SearchResult(
        [trial.draft for trial in sorted(trials, key=Trial.rank)],
        None,
        branches[0].bound_eur,
        root.multipliers,
    )


def bound_day(problem: Problem, goal: EnergyCost, rounds: int, first: np.ndarray | None = None) -> float:
    """The bound alone, from the `first` multipliers if those are nearly right."""
    if problem.heats is not None:
        return bound_heats(problem, goal, rounds, first)
    relaxation = Relaxation(workspace_for(problem, energy_rates(problem, goal)))
    return lagrangian_bound(relaxation, rounds, None if first is None else relaxation.widened(first)).eur


def _tuning_for(problem: Problem, goal: EnergyCost, shop: Shop, root: Bound) -> Tuning:
    if goal.floor:
        return DAY
    if not problem.is_timetable:
        return SHIFTS
    power = slice(shop.first_held_limit)
    binding_steps = np.count_nonzero(root.multipliers[power], axis=1)[shop.members[power].sum(axis=1) > 2]
    return CAPPED if (binding_steps > shop.melt_steps).any() else TIMETABLE


def _shown_steps(problem: Problem, shop: Shop) -> int:
    """With the melts that are handed over. The rest of a look-ahead is planned again the next day."""
    after = shop.worked_before[problem.grid.shown_steps] + HANDED_MELTS * shop.melt_steps
    return int(shop.working[min(after, len(shop.working) - 1)])


def _melts_in(shop: Shop, span: tuple[int, int]) -> float:
    steps = shop.worked_before[span[1]] - shop.worked_before[span[0]]
    return float(len(shop.furnace_line) * steps / max(shop.melt_steps, shop.melt_steps**2 / USUAL_MELT_STEPS))
