"""How hard to try."""

from typing import Literal, NamedTuple

from dsm_core.errors import InputError
from dsm_core.problem import Problem
from dsm_core.search import Budget

USUAL_MELTS = 70  # with shifts, a budget is for so many
LEAST_WORK, MOST_WORK = 0.55, 3.0  # times that
Effort = Literal["quick", "standard", "thorough", "exact"]


class Work(NamedTuple):
    """What one effort allows the search and the MILP."""

    search: Budget
    shift_search: Budget  # where melts are optional, a beam does most of the work
    open_starts: int  # the MILP's windows open as far as this many binaries allow
    nodes: int

    def budget_for(self, problem: Problem) -> Budget:
        """The search's budget. With shifts, few melts are quick to plan and so each gets more work."""
        if problem.is_timetable:
            return self.search
        stages, shown = problem.stages[problem.stages["optional"]], problem.grid.shown_steps
        cast_t = sum(float(buffer.needed_t[shown - 1] - buffer.needed_t[0]) for buffer in problem.buffers)
        melts = cast_t * int(stages["empty"].sum()) / max(float(stages["tonnes"].sum()), 1e-6)
        more = min(max((USUAL_MELTS / max(melts, 1.0)) ** 0.5, LEAST_WORK), MOST_WORK)
        usual, less = self.shift_search, min(more, 1.0)
        return usual._replace(
            run_work=usual.run_work * less,
            final_work=usual.final_work * more,
            beam_width=round(usual.beam_width * less),
        )


_STANDARD = (
    Budget(bound_rounds=250, runs=12, run_work=60, final_work=150, splices=140, splits=5, capped_searches=2),
    Budget(bound_rounds=150, runs=5, run_work=60, final_work=400, shown_rounds=500, beam_width=24),
)
_WORK = {
    "quick": Work(
        Budget(bound_rounds=55, runs=2, run_work=30, final_work=80, splices=4, capped_searches=2),
        Budget(bound_rounds=20, runs=1, run_work=10, final_work=110, shown_rounds=200, beam_width=12),
        80,
        100,
    ),
    "standard": Work(*_STANDARD, 200, 500),
    "thorough": Work(
        Budget(
            bound_rounds=800,
            runs=40,
            run_work=140,
            final_work=600,
            splices=1200,
            splits=50,
            capped_searches=2,
        ),
        Budget(bound_rounds=600, runs=14, run_work=200, final_work=2500, shown_rounds=1000, beam_width=48),
        400,
        2000,
    ),
    "exact": Work(*_STANDARD, 0, 0),  # then the whole MILP, until its time limit
}
FLAT_EUR_MWH = 100.0  # any positive constant gives the same MCT
# Fixed, so that savings have one base at every effort. With less work, plans that use a thousandth more energy
# remain, and their cost at real prices scatters twice as widely.
MCT_WORK = Work(
    Budget(bound_rounds=20, runs=1, run_work=3, final_work=30),
    Budget(bound_rounds=3, runs=1, run_work=3, final_work=20, beam_width=6),
    80,
    100,
)


def work_for(effort: str) -> Work:
    """The work that an effort allows. Raises `InputError` for an unknown one."""
    if effort not in _WORK:
        raise InputError(f"There is no effort '{effort}'; choose {', '.join(_WORK)}.")
    return _WORK[effort]
