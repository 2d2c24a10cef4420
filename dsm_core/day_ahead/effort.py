"""How hard to try."""

from typing import Any, Literal, NamedTuple, cast

from dsm_core.engine.problem import Problem
from dsm_core.engine.search import Budget
from dsm_core.errors import InputError

USUAL_MELTS = 140  # with shifts, a budget is for up to so many in the whole plant: four furnaces' week
LEAST_SHARE = 0.66
DAYS_BOUND_ROUNDS = 60  # with fewer, the multipliers of several days are too rough to lead the moves
PAIR_TO_BEAM = 1.5  # for two furnaces a wider beam does more than annealing
Effort = Literal["quick", "standard", "thorough", "exact"]


class Work(NamedTuple):
    """What one effort allows the search and the MILP."""

    search: Budget
    shift_search: Budget  # where melts are optional, a beam does most of the work
    open_starts: int  # the MILP's windows open as far as this many binaries allow
    nodes: int
    groups: int = 1  # of lines, each planned with this work

    def changed(self, **changes: Any) -> "Work":
        """With these changes to both budgets."""
        return self._replace(
            search=self.search._replace(**changes), shift_search=self.shift_search._replace(**changes)
        )

    def budget_for(self, problem: Problem) -> Budget:
        """The search's budget. With shifts, each of many melts gets less work, or a week would be slow."""
        if problem.is_timetable:
            return self.search
        stages, shown = problem.stages[problem.stages["optional"]], problem.grid.shown_steps
        cast_t = sum(float(buffer.needed_t[shown - 1] - buffer.needed_t[0]) for buffer in problem.buffers)
        melts = self.groups * cast_t * int(stages["empty"].sum()) / max(float(stages["tonnes"].sum()), 1e-6)
        share = max((USUAL_MELTS / max(melts, USUAL_MELTS)) ** 0.5, LEAST_SHARE)
        usual = self.shift_search._replace(searches=1)
        if self.groups == 1 and problem.grid.days > 1:  # a core would be idle
            usual = _side_by_side(self.shift_search, len(problem.furnace_names))
        return usual._replace(
            run_work=usual.run_work * share,
            final_work=usual.final_work * share**5,  # most of the time goes here
            beam_width=round(usual.beam_width * share**3.5),
        )


def _side_by_side(budget: Budget, furnaces: int) -> Budget:
    """For several searches of several days. Each is better on some days, so each needs less final work."""
    to_beam = PAIR_TO_BEAM if furnaces <= 2 else 1.0
    return budget._replace(
        bound_rounds=max(budget.bound_rounds, DAYS_BOUND_ROUNDS),
        runs=budget.runs * budget.searches,
        beam_width=round(budget.beam_width * to_beam),
        final_work=budget.final_work / to_beam / budget.searches**0.5,
    )


_STANDARD = (
    Budget(bound_rounds=200, runs=10, run_work=60, final_work=150, splices=110, splits=4),
    Budget(bound_rounds=150, runs=5, run_work=60, final_work=900, shown_rounds=500, beam_width=24),
)
_EACH_SEARCH = {
    "quick": Work(
        Budget(bound_rounds=55, runs=4, run_work=12, final_work=64, splices=6),
        Budget(bound_rounds=20, runs=1, run_work=10, final_work=260, shown_rounds=300, beam_width=12),
        80,
        100,
    ),
    "standard": Work(*_STANDARD, 200, 500),
    "thorough": Work(
        Budget(bound_rounds=800, runs=40, run_work=140, final_work=600, splices=1200, splits=50),
        Budget(bound_rounds=600, runs=14, run_work=200, final_work=3500, shown_rounds=1000, beam_width=48),
        400,
        2000,
    ),
    "exact": Work(*_STANDARD, 0, 0),  # then the whole MILP, until its time limit
}
_WORK = {effort: work.changed(searches=2) for effort, work in _EACH_SEARCH.items()}
# For a sample of a year's weeks, whose range is far wider than what this costs. Users can't choose it.
SKETCH = cast(Effort, "sketch")
SKETCH_WORK = _WORK["quick"].changed(run_work=5, final_work=80)
FLAT_EUR_MWH = 100.0  # any positive constant gives the same MCT
# Fixed, so that savings have one base at every effort. With less work, plans that use a thousandth more
# energy remain, and their cost at real prices scatters twice as widely.
MCT_WORK = Work(
    Budget(bound_rounds=20, runs=1, run_work=3, final_work=30, site_rounds=0),
    Budget(bound_rounds=3, runs=1, run_work=3, final_work=45, site_rounds=0, beam_width=6),
    80,
    100,
)
ANY_PLAN_WORK = MCT_WORK.changed(run_work=0, final_work=0)._replace(open_starts=0)  # a plan to set out from


def work_for(effort: str) -> Work:
    """The work that an effort allows. Raises `InputError` for an unknown one."""
    if effort not in _WORK:
        raise InputError(f"There is no effort '{effort}'; choose {', '.join(_WORK)}.")
    return _WORK[effort]
