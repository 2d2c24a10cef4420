"""A plan as the shop runs it: one leg, and one more for each time that it was planned again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from dsm_core.bill import Bill, Settlement
from dsm_core.bill.settle import settle_load
from dsm_core.bill.site import site_by_minute
from dsm_core.clock import DayGrid
from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import InputError
from dsm_core.floor.casting import CastingChange, CastingStop, stops_in, wanted_t
from dsm_core.floor.rules import Stand, judge, stand_faults
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.schedule import (
    Fault,
    FurnacePlan,
    Schedule,
    StageRun,
    State,
    buffer_t,
    holding_kw,
    melting_kw,
    state_at,
    stock_kwh,
)
from dsm_core.schedule.schedule import cast_in
from dsm_core.schedule.stock import kwh_per_t


class BrokenPlanError(InputError):
    """A stored plan that does not pass the checker, with its `faults`."""

    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return f"The plan breaks the plant's rules: {self.faults[0]}"


class _Stage(NamedTuple):
    run: StageRun
    recipe: str
    melt: int


def window(grid: DayGrid, first: int, last: int) -> DayGrid:
    """Steps `first` up to `last` of a grid."""
    return replace(
        grid, skipped_steps=grid.skipped_steps + first, extra_steps=grid.extra_steps + last - grid.steps
    )


@dataclass(frozen=True)
class FloorPlan:
    """Steps count through the whole range. It cannot be made from a leg that the checker refuses."""

    plant: Plant
    prices: DayPrices
    legs: tuple[Schedule, ...]  # one after the other; each begins in the state that was found
    stands: tuple[Stand, ...] = ()
    casting_changes: tuple[CastingChange, ...] = ()
    bill: Bill | None = None
    stock_price_eur_mwh: float = 0.0
    mct: Schedule | None = None  # today's practice on a day without events

    def __post_init__(self) -> None:
        ends = [leg.grid.skipped_steps + leg.grid.steps for leg in self.legs]
        if not ends or ends != [*self.begins[1:], self.grid.steps]:
            raise InputError("The parts of the plan do not follow one another to its end.")
        faults = [fault for _, refused in self._verdicts for fault in refused]
        if faults := faults or list(stand_faults(self.stands, self.joined)):
            raise BrokenPlanError(faults)

    @classmethod
    def of(cls, day: "DayAheadResult | Self") -> Self:
        """A day's result as a plan of one leg. A plan is returned as it is."""
        if not isinstance(day, DayAheadResult):
            return day
        return cls(
            day.plant, day.prices, (day.schedule,), (), (), day.bill, day.stock_price_eur_mwh, day.today
        )

    @cached_property
    def _verdicts(self) -> list[tuple[list[Fault], list[Fault]]]:
        return [judge(self.plant, leg) for leg in self.legs]

    @property
    def overruns(self) -> list[Fault]:
        """The rules that melts found under way could no longer keep."""
        return [
            replace(fault, step=step, time=self.grid.label(step))
            for begin, (excused, _) in zip(self.begins, self._verdicts, strict=True)
            for fault in excused
            for step in [begin + (fault.step or 0)]
        ]

    @cached_property
    def grid(self) -> DayGrid:
        """The grid of the whole plan."""
        return DayGrid(self.prices.date, self.plant.timezone, self.plant.step_minutes, self.prices.days)

    @property
    def begins(self) -> list[int]:
        """The step at which each leg begins."""
        return [leg.grid.skipped_steps for leg in self.legs]

    @cached_property
    def price_eur_mwh(self) -> np.ndarray:
        """The price of each step."""
        return self.prices.on_grid(self.grid.step_minutes)

    def state_at(self, step: int) -> State:
        """The state in which a step begins, by the leg that holds then."""
        leg = next(leg for leg in reversed(self.legs) if leg.grid.skipped_steps <= step)
        return state_at(self.plant, leg, step - leg.grid.skipped_steps)

    def _whole(self, parts: Iterator[np.ndarray]) -> np.ndarray:
        return np.concatenate([np.zeros(self.begins[0]), *parts])

    @cached_property
    def shop_kw(self) -> np.ndarray:
        """Melting and holding."""
        return self._whole(melting_kw(self.plant, leg) + holding_kw(self.plant, leg) for leg in self.legs)

    def buffer_t(self, line: str) -> np.ndarray:
        """The level of a line's buffer in each step."""
        return self._whole(buffer_t(self.plant, leg, line) for leg in self.legs)

    @cached_property
    def joined(self) -> Schedule:
        """The legs end to end, to be shown. Where a state was changed, only the legs can be checked."""
        plans = {furnace.name: self._joined(furnace.name) for furnace in self.plant.furnaces}
        return Schedule(self.grid, plans, self.legs[0].start)

    def _joined(self, name: str) -> FurnacePlan:
        if self.begins == [0]:
            return self.legs[0].furnaces[name]
        stages: list[_Stage] = []
        for begin, leg in zip(self.begins, self.legs, strict=True):
            plan = leg.furnaces[name]
            for (stage, start, end), recipe, melt in zip(plan.stages, plan.recipes, plan.melts, strict=True):
                new = _Stage(StageRun(stage, start + begin, end + begin), recipe, melt)
                last = stages[-1] if stages else None
                if last and (last.run.name, last.run.end, last.melt) == (stage, begin, melt) and not start:
                    stages[-1] = last._replace(run=last.run._replace(end=new.run.end))
                elif end > start or not stages:
                    stages.append(new)
        runs, recipes, melts = zip(*stages, strict=True) if stages else ((), (), ())
        return FurnacePlan(
            runs, self._whole(leg.furnaces[name].power_kw for leg in self.legs), recipes, melts
        )

    @cached_property
    def cast_t(self) -> dict[str, np.ndarray]:
        """By line, the tonnes cast in each step."""
        plant = self.plant
        return {
            line.name: self._whole(cast_in(plant, leg, line) for leg in self.legs) for line in plant.lines
        }

    @cached_property
    def wanted_t(self) -> dict[str, np.ndarray]:
        """What each line would cast if it had the metal."""
        planned = np.arange(self.grid.steps) >= self.begins[0]
        wanted = wanted_t(self.plant, self.grid, self.casting_changes)
        return {line: tonnes * planned for line, tonnes in wanted.items()}

    @cached_property
    def casting_stops(self) -> list[CastingStop]:
        """Each spell in which a line casts less than is wanted."""
        return [s for line, cast in self.cast_t.items() for s in stops_in(line, self.wanted_t[line], cast)]

    @property
    def energy_mwh(self) -> float:
        """The melt shop's energy, with holding."""
        return float(self.shop_kw.sum()) * self.grid.step_hours / 1000

    @property
    def cost_eur(self) -> float:
        """What the melt shop's energy costs, with holding."""
        return float(self.shop_kw @ self.price_eur_mwh) * self.grid.step_hours / 1000

    @cached_property
    def settled(self) -> Settlement | None:
        """The whole site's bill, or None without a bill."""
        if self.bill is None:
            return None
        site = site_by_minute(self.bill, self.plant, self.grid, self.price_eur_mwh)
        load_kw = np.repeat(self.shop_kw, self.grid.step_minutes) + site.other_kw
        return settle_load(self.bill, self.plant, self.grid, site, load_kw)

    @property
    def total_eur(self) -> float:
        """The whole bill, or without one the melt shop's energy."""
        return self.settled.total_eur if self.settled else self.cost_eur

    @cached_property
    def left_kwh(self) -> float:
        """The stock at the end, less the metal that stops of casting have yet to make up."""
        if not self.plant.shifts:
            return 0.0
        owed_kwh = sum(stop.tonnes * kwh_per_t(self.plant, stop.line) for stop in self.casting_stops)
        return stock_kwh(self.plant, self.state_at(self.grid.steps)) - owed_kwh
