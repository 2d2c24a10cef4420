"""A crew follows the sheet as well as it can, minute by minute.

Nothing is begun early. A late furnace skips the sheet's waits and melts at full power until it has caught up.
The melt that is due first has the first claim on power, ladles and crew. A melt under way is finished though
the shift ends. Where a peak is held, a load guard has the last word on power. With the guard turned off, a
furnace catches up at no more than the sheet's highest power for the stage, but nobody watches the meter.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from dsm_core.floor.furnace import ReplayedFurnace
from dsm_core.floor.guard import Guard
from dsm_core.floor.pouring import Pouring
from dsm_core.floor.tasks import Mishap, Task, tasks_of
from dsm_core.planning import Plan
from dsm_core.plant import Furnace
from dsm_core.plant.on_grid import crew_count, in_service, on_shift, plant_cap_kw
from dsm_core.schedule import State
from dsm_core.schedule.fault import TOLERANCE_KW
from dsm_core.schedule.heats import heats_in_furnaces, with_heats_open
from dsm_core.schedule.legs import last_leg


class Setting(NamedTuple):
    """What every replay of a plan shares, by minute."""

    plan: Plan
    tasks: dict[str, list[Task]]
    manned: list[bool]
    usable: dict[str, list[bool]]
    cap_kw: list[float]
    crews: dict[str, list[int]]
    wanted_t: dict[str, list[float]]
    top_kw: dict[str, dict[str, float]]
    guard: Guard | None

    @property
    def first_minute(self) -> int:
        """Where a replay begins. The past of a plan that was made again is taken as it stands."""
        return self.plan.schedule.replanned_step * self.plan.grid.step_minutes

    @classmethod
    def of(cls, plan: Plan, guard: Guard | None = None, is_careful: bool = False) -> "Setting":
        """What every run of this plan has in common. A careful crew passes none of the sheet's powers."""
        plant, grid, leg = plan.plant, plan.grid, last_leg(plan.plant, plan.schedule)

        def by_minute(values: np.ndarray) -> list:
            return list(np.repeat(values, grid.step_minutes).tolist())

        return cls(
            plan,
            {furnace.name: tasks_of(plant, leg, furnace) for furnace in plant.furnaces},
            by_minute(on_shift(plant, grid)),
            {furnace.name: by_minute(_usable(plan, furnace)) for furnace in plant.furnaces},
            by_minute(plant_cap_kw(plant, grid)),
            {crew.name: by_minute(crew_count(crew, grid)) for crew in plant.crews},
            {line: by_minute(tonnes / grid.step_minutes) for line, tonnes in plan.wanted_t.items()},
            {furnace.name: _top_kw(plan, furnace.name) if is_careful else {} for furnace in plant.furnaces},
            guard,
        )


def _usable(plan: Plan, furnace: Furnace) -> np.ndarray:
    is_usable = in_service(furnace, plan.grid).copy()
    for name, start, end in plan.schedule.stands:
        if name == furnace.name:
            is_usable[start:end] = False
    return is_usable


def _top_kw(plan: Plan, furnace: str) -> dict[str, float]:
    """The highest power that the sheet gives a furnace in each stage."""
    own, top_kw = plan.schedule.furnaces[furnace], dict[str, float]()
    for stage, start, end in own.stages:
        if (kw := float(own.power_kw[start:end].max(initial=0))) > TOLERANCE_KW:
            top_kw[stage] = max(top_kw.get(stage, 0.0), kw)
    return top_kw


class ReplayedShop:
    """The furnaces and lines of one run."""

    def __init__(self, setting: Setting, mishap_of: Callable[[int, int], Mishap]) -> None:
        """`mishap_of` takes a furnace's place in the plant and a melt's place in its day."""
        plan, self.setting = setting.plan, setting
        self.plant, start = plan.plant, plan.state_at(plan.schedule.replanned_step)
        self.furnaces = []
        for index, furnace in enumerate(self.plant.furnaces):
            found = start.furnaces[furnace.name]
            of_melt = cache(
                partial(lambda i, first, melt: mishap_of(i, max(melt - first, 0)), index, found.melt)
            )
            self.furnaces.append(
                own := ReplayedFurnace(self.plant, furnace, found, setting.first_minute, of_melt)
            )
            own.todo.extend(setting.tasks[furnace.name])
            own.top_kw = setting.top_kw[furnace.name]
        self.lines = {
            line.name: Pouring(
                line,
                start.lines[line.name],
                setting.wanted_t[line.name],
                self.plant.step_minutes,
                setting.first_minute,
            )
            for line in self.plant.lines
        }
        self.units = {unit.name: unit for unit in self.plant.power_units}
        self.crew_until: dict[str, list[int]] = {crew.name: [] for crew in self.plant.crews}
        self.load_kw = np.repeat(
            plan.shop_kw, self.plant.step_minutes
        ).tolist()  # each minute is set as it is run
        self.holding_kw, self.overtime_minutes = 0.0, 0

    def run_minute(self, now: int) -> None:
        """Let every furnace and line work through minute `now`."""
        due = [h for h in self.furnaces if h.task or (h.todo and h.todo[0].start <= now)]
        due.sort(key=lambda own: (own.task or own.todo[0]).melt_end)
        for own in due:
            self._advance(own, now)
        for pouring in self.lines.values():
            pouring.pour(now)
        if not now % self.plant.step_minutes:  # as a plan counts it
            self.holding_kw = sum(
                p.line.holding_kw + p.line.holding_kw_per_t * p.level_t for p in self.lines.values()
            )
        self.load_kw[now] = self._melt(due, now) + self.holding_kw
        for pouring in self.lines.values():
            pouring.cast(now)
        if not self.setting.manned[now]:
            self.overtime_minutes += any(h.task and not h.task.stage.unattended for h in due)

    def _advance(self, own: ReplayedFurnace, now: int) -> None:
        while own.is_done(now):
            if own.task and own.task.closes:
                own.leave(now)
            if not own.todo or not self._may_begin(own, own.todo[0], now):
                return
            task = own.begin(now)
            if task.stage.tonnes and not task.before.minutes:
                self.lines[own.furnace.line].trips.append((now, task.stage.tonnes))
            if task.stage.crew:
                held = self.crew_until[task.stage.crew]
                held[:] = [*(until for until in held if until > now), own.ready_at]

    def _may_begin(self, own: ReplayedFurnace, task: Task, now: int) -> bool:
        stage, setting = task.stage, self.setting
        if task.before.minutes or now < task.start:
            return now >= task.start
        if task.opens and not (
            setting.usable[own.furnace.name][now] and (setting.manned[now] or stage.unattended)
        ):
            return False
        if (
            task.opens
            and self.plant.is_jobbing
            and self.plant.heat_named(task.recipe).after in self._unmade()
        ):
            return False
        if stage.crew:
            there = min(setting.crews[stage.crew][now : now + max(task.least_minutes, 1)])
            if sum(until > now for until in self.crew_until[stage.crew]) >= there:
                return False
        if not stage.tonnes:
            return True
        has_ladle = (
            self.plant.ladles is None or sum(p.away(now) for p in self.lines.values()) < self.plant.ladles
        )
        return has_ladle and self.lines[own.furnace.line].takes(now, stage.tonnes)

    def _unmade(self) -> set[str]:
        """The heats on the sheet that have not yet ended."""
        return {task.recipe for own in self.furnaces for task in (own.task, *own.todo) if task}

    def late_minutes(self, now: int) -> float:
        """By how much the heats of a list have missed their times on the first sheet, together."""
        poured_at = {name: minute for own in self.furnaces for name, minute in own.poured_at.items()}
        first = (task for tasks in self.setting.tasks.values() for task in tasks)
        return sum(max(poured_at.get(task.recipe, now) - task.due, 0) for task in first)

    def _melt(self, due: list[ReplayedFurnace], now: int) -> float:
        drawn_kw: dict[str, float] = {}
        total_kw, cap_kw = 0.0, self.setting.cap_kw[now]
        if due and self.setting.guard:
            cap_kw = min(cap_kw, self.setting.guard.allowed_kw(now, self.load_kw, self.holding_kw))
        for own in due:
            if kw := own.wanted_kw(now):
                unit = self.units[own.furnace.power_unit]
                on_unit_kw = drawn_kw.get(unit.name, 0.0)
                free_kw = min(unit.max_kw - on_unit_kw, cap_kw - total_kw) + TOLERANCE_KW
                is_taken = unit.switched and min(on_unit_kw, kw) > TOLERANCE_KW
                kw = 0.0 if is_taken else max(min(kw, free_kw), 0.0)
                drawn_kw[unit.name], total_kw = on_unit_kw + kw, total_kw + kw
            own.draw(now, kw)
        return total_kw

    def state(self, plan: Plan, now: int) -> State:
        """Each melt as the plan had it when it was as far, and the lines as they are."""
        furnaces = {
            h.furnace.name: h.empty_state(now)
            if step is None
            else plan.state_at(step).furnaces[h.furnace.name]
            for h in self.furnaces
            for step in [h.sheet_step(now)]
        }
        lines = {name: line.state(now, self.plant.step_minutes) for name, line in self.lines.items()}
        step = now // self.plant.step_minutes
        state = replace(plan.state_at(step), furnaces=furnaces, lines=lines)
        if not self.plant.is_jobbing:
            return state
        waiting = {task.recipe for own in self.furnaces for task in own.todo if task.opens}
        state = replace(state, made=tuple(sorted({*state.made} - heats_in_furnaces(state))))
        return with_heats_open(self.plant, plan.grid, step, state, waiting)

    def follow(self, plan: Plan, now: int) -> None:
        """Go on from minute `now` by a new plan."""
        for own in self.furnaces:
            own.follow(tasks_of(self.plant, last_leg(self.plant, plan.schedule), own.furnace), now)
