"""The checker's rule under a bill: after a call, the site stays under the peak that it pays for anyway."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill import Bill
from dsm_core.bill.periods import periods
from dsm_core.bill.settle import TOLERANCE_KW, clock_means
from dsm_core.bill.site import site_by_minute
from dsm_core.plant import Plant
from dsm_core.schedule import Fault, Schedule, melting_kw
from dsm_core.schedule.measures import holding_kw


class PeakRule:
    """Each charge's limit is its paid peak, or what the checked `schedule` reaches if that is higher.

    Hours that continue the schedule past its last midnight are not paid for, and so set no limit.
    """

    def __init__(self, bill: Bill | None, plant: Plant, schedule: Schedule, price_eur_mwh: ArrayLike) -> None:
        self._plant, self._schedule = plant, schedule
        self._periods = [p for p in periods(bill, plant, schedule.grid) if p.charge.per_kw] if bill else []
        if bill and self._periods:
            self._other_kw = site_by_minute(bill, plant, schedule.grid, price_eur_mwh).other_kw
            minutes = schedule.grid.shown_steps * schedule.grid.step_minutes
            self._limits_kw = [
                max(period.charge.paid_kw or 0.0, float(kw[: -(-minutes // period.charge.minutes)].max()))
                for period, kw in zip(self._periods, self._metered_kw(schedule), strict=True)
            ]

    def faults(self, plans: Iterable[Schedule]) -> list[Fault]:
        """One for each charge whose limit is passed when these lines follow their well-formed plans."""
        if not self._periods:
            return []
        grid, furnaces, faults = self._schedule.grid, dict(self._schedule.furnaces), []
        for plan in plans:
            furnaces.update(plan.furnaces)
        metered = self._metered_kw(replace(self._schedule, furnaces=furnaces))
        for period, limit_kw, kw in zip(self._periods, self._limits_kw, metered, strict=True):
            if kw.max() > limit_kw + TOLERANCE_KW:
                step = int(kw.argmax()) * period.charge.minutes // grid.step_minutes
                message = f"the site draws {kw.max():,.2f} kW, over the {limit_kw:,.2f} that are paid for"
                faults.append(Fault("peak", period.charge.name, message, None, step, grid.label(step)))
        return faults

    def _metered_kw(self, schedule: Schedule) -> list[np.ndarray]:
        """By charge and metering interval; 0 where the charge does not count."""
        shop_kw = melting_kw(self._plant, schedule) + holding_kw(self._plant, schedule)
        site_kw = np.repeat(shop_kw, schedule.grid.step_minutes) + self._other_kw
        return [clock_means(site_kw, p.charge.minutes) * p.counts[:: p.charge.minutes] for p in self._periods]
