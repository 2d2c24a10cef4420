"""The solves behind a sweep."""

from collections.abc import Sequence
from typing import Any

from dsm_core import reserve as reserves
from dsm_core.bill import Bill
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.milp import Solver
from dsm_core.planning import Effort, Plan
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress
from dsm_core.reserve import ReserveResult, ReserveSettings
from dsm_core.workers.records import Record


def plan_day(
    plant: Plant,
    prices: DayPrices,
    ahead: DayPrices | None,
    bill: Bill | None,
    effort: Effort,
    solver: Solver,
    *,
    threads: int,
    progress: Progress,
) -> Record:
    """`schedule_day` as a piece of a sweep: its result as plain data."""
    return schedule_day(
        plant,
        prices,
        ahead=ahead,
        bill=bill,
        effort=effort,
        solver=solver,
        threads=threads,
        progress=progress,
    ).to_json()


def plan_reserves(
    day: Plan, settings: Sequence[ReserveSettings], *, threads: int, progress: Progress
) -> Record:
    """The settings differ only in pay, so they are solved once."""
    results = reserves.schedule_reserves(day, list(settings), threads=threads, progress=progress)
    return {"offers": [_offer(result) for result in results]}


def _offer(result: ReserveResult) -> dict[str, Any]:
    """What the checked plans can shed and cost: enough to work out the bids."""
    plain = {
        line: [answer.plan_without_daf for answer in answers] for line, answers in result.answers.items()
    }
    return {
        "settings": result.settings.to_json(),
        "cost_eur": result.cheapest.net_eur + result.readiness_cost_eur,
        "peak_kw": result.day.peak_kw,
        "failed": len(result.failed),
        "capacity_kw": {line: kw.tolist() for line, kw in result.capacity_kw.items()},
        "call_eur": {line: eur.tolist() for line, eur in result.cost_if_called_eur.items()},
        "cut_short": result.cut_short(),
        "plain_cut_short": result.cut_short(daf=False),
        "plain_capacity_kw": {line: kw.tolist() for line, kw in result.capacity_without_daf_kw.items()},
        "plain_call_eur": {
            line: [float(plan.dearest_eur) if plan else 0.0 for plan in plans]
            for line, plans in plain.items()
        },
    }
