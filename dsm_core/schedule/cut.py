"""A schedule cut at a step: the state there, and the part that follows."""

from dataclasses import replace

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace, Line, Plant
from dsm_core.plant.on_grid import max_steps, steps_up
from dsm_core.schedule.fault import TOLERANCE_KW
from dsm_core.schedule.heats import deadline_steps, heats_in_furnaces
from dsm_core.schedule.legs import cut_furnace, joined, legs_of, moved_stands, window
from dsm_core.schedule.measures import buffer_t, ladle_trips, lines_in
from dsm_core.schedule.schedule import (
    Schedule,
    cast_in,
    furnace_start,
    line_start,
    stages_run,
)
from dsm_core.schedule.stage_energy import furnace_accounts, levels
from dsm_core.schedule.state import FurnaceState, Ladle, LineState, State


def state_at(plant: Plant, schedule: Schedule, step: int) -> State:
    """The state in which `step` begins, for the furnaces and lines that the schedule holds.

    A furnace is in the stage that occupied the step before, or empty if its melt has ended. At the grid's end
    a melt has surely ended only if its last stage can last no longer.

    Raises `ValueError` for a step outside the schedule.
    """
    if not 0 <= step <= schedule.grid.steps:
        raise ValueError(f"Step {step} lies outside the schedule's {schedule.grid.steps} steps.")
    if schedule.restarts:
        legs = legs_of(plant, schedule)
        first, leg = next((each for each in reversed(legs) if each[0] <= step), legs[0])
        return state_at(plant, leg, max(step - first, 0))
    furnaces = (furnace for furnace in plant.furnaces if furnace.name in schedule.furnaces)
    state = State(
        {furnace.name: _furnace_state(plant, schedule, furnace, step) for furnace in furnaces},
        {line.name: _line_state(plant, schedule, line, step) for line in lines_in(plant, schedule)},
    )
    return _with_heats(plant, schedule, step, state) if plant.heats else state


def _with_heats(plant: Plant, schedule: Schedule, step: int, state: State) -> State:
    """The state with the heats that are made or may be late. Those whose time is past need no mention."""
    start, running = schedule.start or replace(state, furnaces={}), heats_in_furnaces(state)
    begun = {*start.made, *heats_in_furnaces(start)}
    for plan in schedule.furnaces.values():
        begun |= {name for name, run in zip(plan.recipes, plan.stages, strict=True) if run.start < step}
    current = [
        heat.name
        for heat in plant.heats
        if heat.name in running or deadline_steps(heat, schedule.grid, start) > step
    ]
    return replace(
        state,
        made=tuple(name for name in current if name in begun and name not in running),
        late_minutes={name: start.late_minutes[name] for name in current if name in start.late_minutes},
    )


def between(plant: Plant, schedule: Schedule, first_step: int, grid: DayGrid) -> Schedule:
    """The part of a schedule that `grid` covers, which begins at `first_step`. Melts keep their numbers.

    Raises `ValueError` if `grid` is no such part.
    """
    last_step = first_step + grid.steps
    if grid.time(0) != schedule.grid.time(first_step) or last_step > schedule.grid.steps:
        raise ValueError(f"{grid} is no part of {schedule.grid} from step {first_step}.")
    stands = moved_stands(schedule.stands, -first_step)
    if schedule.restarts:
        legs = []
        for begin, leg in legs_of(plant, schedule):
            first, last = max(first_step - begin, 0), min(last_step - begin, leg.grid.steps)
            if first < last:
                part = between(plant, leg, first, window(leg.grid, first, last))
                legs.append((begin + first - first_step, part))
        return joined(plant, grid, legs, stands)
    state, plans = state_at(plant, schedule, first_step), {}
    for name, plan in schedule.furnaces.items():
        over = sum(run.end + state.furnaces[name].running <= first_step for run in plan.stages)
        plans[name] = cut_furnace(plan, first_step, last_step, over)
    casting_t = {name: tonnes[first_step:last_step] for name, tonnes in schedule.casting_t.items()}
    return Schedule(grid, plans, state if plant.shifts else None, casting_t, (), stands)


def from_step(plant: Plant, schedule: Schedule, step: int) -> Schedule:
    """The rest of a schedule's last leg, from a step within it."""
    begin, leg = legs_of(plant, schedule)[-1]
    return between(plant, leg, step - begin, window(leg.grid, step - begin, leg.grid.steps))


def open_part(plant: Plant, schedule: Schedule) -> tuple[int, Schedule]:
    """What can still change, with its first step: all, or from the next baseline interval after a re-plan."""
    if not schedule.restarts:
        return 0, schedule
    per_interval = plant.baseline_minutes // plant.step_minutes
    first = -(-schedule.replanned_step // per_interval) * per_interval
    return first, from_step(plant, schedule, first)


def _furnace_state(plant: Plant, schedule: Schedule, furnace: Furnace, step: int) -> FurnaceState:
    plan, start = schedule.furnaces[furnace.name], furnace_start(schedule, furnace.name)
    step_minutes = schedule.grid.step_minutes
    index = sum(run.start < step for run in plan.stages) - 1
    if index < 0:
        if start.empty_minutes is None:
            return start
        return replace(start, empty_minutes=start.empty_minutes + step * step_minutes)
    item, end = stages_run(plant, furnace, plan)[index], int(plan.stages[index].end)
    account = furnace_accounts(plant, schedule, furnace)[index]
    stages, before = plant.recipe_named(item.recipe).stages, account.before
    may_go_on = end == schedule.grid.steps and account.steps != max_steps(item.stage, step_minutes)
    if end < step or (end == step and item.stage == stages[-1] and not may_go_on):
        return FurnaceState(float((step - end) * step_minutes), melt=int(item.melt))
    power_kw = account.power_kw[: step - account.start]
    level = levels(before, power_kw, step_minutes)[-1]
    return FurnaceState(
        empty_minutes=None,
        recipe=item.recipe,
        stage=stages.index(item.stage),
        melt=int(item.melt),
        minutes=float(before.minutes + len(power_kw) * step_minutes),
        energy_kwh=before.energy_kwh + sum(power_kw) * step_minutes / 60,
        owed_kwh=account.owed_kwh,
        powered_minutes=float(
            before.powered_minutes + step_minutes * sum(kw > TOLERANCE_KW for kw in power_kw)
        ),
        level_kw=level.kw,
        level_minutes=float((level.end - level.start) * step_minutes),
    )


def _line_state(plant: Plant, schedule: Schedule, line: Line, step: int) -> LineState:
    if step == 0:
        return line_start(schedule, line)
    grid = schedule.grid
    travel = steps_up(line.ladle_travel_minutes, grid.step_minutes)
    round_trip = steps_up(line.ladle_round_trip_minutes, grid.step_minutes)
    ladles = []
    for left, tonnes in sorted(ladle_trips(plant, schedule, line)):
        full_t = float(tonnes) if left + travel >= step else 0.0
        if left < step and (full_t or left + round_trip > step):
            ladles.append(Ladle(float((step - left) * grid.step_minutes), full_t))
    level_t = buffer_t(plant, schedule, line.name)[step - 1] - cast_in(plant, schedule, line)[step - 1]
    return LineState(round(float(level_t), 9), tuple(ladles))
