"""The checker's rule under a bill: after a call, the site stays under the peak that it pays for anyway."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.bill import Bill
from dsm_core.bill.peaks import TOLERANCE_KW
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
        grid = schedule.grid
        self._site = site_by_minute(bill, plant, grid, price_eur_mwh) if bill else None
        self._charges = [own for own in self._site.meter.charges if own.charge.per_kw] if self._site else []
        self._limits_kw = []  # by charge and metering interval
        for own, kw in zip(self._charges, self._metered_kw(schedule), strict=True):
            period = np.repeat(own.period_of_day, np.diff(own.first_interval, append=len(kw)))
            shown, held_kw = (
                -(-grid.shown_steps * grid.step_minutes // own.charge.minutes),
                own.floor_kw.copy(),
            )
            np.maximum.at(held_kw, period[:shown], kw[:shown])
            self._limits_kw.append(held_kw[period])

    def faults(self, plans: Iterable[Schedule]) -> list[Fault]:
        """One for each charge whose limit is passed when these lines follow their well-formed plans."""
        grid, furnaces, faults = self._schedule.grid, dict(self._schedule.furnaces), []
        for plan in plans:
            furnaces.update(plan.furnaces)
        metered = self._metered_kw(replace(self._schedule, furnaces=furnaces))
        for own, limit_kw, kw in zip(self._charges, self._limits_kw, metered, strict=True):
            if kw[at := int((kw - limit_kw).argmax())] > limit_kw[at] + TOLERANCE_KW:
                step = at * own.charge.minutes // grid.step_minutes
                message = f"the site draws {kw[at]:,.2f} kW, over the {limit_kw[at]:,.2f} that are paid for"
                faults.append(Fault("peak", own.charge.name, message, None, step, grid.label(step)))
        return faults

    def _metered_kw(self, schedule: Schedule) -> list[np.ndarray]:
        """By charge and metering interval; 0 where the charge does not count."""
        if self._site is None or not self._charges:
            return []
        shop_kw = melting_kw(self._plant, schedule) + holding_kw(self._plant, schedule)
        site_kw = np.repeat(shop_kw, schedule.grid.step_minutes) + self._site.other_kw
        return [own.metered_kw(site_kw, 1) for own in self._charges]
