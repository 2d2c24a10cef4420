"""A checked day plan as the library keeps it, and a run: one such plan for each day of a range."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from dsm_core.planning import Plan
from dsm_core.schedule import FurnacePlan, Schedule, StageRun, State, buffer_t, state_at
from dsm_core.schedule.schedule import cast_in, line_start
from dsm_core.studies.library.calendar import Calendar
from dsm_core.studies.library.heat_days import Renaming, renamed
from dsm_core.workers.keys import digest


class DayPlan:
    """What the furnaces do from one midnight to the next. It serves any day of its kind that it `fits`.

    It is made from plain data, and unpacks only what is asked for: most plans are priced, but never shown.
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data, self.name = data, str(data["name"])

    def __getstate__(self) -> dict[str, Any]:
        """A worker process is sent the plain data alone."""
        return {"data": self.data, "name": self.name}

    @classmethod
    def of(cls, made: Plan, calendar: Calendar, day: int) -> Self:
        """From the plan of one of the calendar's days."""
        plant, schedule, arrived_t = made.plant, made.schedule, []
        for line in plant.lines:
            cast_t = cast_in(plant, schedule, line)
            level_t = buffer_t(plant, schedule, line.name) - line_start(schedule, line).buffer_t
            arrived_t.append(_packed((level_t + np.cumsum(cast_t) - cast_t).round(9)))
        end = state_at(plant, schedule, schedule.grid.steps if plant.shifts else 0)
        start, furnaces = state_at(plant, schedule, 0), schedule.furnaces
        if heats := calendar.heats:
            start, end = renamed(start, heats.to_places(day)), renamed(end, heats.to_places(day + 1))
            furnaces = _with_recipes(furnaces, heats.to_places(day))
        data = {
            "furnaces": {
                name: [[(n, int(a), int(b)) for n, a, b in own.stages], own.recipes, [*map(int, own.melts)]]
                for name, own in furnaces.items()
            },
            "power_kw": [_packed(own.power_kw) for own in schedule.furnaces.values()],
            "arrived_t": arrived_t,
            "start": start.to_json(),
            "end": end.to_json(),
        }
        return cls(data | {"name": digest(data), "gap_eur": {str(made.grid.date): made.gap_eur}})

    @cached_property
    def furnaces(self) -> dict[str, FurnacePlan]:
        """Each furnace's stages and powers."""
        return {
            name: FurnacePlan(
                tuple(StageRun(*run) for run in runs), np.repeat(*kw), tuple(recipes), tuple(melts)
            )
            for (name, (runs, recipes, melts)), kw in zip(
                self.data["furnaces"].items(), self.data["power_kw"], strict=True
            )
        }

    @cached_property
    def furnace_kw(self) -> np.ndarray:
        """The power of all furnaces together, by step."""
        return np.sum([np.repeat(*kw) for kw in self.data["power_kw"]], axis=0)

    @cached_property
    def arrived_t(self) -> np.ndarray:
        """By line and step, the tonnes that have reached the buffer since midnight."""
        return np.array([np.repeat(*tonnes) for tonnes in self.data["arrived_t"]])

    @cached_property
    def start(self) -> State:
        """The state that it was made for."""
        return State.from_json(self.data["start"])

    @cached_property
    def end(self) -> State:
        """The state that it then left."""
        return State.from_json(self.data["end"])

    def gap_eur(self, date: dt.date) -> float | None:
        """What it was proven to leave to gain, if it was made for this date."""
        return cast(float | None, self.data["gap_eur"].get(str(date)))

    def on(self, calendar: Calendar, day: int, levels_t: np.ndarray) -> Schedule:
        """As the schedule of a day that begins with these levels in the buffers."""
        start = with_levels(self.start, levels_t) if calendar.plant.shifts else None
        if start and calendar.heats:
            names = calendar.heats.to_names(day)
            return Schedule(
                calendar.day_grid(day), _with_recipes(self.furnaces, names), renamed(start, names)
            )
        return Schedule(calendar.day_grid(day), self.furnaces, start)

    def shop_kw(self, calendar: Calendar, day: int, levels_t: np.ndarray) -> np.ndarray:
        """The power of furnaces and holding on such a day, by step."""
        held_kw = calendar.kw_per_t @ (self.arrived_t + levels_t[:, None])
        return np.asarray(self.furnace_kw + held_kw + calendar.holding_kw(day))


def _with_recipes(furnaces: Mapping[str, FurnacePlan], new: Renaming) -> dict[str, FurnacePlan]:
    return {name: replace(own, recipes=tuple(map(new, own.recipes))) for name, own in furnaces.items()}


def _packed(values: np.ndarray) -> list[list[float]]:
    """The arguments with which `np.repeat` gives the values back."""
    begins = np.flatnonzero(np.diff(values, prepend=np.nan))
    return [(values[begins] + 0.0).tolist(), np.diff(begins, append=len(values)).tolist()]


def levels_of(state: State) -> np.ndarray:
    """The tonnes in each line's buffer."""
    return np.array([line.buffer_t for line in state.lines.values()])


def with_levels(state: State, levels_t: np.ndarray) -> State:
    """The state with other tonnes in the buffers."""
    pairs = zip(state.lines.items(), levels_t.tolist(), strict=True)
    return replace(state, lines={name: replace(line, buffer_t=round(t, 9)) for (name, line), t in pairs})


@dataclass(frozen=True, eq=False)
class Run:
    """A plan for each day, which begins where the last ended. After a day with none, it starts afresh."""

    plans: Sequence[DayPlan | None]
    levels_t: np.ndarray  # by day and line, at the day's start
    problems: Mapping[int, str] = field(default_factory=dict)  # by day: why it has no plan

    def __getitem__(self, days: slice) -> "Run":
        """Some of its days, numbered from 0."""
        return Run(self.plans[days], self.levels_t[days])

    @classmethod
    def joined(cls, parts: Mapping[int, "Run"]) -> "Run":
        """Runs that follow one another, by their first days, as one."""
        runs = [parts[first] for first in sorted(parts)]
        return cls([plan for run in runs for plan in run.plans], np.vstack([run.levels_t for run in runs]))

    def schedule(self, calendar: Calendar, day: int) -> Schedule | None:
        """One day's schedule, if it has one."""
        plan = self.plans[day]
        return plan.on(calendar, day, self.levels_t[day]) if plan else None

    def shop_kw(self, calendar: Calendar) -> np.ndarray:
        """The power of furnaces and holding in each step of the range; 0 on a day with no plan."""
        shop_kw = np.zeros(calendar.grid.steps)
        for day, plan in enumerate(self.plans):
            if plan:
                shop_kw[calendar.steps[day]] = plan.shop_kw(calendar, day, self.levels_t[day])
        return shop_kw

    @property
    def tonnes(self) -> float:
        """The metal that reaches the buffers."""
        return float(sum(plan.arrived_t[:, -1].sum() for plan in self.plans if plan))

    def to_json(self) -> dict[str, Any]:
        """As plain data, with each plan once."""
        return {
            "plans": {plan.name: plan.data for plan in self.plans if plan},
            "days": [plan and plan.name for plan in self.plans],
            "levels_t": self.levels_t.tolist(),
            "problems": list(self.problems.items()),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_json` gave."""
        plans = {name: DayPlan(own) for name, own in data["plans"].items()}
        return cls(
            [plans.get(name) for name in data["days"]], np.array(data["levels_t"]), dict(data["problems"])
        )
