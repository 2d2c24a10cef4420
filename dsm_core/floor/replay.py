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
from dsm_core.floor.plan import FloorPlan
from dsm_core.floor.replan import replan
from dsm_core.floor.shop import Setting, Shop
from dsm_core.floor.tasks import Disturbances
from dsm_core.planning import FLAT_EUR_MWH, PeakLimit
from dsm_core.schedule import stock_kwh
from dsm_core.schedule.stock import kwh_per_t

REPLAN_EVERY_MINUTES = 120  # at most
REPLAN_BEHIND_MINUTES = 10


class Outcome(NamedTuple):
    """What one run came to."""

    cost_eur: float  # with the melting that is left undone, and with any excess over a paid peak
    stopped_minutes: float  # of casting, summed over the lines
    overtime_minutes: float
    peak_kw: float
    excess_kw: float  # over a peak that is held
    replans: int


class Replayer:
    """Runs one plan again and again, under different disturbances."""

    def __init__(
        self, plan: FloorPlan, blind: bool = False, guard: bool = True, peaks: Sequence[PeakLimit] = ()
    ) -> None:
        """A `blind` shop plans again at a constant price, as today's practice does.

        The `guard` holds `peaks`, or without them the peaks that the plan's bill has paid for.
        """
        self.plan, self.blind, self.has_given_peaks = plan, blind, bool(peaks)
        self.site = site_by_minute(plan.bill or Bill(), plan.plant, plan.grid, plan.price_eur_mwh)
        held = held_set_points(self.site, plan.settled) if plan.settled else []
        self.set_points = given_set_points(self.site, peaks) or held
        own = Guard(plan.plant, self.set_points, self.site.other_kw) if guard and self.set_points else None
        self.setting = Setting.of(plan, own, is_careful=bool(self.set_points) and not guard)
        self.later_eur_mwh = plan.stock_price_eur_mwh if plan.plant.shifts else plan.prices.mean_eur_mwh

    def run(self, disturbances: Disturbances, number: int, replans: bool = False) -> Outcome:
        """The outcome of run `number`. With `replans`, a shop that falls behind is planned again."""
        plan, shop = self.plan, Shop(self.setting, partial(disturbances.of_melt, number))
        if self.blind and replans:
            plan = replace(
                plan, prices=plan.prices.with_prices(FLAT_EUR_MWH for _ in plan.prices.start_minute)
            )
        minutes, planned_at, gained_kwh = len(shop.load_kw), 0, 0.0
        for now in range(minutes):
            if replans and self._is_time_to_replan(shop, now, planned_at):
                step, planned_at = now // plan.grid.step_minutes, now
                with suppress(NoScheduleError):  # the crew goes on with the sheet that it has
                    plan = replan(plan, plan.grid.time(step), state=shop.state(plan, now), threads=1).plan
                    shop.follow(plan, now)
                    cast_t = {
                        name: own.cast_t + plan.cast_t[name][step:].sum() for name, own in shop.lines.items()
                    }
                    gained_kwh = _made_kwh(plan, cast_t) - _made_kwh(
                        self.plan, {n: t.sum() for n, t in self.plan.cast_t.items()}
                    )
            shop.run_minute(now)
        undone_kwh = sum(hearth.backlog_kwh(minutes) for hearth in shop.hearths) - gained_kwh
        eur, peak_kw, excess_kw = self._settled(np.array(shop.load_kw))
        stopped_minutes = sum(own.stopped_minutes for own in shop.lines.values())
        eur += undone_kwh * self.later_eur_mwh / 1000
        return Outcome(eur, stopped_minutes, shop.overtime_minutes, peak_kw, excess_kw, len(plan.legs) - 1)

    def _is_time_to_replan(self, shop: Shop, now: int, planned_at: int) -> bool:
        if now % shop.plant.baseline_minutes or now - planned_at < REPLAN_EVERY_MINUTES:
            return False
        return self.setting.manned[now] and any(
            h.behind_minutes(now) >= REPLAN_BEHIND_MINUTES for h in shop.hearths
        )

    def _settled(self, shop_kw: np.ndarray) -> tuple[float, float, float]:
        """The cost, the peak, and the excess over a peak that is held."""
        site_kw = shop_kw + self.site.other_kw
        settled = settle_site(self.site, site_kw)
        excess_kw = max((peak.excess_kw for peak in settled.peaks), default=0.0)
        if self.has_given_peaks:
            excess_kw = max(point.excess_kw(site_kw) for point in self.set_points)
        return settled.total_eur, settled.peak_kw, excess_kw if excess_kw > TOLERANCE_KW else 0.0


def _made_kwh(plan: FloorPlan, cast_t: dict[str, float]) -> float:
    """All metal that is cast or in stock by the plan's end."""
    cast_kwh = sum(tonnes * kwh_per_t(plan.plant, line) for line, tonnes in cast_t.items())
    return cast_kwh + stock_kwh(plan.plant, plan.state_at(plan.grid.steps))
