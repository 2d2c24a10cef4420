"""Today's price-blind practice on every day of a range, while it holds given peaks.

A blind plan serves every stretch of its kind, so few are solved and all are settled. That each day has a
checked plan within the peaks reached here is the proof that those peaks can be held.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from dsm_core.bill.periods import working
from dsm_core.bill.settle import TOLERANCE_KW
from dsm_core.day_ahead import usual_day
from dsm_core.errors import NoScheduleError
from dsm_core.milp import Solver
from dsm_core.progress import Progress
from dsm_core.schedule import holding_kw, melting_kw, state_at
from dsm_core.schedule.stock import stock_gain_kwh
from dsm_core.studies.backtest.peaks.ideal import cast_kw
from dsm_core.studies.backtest.peaks.span import Held, Span, Stretch
from dsm_core.workers.shelf import Record

_BISECTIONS = 3
_LOWEST_AIM = 0.8  # of what the first attempt reached
_CLOSE_ENOUGH = 1.03
_HEADROOM = 1.004  # or day after day would pass the peak by a few kW, each after a long search
_WHOLE_WEEK_DAYS = 4  # so that a week with one holiday counts


class Blind(NamedTuple):
    """The peaks and costs of a plant that is blind to prices, over a whole range."""

    peaks_kw: Held
    energy_eur: np.ndarray  # by stretch, less the worth of what it adds to the stock
    co2_t: np.ndarray
    failed: dict[int, str]  # the stretches that have no schedule at all, and why

    @classmethod
    def of(cls, record: Record) -> "Blind":
        """From the record of `run_blind`."""
        failed = dict(record["failed"])
        return cls(
            tuple(record["peaks_kw"]), np.array(record["energy_eur"]), np.array(record["co2_t"]), failed
        )


class _Plan(NamedTuple):
    shop_kw: np.ndarray  # by minute
    stock_kwh: float


def run_blind(span: Span, held: Held, solver: Solver, *, threads: int, progress: Progress) -> Record:
    """A peak that some stretch can't hold is raised to what it needs, for the stretches after it too."""
    planner, order = _Planner(span, solver, threads), _hardest_first(span)
    limits_kw, reached_kw = np.array(held, dtype=float), np.zeros(len(held))
    energy_eur, co2_t, failed = np.zeros(len(order)), np.zeros(len(order)), []
    for done, index in enumerate(order):
        stretch = span.stretches[index]
        if done % 20 == 0:
            progress("Planning today's practice", done / len(order))
        try:
            plan = planner.plan(stretch, limits_kw)
        except NoScheduleError as error:
            failed.append((index, str(error)))
            continue
        site_kw = plan.shop_kw + span.site.other_kw[stretch.minutes]
        reached_kw = np.maximum(reached_kw, span.peaks_kw(stretch.minutes, site_kw))
        limits_kw = np.where(reached_kw > limits_kw + TOLERANCE_KW, reached_kw, limits_kw)
        planner.keep(stretch, limits_kw, plan)
        energy_eur[index], co2_t[index] = span.energy(stretch.minutes, site_kw)
        energy_eur[index] -= plan.stock_kwh * span.mean_eur_kwh(stretch)
    figures = {"peaks_kw": reached_kw, "energy_eur": energy_eur, "co2_t": co2_t}
    return {key: values.tolist() for key, values in figures.items()} | {"failed": sorted(failed)}


def _hardest_first(span: Span) -> list[int]:
    """Whole weeks first, and by the load of a plant that melts evenly through its working time."""
    need_kw, at_work = cast_kw(span), working(span.plant, span.grid)

    def even_kw(stretch: Stretch) -> float:
        own = at_work[stretch.minutes]
        site_kw = span.site.other_kw[stretch.minutes] + own * need_kw[stretch.minutes].sum() / max(
            1, own.sum()
        )
        return round(max(span.peaks_kw(stretch.minutes, site_kw), default=0), 3)

    hardness = [(min(stretch.working_days, _WHOLE_WEEK_DAYS), even_kw(stretch)) for stretch in span.stretches]
    return sorted(range(len(hardness)), key=hardness.__getitem__, reverse=True)


class _Planner:
    def __init__(self, span: Span, solver: Solver, threads: int) -> None:
        self._span, self._usual_day = span, partial(usual_day, solver=solver, threads=threads)
        self._holding: dict[tuple, list[_Plan]] = defaultdict(list)  # by kind and peaks
        self._solved: dict[tuple, _Plan | NoScheduleError] = {}  # and by the other load

    def _key(self, stretch: Stretch, limits_kw: np.ndarray) -> tuple:
        touched = (slot.counts[stretch.minutes].any() for slot in self._span.slots)
        return stretch.kind, *(kw for kw, counts in zip(limits_kw, touched, strict=True) if counts)

    def keep(self, stretch: Stretch, limits_kw: np.ndarray, plan: _Plan) -> None:
        plans = self._holding[self._key(stretch, limits_kw)]
        if not any(plan is other for other in plans):
            plans.append(plan)

    def plan(self, stretch: Stretch, limits_kw: np.ndarray) -> _Plan:
        span, key = self._span, self._key(stretch, limits_kw)
        other_kw = span.site.other_kw[stretch.minutes]
        for plan in self._holding[key]:
            if (span.peaks_kw(stretch.minutes, plan.shop_kw + other_kw) <= limits_kw + TOLERANCE_KW).all():
                return plan
        if (key := (*key, hash(other_kw.tobytes()))) not in self._solved:
            try:
                self._solved[key] = self._lowest(stretch, limits_kw)
            except NoScheduleError as error:
                self._solved[key] = error
        if isinstance(found := self._solved[key], NoScheduleError):
            raise found
        return found

    def _lowest(self, stretch: Stretch, limits_kw: np.ndarray) -> _Plan:
        """A day that aims too low can leave the next in a state that needs far more. So bisect the aim."""
        span, other_kw = self._span, self._span.site.other_kw[stretch.minutes]

        def reached_kw(plan: _Plan) -> np.ndarray:
            return np.maximum(limits_kw, span.peaks_kw(stretch.minutes, plan.shop_kw + other_kw))

        *_, plan = self._day_by_day(stretch, limits_kw)
        high_kw = reached_kw(plan)
        low_kw = np.maximum(limits_kw, _LOWEST_AIM * high_kw)
        # A single day is tried again only if it would raise a peak that others hold: that may be bad luck.
        raises_held = bool((limits_kw[high_kw > limits_kw] > 0).any())
        for _ in range(_BISECTIONS * (raises_held or stretch.working_days > 1)):
            if (high_kw <= _CLOSE_ENOUGH * low_kw).all():
                break
            aim_kw, high_eur = (low_kw + high_kw) / 2, span.peak_eur(tuple(high_kw))
            with suppress(NoScheduleError):
                for other in self._day_by_day(stretch, aim_kw, seeks_peak=raises_held):
                    if span.peak_eur(tuple(reached_kw(other) + TOLERANCE_KW)) >= high_eur:
                        break  # its later days can't mend that
                else:
                    plan, high_kw = other, reached_kw(other)
            low_kw = np.where(high_kw > aim_kw + TOLERANCE_KW, aim_kw, low_kw)
        return plan

    def _day_by_day(self, stretch: Stretch, aim_kw: np.ndarray, seeks_peak: bool = True) -> Iterator[_Plan]:
        """The plan after each day, as a backtest makes it. Later days may use a peak that is reached."""
        span, plant, other_kw = self._span, self._span.plant, self._span.site.other_kw[stretch.minutes]
        state, shop_kw, minute, stock_kwh = None, np.zeros(len(other_kw)), 0, 0.0
        for date in stretch.dates:
            bill = span.holding(tuple(aim_kw.tolist()), date)
            day = self._usual_day(plant, span.days[date], bill=bill, state=state, seeks_peak=seeks_peak)
            day_kw = np.repeat(melting_kw(plant, day) + holding_kw(plant, day), plant.step_minutes)
            shop_kw[minute : minute + len(day_kw)] = day_kw
            minute, stock_kwh = minute + len(day_kw), stock_kwh + stock_gain_kwh(plant, day)
            state = state_at(plant, day, day.grid.steps) if plant.shifts else None
            reached_kw = np.array(span.peaks_kw(stretch.minutes, shop_kw + other_kw))
            aim_kw = np.where(reached_kw > aim_kw + TOLERANCE_KW, _HEADROOM * reached_kw, aim_kw)
            yield _Plan(shop_kw, stock_kwh)
