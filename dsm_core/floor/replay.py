"""One disturbed run of a plan, and what it cost."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.bill.peaks import TOLERANCE_KW
from dsm_core.bill.settle import settle_site
from dsm_core.bill.site import site_by_minute
from dsm_core.errors import NoScheduleError
from dsm_core.floor.guard import Guard, given_set_points, held_set_points
from dsm_core.floor.replan import replan
from dsm_core.floor.shop import ReplayedShop, Setting
from dsm_core.floor.tasks import Disturbances
from dsm_core.planning import FLAT_EUR_MWH, PeakLimit, Plan
from dsm_core.schedule import stock_kwh
from dsm_core.schedule.legs import last_leg
from dsm_core.schedule.schedule import cast_in
from dsm_core.schedule.stock import kwh_per_t

REPLAN_EVERY_MINUTES = 120  # at most
REPLAN_BEHIND_MINUTES = 10


class Outcome(NamedTuple):
    """What one run came to."""

    cost_eur: float  # with the melting that is left undone, and with any excess over a paid peak
    stopped_minutes: float  # of casting, summed over the lines; or by which a list's heats are late
    overtime_minutes: float
    peak_kw: float
    excess_kw: float  # over a peak that is held
    replans: int


class Replayer:
    """Runs one plan again and again, under different disturbances."""

    def __init__(
        self, plan: Plan, is_today: bool = False, guard: bool = True, peaks: Sequence[PeakLimit] = ()
    ) -> None:
        """With `is_today` the shop plans again at a constant price, as today's practice does.

        The `guard` holds `peaks`, or without them the peaks that the plan's bill has paid for.
        """
        self.plan, self.is_today, self.has_given_peaks = plan, is_today, bool(peaks)
        self.site = site_by_minute(plan.bill or Bill(), plan.plant, plan.grid, plan.price_eur_mwh)
        held = held_set_points(self.site, plan.settled) if plan.settled else []
        self.set_points = given_set_points(self.site, peaks) or held
        own = Guard(plan.plant, self.set_points, self.site.other_kw) if guard and self.set_points else None
        self.setting = Setting.of(plan, own, is_careful=bool(self.set_points) and not guard)
        self.later_eur_mwh = plan.stock_price_eur_mwh if plan.plant.shifts else plan.prices.mean_eur_mwh

    def run(self, disturbances: Disturbances, number: int, replans: bool = False) -> Outcome:
        """The outcome of run `number`. With `replans`, a shop that falls behind is planned again."""
        plan, shop = self.plan, ReplayedShop(self.setting, partial(disturbances.of_melt, number))
        if self.is_today and replans:
            plan = replace(
                plan, prices=plan.prices.with_prices(FLAT_EUR_MWH for _ in plan.prices.start_minute)
            )
        minutes, planned_at, gained_kwh, count = len(shop.load_kw), self.setting.first_minute, 0.0, 0
        for now in range(self.setting.first_minute, minutes):
            if replans and self._is_time_to_replan(shop, now, planned_at):
                step, planned_at = now // plan.grid.step_minutes, now
                with suppress(NoScheduleError):  # the crew goes on with the sheet that it has
                    plan = replan(plan, plan.grid.time(step), state=shop.state(plan, now), threads=1).plan
                    shop.follow(plan, now)
                    count += 1
                    so_far_t = {name: line.cast_t for name, line in shop.lines.items()}
                    gained_kwh = _made_kwh(plan, so_far_t) - _made_kwh(
                        self.plan, dict.fromkeys(so_far_t, 0.0)
                    )
            shop.run_minute(now)
        undone_kwh = sum(own.backlog_kwh(minutes) for own in shop.furnaces) - gained_kwh
        eur, peak_kw, excess_kw = self._settled(np.array(shop.load_kw))
        stopped_minutes = sum(own.stopped_minutes for own in shop.lines.values())
        stopped_minutes += shop.late_minutes(minutes)
        eur += undone_kwh * self.later_eur_mwh / 1000
        return Outcome(eur, stopped_minutes, shop.overtime_minutes, peak_kw, excess_kw, count)

    def _is_time_to_replan(self, shop: ReplayedShop, now: int, planned_at: int) -> bool:
        if now % shop.plant.baseline_minutes or now - planned_at < REPLAN_EVERY_MINUTES:
            return False
        return self.setting.manned[now] and any(
            h.behind_minutes(now) >= REPLAN_BEHIND_MINUTES for h in shop.furnaces
        )

    def _settled(self, shop_kw: np.ndarray) -> tuple[float, float, float]:
        """The cost, the peak, and the excess over a peak that is held."""
        site_kw = shop_kw + self.site.other_kw
        settled = settle_site(self.site, site_kw)
        excess_kw = max((peak.excess_kw for peak in settled.peaks), default=0.0)
        if self.has_given_peaks:
            excess_kw = max(point.excess_kw(site_kw) for point in self.set_points)
        return settled.total_eur, settled.peak_kw, excess_kw if excess_kw > TOLERANCE_KW else 0.0


def _made_kwh(plan: Plan, so_far_t: dict[str, float]) -> float:
    """The metal that each line has cast so far in a run, and all that the plan's last leg casts or leaves."""
    plant, leg, made_kwh = (
        plan.plant,
        last_leg(plan.plant, plan.schedule),
        stock_kwh(plan.plant, plan.last_state),
    )
    for line in plant.lines:
        made_kwh += (so_far_t[line.name] + cast_in(plant, leg, line).sum()) * kwh_per_t(plant, line.name)
    return made_kwh
