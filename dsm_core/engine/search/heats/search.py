"""The Python side of the search for a list of heats: its bound, its runs, and the heats that must be late."""

from collections.abc import Sequence

import numpy as np

from dsm_core.engine.problem import Draft, EnergyCost, Problem
from dsm_core.engine.problem.stages import ENDLESS, NO_LIMIT
from dsm_core.engine.search.budget import Budget, SearchResult
from dsm_core.engine.search.heats.arrays import (
    NONE,
    Placing,
    blank_placing,
    draft_from,
    heat_list,
    placing_of,
)
from dsm_core.engine.search.heats.rebuild import Placings, run_heats
from dsm_core.engine.search.multipliers import Bound, lagrangian_bound
from dsm_core.engine.search.rates import energy_rates
from dsm_core.engine.search.relaxation import HELD_STRIDE, strides
from dsm_core.engine.search.shop import NEVER
from dsm_core.engine.search.tuning import HEATS, HeatTuning
from dsm_core.engine.search.workspace import relaxed_for, workspace_for

MISSING_MELTS = 1e4  # a heat that is left out costs as much as so many melts
PERSIST_WORK = 40  # placements for each heat in a further run, while some heat is left out
WAIT_BESIDE_LATE = 0.01  # where heats may be late: what a step of waiting weighs against a step too late


class HeatSearch:
    """One problem's workspace. Each run takes the next seed, so that a search is repeatable."""

    def __init__(self, problem: Problem, goal: EnergyCost, seed: int = 0, may_be_late: bool = False) -> None:
        """Today's practice, and a search that `may_be_late`, pour each heat near to its aim."""
        rates = energy_rates(problem, EnergyCost(goal.price_eur_mwh, run_out_eur_mwh=goal.run_out_eur_mwh))
        usual_eur = max(float(np.abs(rates.rate_eur).mean()), rates.scale_eur)
        self.is_by_time = goal.just_in_time or may_be_late
        work = workspace_for(problem, rates._replace(scale_eur=usual_eur) if self.is_by_time else rates)
        step_eur = usual_eur * work.shop.furnace_kw
        self.wanted = heat_list(
            problem,
            wait_eur=step_eur * (WAIT_BESIDE_LATE if may_be_late else float(goal.just_in_time)),
            late_eur=step_eur if may_be_late else 0.0,
            missing_eur=step_eur * work.shop.melt_steps * MISSING_MELTS,
        )
        now, kept, best, found = (blank_placing(work.shop, self.wanted) for _ in range(4))
        count = len(self.wanted.heats)
        self.placings = Placings(now, kept, best, found, np.zeros(count, np.int64), *np.zeros((3, count)))
        self.work = work._replace(plan=work.plan._replace(used=now.used))
        self.random = np.random.default_rng(seed)

    def run(self, start: Placing | None, work: float, tuning: HeatTuning) -> tuple[float, Placing]:
        """The cheapest placing, with its cost, after `work` placements for each heat."""
        best = self.placings.best
        for own, given in zip(best, start or blank_placing(self.work.shop, self.wanted), strict=True):
            own[...] = given
        placements, seed = float(work * len(self.wanted.heats)), int(self.random.integers(2**31))
        eur = run_heats(self.work, self.wanted, self.placings, tuning, placements, seed)
        return eur, Placing(*(part.copy() for part in best))

    def best_of(self, budget: Budget, starts: Sequence[Draft]) -> Placing:
        """Several runs, then the final work on the best. Heats may still be left out."""
        tuning = budget.tuning if isinstance(budget.tuning, HeatTuning) else HEATS
        given = [placing_of(self.work.shop, self.wanted, draft) for draft in starts]
        trials = [self.run(start, 0, tuning) for start in given]
        trials += [self.run(None, budget.run_work, tuning) for _ in range(budget.runs)]
        best = min(trials or [self.run(None, 0, tuning)], key=lambda trial: trial[0])[1]
        for _ in range(max(budget.persist_runs, not budget.runs)):
            if NONE in best.melt:
                best = self.run(best, PERSIST_WORK, tuning)[1]
        return self.run(best, budget.final_work, tuning)[1]


class _Relaxation:
    """Each heat alone. The limits that are priced are the shop's, and then each furnace's time."""

    def __init__(self, search: HeatSearch) -> None:
        shop, self.search = search.work.shop, search
        stages = shop.stages.copy()  # any melt may be warm or cold
        stages["min_steps"][stages["empty"]], stages["max_steps"][stages["empty"]] = 0, ENDLESS
        stages["stood_steps"] = 0
        self.work = search.work._replace(
            shop=shop._replace(stages=stages, switched_kw=0 * shop.switched_kw),
            offers=search.work.offers._replace(relaxed=True),
            relaxed=relaxed_for(shop._replace(has_melts=shop.has_melts | True), np.empty((0, 0))),
        )
        self.limits = len(shop.members)
        self.most = np.vstack([shop.most, np.ones_like(search.placings.now.taken)])
        self.most[shop.first_buffer_limit : self.limits] = self.most[:, -1] = NO_LIMIT
        furnace_stride = HELD_STRIDE * search.work.rates.scale_eur * shop.furnace_kw
        self.stride = np.append(strides(search.work), [furnace_stride] * len(shop.furnace_line))[:, None]

    def widened(self, multipliers: np.ndarray) -> np.ndarray:
        widened = np.vstack([multipliers[: self.limits], np.zeros_like(self.search.placings.now.taken)])
        return np.where(self.most < NO_LIMIT / 2, widened, 0.0)

    def for_shop(self, multipliers: np.ndarray) -> np.ndarray:
        return multipliers[: self.limits].copy()

    def use(self, multipliers: np.ndarray) -> None:
        """Let the paths pay these multipliers, those of the search too."""
        self.work.multipliers[:] = multipliers[: self.limits]
        self.search.wanted.taken_eur[:, 1:] = np.cumsum(multipliers[self.limits :], axis=1)

    def solve(self, multipliers: np.ndarray) -> tuple[float, np.ndarray, Draft]:
        search, now = self.search, self.search.placings.now
        self.use(multipliers)
        search.placings.best.melt[:] = NONE
        eur = run_heats(self.work, search.wanted, search.placings, HEATS, 0.0, 0)
        eur = np.inf if eur >= NEVER / 2 else eur - float((multipliers * self.most).sum())
        return eur, np.vstack([now.used, now.taken]), Draft(now.starts, now.power_kw, now.melt)

    def stepped(self, multipliers: np.ndarray, used: np.ndarray, size: float) -> np.ndarray:
        return np.asarray(np.maximum(multipliers + size * self.stride * (used - self.most), 0))


def _bound(search: HeatSearch, rounds: int, first: np.ndarray | None = None) -> Bound:
    relaxation = _Relaxation(search)
    bound = lagrangian_bound(relaxation, rounds, None if first is None else relaxation.widened(first))
    relaxation.use(bound.all_multipliers)
    return bound


def bound_heats(problem: Problem, goal: EnergyCost, rounds: int, first: np.ndarray | None = None) -> float:
    """A lower bound on the cost of the due heats, from the `first` multipliers if those are nearly right."""
    return _bound(HeatSearch(problem, goal), rounds, first).eur


def search_heats(
    problem: Problem, goal: EnergyCost, budget: Budget, starts: Sequence[Draft] = (), seed: int = 0
) -> SearchResult:
    """The cheapest draft found in which every due heat is poured within its window."""
    search = HeatSearch(problem, goal, seed)
    bound = _bound(search, budget.bound_rounds)
    if bound.eur == np.inf:
        return SearchResult([], None, np.inf)
    best, bound_eur = search.best_of(budget, starts), -np.inf if search.is_by_time else bound.eur
    drafts = [] if NONE in best.melt else [draft_from(search.work.shop, search.wanted, best)]
    return SearchResult(drafts, None, bound_eur, bound.multipliers)


def least_late(problem: Problem, budget: Budget, starts: Sequence[Draft] = (), seed: int = 0) -> Draft:
    """For a problem `with_lateness`: the least late draft found. It lacks the heats that fit nowhere."""
    search = HeatSearch(problem, EnergyCost(np.ones(problem.grid.steps)), seed, may_be_late=True)
    return draft_from(search.work.shop, search.wanted, search.best_of(budget, starts))
