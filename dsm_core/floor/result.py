"""A new plan beside the one that it replaces."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from dsm_core.bill import money_of
from dsm_core.notes import Note, doubt, remark
from dsm_core.planning import Plan
from dsm_core.planning.result import FIGURES
from dsm_core.schedule.stock import kwh_per_t, stock_kwh


@dataclass(frozen=True)
class Replan(Plan):
    """A plan that knows the one that it replaces, and the events between them."""

    replaced: Plan | None = field(default=None, repr=False)  # None if the state was typed in
    events: tuple[str, ...] = ()  # in words
    undrawn_kwh: float = 0.0  # that the plan's past holds, but late furnaces have not had
    over_peak: "Replan | None" = field(default=None, repr=False)  # it passes a paid peak, and casts more

    @classmethod
    def of(cls, new: Plan, **change: Any) -> Self:
        """The `new` plan with what is known of its change."""
        return cls(**_fields_of(new), **change)

    @cached_property
    def plan(self) -> Plan:
        """The new plan alone."""
        return Plan(**_fields_of(self))

    @property
    def step(self) -> int:
        """From here on the plan is new."""
        return self.schedule.replanned_step

    @cached_property
    def old(self) -> Plan | None:
        """The plan that was replaced, at the same prices as the new one."""
        if self.replaced is None or self.replaced.prices == self.prices:
            return self.replaced
        return replace(self.replaced, prices=self.prices, bound_eur=None)

    @property
    def lost_t(self) -> float:
        """All casting that stops, within the plan and after its end."""
        return sum(stop.tonnes for stop in self.casting_stops) + self.later_stop_t

    @property
    def late_minutes(self) -> float:
        """By how much the heats of a list miss their windows, together."""
        return sum(self.state_at(self.step).late_minutes.values())

    @cached_property
    def put_off_eur(self) -> float:
        """The worth of what the new plan leaves to be melted later, beyond the old one."""
        kwh = _left_kwh(self.old) - _left_kwh(self) - self.undrawn_kwh if self.old else 0.0
        return kwh * self.stock_price_eur_mwh / 1000

    @property
    def extra_eur(self) -> float | None:
        """What the change costs in electricity. A stop of casting saves none: its metal is still owed."""
        return self.total_eur - self.old.total_eur + self.put_off_eur if self.old else None

    @cached_property
    def moved(self) -> dict[str, int]:
        """For each furnace that must do otherwise, the first step at which it does."""
        moved = {}
        for name, new in self.schedule.furnaces.items() if self.old else ():
            old = (self.old or self).schedule.furnaces[name]
            steps = np.flatnonzero(np.abs(new.power_kw - old.power_kw) > 0.5)[:1].tolist()
            steps += [start for _, start in {run[:2] for run in new.stages} ^ {run[:2] for run in old.stages}]
            if steps:
                moved[name] = max(min(steps), self.step)
        return moved

    def _figure_notes(self) -> list[Note]:
        notes, money = [], money_of(self.bill)
        if abs(self.put_off_eur) >= 0.005:
            notes.append(
                f"The cost of the change includes {money.text(self.put_off_eur, 2)} for metal and heat that "
                f"is left to later or made ahead, valued at {money.per_mwh(self.stock_price_eur_mwh)}."
            )
        if self.old and abs(more_t := _wanted_t(self) - _wanted_t(self.old)) >= 0.005:
            notes.append(
                f"Casting was changed by {more_t:+,.2f} t, and the cost of the change is with that metal."
            )
        if self.old and abs(self.undrawn_kwh) >= 0.5:
            notes.append(
                f"The past is shown as planned, but the furnaces are {abs(self.undrawn_kwh):,.0f} kWh "
                f"{'behind' if self.undrawn_kwh > 0 else 'ahead of'} it. The change's cost allows for that."
            )
        own = [remark(sentence, FIGURES) for sentence in notes]
        if other := self.over_peak:
            more_eur = other.net_eur - self.net_eur
            saved = f"{self.lost_t - other.lost_t:,.1f} t of casting"
            if self.plant.is_jobbing:
                saved = f"{self.late_minutes - other.late_minutes:,.0f} minutes of lateness"
            choice = (
                f"This plan keeps the paid peak. Passing it, to {other.peak_kw:,.0f} kW, would save "
                f"{saved} and cost {money.text(more_eur)} more."
            )
            own.append(doubt(choice, FIGURES))
        return [*own, *super()._figure_notes()]

    def to_json(self) -> dict[str, Any]:
        """The plan and what changed, as plain data."""
        other = self.over_peak
        return super().to_json() | {
            "events": list(self.events),
            "old_cost_eur": self.old and self.old.cost_eur,
            "extra_eur": self.extra_eur,
            "moved": self.moved,
            "late_minutes": self.late_minutes,
            "over_peak": other
            and {"peak_kw": other.peak_kw, "extra_eur": other.extra_eur, "lost_t": other.lost_t},
        }


def _fields_of(plan: Plan) -> dict[str, Any]:
    return {each.name: getattr(plan, each.name) for each in fields(Plan)}


def _wanted_t(plan: Plan) -> float:
    return float(sum(tonnes.sum() for tonnes in plan.wanted_t.values()))


def _left_kwh(plan: Plan) -> float:
    """The stock at the end, less the metal that stops of casting have yet to make up."""
    owed_kwh = sum(stop.tonnes * kwh_per_t(plan.plant, stop.line) for stop in plan.casting_stops)
    return stock_kwh(plan.plant, plan.last_state) - owed_kwh
