"""How hard to try."""

from typing import Literal, NamedTuple

from dsm_core.errors import InputError
from dsm_core.search import Budget

Effort = Literal["quick", "standard", "thorough", "exact"]


class Work(NamedTuple):
    search: Budget
    open_starts: int  # the MILP's windows open as far as this many binaries allow
    nodes: int


_WORK = {
    "quick": Work(Budget(60, 3, 15, 60), 80, 100),
    "standard": Work(Budget(300, 16, 40, 500), 200, 500),
    "thorough": Work(Budget(1500, 60, 120, 4000), 400, 2000),
    "exact": Work(Budget(300, 16, 40, 500), 0, 0),  # then the whole MILP, until its time limit
}
MCT_WORK = Work(Budget(10, 1, 5, 10), 80, 100)  # fixed, so that savings have one base at every effort


def work_for(effort: str) -> Work:
    if effort not in _WORK:
        raise InputError(f"There is no effort '{effort}'; choose {', '.join(_WORK)}.")
    return _WORK[effort]
