"""One stretch of today's price-blind practice, within given peaks or else as little above them as it can."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from dsm_core.bill.settle import TOLERANCE_KW
from dsm_core.engine.milp import Solver
from dsm_core.errors import NoScheduleError
from dsm_core.planning import TODAY, Params, Request
from dsm_core.planning import plan as make_plan
from dsm_core.progress import Progress
from dsm_core.schedule import holding_kw, melting_kw, state_at
from dsm_core.schedule.stock import stock_gain_kwh
from dsm_core.studies.backtest.peaks.span import Held, Span
from dsm_core.workers.records import Record

_PRECISION = 0.005  # of what all furnaces can draw
_TELLING_DAYS = 2  # the first lives on what its buffers hold, so too low a peak shows on the second
_WHOLE = slice(0, None)


def plan_blind(
    span: Span,
    limits_kw: Held,
    may_pass: bool,
    guess_kw: float | None,
    solver: Solver,
    *,
    threads: int,
    progress: Progress,
) -> Record:
    """The melt shop's load by step and its gain in stock, for a `span` of one stretch.

    The record is empty if no plan was found within the limits. With none at any peak, `failed` says why.
    """
    usual = TODAY._replace(solver=solver, threads=threads)
    stretch = _Stretch(span, np.array(limits_kw), usual, progress)
    try:
        return stretch.least(guess_kw) if may_pass else stretch.holding(stretch.limits_kw) or {}
    except NoScheduleError as error:
        return {"failed": str(error)}


def narrowed(
    holds: Callable[[float], bool], low: float, high: float, step: float, guess: float | None = None
) -> tuple[float, float]:
    """Two values at most `step` apart, of which only the higher `holds`, as is taken of `low` and `high`.

    It halves the range, after strides that grow from a `guess`.
    """
    stride, guess = step, None if guess is None else min(guess, high - step)
    while high - low > step * 1.001:
        tried = guess if guess is not None and low < guess < high else (low + high) / 2
        low, high = (low, tried) if holds(tried) else (tried, high)
        guess = tried + (-stride if tried == high else stride) if tried == guess else None
        stride *= 3
    return low, high


class _Stretch:
    def __init__(self, span: Span, limits_kw: np.ndarray, usual: Params, progress: Progress) -> None:
        self._span, self.limits_kw, self._params, self._progress = span, limits_kw, usual, progress
        self._top_kw, self._step_kw = np.array(span.top_kw), _PRECISION * max(span.most_melting_kw, 1.0)
        self._found: list[Record] = []

    def least(self, guess_kw: float | None) -> Record:
        """The plan whose peaks cost least. Raises `NoScheduleError` if there is none at any peak."""
        span, aim_kw = self._span, self._top_kw
        eur_per_kw = np.array([slot.eur_per_kw for slot in span.slots]) * (self.limits_kw < self._top_kw)
        dearest_first = [slot for slot in np.argsort(-eur_per_kw, kind="stable").tolist() if eur_per_kw[slot]]
        each = [[slot] for slot in dearest_first]
        # A short, dear window is best lowered first, and a long one together with the hours around it.
        orders = [[dearest_first, *each], each] if len(each) > 1 else [each]
        if len(span.days) == 1:
            # Only a day alone can seek its peak: in a week it would leave the next with empty buffers.
            self._found.append(next(self._day_by_day(self.limits_kw, seeks_peak=True)))
            aim_kw = np.maximum(self.limits_kw, self._reached_kw(self._found[0]))
            orders, guess_kw = orders[1:], np.inf  # of several peaks, its search lowers the dearest best
        elif self.limits_kw.all():
            if plan := self.holding(self.limits_kw):
                return plan
            guess_kw = self.limits_kw.min() + self._step_kw
        for order in orders:
            lowered_kw = aim_kw
            for slots in order:
                lowered_kw = self._lowered(lowered_kw, slots, guess_kw)
                guess_kw = guess_kw or lowered_kw[slots].max()
        return min(self._found or [self._free], key=self._peak_eur)

    def holding(self, aim_kw: np.ndarray, days: int | None = None) -> Record | None:
        """A plan within these peaks, if one is found, for the whole stretch or its first `days`."""
        plan = None
        try:
            for plan in islice(self._day_by_day(aim_kw), days):
                if (self._reached_kw(plan) > aim_kw + TOLERANCE_KW).any():
                    return None
        except NoScheduleError:
            _ = self._free  # raises unless the aim is to blame
            return None
        if plan and days is None:
            self._found.append(plan)
        return plan

    @cached_property
    def _free(self) -> Record:
        *_, plan = self._day_by_day(self._top_kw)
        return plan

    def _lowered(self, aim_kw: np.ndarray, slots: list[int], guess_kw: float | None) -> np.ndarray:
        """The aim, with one peak for these slots that is as low as will hold, though not below a limit."""
        span, step_kw = self._span, self._step_kw
        floor_kw = np.maximum(self.limits_kw, span.peaks_kw(_WHOLE, span.site.other_kw))

        def aim_at(kw: float) -> np.ndarray:
            lower_kw = aim_kw.copy()
            lower_kw[slots] = np.clip(kw, floor_kw[slots], aim_kw[slots])
            return lower_kw

        def holds(days: int | None) -> Callable[[float], bool]:
            return lambda kw: self.holding(aim_at(kw), days) is not None

        low_kw, high_kw = floor_kw[slots].min() - step_kw, aim_kw[slots].max()
        if len(span.days) > _TELLING_DAYS and (guess_kw is None or (self.limits_kw < self._top_kw).sum() > 1):
            low_kw, guess_kw = narrowed(holds(_TELLING_DAYS), low_kw, high_kw, step_kw, guess_kw)
        return aim_at(narrowed(holds(None), low_kw, high_kw, step_kw, guess_kw)[1])

    def _reached_kw(self, plan: Record) -> np.ndarray:
        span = self._span
        shop_kw = np.repeat(plan["shop_kw"], span.plant.step_minutes)
        minutes = slice(0, len(shop_kw))
        return np.array(span.peaks_kw(minutes, shop_kw + span.site.other_kw[minutes]))

    def _peak_eur(self, plan: Record) -> float:
        return self._span.peak_eur(tuple(np.maximum(self.limits_kw, self._reached_kw(plan))))

    def _day_by_day(self, aim_kw: np.ndarray, seeks_peak: bool = False) -> Iterator[Record]:
        """The plan up to each day's end, as a backtest makes it."""
        span, plant, state, shop_kw, stock_kwh = self._span, self._span.plant, None, list[float](), 0.0
        for date in span.days:
            self._progress("Planning today's practice", 0.0)
            bill = span.holding(tuple(aim_kw.tolist()), date)
            request = Request(plant, date, bill=bill, state=state)
            day = make_plan(request, self._params.with_budget(seeks_peak=seeks_peak)).schedule
            shop_kw = shop_kw + (melting_kw(plant, day) + holding_kw(plant, day)).tolist()
            stock_kwh += stock_gain_kwh(plant, day)
            state = state_at(plant, day, day.grid.steps) if plant.shifts else None
            yield {"shop_kw": shop_kw, "stock_kwh": stock_kwh}
