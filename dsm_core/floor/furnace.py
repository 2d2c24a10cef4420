"""One furnace in a replay. Its heat is counted as the sheet's, plus whatever has gone otherwise."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping

from dsm_core.floor.tasks import Mishap, Task
from dsm_core.plant import Furnace, Plant
from dsm_core.plant.melts import cold_melt
from dsm_core.plant.on_grid import warm_steps
from dsm_core.schedule import FurnaceState
from dsm_core.schedule.stage_energy import reheat_kwh

DUST_KWH = 1e-3


class ReplayedFurnace:
    """A furnace that works through its tasks minute by minute. Each `now` is a minute of the replay."""

    def __init__(
        self,
        plant: Plant,
        furnace: Furnace,
        start: FurnaceState,
        now: int,
        mishap_of: Callable[[int], Mishap],
    ) -> None:
        self.plant, self.furnace, self.mishap_of = plant, furnace, mishap_of
        self.todo: deque[Task] = deque()
        self.task: Task | None = None
        self.top_kw: Mapping[str, float] = {}  # by stage, where the crew stays under the stage's own limit
        self.empty_since, self.last_melt = now - (start.empty_minutes or 0.0), start.melt
        self.began = self.ready_at = self.powered_minutes = 0  # of the present task
        self.got_kwh = self.extra_kwh = 0.0
        self.is_hot = False  # the task has had its energy, and only keeps its heat
        self.owed_kwh = 0.0  # beyond the sheet's, to be made up by the next energy stage
        self.poured_at: dict[str, int] = {}  # by heat of a list: when its last tap ended

    def is_done(self, now: int) -> bool:
        """Whether the furnace can go on to its next stage."""
        return self.task is None or (self.is_hot and now >= max(self.ready_at, self.task.end))

    def leave(self, now: int) -> None:
        """End the stage under way; energy that it lacks is owed by a later one."""
        if task := self.task:
            self.owed_kwh += self._lacking_kwh(task, now)
            if (
                task.closes
                and task.stage == self.plant.recipe_named(task.recipe).stages[-1]
                and self.plant.shifts
            ):
                self.owed_kwh = 0.0
            if task.due < math.inf:
                self.poured_at[task.recipe] = now
            self.task, self.empty_since, self.last_melt = None, now, task.melt

    def begin(self, now: int) -> Task:
        """Begin the next stage, with whatever mishap strikes it, and return it."""
        self.leave(now)
        task = self.task = self.todo.popleft()
        mishap, (low, high) = self.mishap_of(task.melt), task.held_up_by
        self.began, self.got_kwh, self.powered_minutes = now, 0.0, int(task.before.powered_minutes)
        self.ready_at = now + task.least_minutes + (mishap.delay_minutes if low <= mishap.place < high else 0)
        self.extra_kwh = 0.0
        if task.opens:
            self.owed_kwh += self._cooled_kwh(task, now)
        if task.stage.kind == "energy":
            self.extra_kwh, self.owed_kwh = self.owed_kwh + self._error_kwh(task), 0.0
        self.is_hot = task.stage.kind != "energy" or (task.end == task.start and self.extra_kwh <= DUST_KWH)
        return task

    def _error_kwh(self, task: Task) -> float:
        """For the part of the stage that lies within the plan."""
        return self.mishap_of(task.melt).energy_share * min(task.stage.energy_kwh, task.due_kwh[-1])

    def _cooled_kwh(self, task: Task, now: int) -> float:
        """What a melt needs on top if its furnace has gone cold while it waited."""
        furnace, minutes = self.furnace, self.plant.step_minutes
        if task.is_cold or now - self.empty_since < (warm_steps(furnace, minutes) + 1) * minutes:
            return 0.0
        recipe, extra_kwh = cold_melt(self.plant, furnace, task.recipe)
        warm_kwh, cold_kwh = (self.plant.recipe_named(name).energy_kwh for name in (task.recipe, recipe))
        return cold_kwh + extra_kwh - warm_kwh

    def _lacking_kwh(self, task: Task, until: int) -> float:
        """If the task ends at `until`."""
        stage, minutes, planned = task.stage, until - self.began, task.end - task.start
        lost_kwh = stage.loss_kw * (minutes - planned) / 60
        if stage.reheat:
            earlier = task.before.minutes
            lost_kwh = reheat_kwh(stage, earlier + minutes) - reheat_kwh(stage, earlier + planned)
        return task.due_kwh[-1] + self.extra_kwh + lost_kwh - self.got_kwh

    def wanted_kw(self, now: int) -> float:
        """The sheet's power; or, behind the sheet, all that the stage allows until it has caught up."""
        if (task := self.task) is None or not (task.stage.max_kw or task.stage.reheat):
            return 0.0
        stage, minute, due_kwh = task.stage, now - task.start, task.due_kwh
        kwh, sheet_kw = self._lacking_kwh(task, max(task.end, now + 1)), 0.0
        if now < task.end:
            kwh = min(kwh, due_kwh[minute + 1] - self.got_kwh)
            if self.began == task.start:
                sheet_kw = (due_kwh[minute + 1] - due_kwh[minute]) * 60
        most_kw = stage.reheat.max_kw if stage.reheat else stage.max_kw
        most_kw = min(most_kw, self.top_kw.get(stage.name, most_kw))
        if stage.ramp:
            steps = self.powered_minutes // self.plant.step_minutes + 1
            most_kw = min(
                most_kw, stage.ramp.start_kw + stage.ramp.kw_per_minute * steps * self.plant.step_minutes
            )
        if corridor := stage.corridor:
            room_kwh = (
                corridor.splash_kwh + corridor.splash_kw * (task.before.minutes + now + 1 - self.began) / 60
            )
            most_kw = min(most_kw, (room_kwh - task.before.energy_kwh - self.got_kwh) * 60)
        return min(kwh * 60, max(most_kw, sheet_kw)) if kwh > 1e-9 else 0.0

    def draw(self, now: int, kw: float) -> None:
        """Take this power for one minute."""
        self.got_kwh += kw / 60
        self.powered_minutes += kw > 0
        if not self.is_hot and self.task:
            self.is_hot = self._lacking_kwh(self.task, max(self.task.end, now + 1)) <= DUST_KWH

    def backlog_kwh(self, now: int) -> float:
        """The energy that it takes to bring the furnace to where the sheet ends."""
        waiting_kwh = sum(task.due_kwh[-1] + self._error_kwh(task) for task in self.todo)
        return waiting_kwh + self.owed_kwh + (self._lacking_kwh(self.task, now) if self.task else 0.0)

    def sheet_step(self, now: int) -> int | None:
        """The step at which the sheet has the furnace as far as it is; None if it is empty."""
        if (task := self.task) is None:
            return None
        minutes = self.plant.step_minutes
        steps = math.ceil((now - self.began) / minutes)
        if task.stage.kind == "energy":
            steps = sum(kwh <= self.got_kwh + DUST_KWH for kwh in task.due_kwh[minutes::minutes])
        return min(task.start // minutes + max(steps, 1), task.end // minutes, now // minutes)

    def behind_minutes(self, now: int) -> int:
        """How far the furnace is behind the sheet."""
        if (step := self.sheet_step(now)) is not None:
            return now - step * self.plant.step_minutes
        return max(now - self.todo[0].start, 0) if self.todo else 0

    def empty_state(self, now: int) -> FurnaceState:
        """The state of a furnace that is between two melts."""
        return FurnaceState(now - self.empty_since, melt=self.last_melt)

    def follow(self, tasks: Iterable[Task], now: int) -> None:
        """Take up a new sheet. The stage under way keeps its heat and its delay."""
        self.todo, old = deque(tasks), self.task
        if old is None:
            return
        if not self.todo or not self.todo[0].before.running:  # by the sheet its melt has just ended
            self.task = old._replace(closes=True)
            return
        new = self.task = self.todo.popleft()
        ahead_kwh = old.before.energy_kwh + self.got_kwh - new.before.energy_kwh
        unseen_minutes = old.before.minutes + now - self.began - new.before.minutes
        self.extra_kwh += old.stage.loss_kw * unseen_minutes / 60 - ahead_kwh
        self.began, self.got_kwh = now, 0.0
        self.is_hot = new.stage.kind != "energy" or self._lacking_kwh(new, new.end) <= DUST_KWH
