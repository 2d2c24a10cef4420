"""A schedule that was planned again, cut into its legs and joined from them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Plant
from dsm_core.schedule.schedule import FurnacePlan, Restart, Schedule, StageRun, Stand, cast_in, furnace_start
from dsm_core.schedule.state import FurnaceState, cold_state


def window(grid: DayGrid, first: int, last: int) -> DayGrid:
    """Steps `first` up to `last` of a grid."""
    return replace(
        grid, skipped_steps=grid.skipped_steps + first, extra_steps=grid.extra_steps + last - grid.steps
    )


def legs_of(plant: Plant, schedule: Schedule) -> list[tuple[int, Schedule]]:
    """Each leg with the step at which it begins. A schedule without restarts is its own leg."""
    if not schedule.restarts:
        return [(0, schedule)]
    legs, ends = [], [*(step for step, _ in schedule.restarts[1:]), schedule.grid.steps]
    for (first, state), last in zip(schedule.restarts, ends, strict=True):
        plans = {
            name: cut_furnace(own, first, last, _first_stage(plant, own, first, state.furnaces.get(name)))
            for name, own in schedule.furnaces.items()
        }
        casting_t = {name: tonnes[first:last] for name, tonnes in schedule.casting_t.items()}
        grid, stands = window(schedule.grid, first, last), moved_stands(schedule.stands, -first)
        legs.append((first, Schedule(grid, plans, state, casting_t, (), stands)))
    return legs


def last_leg(plant: Plant, schedule: Schedule) -> Schedule:
    """The part that has not been planned again since it was made."""
    return legs_of(plant, schedule)[-1][1]


def _first_stage(plant: Plant, plan: FurnacePlan, step: int, state: FurnaceState | None) -> int:
    """The place of a leg's first stage: the one in which the furnace was found, which may end right there."""
    if state and state.running:
        for index, (run, recipe, melt) in enumerate(zip(plan.stages, plan.recipes, plan.melts, strict=False)):
            if run.start <= step <= run.end and (recipe, melt) == (state.recipe, state.melt):
                try:
                    if plant.recipe_named(recipe).stages[state.stage].name == run.name:
                        return index
                except LookupError:  # the checker names what is wrong with the state
                    break
    return sum(run.end <= step for run in plan.stages)


def cut_furnace(plan: FurnacePlan, first: int, last: int, first_stage: int) -> FurnacePlan:
    """Steps `first` up to `last` of a furnace's plan, with the stages from this place on."""
    span = slice(first_stage, sum(run.start < last for run in plan.stages))
    stages = tuple(
        StageRun(name, max(start, first) - first, min(end, last) - first)
        for name, start, end in plan.stages[span]
    )
    return FurnacePlan(stages, plan.power_kw[first:last], plan.recipes[span], plan.melts[span])


def moved_stands(stands: Iterable[Stand], steps: int) -> tuple[Stand, ...]:
    """The stands so many steps later, without those that are over before step 0."""
    return tuple(Stand(name, start + steps, end + steps) for name, start, end in stands if end + steps > 0)


def spliced(before: FurnacePlan, step: int, later: Schedule, name: str) -> FurnacePlan:
    """A furnace's plan up to `step`, and then its plan in `later`. A stage that is in both becomes one."""
    past, own = cut_furnace(before, 0, step, 0), later.furnaces[name]
    stages = [StageRun(run.name, step + run.start, step + run.end) for run in own.stages]
    if (kept := len(past.stages)) and stages and furnace_start(later, name).running:
        last, now = past.stages[-1], stages[0]
        was = last.name, last.end, past.melts[-1], past.recipes[-1]
        if was == (now.name, now.start, own.melts[0], own.recipes[0]):
            stages[0], kept = now._replace(start=last.start), kept - 1
    power_kw = np.concatenate([past.power_kw, np.zeros(step - len(past.power_kw)), own.power_kw])
    return FurnacePlan(
        (*past.stages[:kept], *stages),
        power_kw,
        (*past.recipes[:kept], *own.recipes),
        (*past.melts[:kept], *own.melts),
    )


def continued_by(schedule: Schedule, step: int, later: Schedule) -> Schedule:
    """The furnaces of `later` alone, which go on from the state that `schedule` has at `step`."""
    plans = {name: spliced(schedule.furnaces[name], step, later, name) for name in later.furnaces}
    return replace(schedule, furnaces=plans)


def joined(
    plant: Plant, grid: DayGrid, legs: Sequence[tuple[int, Schedule]], stands: Iterable[Stand] = ()
) -> Schedule:
    """One schedule from legs that follow one another, each with the step at which it begins."""
    plans = dict.fromkeys(legs[0][1].furnaces, FurnacePlan((), np.zeros(0)))
    casting_t = {line.name: (0.0,) * legs[0][0] for line in plant.lines}
    for step, leg in legs:
        plans = {name: spliced(own, step, leg, name) for name, own in plans.items()}
        for line in plant.lines:
            casting_t[line.name] += tuple(cast_in(plant, leg, line).tolist())
    restarts = tuple(Restart(step, leg.start or cold_state(plant)) for step, leg in legs)
    return Schedule(grid, plans, restarts[0].state, casting_t, restarts, tuple(stands))
