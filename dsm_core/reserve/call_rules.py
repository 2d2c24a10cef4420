"""Whether a contingency plan may be run, and what it costs. The planner and `check` both ask here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsm_core.bill import Bill
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.reserve.answers import Contingency
from dsm_core.reserve.night_shift import repeated
from dsm_core.reserve.peak_rule import PeakRule
from dsm_core.reserve.settings import ReserveSettings
from dsm_core.schedule import (
    Call,
    Fault,
    Schedule,
    check_plan,
    check_together,
    imbalance_cost_eur,
    melting_kw,
    shifted_kwh,
)


class CallRules:
    """For the plans of one checked schedule, which a night shift may continue past the days of `prices`.

    `daf` says whether midnight may cut melts.
    """

    def __init__(
        self,
        plant: Plant,
        schedule: Schedule,
        prices: DayPrices,
        settings: ReserveSettings,
        bill: Bill | None,
    ) -> None:
        self.plant, self.schedule, self.settings = plant, schedule, settings
        self.day_after = None if plant.shifts else settings.day_after
        grid, minutes = schedule.grid, plant.baseline_minutes
        self.blocks = settings.market.blocks(replace(grid, extra_steps=0), minutes)
        imbalance = settings.imbalance.prices(prices, minutes)
        self.up_eur_mwh, self.down_eur_mwh = (repeated(each, grid, minutes) for each in imbalance)
        self.price_eur_mwh = repeated(prices.on_grid(plant.step_minutes), grid, plant.step_minutes)
        self._peak = PeakRule(bill, plant, schedule, self.price_eur_mwh)

    def faults(self, plan: Schedule, call: Call, capacity_kw: float, daf: bool) -> list[Fault]:
        """Every rule that the called line's `plan` breaks, or else the bill's peak."""
        day_after = self.day_after if daf else None
        faults = check_plan(self.plant, self.schedule, plan, call, capacity_kw, day_after)
        return faults or self._peak.faults([plan])

    def faults_together(self, plans: Sequence[Contingency]) -> list[Fault]:
        """Breaches of shared limits and of the peak when all these lines are called, in either direction."""
        faults: list[Fault] = []
        for one_way in zip(*(plan.each_way for plan in plans), strict=False):
            furnaces = [plan.furnaces for plan in one_way]
            faults += check_together(self.plant, self.schedule, furnaces) or self._peak.faults(furnaces)
        return faults

    def costed(self, plan: Schedule, call: Call, capacity_kw: float, daf: bool) -> Contingency:
        """A plan without faults, with its cost worked out afresh from its powers."""
        plant, schedule, kwh = self.plant, self.schedule, 0.0
        eur = imbalance_cost_eur(plant, schedule, plan, call, self.up_eur_mwh, self.down_eur_mwh)
        if daf and self.day_after:
            kwh = shifted_kwh(plant, plan)
            eur += kwh / 1000 * self.day_after.price_eur_mwh
        if extra_eur_mwh := self.extra_eur_mwh(call):
            extra_kw = melting_kw(plant, plan, call.line) - melting_kw(plant, schedule, call.line)
            eur += extra_eur_mwh * float(extra_kw[call.start : call.end].sum()) * plan.grid.step_hours / 1000
        return Contingency(call, capacity_kw, eur - self.paid_eur_mw(call) * capacity_kw / 1000, kwh, plan)

    def extra_eur_mwh(self, call: Call) -> float:
        """The price of a downward call's energy: day-ahead if the market settles it, else imbalance."""
        if call.direction == "up":
            return 0.0
        if self.settings.market.pays_energy:
            return float(self.price_eur_mwh[call.start : call.end].mean())
        return float(np.repeat(self.up_eur_mwh, self.blocks.steps_per_interval)[call.start : call.end].mean())

    def paid_eur_mw(self, call: Call) -> float:
        """What the market pays for a call's energy: the premium, and for energy shed its day-ahead price."""
        market = self.settings.market
        if not market.pays_energy:
            return 0.0
        hours = min((call.end - call.start) * self.schedule.grid.step_hours, market.sustain_minutes / 60)
        shed_eur_mwh = (
            float(self.price_eur_mwh[call.start : call.end].mean()) if call.direction == "up" else 0.0
        )
        return hours * (self.settings.energy_premium_eur_mwh + shed_eur_mwh)
