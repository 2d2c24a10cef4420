"""How much work reserve gets, in counts, so that the same inputs give the same answer."""

import math
from typing import Literal, NamedTuple

from dsm_core.engine.search import CallBudget
from dsm_core.planning import Plan

Step = CallBudget | Literal["milp"]  # of work on a call: the search, or exact powers at the times found


class CallEffort(NamedTuple):
    """The work on each call of a block."""

    first: tuple[Step, ...]
    further: tuple[Step, ...] = ()  # in turn, while its interval is the block's weakest
    polish_work: float = 0  # on its cost, in replans per furnace
    daf_melts: float = 0.5  # so long before midnight, day-after flexibility is tried
    smaller: bool = False  # whether a smaller plan is made too
    whole_open_starts: int = -1  # up to here the MILP solves it whole
    nodes: int = 50


class Efforts(NamedTuple):
    """For the blocks of one schedule."""

    biddable: CallEffort
    spoilt: CallEffort  # for a block in which some interval has too little power, or headroom, for any bid


_FURTHER: tuple[Step, ...] = (CallBudget(2, 2), CallBudget(2, 6), CallBudget(3, 12), "milp")
_GLANCE = CallEffort((CallBudget(1, 0),))
_BRIEF = CallEffort((CallBudget(1, 1),), _FURTHER, polish_work=2, daf_melts=1)
_FULL = CallEffort((CallBudget(3, 3),), _FURTHER[1:], polish_work=2, daf_melts=1.5, smaller=True)
_DEEP = _FULL._replace(first=(CallBudget(6, 12), "milp"), polish_work=8, daf_melts=2.5)
_THOROUGH = _DEEP._replace(
    first=(CallBudget(10, 40), "milp"), polish_work=40, whole_open_starts=300, nodes=500
)
# On a small plant missing one way to answer costs much, and looking costs little.
_SMALL = _DEEP._replace(first=(CallBudget(8, 20),))
_TINY = _DEEP._replace(first=(CallBudget(6, 12),), further=(), whole_open_starts=600)
TINY_CELLS, SMALL_CELLS, MEDIUM_CELLS = 100, 400, 1000  # furnaces times steps; the reference plant has 2,304


def _cells(day: Plan) -> int:
    return len(day.plant.furnaces) * day.grid.steps


def _is_thorough(day: Plan) -> bool:
    return day.effort in ("thorough", "exact")


def call_efforts(day: Plan, is_alone: bool, is_cheapest: bool) -> Efforts:
    """For a schedule that `is_alone`, or is one of several among which the reward chooses.

    Where the cheapest can bid it gets the same work either way, so readiness never nets less than none.
    """
    cells = _cells(day)
    if is_alone or is_cheapest:
        if cells <= TINY_CELLS:
            return Efforts(_TINY, _TINY if is_alone else _TINY._replace(whole_open_starts=60))
        if _is_thorough(day):
            return Efforts(_THOROUGH, _THOROUGH if is_alone else _FULL)
        if cells <= SMALL_CELLS:
            return Efforts(_SMALL, _SMALL if is_alone else _FULL)
        return Efforts(_FULL, _DEEP if is_alone else _GLANCE)
    if _is_thorough(day):
        return Efforts(_DEEP, _FULL)
    return Efforts(_FULL, _BRIEF) if cells <= SMALL_CELLS else Efforts(_BRIEF, _GLANCE)


def repairs(day: Plan) -> tuple[int, float]:
    """They end when readiness has tried so many schedules, or the best holds this share of its aim."""
    if _is_thorough(day):
        return 10, math.inf
    return (4, 0.95) if SMALL_CELLS < _cells(day) <= MEDIUM_CELLS else (2, 0.85)
