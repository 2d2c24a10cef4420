"""How hard to search for a plan."""

from typing import Any, Literal, NamedTuple

from dsm_core.engine.milp import Solver, check_solver
from dsm_core.engine.problem import Problem
from dsm_core.engine.search import Budget
from dsm_core.errors import InputError

USUAL_MELTS = 140  # with shifts, a budget is for up to so many in the whole plant: four furnaces' week
LEAST_SHARE = 0.66
MOST_TIMES = 4.0
DAYS_BOUND_ROUNDS = 60  # with fewer, the multipliers of several days are too rough to lead the moves
DAYS_TO_BEAM = 1.5  # over several days, a beam so much wider does as much as the annealing that it replaces
Effort = Literal["quick", "standard", "thorough", "exact"]


class Params(NamedTuple):
    """The work of the search and the MILP. It is counted in rounds, so the same inputs give the same plan."""

    search: Budget  # for a day that repeats
    shift_search: Budget  # where melts are optional, a beam does most of the work
    heat_search: Budget  # for a list of heats, which has many orders that are nearly as good
    open_starts: int  # the MILP's windows open as far as this many binaries allow
    nodes: int  # of the MILP
    effort: str = "quick"  # the name under which a plan records this work
    exact_seconds: float | None = None  # for so long the MILP then works on the whole problem
    bound: bool = True  # whether to prove how much a plan leaves to gain
    persists: bool = True  # if no plan is found: try the whole MILP and a smaller margin, then explain why
    least_melts: int = 0  # with shifts, fewer melts get the work of so many, or `MOST_TIMES` their own
    refines: bool = True  # whether the MILP goes over a plan with shifts; the checker does in any case
    seed: int = 0  # of the search's noise
    solver: Solver = "highs"
    threads: int | None = None  # by default one a core; the plan is the same with any number
    groups: int = 1  # how many groups of lines are planned side by side; `plan` sets it

    def with_budget(self, **changes: Any) -> "Params":
        """With these changes to each budget of the search."""
        return self._replace(
            search=self.search._replace(**changes),
            shift_search=self.shift_search._replace(**changes),
            heat_search=self.heat_search._replace(**changes),
        )

    def for_today(self) -> "Params":
        """The work of today's practice, on the same solver and threads."""
        return TODAY._replace(solver=self.solver, threads=self.threads)

    def for_groups(self, groups: int) -> "Params":
        """These parameters as they hold for each of so many groups of lines."""
        return self.with_budget(threads=self.threads)._replace(groups=groups)

    def budget_for(self, problem: Problem) -> Budget:
        """The search's budget. With shifts, each of many melts gets less work, or a week would be slow."""
        if problem.heats is not None:
            return self.heat_search
        if problem.is_timetable:
            return self.search
        stages, shown = problem.stages[problem.stages["optional"]], problem.grid.shown_steps
        cast_t = sum(float(buffer.needed_t[shown - 1] - buffer.needed_t[0]) for buffer in problem.buffers)
        melts = self.groups * cast_t * int(stages["empty"].sum()) / max(float(stages["tonnes"].sum()), 1e-6)
        share = max((USUAL_MELTS / max(melts, USUAL_MELTS)) ** 0.5, LEAST_SHARE)
        usual = self.shift_search._replace(searches=1)
        if self.groups == 1 and problem.grid.days > 1:  # a core would be idle
            usual = _side_by_side(self.shift_search)
        times = min(max(self.least_melts / max(melts, 1.0), 1.0), MOST_TIMES)
        return usual._replace(
            runs=usual.runs * round(times),
            run_work=usual.run_work * share,
            final_work=usual.final_work * share**5 * times,  # most of the time goes here
            beam_width=round(usual.beam_width * share**3.5 * times**0.5),
        )


def _side_by_side(budget: Budget) -> Budget:
    """For several searches of several days. Each is better on some days, so each needs less final work."""
    return budget._replace(
        bound_rounds=max(budget.bound_rounds, DAYS_BOUND_ROUNDS),
        runs=budget.runs * budget.searches,
        beam_width=round(budget.beam_width * DAYS_TO_BEAM),
        final_work=budget.final_work / DAYS_TO_BEAM / budget.searches**0.5,
    )


_STANDARD = (
    Budget(bound_rounds=200, runs=10, run_work=60, final_work=150, splices=110, splits=4),
    Budget(bound_rounds=150, runs=5, run_work=60, final_work=900, shown_rounds=500, beam_width=24),
    Budget(bound_rounds=170, runs=20, run_work=90, final_work=900, persist_runs=6),
)
_EACH_SEARCH = {
    "quick": Params(
        Budget(bound_rounds=55, runs=4, run_work=12, final_work=64, splices=6),
        Budget(bound_rounds=20, runs=1, run_work=10, final_work=260, shown_rounds=300, beam_width=12),
        Budget(bound_rounds=100, runs=4, run_work=130, final_work=260, persist_runs=6),
        80,
        100,
    ),
    "standard": Params(*_STANDARD, 200, 500),
    "thorough": Params(
        Budget(bound_rounds=800, runs=40, run_work=140, final_work=600, splices=1200, splits=50),
        Budget(bound_rounds=600, runs=14, run_work=200, final_work=3500, shown_rounds=1000, beam_width=48),
        Budget(bound_rounds=330, runs=56, run_work=125, final_work=3500, persist_runs=6),
        400,
        2000,
    ),
    "exact": Params(*_STANDARD, 0, 0),  # then the whole MILP, until its time limit
}
_EFFORTS = {
    name: params.with_budget(searches=2)._replace(effort=name) for name, params in _EACH_SEARCH.items()
}
# The work of today's practice is fixed, so that savings have one base at every effort. With less, plans that
# use a thousandth more energy remain, and their cost at real prices scatters twice as widely. The fewer the
# melts, the more one misplaced melt moves that cost, so they get more work.
TODAY = Params(
    Budget(bound_rounds=20, runs=1, run_work=3, final_work=30),
    Budget(bound_rounds=3, runs=1, run_work=3, final_work=45, beam_width=6),
    Budget(bound_rounds=3, runs=2, run_work=20, final_work=45, persist_runs=6),
    80,
    100,
    bound=False,
    least_melts=60,
)
# For callers that ask for many plans, and for whom "not found" is an answer.
LIGHT = TODAY.with_budget(persist_runs=1)._replace(open_starts=0, persists=False, least_melts=0)
# For the question whether there is any plan at all.
PROBE = LIGHT.with_budget(final_work=0)


def library_params(furnaces: int) -> Params:
    """For the hundreds of plans of a year's library.

    With shifts, a wide beam alone plans a day of two furnaces nearly as well as quick effort. With more
    furnaces it is slow, and a narrow one with some annealing does better.
    """
    beam_width, final_work = (16, 0) if furnaces <= 2 else (4, 60)
    return LIGHT._replace(
        refines=False,
        search=Budget(bound_rounds=30, runs=3, run_work=8, final_work=48, splices=6, persist_runs=1),
        shift_search=Budget(
            bound_rounds=4, runs=1, run_work=0, final_work=final_work, beam_width=beam_width, persist_runs=1
        ),
        heat_search=Budget(bound_rounds=20, runs=1, run_work=0, final_work=80, persist_runs=1),
    )


def params_for(
    effort: str, solver: Solver = "highs", threads: int | None = None, exact_seconds: float = 300
) -> Params:
    """The parameters of an effort that users can choose. `exact_seconds` holds for "exact" alone.

    Raises `InputError` for an unknown effort or solver.
    """
    if effort not in _EFFORTS:
        raise InputError(f"There is no effort '{effort}'; choose {', '.join(_EFFORTS)}.")
    check_solver(solver)
    seconds = exact_seconds if effort == "exact" else None
    return _EFFORTS[effort]._replace(solver=solver, threads=threads, exact_seconds=seconds)
