"""The Python side of the compiled search."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft, Problem
from dsm_core.engine.search.anneal import RunTerms, improve
from dsm_core.engine.search.beam_places import Beam, no_beam
from dsm_core.engine.search.memory import Memory
from dsm_core.engine.search.relaxation import strides
from dsm_core.engine.search.shop import NEVER, Shop
from dsm_core.engine.search.tuning import Tuning
from dsm_core.engine.search.workspace import Workspace, blank_plan, draft_of, load, workspace_for


class Trial(NamedTuple):
    """A draft, its cost, and how far it breaks the shared limits."""

    broken: float  # `NEVER` if a furnace has no path
    eur: float
    draft: Draft

    def rank(self) -> tuple[float, float]:
        """The order of trials: least broken first, then cheapest."""
        return self.broken, self.eur


class Improver:
    """Runs jobs in one workspace, each with the next seed, so that a search is repeatable."""

    def __init__(self, workspace: Workspace, seed: int = 0) -> None:
        shop, (furnaces, visits) = workspace.shop, workspace.plan.rows.shape
        self.workspace, self.random = workspace, np.random.default_rng(seed)
        self._no_beam = no_beam()
        self._memory = Memory(
            kept=blank_plan(shop, visits),
            best=blank_plan(shop, visits),
            stale=np.zeros(2, np.int64),
            first_multipliers=workspace.multipliers.copy(),
            stride=strides(workspace),
            touched=np.zeros(furnaces, bool),
            everyone=np.ones(furnaces, bool),
            chances=np.zeros(furnaces),
        )

    def twin(self, problem: Problem) -> "Improver":
        """One with a workspace and seeds of its own, which can run beside this one."""
        return Improver(workspace_for(problem, self.workspace.rates), int(self.random.integers(2**31)))

    def use_multipliers(self, multipliers: np.ndarray) -> None:
        """Let the next runs set out from these multipliers."""
        self.workspace.multipliers[:] = self._memory.first_multipliers[:] = multipliers

    def run(
        self,
        draft: Draft,
        tuning: Tuning,
        span: tuple[int, int],
        work: float = 0.0,
        repair_work: float = 0.0,
        rounds: int = 0,
        runnable: bool = True,
        beam: Beam | None = None,
        shop: Shop | None = None,
    ) -> Trial:
        """See `RunTerms`. A `shop` is the workspace's own with narrower windows."""
        workspace = self.workspace._replace(shop=shop) if shop else self.workspace
        load(workspace.shop, workspace.plan, draft)
        workspace.weights.fill(1.0)
        since, until = (min(max(int(step), 0), workspace.shop.steps + 1) for step in span)
        seed = int(self.random.integers(2**31))
        job = RunTerms(since, until, int(rounds), runnable, float(work), float(repair_work), seed)
        eur, broken = improve(workspace, self._memory, beam or self._no_beam, tuning, job)
        return Trial(broken, eur, draft_of(self._memory.best) if broken < NEVER else draft)
