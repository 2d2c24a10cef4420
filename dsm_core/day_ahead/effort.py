"""How hard to try."""

from typing import Literal, NamedTuple

from dsm_core.errors import InputError
from dsm_core.problem import Problem
from dsm_core.search import Budget

WEEK_DAYS, FEW_FURNACES = 7, 4
Effort = Literal["quick", "standard", "thorough", "exact"]


class Work(NamedTuple):
    """What one effort allows the search and the MILP."""

    search: Budget
    shift_search: Budget  # where melts are optional, a beam does most of the work
    open_starts: int  # the MILP's windows open as far as this many binaries allow
    nodes: int

    def budget_for(self, problem: Problem) -> Budget:
        """The search's budget. With shifts, a small plant's few days are quick and get more work a melt."""
        if problem.is_timetable:
            return self.search
        smallness = FEW_FURNACES / max(len(problem.furnace_names), FEW_FURNACES)
        more = max(1.0, (WEEK_DAYS / problem.grid.days) ** 0.5 * smallness)
        return self.shift_search._replace(final_work=self.shift_search.final_work * more)


_STANDARD = (
    Budget(bound_rounds=250, runs=12, run_work=30, final_work=500, splices=180, splits=6),
    Budget(bound_rounds=150, runs=5, run_work=60, final_work=400, shown_rounds=500, beam_width=24),
)
_WORK = {
    "quick": Work(
        Budget(bound_rounds=55, runs=3, run_work=17, final_work=100, splices=6),
        Budget(bound_rounds=20, runs=1, run_work=10, final_work=110, shown_rounds=200, beam_width=12),
        80,
        100,
    ),
    "standard": Work(*_STANDARD, 200, 500),
    "thorough": Work(
        Budget(bound_rounds=800, runs=36, run_work=80, final_work=2500, splices=1200, splits=100),
        Budget(bound_rounds=600, runs=14, run_work=200, final_work=2500, shown_rounds=1000, beam_width=48),
        400,
        2000,
    ),
    "exact": Work(*_STANDARD, 0, 0),  # then the whole MILP, until its time limit
}
FLAT_EUR_MWH = 100.0  # any positive constant gives the same MCT
# Fixed, so that savings have one base at every effort.
_MCT = Budget(bound_rounds=10, runs=1, run_work=3, final_work=7)
MCT_WORK = Work(_MCT, _MCT._replace(bound_rounds=3, beam_width=6), 80, 100)


def work_for(effort: str) -> Work:
    """The work that an effort allows. Raises `InputError` for an unknown one."""
    if effort not in _WORK:
        raise InputError(f"There is no effort '{effort}'; choose {', '.join(_WORK)}.")
    return _WORK[effort]
