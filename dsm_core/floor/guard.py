"""The load guard: it throttles the furnaces when a metering interval is heading over its set point."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Settlement
from dsm_core.bill.peaks import TOLERANCE_KW, USUAL_MINUTES, clock_means
from dsm_core.bill.site import Site
from dsm_core.planning import PeakLimit, Plan
from dsm_core.plant import Plant


class SetPoint(NamedTuple):
    """The mean that the site is to stay under in each metering interval of `minutes`."""

    kw: float
    minutes: int
    counts: np.ndarray  # by minute: whether it holds then
    name: str = ""  # of its peak charge

    def excess_kw(self, site_kw: np.ndarray) -> float:
        """How far a load by minute passes it, or 0."""
        means_kw = clock_means(site_kw, self.minutes)[self.counts[:: self.minutes]]
        return max(float(means_kw.max(initial=0)) - self.kw, 0.0)


def held_set_points(site: Site, planned: Settlement) -> list[SetPoint]:
    """One for each peak that is paid for or contracted. Where the plan itself passes it, the plan's peak."""
    points = []
    for peak in planned.peaks:
        if peak.paid_kw is not None:
            own = site.meter.charges[peak.number]
            counts = own.counts_in([period.label for period in own.periods].index(peak.period), planned.grid)
            kw = peak.paid_kw + peak.excess_kw
            points.append(SetPoint(kw, peak.charge.minutes, counts, peak.charge.name))
    return points


def given_set_points(site: Site, limits: Sequence[PeakLimit]) -> list[SetPoint]:
    """A limit on one charge holds where that charge counts, and any other on every quarter-hour."""
    points, minutes = [], len(site.other_kw)
    for kw, number in limits:
        if number is None:
            points.append(SetPoint(kw, USUAL_MINUTES, np.ones(minutes, bool)))
        else:
            own = site.meter.charges[number]
            counts = np.repeat(own.counts, own.charge.minutes)[:minutes]
            points.append(SetPoint(kw, own.charge.minutes, counts, own.charge.name))
    return points


class Guard:
    """Lets the furnaces draw until the rest of the site needs all that an interval has left.

    It knows the other load for the rest of the interval, and counts on the most that holding can draw.
    """

    def __init__(self, plant: Plant, set_points: Sequence[SetPoint], other_kw: np.ndarray) -> None:
        self.step_minutes = plant.step_minutes
        self.most_holding_kw = sum(
            line.holding_kw + line.holding_kw_per_t * line.buffer_max_t for line in plant.lines
        )
        # By set point and interval, the mean that the other load leaves to the melt shop.
        self.left_kw = [
            (point.minutes, np.where(point.counts[:: point.minutes], left_kw, np.inf).tolist())
            for point in set_points
            for left_kw in [point.kw - clock_means(other_kw, point.minutes)]
        ]

    def allowed_kw(self, now: int, shop_kw: Sequence[float], holding_kw: float) -> float:
        """What the furnaces may draw in minute `now`, after the melt shop's load in the minutes before."""
        allowed_kw = np.inf
        for minutes, left_kw in self.left_kw:
            interval, done = divmod(now, minutes)
            in_step = min(self.step_minutes - now % self.step_minutes, minutes - done)
            to_hold = holding_kw * in_step + self.most_holding_kw * (minutes - done - in_step)
            allowed_kw = min(
                allowed_kw, left_kw[interval] * minutes - sum(shop_kw[now - done : now]) - to_hold
            )
        return max(allowed_kw, 0.0)


def guard_kw(plan: Plan) -> dict[str, int]:
    """The set point for each peak charge, by its name: the peak that is paid for, or the plan's if higher."""
    points: dict[str, int] = {}
    for peak in plan.settled.peaks if plan.settled else ():
        name = peak.charge.name if peak.charge.is_always else f"{peak.charge.name}, {peak.charge.times}"
        kw = math.ceil(max(peak.paid_kw or 0, peak.peak_kw) - TOLERANCE_KW)
        points[name] = max(points.get(name, 0), kw)
    return points
