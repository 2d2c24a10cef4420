"""The days of a range, and which of them are alike enough to share a plan."""

import datetime as dt
from collections.abc import Hashable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from hashlib import sha256
from itertools import pairwise

import numpy as np

from dsm_core.clock import DayGrid, dates_between
from dsm_core.planning import Margin
from dsm_core.planning.margin import RESTORE_MINUTES
from dsm_core.plant import Furnace, Plant, fit_melts
from dsm_core.plant.grades import Grades, changeover_t, grades_of
from dsm_core.plant.on_grid import cast_t, crew_count, in_service, on_shift, plant_cap_kw, steps_up
from dsm_core.schedule import FurnaceState, State, stock_kwh
from dsm_core.studies.library.heat_days import HeatDays

DUST_T = 1e-6


@dataclass(frozen=True, eq=False)
class Calendar:
    """A plant's hours and casting on `days` days from `first`. Days are numbered from 0."""

    plant: Plant  # with its melts fitted
    first: dt.date
    days: int

    def __getstate__(self) -> dict[str, object]:
        """A worker process is sent the fields, and works the rest out again."""
        return {"plant": self.plant, "first": self.first, "days": self.days}

    @cached_property
    def grid(self) -> DayGrid:
        """The steps of all days."""
        return DayGrid(self.first, self.plant.timezone, self.plant.step_minutes, self.days)

    @cached_property
    def dates(self) -> list[dt.date]:
        """The date of each day."""
        return dates_between(self.first, self.first + dt.timedelta(days=self.days - 1))

    @cached_property
    def _longer(self) -> DayGrid:
        """With one more day, as the last day's end is judged by the morning after."""
        return replace(self.grid, days=self.days + 1)

    @cached_property
    def steps(self) -> list[slice]:
        """The steps of each day, and of the day after the last."""
        edges = [self._longer.midnight_step(day) for day in range(self.days + 2)]
        return [slice(begin, end) for begin, end in pairwise(edges)]

    def day_grid(self, day: int) -> DayGrid:
        """The steps of one day."""
        return DayGrid(self.dates[day], self.plant.timezone, self.plant.step_minutes)

    @cached_property
    def heats(self) -> HeatDays | None:
        """The plant's list of heats by day, if it has one."""
        return HeatDays(self.plant, self.first) if self.plant.heats else None

    @property
    def has_stock(self) -> bool:
        """Whether metal in buffers passes from one day to the next."""
        return bool(self.plant.shifts) and not self.plant.heats

    def plant_on(self, day: int) -> Plant:
        """The plant with one day's melts or heats."""
        return self.heats.plant_on(day) if self.heats else fit_melts(self.plant, date=self.dates[day])

    def stock_kwh(self, state: State) -> float:
        """The metal and heat in stock. Each heat of a list is made in any case, so it counts for nothing."""
        return 0.0 if self.heats else stock_kwh(self.plant, state)

    def part(self, days: slice) -> "Calendar":
        """Some of the days, numbered from 0."""
        return Calendar(self.plant, self.dates[days.start], days.stop - days.start)

    def working_mean(self, day: int, by_step: np.ndarray) -> float:
        """The mean of a day's values over the steps in which melts may begin, or over all on a day off."""
        melting = self.may_melt[self.steps[day]]
        return float(by_step[melting].mean() if melting.any() else by_step.mean())

    def by_step(self, by_day: Sequence[float] | np.ndarray) -> np.ndarray:
        """A value for each day, repeated for each of its steps."""
        return np.repeat(by_day, [own.stop - own.start for own in self.steps[: self.days]])

    def sums(self, by_step: np.ndarray) -> np.ndarray:
        """The sum over each day, along the last axis."""
        begins = [own.start for own in self.steps[: self.days]]
        return np.add.reduceat(by_step[..., : self.grid.steps], begins, axis=-1)

    @cached_property
    def cast_t(self) -> np.ndarray:
        """By line and step, the tonnes that are cast."""
        return np.array([cast_t(self.plant, line, self._longer) for line in self.plant.lines])

    @cached_property
    def may_melt(self) -> np.ndarray:
        """Whether a melt may begin in each step."""
        if any(recipe.stages[0].unattended for recipe in self.plant.recipes):
            return np.ones(self._longer.steps, bool)
        return on_shift(self.plant, self._longer)

    @cached_property
    def is_working(self) -> np.ndarray:
        """Whether each day has a shift or casting, or a heat of the list."""
        if self.heats:
            return np.array([self.heats.has_work(day) for day in range(self.days)])
        return np.asarray(self.sums(on_shift(self.plant, self._longer) + self.cast_t.sum(axis=0)) > 0)

    @cached_property
    def rest_steps(self) -> list[int]:
        """For how many steps from each midnight no melt may begin."""
        return [int(np.append(self.may_melt[own], True).argmax()) for own in self.steps]

    @cached_property
    def kinds(self) -> list[str]:
        """A name for each day's rules. With shifts it leaves the casting out, which `fits` judges."""
        plant, grid = self.plant, self._longer
        rules = [on_shift(plant, grid), plant_cap_kw(plant, grid)]
        rules += [in_service(furnace, grid) for furnace in plant.furnaces if furnace.outages]
        rules += [crew_count(crew, grid) for crew in plant.crews]
        for line, grades in zip(plant.lines, self._grades, strict=True):
            if grades:  # a day also ends with a change of recipe, and sends ladles into the next
                travel = steps_up(line.ladle_travel_minutes, plant.step_minutes)
                rules += [grades.by_step[later:][: grid.steps] for later in (0, 1, travel)]
        table = np.array(rules if plant.shifts else [*rules, *self.cast_t.round(9)], float)
        return [
            sha256(table[:, own].tobytes() + (self.heats.kind(day) if self.heats else b"")).hexdigest()[:16]
            for day, own in enumerate(self.steps)
        ]

    @cached_property
    def shares_plans(self) -> bool:
        """Whether days are alike often enough to share plans. With real heats, no two are alike."""
        kinds = [self.kinds[day] for day in np.flatnonzero(self.is_working)]
        return not self.heats or 2 * len(set(kinds)) <= len(kinds)

    @cached_property
    def _grades(self) -> list[Grades | None]:
        return [grades_of(self.plant, line, self._longer) for line in self.plant.lines]

    def furnace_key(self, day: int, state: State) -> Hashable:
        """Equal for states from which the day's furnaces and ladles can go on alike. Buffers play no part."""
        if not self.plant.shifts:
            return ()
        rest_minutes = self.rest_steps[day] * self.plant.step_minutes
        return (
            tuple(_as_found(item, state.furnaces[item.name], rest_minutes) for item in self.plant.furnaces),
            tuple(state.lines[line.name].ladles for line in self.plant.lines),
            repr(replace(state, furnaces={}, lines={})),
        )

    def fits(self, day: int, arrived_t: np.ndarray, levels_t: np.ndarray, margin: Margin) -> np.ndarray:
        """By start and plan: whether the buffers stay within their limits and keep the safety margin.

        `levels_t` is by start and line. `arrived_t`, the ladles so far, is by plan, line and step.
        """
        fits = np.ones((len(levels_t), len(arrived_t)), bool)
        if not self.has_stock:  # each day begins alike
            return fits
        for index, line in enumerate(self.plant.lines):
            cast_t, level_t = self.cast_t[index, self.steps[day]], levels_t[:, index, None]
            change_t = arrived_t[:, index] - np.cumsum(cast_t)
            safe_t, waived_t = line.buffer_min_t + margin.tonnes(line), np.zeros(len(cast_t))
            cast_so_far_t, casting_steps = np.cumsum(cast_t), np.cumsum(cast_t > 0)
            for step in self._changes(day, index):
                fits &= level_t + change_t[:, step - 1] <= changeover_t(self.plant, line) + DUST_T
                fits &= level_t + change_t.min(axis=1) >= line.buffer_min_t - DUST_T
                # As in planning, the margin is run down for a change of recipe, and is due again later.
                is_near = (
                    casting_steps - casting_steps[step - 1]
                ) * self.plant.step_minutes <= RESTORE_MINUTES
                to_cast_t = np.maximum(cast_so_far_t[step - 1] - cast_so_far_t, 0)
                waived_t = np.maximum(waived_t, is_near * (margin.tonnes(line) - to_cast_t))
            # As in planning, a margin that the start lacks is due only after some casting.
            due = int(np.count_nonzero(casting_steps * self.plant.step_minutes <= RESTORE_MINUTES))
            early_t, later_t = (
                part.min(axis=1, initial=np.inf) for part in np.split(change_t + waived_t, [due], axis=1)
            )
            fits &= level_t + early_t >= np.clip(level_t, line.buffer_min_t, safe_t) - DUST_T
            fits &= level_t + later_t >= safe_t - DUST_T
            fits &= level_t + (change_t + cast_t).max(axis=1) <= line.buffer_max_t + DUST_T
        return fits

    def _changes(self, day: int, line: int) -> list[int]:
        """The steps of a day, from 1 up to its end, before which a line's recipe changes."""
        grades, own = self._grades[line], self.steps[day]
        return [
            step - own.start for step in (grades.changes if grades else ()) if own.start < step <= own.stop
        ]

    def levels_after_t(self, day: int, levels_t: np.ndarray, arrived_t: np.ndarray) -> np.ndarray:
        """The buffers' levels after a day on which so many tonnes arrive. The last axis is the lines."""
        if not self.has_stock:
            return levels_t + 0 * arrived_t
        return np.asarray(levels_t + arrived_t - self.cast_t[:, self.steps[day]].sum(axis=1))

    @cached_property
    def melt_t(self) -> float:
        """The tonnes of the largest melt."""
        return max(sum(stage.tonnes for stage in recipe.stages) for recipe in self.plant.recipes)

    @cached_property
    def kw_per_t(self) -> np.ndarray:
        """By line, the holding power for each tonne in the buffer."""
        return np.array([line.holding_kw_per_t for line in self.plant.lines])

    def holding_kw(self, day: int) -> np.ndarray:
        """By step, the holding power apart from that for the metal at midnight and the ladles since."""
        cast_t = self.cast_t[:, self.steps[day]]
        fixed_kw = sum(line.holding_kw for line in self.plant.lines)
        return np.asarray(fixed_kw - self.kw_per_t @ (np.cumsum(cast_t, axis=1) - cast_t))


def _as_found(furnace: Furnace, state: FurnaceState, rest_minutes: int) -> Hashable:
    """None for a furnace that is empty, and whose next melt does not depend on when the last one ended."""
    if state.empty_minutes is None:
        values = astuple(replace(state, melt=0))
        return tuple(round(value, 2) if isinstance(value, float) else value for value in values)
    if furnace.cold_start and state.empty_minutes + rest_minutes <= furnace.cold_start.after_minutes:
        return state.empty_minutes
    return None
