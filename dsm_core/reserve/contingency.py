"""Reserve Scheduling for one line and call: the search proposes, and the checker passes.

The MILP steps in where a call sets a bid, where the checker refuses the search's own powers, and where a call
is small enough to solve whole. Nothing here knows the reward.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from dsm_core.engine.milp import SolverLimits, solve_milp, solve_near
from dsm_core.engine.problem import CallAnswer, Draft
from dsm_core.engine.problem.part import Part
from dsm_core.engine.search import CallBudget, CallSearch
from dsm_core.reserve.answers import Contingency
from dsm_core.reserve.effort import Step
from dsm_core.reserve.line_day import LineDay
from dsm_core.schedule import Call

LEAST_KW = 1.0  # a smaller change in power is none
NEARLY_ALL = 0.97  # of the most that a line could hold
# What a megawatt is worth, in times its usual cost. With the first, capacity comes before cost.
TOP_WORTH, USUAL_WORTH = 1000.0, 20.0
SMALLER_SHARE, SMALLER_SEARCH = 0.5, CallBudget(2, 2)  # of the largest plan's capacity


class CallPlanner:
    """Works on one call in one direction. `daf` says whether midnight may cut the last melts."""

    def __init__(self, line: LineDay, call: Call, daf: bool = False) -> None:
        self.line, self.call, self.daf, self.most_kw = line, call, daf, line.most_kw(call)
        self.failed, self.seconds = False, 0.0
        self._search: CallSearch | None = None

    @cached_property
    def _asked(self) -> tuple[Part, CallAnswer]:
        return self.line.asked(self.call, self.daf)

    @property
    def capacity_kw(self) -> float:
        """The most that was found so far; not yet checked."""
        return self._search.drop_kw if self._search else 0.0

    @property
    def is_short(self) -> bool:
        """Whether more might be found."""
        return self.capacity_kw <= self.most_kw - LEAST_KW

    @property
    def open_starts(self) -> int:
        """How many binaries the whole MILP would have."""
        return self._asked[0].problem.open_starts

    def work(self, steps: Sequence[Step], known: "CallPlanner | None" = None) -> None:
        """Look for more. `known` has the same line's call at this time or later, and gives a start."""
        if self.most_kw < LEAST_KW:
            return
        began, (part, goal) = time.perf_counter(), self._asked
        if self._search is None:
            self._search = CallSearch(part.problem, goal, part.inside(part.kept), self.line.melt_steps)
        if known and known._search:
            self._search.take(part.inside(known._asked[0].outside(known._search.draft)))
        for step in steps:
            if step != "milp":
                self._search.raise_drop(step)
            elif LEAST_KW <= self.capacity_kw < NEARLY_ALL * self.most_kw:
                self._even_out(self._search)
        self.seconds += time.perf_counter() - began

    def _even_out(self, search: CallSearch) -> None:
        """The MILP sets the powers around the call: it trades between furnaces, which the search can't."""
        whole = self._asked[0]
        draft = whole.outside(search.draft)
        part, goal = self.line.asked(self.call, self.daf, draft)
        goal = replace(goal, worth_eur_mw=self._goal(TOP_WORTH).worth_eur_mw)
        stop = SolverLimits(nodes=5, gap_eur=(1 - NEARLY_ALL) / 4 * goal.worth_eur_mw * goal.most_kw / 1000)
        if found := solve_near(part.problem, goal, part.inside(draft), self.line.solver, stop).draft:
            search.take(whole.inside(part.outside(found)))

    def largest(self, polish_work: float) -> list[Contingency]:
        """The checked plan for the most that was found, if there is one."""
        return self._finished(self._search, polish_work) if self._search else []

    def smaller(self) -> list[Contingency]:
        """A checked plan for less, which may cost less for each megawatt."""
        if SMALLER_SHARE * self.capacity_kw < LEAST_KW:
            return []
        part, goal = self._asked
        goal = replace(goal, most_kw=SMALLER_SHARE * self.capacity_kw)
        search = CallSearch(part.problem, goal, part.inside(part.kept), self.line.melt_steps)
        search.raise_drop(SMALLER_SEARCH)
        return self._finished(search, 0)

    def solved_whole(self, nodes: int) -> list[Contingency]:
        """The MILP's checked plans: the largest and, if that is dear, the best at a usual reward."""
        began, problem, plans = time.perf_counter(), self._asked[0].problem, list[Contingency]()
        for worth in (TOP_WORTH, USUAL_WORTH):
            plans += self._checked(
                solve_milp(problem, self._goal(worth), self.line.solver, SolverLimits(nodes)).draft
            )
            if not plans or plans[0].cost_eur < self._goal(1.0).worth_eur_mw * plans[0].capacity_kw / 1000:
                break
        self.seconds += time.perf_counter() - began
        return plans

    def _finished(self, search: CallSearch, polish_work: float) -> list[Contingency]:
        if search.drop_kw < LEAST_KW:
            return []
        began = time.perf_counter()
        search.lower_cost(polish_work)
        if not (plans := self._checked(search.draft)):
            goal, solver = replace(self._goal(TOP_WORTH), most_kw=search.drop_kw), self.line.solver
            mended = solve_near(
                self._asked[0].problem, goal, search.draft, solver, SolverLimits(50, gap_eur=1)
            )
            plans = self._checked(mended.draft)
            self.failed |= not plans
        self.seconds += time.perf_counter() - began
        return plans

    def _goal(self, worth: float) -> CallAnswer:
        line, call = self.line, self.call
        usual_eur_mw = line.usual_eur_mwh * (call.end - call.start) * line.problem.grid.step_hours
        return replace(self._asked[1], worth_eur_mw=worth * usual_eur_mw)

    def _checked(self, draft: Draft | None) -> list[Contingency]:
        """The plan, with capacity and cost worked out afresh; none if it holds nothing or breaks a rule."""
        (part, goal), rules = self._asked, self.line.rules
        kw = 0.0 if draft is None else min(goal.drop_kw(draft.power_kw.sum(axis=0)), goal.most_kw)
        if draft is None or kw < LEAST_KW:
            return []
        kw, plan = math.floor(kw * 1e6) / 1e6, self.line.plan_of(part.outside(draft))
        if rules.faults(plan, self.call, kw, self.daf):
            return []
        return [rules.costed(plan, self.call, kw, self.daf)]
