"""What is to be planned."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from dsm_core.bill import Bill
from dsm_core.clock import DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.planning.hand_over import HandOver
from dsm_core.planning.horizon import check_days, shown_grid, with_look_ahead
from dsm_core.planning.margin import Margin
from dsm_core.planning.result import Plan
from dsm_core.plant import Plant
from dsm_core.plant.heats import NEEDS_HEATS
from dsm_core.prices import DayPrices
from dsm_core.schedule import Stand, State
from dsm_core.schedule.casting import CastingChange

FLAT_EUR_MWH = 100.0  # today's practice is planned at this price; any positive constant gives the same plan


class PeakLimit(NamedTuple):
    """The whole site stays under `kw` in every step that a peak charge counts, or in all hours.

    The limit takes the place of that charge, or of all charges: the plan no longer weighs their price.
    """

    kw: float
    charge: int | None = None  # its place in the bill's `peak_charges`, from 0


class Midway(NamedTuple):
    """Where days that are under way are planned again. Steps count from their first midnight."""

    step: int
    old: Plan | None = None  # it gives the past, and the new plan stays close to its rest
    stands: Sequence[Stand] = ()
    out_steps: Mapping[str, int] = {}  # for furnaces that stand once their melt has ended
    casting_changes: Sequence[CastingChange] = ()
    touched: Collection[str] = ()  # the furnaces and lines that something has happened to
    has_new_prices: bool = False
    keeps_peak: bool = False  # casting stops before a peak that is held is passed


@dataclass(frozen=True)
class Request:
    """The days to plan and the terms that hold for them. Without `prices` it asks for today's practice.

    Raises `InputError` for parts that don't fit together.
    """

    plant: Plant
    date: dt.date
    days: int = 1
    prices: DayPrices | None = None
    ahead: DayPrices | None = None  # the prices of the days after, as far as they are known
    state: State | None = None  # by default cold, or running if the plan begins during a shift
    bill: Bill | None = None
    peak_limits: tuple[PeakLimit, ...] = ()
    margin: Margin | None = None  # by default the plant's
    look_ahead_steps: int | None = None  # by default enough for the plant to be sure to go on
    # A cap on all furnaces together, by step from the first. It repeats if the steps outlast it.
    cap_kw: np.ndarray | None = field(default=None, compare=False)
    hand_over: HandOver | None = None  # how the days must end, in place of a look-ahead
    midway: Midway | None = None  # then `state` is the one found there, and casting stops if it must

    def __post_init__(self) -> None:
        check_days(self.plant, self.days)
        if self.plant.is_jobbing and not self.plant.heats:
            raise InputError(NEEDS_HEATS)
        if self.prices and shown_grid(self.plant, self.prices) != self.shown:
            raise InputError(
                f"The prices must cover the days to plan, {self.date} to {self.shown.last_date}."
            )
        charges = range(len(self.bill.peak_charges) if self.bill else 0)
        for kw, charge in self.peak_limits:
            if not kw >= 0:
                raise InputError(f"A peak limit must be 0 kW or more, not {kw:g}.")
            if charge is not None and charge not in charges:
                raise InputError(
                    f"A peak limit is for charge no. {charge + 1}, which the bill does not have."
                )

    @classmethod
    def of(cls, plant: Plant, prices: DayPrices, **terms: Any) -> Self:
        """The request for the days that `prices` cover."""
        return cls(plant, prices.date, prices.days, prices, **terms)

    @classmethod
    def after(cls, plan: Plan, days: int = 1, **terms: Any) -> Self:
        """The request for the days that follow a plan: from its last state, and under its bill."""
        date, state = (
            plan.grid.last_date + dt.timedelta(days=1),
            plan.last_state if plan.plant.shifts else None,
        )
        bill = plan.bill and plan.bill.beginning(plan.grid.date)
        return replace(cls(plan.plant, date, days, state=state, bill=bill), **terms)

    def for_today(self) -> Self:
        """The same request for today's practice, which does not follow prices."""
        return replace(self, prices=None, ahead=None)

    @property
    def shown(self) -> DayGrid:
        """The steps of the days that the plan shows."""
        return DayGrid(self.date, self.plant.timezone, self.plant.step_minutes, self.days)

    @cached_property
    def grid(self) -> DayGrid:
        """The steps that are planned: those shown, and the look-ahead."""
        if self.hand_over:
            return self.shown
        if self.look_ahead_steps is None:
            return with_look_ahead(self.plant, self.shown, self.state)
        return replace(self.shown, extra_steps=self.look_ahead_steps)

    @property
    def furnace_cap_kw(self) -> np.ndarray:
        """`cap_kw` in each step of the grid, and infinite without it."""
        return np.resize(np.inf if self.cap_kw is None else self.cap_kw, self.grid.steps)

    @property
    def safety(self) -> Margin:
        """The safety margin to keep."""
        return Margin.of(self.plant) if self.margin is None else self.margin

    @property
    def holds_peak(self) -> bool:
        """Whether there is a peak to stay under: a limit, or one that is paid for."""
        charges = self.bill.peak_charges if self.bill else ()
        return bool(self.peak_limits) or any(charge.held_kw for charge in charges)

    @cached_property
    def planning_prices(self) -> DayPrices:
        """The request's prices, or a constant one for today's practice."""
        dates = dates_between(self.date, self.shown.last_date)
        return self.prices or DayPrices.joined(
            DayPrices.of(date, self.plant.timezone, [FLAT_EUR_MWH]) for date in dates
        )
