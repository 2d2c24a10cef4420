"""How to run a day's melts for the least electricity cost: the documented front of `dsm_core.planning`."""

from dsm_core.bill import Bill
from dsm_core.engine.milp import Solver
from dsm_core.planning import Effort, Plan, Request, params_for, plan_beside_today
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule import State

__all__ = ["DayAheadResult", "schedule_day"]
DayAheadResult = Plan


def schedule_day(
    plant: Plant,
    prices: DayPrices,
    *,
    effort: Effort = "quick",
    solver: Solver = "highs",
    time_limit_seconds: float = 300,
    threads: int | None = None,
    progress: Progress = no_progress,
    ahead: DayPrices | None = None,
    state: State | None = None,
    mct_state: State | None = None,
    bill: Bill | None = None,
) -> Plan:
    """The cheapest plan found, beside today's practice: for one day of `prices`, or with shifts up to 31.

    A plant with shifts begins in `state`, and today's practice in `mct_state` if that is another. With
    neither it is cold, or running if a shift is. The plan looks past its last day, at the prices `ahead` as
    far as they go. Under a `bill` both plans keep the whole of it low, peak charges included.

    Raises `InputError` for inputs that don't fit together, and `NoScheduleError` with the cause.
    """
    params = params_for(effort, solver, threads, time_limit_seconds)
    request = Request.of(plant, prices, ahead=ahead, state=state, bill=bill)
    return plan_beside_today(request, params, mct_state, progress)
