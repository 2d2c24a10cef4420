"""Contingency plans as JSON, whole or as their changes to the schedule, and their check on reading."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dsm_core.plant import Plant
from dsm_core.reserve.answers import Contingency
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.call_rules import CallRules
from dsm_core.reserve.night_shift import furnaces_on
from dsm_core.schedule import (
    Call,
    Fault,
    FurnacePlan,
    Schedule,
    StageRun,
    between,
    furnaces_to_json,
)

TOLERANCE_EUR = 0.01
TOLERANCE_SHIFTED_KWH = 0.1


def plan_to_json(plant: Plant, blocks: Blocks, plan: Contingency, base: Schedule | None) -> dict[str, Any]:
    """Whole, or as its changes to `base`. On a market in both directions it holds the `downward` one too."""
    data: dict[str, Any] = {"interval": plan.call.start // blocks.steps_per_interval}
    data |= {"direction": plan.call.direction, "cut_short": blocks.is_cut_short(plan.call)}
    data |= {"shifted_kwh": float(plan.shifted_kwh), "cost_eur": float(plan.cost_eur)}
    if plan.downward:
        data["downward"] = plan_to_json(plant, blocks, plan.downward, base)
    if base is None:
        data["furnaces"] = furnaces_to_json(_within_the_days(plant, plan.furnaces))
        return data | (
            {"past_midnight": furnaces_to_json(plan.furnaces)} if plan.furnaces.grid.extra_steps else {}
        )
    plans = plan.furnaces.furnaces
    return data | {"changes": {name: _changes(base.furnaces[name], plans[name]) for name in plans}}


def _changes(before: FurnacePlan, after: FurnacePlan) -> dict[str, Any]:
    steps = np.flatnonzero(after.power_kw != before.power_kw)
    # With shifts there are gaps, so the ends do not tell where stages start.
    starts = {"starts": [int(stage.start) for stage in after.stages]} if after.recipes else {}
    ends = [int(stage.end) for stage in after.stages]
    return starts | {"ends": ends, "steps": steps.tolist(), "power_kw": after.power_kw[steps].tolist()}


def _changed(before: FurnacePlan, changes: Mapping[str, Any]) -> FurnacePlan:
    ends, power_kw = [int(end) for end in changes["ends"]], before.power_kw.copy()
    power_kw[np.array(changes["steps"], dtype=int)] = changes["power_kw"]
    names, starts = (stage.name for stage in before.stages), map(int, changes.get("starts", [0, *ends]))
    stages = tuple(map(StageRun, names, starts, ends))
    return FurnacePlan(stages, power_kw, before.recipes[: len(stages)], before.melts[: len(stages)])


def read_plan(
    rules: CallRules, line: str, item: Mapping[str, Any], capacity_kw: float, daf: bool = True
) -> tuple[Contingency | None, list[Fault]]:
    """The plan, unless it breaks a rule, and its faults: a wrong stated figure is one too."""
    interval, (direction, *other) = item["interval"], rules.settings.market.directions
    is_cut = bool(item.get("cut_short", True))  # before this key, every call ended with its block
    plan, faults = _read_one_way(
        rules, rules.blocks.call_for(line, interval, direction, is_cut), item, capacity_kw, daf
    )
    if other:
        call = rules.blocks.call_for(line, interval, "down", is_cut)
        downward, more = _read_one_way(rules, call, item["downward"], capacity_kw, daf=False)
        plan, faults = replace(plan, downward=downward) if plan and downward else None, faults + more
    where = f"plan for a call at {rules.blocks.clock(interval)}"
    return plan, [replace(fault, place=f"{where}, {fault.place}") for fault in faults]


def _read_one_way(
    rules: CallRules, call: Call, item: Mapping[str, Any], capacity_kw: float, daf: bool
) -> tuple[Contingency | None, list[Fault]]:
    furnaces = _furnaces(rules, item)
    if faults := rules.faults(furnaces, call, capacity_kw, daf):
        return None, faults
    if (
        "past_midnight" in item
        and furnaces_to_json(_within_the_days(rules.plant, furnaces)) != item["furnaces"]
    ):
        return None, [Fault("malformed", call.line, "its furnaces are not the first part of past_midnight")]
    plan = rules.costed(furnaces, call, capacity_kw, daf)
    stated_kwh, stated_eur = float(item["shifted_kwh"]), float(item.get("cost_eur", plan.cost_eur))
    faults += misstated("shifted_kwh", call.line, stated_kwh, plan.shifted_kwh, TOLERANCE_SHIFTED_KWH)
    faults += misstated("cost_eur", call.line, stated_eur, plan.cost_eur, TOLERANCE_EUR)
    return replace(plan, cost_eur=stated_eur, shifted_kwh=stated_kwh), faults


def _furnaces(rules: CallRules, item: Mapping[str, Any]) -> Schedule:
    schedule, base = rules.schedule, rules.schedule.furnaces
    if "changes" in item:
        return replace(
            schedule, furnaces={name: _changed(base[name], own) for name, own in item["changes"].items()}
        )
    return furnaces_on(
        schedule.grid, schedule, item["past_midnight" if schedule.grid.extra_steps else "furnaces"]
    )


def _within_the_days(plant: Plant, plan: Schedule) -> Schedule:
    return between(plant, plan, 0, replace(plan.grid, extra_steps=0)) if plan.grid.extra_steps else plan


def misstated(key: str, place: str, stated: float, actual: float, tolerance: float) -> list[Fault]:
    """A fault if a stated figure is not the actual one, else none."""
    if math.isclose(stated, actual, rel_tol=1e-6, abs_tol=tolerance):
        return []
    return [Fault("stated_figure", place, f"{key} is stated as {stated:,.3f}, but comes to {actual:,.3f}")]
