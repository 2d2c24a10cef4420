"""How much work reserve gets, in counts, so that the same inputs give the same answer."""

from dsm_core.day_ahead import DayAheadResult
from dsm_core.reserve.capacity import CallEffort, Efforts
from dsm_core.reserve.market import Market
from dsm_core.search import CallBudget

_FURTHER = (CallBudget(2, 2), CallBudget(2, 6), CallBudget(3, 12))
_GLANCE = CallEffort(CallBudget(1, 0), (), polish_work=0, daf_melts=0.5)
_BRIEF = CallEffort(CallBudget(1, 1), _FURTHER, polish_work=0, daf_melts=1)
_FULL = CallEffort(CallBudget(5, 6), _FURTHER[1:], polish_work=2, daf_melts=2, smaller=True)
_THOROUGH = CallEffort(
    CallBudget(10, 40), (), 40, daf_melts=4, smaller=True, whole_open_starts=300, nodes=500
)
# On a small plant missing one way to answer costs much, and looking costs little.
TINY_CELLS, SMALL_CELLS = 100, 400  # furnaces times steps
_TINY = _FULL._replace(first=CallBudget(6, 12), whole_open_starts=600)
_SMALL = _FULL._replace(first=CallBudget(8, 20), polish_work=10)
REFERENCE_CELLS = 8 * 288


def _cells(day: DayAheadResult) -> int:
    return len(day.plant.furnaces) * day.grid.steps


def call_efforts(day: DayAheadResult, is_alone: bool, is_cheapest: bool) -> Efforts:
    """For a schedule that `is_alone`, or is one of several among which the reward chooses.

    Where the cheapest can bid it gets the same work either way, so readiness never nets less than none.
    """
    cells = _cells(day)
    full = _TINY if cells <= TINY_CELLS else _SMALL if cells <= SMALL_CELLS else _FULL
    if day.effort in ("thorough", "exact"):
        full = _THOROUGH._replace(whole_open_starts=max(full.whole_open_starts, _THOROUGH.whole_open_starts))
        return Efforts(full, full) if is_alone or is_cheapest else Efforts(_FULL, _BRIEF)
    if is_alone or (is_cheapest and cells <= TINY_CELLS):
        return Efforts(full, full)
    if cells <= SMALL_CELLS:
        return Efforts(full if is_cheapest else _FULL, _BRIEF)
    return Efforts(full if is_cheapest else _BRIEF, _GLANCE)


def ready_schedules(day: DayAheadResult, market: Market) -> int:
    """How many schedules readiness plans. Short blocks leave more to choose, and a small plant is quick."""
    if day.effort in ("thorough", "exact"):
        return 12
    return (3 if market.block_hours > 2 else 4) + 2 * (2 * _cells(day) < REFERENCE_CELLS)
