"""Contingency plans as JSON, whole or as their changes to the schedule, and their check on reading."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dsm_core.bill import Bill
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.reserve.answers import Contingency
from dsm_core.reserve.peak_rule import PeakRule
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.schedule import (
    Fault,
    FurnacePlan,
    Schedule,
    StageRun,
    check_plan,
    check_together,
    furnaces_to_json,
    imbalance_cost_eur,
    schedule_from_json,
    shifted_kwh,
)

TOLERANCE_EUR = 0.01
TOLERANCE_SHIFTED_KWH = 0.1


def plan_to_json(interval: int, plan: Contingency, base: Schedule | None) -> dict[str, Any]:
    data = {"interval": interval, "shifted_kwh": float(plan.shifted_kwh), "cost_eur": float(plan.cost_eur)}
    if base is None:
        return data | {"furnaces": furnaces_to_json(plan.furnaces)}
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


class PlanReader:
    """Reads the plans that belong to one checked schedule."""

    def __init__(
        self,
        plant: Plant,
        schedule: Schedule,
        prices: DayPrices,
        settings: ReserveSettings,
        bill: Bill | None,
    ) -> None:
        self.peak_rule = PeakRule(bill, plant, schedule, prices.on_grid(plant.step_minutes))
        self.plant, self.schedule, self.day_after = (
            plant,
            schedule,
            None if plant.shifts else settings.day_after,
        )
        self.blocks = settings.market.blocks(schedule.grid, plant.baseline_minutes)
        self.imbalance = settings.imbalance.prices(prices, plant.baseline_minutes)

    def read(
        self, line: str, item: Mapping[str, Any], capacity_kw: float, daf: bool = True
    ) -> tuple[Contingency | None, list[Fault]]:
        """The plan, unless it breaks a rule, and its faults: a wrong stated figure is one too."""
        interval, furnaces = item["interval"], self._furnaces(item)
        call, day_after = self.blocks.call_for(line, interval), self.day_after if daf else None
        faults, plan = check_plan(self.plant, self.schedule, furnaces, call, capacity_kw, day_after), None
        if not (faults := faults or self.peak_rule.faults([furnaces])):
            kwh = shifted_kwh(self.plant, furnaces) if day_after else 0.0
            eur = imbalance_cost_eur(self.plant, self.schedule, furnaces, call, *self.imbalance)
            eur += kwh * day_after.price_eur_mwh / 1000 if day_after else 0.0
            stated_kwh, stated_eur = float(item["shifted_kwh"]), float(item.get("cost_eur", eur))
            faults += misstated("shifted_kwh", line, stated_kwh, kwh, TOLERANCE_SHIFTED_KWH)
            faults += misstated("cost_eur", line, stated_eur, eur, TOLERANCE_EUR)
            plan = Contingency(call, capacity_kw, stated_eur, stated_kwh, furnaces)
        where = f"plan for a call at {self.blocks.clock(interval)}"
        return plan, [replace(fault, place=f"{where}, {fault.place}") for fault in faults]

    def together(self, plans: list[Schedule]) -> list[Fault]:
        """Breaches of shared limits and of the peak when several lines follow their plans."""
        return check_together(self.plant, self.schedule, plans) or self.peak_rule.faults(plans)

    def _furnaces(self, item: Mapping[str, Any]) -> Schedule:
        grid, base = self.schedule.grid, self.schedule.furnaces
        if "changes" in item:
            plans = {name: _changed(base[name], own) for name, own in item["changes"].items()}
            return replace(self.schedule, furnaces=plans)
        day = {"start": grid.time(0).isoformat(), "step_minutes": grid.step_minutes, "days": grid.days}
        plan = schedule_from_json(day | {"furnaces": item["furnaces"]}, grid.timezone)
        return replace(plan, start=self.schedule.start)


def misstated(key: str, place: str, stated: float, actual: float, tolerance: float) -> list[Fault]:
    if math.isclose(stated, actual, rel_tol=1e-6, abs_tol=tolerance):
        return []
    return [Fault("stated_figure", place, f"{key} is stated as {stated:,.3f}, but comes to {actual:,.3f}")]
