"""A new plan beside the one that it replaces."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from dsm_core.bill import money_of
from dsm_core.floor.plan import FloorPlan
from dsm_core.floor.stored import plan_to_json


@dataclass(frozen=True)
class Replan:
    """The new plan, the one that it replaces, and the events between them."""

    plan: FloorPlan
    replaced: FloorPlan | None  # None if the state was typed in
    events: tuple[str, ...]  # in words
    undrawn_kwh: float  # that the plan's past holds, but late furnaces have not had
    later_stop_t: float  # of casting that stops after the plan's end
    solve_seconds: float = field(compare=False)

    @property
    def step(self) -> int:
        """From here on the plan is new."""
        return self.plan.begins[-1]

    @cached_property
    def old(self) -> FloorPlan | None:
        """The plan that was replaced, at the same prices as the new one."""
        return self.replaced and replace(self.replaced, prices=self.plan.prices)

    @property
    def stock_eur(self) -> float:
        """What the new plan leaves to be melted later, beyond the old one."""
        kwh = self.old.left_kwh - self.plan.left_kwh - self.undrawn_kwh if self.old else 0.0
        return kwh * self.plan.stock_price_eur_mwh / 1000

    @property
    def extra_eur(self) -> float | None:
        """What the change costs in electricity. A stop of casting saves none: its metal is still owed."""
        return self.plan.total_eur - self.old.total_eur + self.stock_eur if self.old else None

    @cached_property
    def moved(self) -> dict[str, int]:
        """For each furnace that must do otherwise, the first step at which it does."""
        moved = {}
        for name, new in self.plan.joined.furnaces.items() if self.old else ():
            old = (self.old or self.plan).joined.furnaces[name]
            steps = np.flatnonzero(np.abs(new.power_kw - old.power_kw) > 0.5)[:1].tolist()
            steps += [start for _, start in {run[:2] for run in new.stages} ^ {run[:2] for run in old.stages}]
            if steps:
                moved[name] = max(min(steps), self.step)
        return moved

    @property
    def notes(self) -> list[str]:
        """What the user should know of the change's cost and of the bill."""
        plan, notes, money = self.plan, [], money_of(self.plan.bill)
        if abs(self.stock_eur) >= 0.005:
            notes.append(
                f"The cost of the change includes {money.text(self.stock_eur, 2)} for metal and heat that is "
                f"left to later or made ahead, valued at {money.per_mwh(plan.stock_price_eur_mwh)}."
            )
        more_t = (
            sum(own.sum() - self.old.wanted_t[line].sum() for line, own in plan.wanted_t.items())
            if self.old
            else 0
        )
        if abs(more_t) >= 0.005:
            notes.append(
                f"Casting was changed by {more_t:+,.2f} t, and the cost of the change is with that metal."
            )
        if abs(self.undrawn_kwh) >= 0.5 and self.old:
            notes.append(
                f"The past is shown as planned, but the furnaces are {abs(self.undrawn_kwh):,.0f} kWh "
                f"{'behind' if self.undrawn_kwh > 0 else 'ahead of'} it. The change's cost allows for that."
            )
        return notes + (plan.settled.excess_notes(plan.bill) if plan.bill and plan.settled else [])

    @property
    def warnings(self) -> list[str]:
        """Each stop of casting, and each rule that a melt under way can no longer keep."""
        label = self.plan.grid.label
        return [
            *(
                f"Casting on {line} stops from {label(start)} to {label(end)}, for {tonnes:,.2f} t."
                for line, start, end, tonnes in self.plan.casting_stops
            ),
            *[f"Casting must also stop after the plan's end, for {self.later_stop_t:,.2f} t."]
            * (self.later_stop_t > 0.005),
            *(f"No way was found to keep this rule: {fault}" for fault in self.plan.overruns),
        ]

    def to_json(self) -> dict[str, Any]:
        """The plan and what changed, as plain data."""
        return plan_to_json(self.plan) | {
            "at": self.plan.grid.time(self.step).isoformat(),
            "events": list(self.events),
            "old_cost_eur": self.old and self.old.cost_eur,
            "extra_eur": self.extra_eur,
            "moved": self.moved,
            "solve_seconds": self.solve_seconds,
            "notes": [*self.warnings, *self.notes],
        }
