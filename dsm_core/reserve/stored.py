"""The parts of a reserve result as JSON, and the check of a whole one on reading."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, get_args

import numpy as np

from dsm_core.errors import InputError
from dsm_core.planning import Plan
from dsm_core.planning.stored import FORMAT
from dsm_core.plant import Plant
from dsm_core.reserve.answers import Contingency, IntervalAnswer, Limiter
from dsm_core.reserve.bids import BlockBid
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.call_rules import CallRules
from dsm_core.reserve.night_shift import continuation_faults, continued_from_json
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.reserve.stored_plans import plan_to_json, read_plan
from dsm_core.schedule import Schedule

CALLS_CUT_NOTE = (
    "This result was stored when every call ended with its block. Its plans may break the next block's bid; "
    "solve the day again before you bid."
)


def bid_to_json(bid: BlockBid) -> dict[str, Any]:
    """Its fields, with the times as text."""
    return asdict(bid) | {"start": bid.start.isoformat(), "end": bid.end.isoformat()}


def plans_to_json(
    plant: Plant, blocks: Blocks, answers: Sequence[IntervalAnswer], base: Schedule | None
) -> dict[str, Any]:
    """One line's plans: whole, or as their changes to `base`."""
    return {
        "plans": [plan_to_json(plant, blocks, each.plan, base) for each in answers if each.plan],
        "plans_without_daf": [  # only where they differ
            plan_to_json(plant, blocks, each.plan_without_daf, base)
            for each in answers
            if each.plan_without_daf and each.plan_without_daf != each.plan
        ],
    }


def fields_from_json(data: Mapping[str, Any]) -> dict[str, Any]:
    """What `ReserveResult` is made of. Bids and totals are not read, as they follow from the rest.

    Raises `InputError` if the data is damaged or of a later format.
    """
    try:
        data = FORMAT.upgraded(data)
        day, settings = (
            Plan.from_json(data["schedule"]),
            ReserveSettings.from_json(data["settings"]),
        )
        cheapest = day if data["cheapest"] is None else Plan.from_json(data["cheapest"])
        if (cheapest.plant, cheapest.prices, cheapest.bill) != (day.plant, day.prices, day.bill):
            raise ValueError("its two schedules, which differ in plant, prices or bill")
        settings.check(day.plant, day.grid)
        longer = continued_from_json(day.plant, data, day.schedule)
        if longer and (faults := continuation_faults(day.plant, day.schedule, longer)):
            raise InputError(f"The stored schedule is wrong: {faults[0]}. Solve the day again.")
        rules = CallRules(day.plant, longer or day.schedule, day.prices, settings, day.bill)
        answers = {
            line.name: _answers(rules, line.name, data["lines"][line.name]) for line in day.plant.lines
        }
        _check_called_together(rules, answers)
        chosen = {
            key: {line: tuple(map(float, values)) for line, values in data[key].items()}
            for key in ("readiness_kw", "margin_t")
        }
        fields: dict[str, Any] = {"cheapest": cheapest, "day": day, "settings": settings, "answers": answers}
        fields["calls_run_on"] = "cut_short" in data
        return fields | chosen | {"solve_seconds": float(data["solve_seconds"]), "past_midnight": longer}
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The stored reserve result is damaged at {error}; solve the day again.") from None


def _answers(rules: CallRules, line: str, data: Mapping[str, Any]) -> tuple[IntervalAnswer, ...]:
    if "plans" not in data:
        raise InputError("The reserve result was stored without its plans, so it can't be opened again.")
    stored = {item["interval"]: item for item in data["plans"]}
    stored_plain = {item["interval"]: item for item in data["plans_without_daf"]}

    def checked(item: Mapping[str, Any], capacity_kw: float, daf: bool) -> Contingency:
        plan, faults = read_plan(rules, line, item, capacity_kw, daf)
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

    return tuple(map(answer, range(rules.blocks.intervals)))


def _check_called_together(rules: CallRules, answers: Mapping[str, tuple[IntervalAnswer, ...]]) -> None:
    for called in zip(*answers.values(), strict=True):
        plans = [answer.plan for answer in called if answer.plan]
        if len(plans) > 1 and (faults := rules.faults_together(plans)):
            raise InputError(f"The stored plans don't hold when called together: {faults[0]}.")
