"""How hard to try."""

from typing import Literal, NamedTuple

from dsm_core.errors import InputError
from dsm_core.search import Budget

Effort = Literal["quick", "standard", "thorough", "exact"]


class Work(NamedTuple):
    search: Budget
    open_starts: int  # the MILP's windows open as far as this many binaries allow
    nodes: int


_STANDARD = Budget(bound_rounds=300, runs=10, run_work=30, final_work=600, splices=150, splits=4)
_WORK = {
    "quick": Work(Budget(bound_rounds=60, runs=3, run_work=20, final_work=100, splices=6), 80, 100),
    "standard": Work(_STANDARD, 200, 500),
    "thorough": Work(Budget(800, runs=36, run_work=80, final_work=2500, splices=1200, splits=100), 400, 2000),
    "exact": Work(_STANDARD, 0, 0),  # then the whole MILP, until its time limit
}
FLAT_EUR_MWH = 100.0  # any positive constant gives the same MCT
# Fixed, so that savings have one base at every effort.
MCT_WORK = Work(Budget(bound_rounds=10, runs=1, run_work=3, final_work=7), 80, 100)


def work_for(effort: str) -> Work:
    if effort not in _WORK:
        raise InputError(f"There is no effort '{effort}'; choose {', '.join(_WORK)}.")
    return _WORK[effort]
