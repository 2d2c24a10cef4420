"""A reserve result as JSON."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.day_ahead.result import FORMATS
from dsm_core.errors import InputError
from dsm_core.reserve.answers import Contingency, IntervalAnswer, Limiter
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.stored_plans import PlanReader, plan_to_json

if TYPE_CHECKING:
    from dsm_core.reserve.bids import BlockBid
    from dsm_core.reserve.result import ReserveResult

_TOTALS = ("solve_seconds", "revenue_eur", "call_cost_eur", "readiness_cost_eur", "net_gain_eur")
_BY_INTERVAL = (
    "baseline_kw",
    "capacity_kw",
    "capacity_without_daf_kw",
    "cost_if_called_eur",
    "min_price_eur_mw_h",
)


def result_to_json(result: "ReserveResult", plans: bool, compact: bool) -> dict[str, Any]:
    same = result.cheapest == result.day
    return {
        "format": result.day.format,
        **{name: float(getattr(result, name)) for name in _TOTALS},
        "notes": list(result.notes),
        "failed": [{"line": line, "interval": interval} for line, interval in result.failed],
        "settings": result.settings.to_json(),
        "bids": [_bid_json(bid) for bid in result.bids],
        "bids_without_daf": [_bid_json(bid) for bid in result.bids_without_daf],
        "aggregation": result.aggregation.to_json() if result.aggregation else None,
        "readiness_kw": {line: list(map(float, kw)) for line, kw in result.readiness_kw.items()},
        "margin_t": {line: list(map(float, tonnes)) for line, tonnes in result.margin_t.items()},
        "lines": {line: _line_json(result, line, plans, compact) for line in result.answers},
        "schedule": result.day.to_json(),
        "cheapest": None if same else result.cheapest.to_json(),
    }


def _bid_json(bid: "BlockBid") -> dict[str, Any]:
    return asdict(bid) | {"start": bid.start.isoformat(), "end": bid.end.isoformat()}


def _line_json(result: "ReserveResult", line: str, plans: bool, compact: bool) -> dict[str, Any]:
    answers, base = result.answers[line], result.day.schedule if compact else None
    data = {name: getattr(result, name)[line].tolist() for name in _BY_INTERVAL}
    data["limiter"] = [answer.limiter for answer in answers]
    data["solve_seconds"] = [answer.solve_seconds for answer in answers]
    if plans:
        data["plans"] = [plan_to_json(at, each.plan, base) for at, each in enumerate(answers) if each.plan]
        data["plans_without_daf"] = [  # only where they differ
            plan_to_json(at, each.plan_without_daf, base)
            for at, each in enumerate(answers)
            if each.plan_without_daf and each.plan_without_daf != each.plan
        ]
    return data


def fields_from_json(data: Mapping[str, Any]) -> dict[str, Any]:
    """What `ReserveResult` is made of. Bids and totals are not read, as they follow from the rest."""
    try:
        if data["format"] not in FORMATS:
            raise InputError(f"The result has format {data['format']!r:.20}; update Foundry DSM to open it.")
        day, settings = (
            DayAheadResult.from_json(data["schedule"]),
            ReserveSettings.from_json(data["settings"]),
        )
        cheapest = day if data["cheapest"] is None else DayAheadResult.from_json(data["cheapest"])
        if (cheapest.plant, cheapest.prices, cheapest.bill) != (day.plant, day.prices, day.bill):
            raise ValueError("its two schedules, which differ in plant, prices or bill")
        settings.check(day.plant, day.grid)
        reader = PlanReader(day.plant, day.schedule, day.prices, settings, day.bill)
        answers = {
            line.name: _answers(reader, line.name, data["lines"][line.name]) for line in day.plant.lines
        }
        _check_called_together(reader, answers)
        chosen = {
            key: {line: tuple(map(float, values)) for line, values in data[key].items()}
            for key in ("readiness_kw", "margin_t")
        }
        fields = {"cheapest": cheapest, "day": day, "settings": settings, "answers": answers}
        return fields | chosen | {"solve_seconds": float(data["solve_seconds"])}
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The stored reserve result is damaged at {error}; solve the day again.") from None


def _answers(reader: PlanReader, line: str, data: Mapping[str, Any]) -> tuple[IntervalAnswer, ...]:
    if "plans" not in data:
        raise InputError("The reserve result was stored without its plans, so it can't be opened again.")
    stored = {item["interval"]: item for item in data["plans"]}
    stored_plain = {item["interval"]: item for item in data["plans_without_daf"]}

    def checked(item: Mapping[str, Any], capacity_kw: float, daf: bool) -> Contingency:
        plan, faults = reader.read(line, item, capacity_kw, daf)
        if plan is None or faults:
            raise InputError(f"A stored contingency plan is wrong: {faults[0]}. Solve the day again.")
        return plan

    def answer(at: int) -> IntervalAnswer:
        kw, plain_kw = float(data["capacity_kw"][at]), float(data["capacity_without_daf_kw"][at])
        if data["limiter"][at] not in get_args(Limiter) or not np.isfinite([kw, plain_kw]).all():
            raise ValueError(f"line {line}, interval {at}")
        own_plain = plain_kw <= 0 or at in stored_plain
        plan = checked(stored[at], kw, daf=own_plain) if kw > 0 else None
        plain = checked(stored_plain[at], plain_kw, daf=False) if at in stored_plain else None
        seconds = float(data["solve_seconds"][at])
        return IntervalAnswer(plan, plain if own_plain else plan, data["limiter"][at], seconds)

    return tuple(map(answer, range(reader.blocks.intervals)))


def _check_called_together(reader: PlanReader, answers: Mapping[str, tuple[IntervalAnswer, ...]]) -> None:
    for called in zip(*answers.values(), strict=True):
        plans = [answer.plan.furnaces for answer in called if answer.plan]
        if len(plans) > 1 and (faults := reader.together(plans)):
            raise InputError(f"The stored plans don't hold when called together: {faults[0]}.")
