"""The state that a re-plan sets out from: the plan's own, changed by what was reported."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from dsm_core.clock import DayGrid
from dsm_core.engine.problem.stages import stage_row
from dsm_core.errors import InputError
from dsm_core.floor.events import MOST_MINUTES, Events, Found, within
from dsm_core.planning import Plan
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.melts import cold_melt, may_make, warm_recipe
from dsm_core.plant.on_grid import min_steps, steps_up
from dsm_core.schedule import FurnaceState, Ladle, LineState, Stand, State, stock_kwh
from dsm_core.schedule.heats import heats_in_furnaces, open_windows, with_heats_open
from dsm_core.schedule.stage_energy import needed_kwh
from dsm_core.validation import quoted


class Standing(NamedTuple):
    """Where the shop stands when it is planned again."""

    state: State
    stands: list[Stand]  # of furnaces whose melt has yet to begin, and begins late
    undrawn_kwh: float  # that the plan's past holds, but furnaces have not had


def standing_at(
    plant: Plant, planned: State, plan: Plan | None, grid: DayGrid, step: int, events: Events
) -> Standing:
    """The `planned` state at `step` of the grid, changed by the events.

    Raises `InputError` if one can't be true of it.
    """
    state, stands = planned, []
    for furnace in plant.furnaces:
        if (name := furnace.name) in events.furnaces:
            due = _recipe_due(plant, furnace, state, plan, grid, step) if events.furnaces[name].stage else ""
            own = as_found(plant, furnace, events.furnaces[name], state.furnaces[name], due)
            state = replace(state, furnaces={**state.furnaces, name: own})
        elif name in events.late:
            if plan is None:
                raise InputError(f"With no earlier plan {name} can't be late; give its stage instead.")
            state, stand = _set_back(
                plan, state, furnace, step, steps_up(events.late[name], plant.step_minutes)
            )
            stands += stand
    if plant.is_jobbing:
        state = _with_heats_taken_out(plant, planned, state, grid, step, events)
    undrawn_kwh = stock_kwh(plant, planned) - stock_kwh(plant, state)
    levels = {name: replace(state.lines[name], buffer_t=float(t)) for name, t in events.buffer_t.items()}
    return Standing(replace(state, lines={**state.lines, **levels}), stands, undrawn_kwh)


def _recipe_due(
    plant: Plant, furnace: Furnace, state: State, plan: Plan | None, grid: DayGrid, step: int
) -> str:
    """What a furnace that is found melting holds: its planned melt, its next one, or the most urgent heat."""
    if (own := state.furnaces[furnace.name]).running:
        return own.recipe
    later, taken = list[str](), {*heats_in_furnaces(state), *state.made} if plant.is_jobbing else set()
    if plan:
        planned = plan.schedule.furnaces[furnace.name]
        later += [
            name for name, run in zip(planned.recipes, planned.stages, strict=True) if run.start >= step
        ]
    windows = sorted(open_windows(plant, grid, state), key=lambda window: window.last)
    later += [heat.name for heat, _, last in windows if last > step and may_make(furnace, heat)]
    if due := next((name for name in later if name not in taken), str(furnace.recipe)):
        return warm_recipe(furnace, due)
    raise InputError(f"{furnace.name} can't be in a melt: the list has no heat left that it may make.")


def _with_heats_taken_out(
    plant: Plant, planned: State, found: State, grid: DayGrid, step: int, events: Events
) -> State:
    """A heat that is no longer in its furnace is made if its pour had begun, and else is still to be made."""
    for name, was in planned.furnaces.items():
        if was.running and was.recipe != found.furnaces[name].recipe:
            stages = plant.recipe_named(was.recipe).stages[: was.stage + 1]
            if name not in events.late and any(stage.tonnes for stage in stages):
                found = replace(found, made=(*found.made, was.recipe))
            else:
                found = with_heats_open(plant, grid, step, found, [was.recipe])
    return found


def _set_back(plan: Plan, state: State, furnace: Furnace, step: int, steps: int) -> tuple[State, list[Stand]]:
    """A late melt stands where the plan had it so many steps ago. An empty furnace begins its next late."""
    name, now, own = furnace.name, state.furnaces[furnace.name], plan.schedule.furnaces[furnace.name]
    starts = [
        run.start
        for run, melt in zip(own.stages, own.melts, strict=True)
        if melt >= now.melt + (not now.running)
    ]
    if not starts:
        raise InputError(
            f"{name} has no melt left in the plan after {plan.grid.label(step)} that could be late."
        )
    if not now.running:
        return state, [Stand(name, step, starts[0] + steps)]
    back_to = max(step - steps, starts[0])
    then = plan.state_at(back_to).furnaces[name]
    stands = [Stand(name, step, starts[0] + steps)] if step - steps < back_to else []
    if then.running and then.melt != now.melt:  # the melt before had only just ended
        then = FurnaceState(0.0, melt=then.melt)
    if then.running and stands:  # the plan found it under way
        then, early_steps = _earlier(plan.plant, furnace, then, back_to - (step - steps))
        stands = [Stand(name, step, step + early_steps)]
    if then.empty_minutes is not None:
        then = replace(then, empty_minutes=then.empty_minutes + (step - back_to) * plan.grid.step_minutes)
    line = _without_taps(plan.plant, state.lines[furnace.line], then, now)
    return replace(
        state, furnaces={**state.furnaces, name: then}, lines={**state.lines, furnace.line: line}
    ), stands


def _earlier(plant: Plant, furnace: Furnace, state: FurnaceState, steps: int) -> tuple[FurnaceState, int]:
    """Where no plan tells: a melt so many steps before, if its earlier stages were as fast as they can be.

    Also the steps that were then still to pass before it began.
    """
    minutes, stages = plant.step_minutes, plant.recipe_named(state.recipe).stages
    unit_kw = next(unit.max_kw for unit in plant.power_units if unit.name == furnace.power_unit)
    while (steps := steps - round(state.minutes / minutes)) > 0:
        if not state.stage:
            return FurnaceState(
                0.0 if state.recipe == warm_recipe(furnace, state.recipe) else math.inf,
                melt=max(state.melt - 1, 0),
            ), steps
        stage, owed_kwh = stages[state.stage - 1], _owed_kwh(stages[: state.stage - 1], minutes)
        took = float(stage_row(stage, unit_kw, minutes)["min_steps"] * minutes)
        state = FurnaceState(
            None, state.recipe, state.stage - 1, state.melt, took, needed_kwh(stage, took, owed_kwh), owed_kwh
        )
    left = float(-steps * minutes)
    kwh = state.energy_kwh * left / state.minutes
    powered = left if kwh else 0.0
    return replace(state, minutes=left, energy_kwh=kwh, powered_minutes=powered, level_minutes=0.0), 0


def _owed_kwh(done: Sequence[Stage], step_minutes: int) -> float:
    """The heat that the last waits among these stages lose at their shortest."""
    waits = takewhile(lambda stage: stage.kind != "energy", reversed(done))
    return sum(stage.loss_kw * min_steps(stage, step_minutes) * step_minutes / 60 for stage in waits)


def _without_taps(plant: Plant, line: LineState, then: FurnaceState, now: FurnaceState) -> LineState:
    """Take back the ladles that the plan had tapped in between, newest first."""
    stages = plant.recipe_named(now.recipe).stages
    begun, had_begun = (state.stage + (state.minutes > 0) if state.running else 0 for state in (now, then))
    buffer_t, ladles = line.buffer_t, list(line.ladles)
    for index in reversed(range(had_begun, begun)):
        if tonnes := stages[index].tonnes:
            own = [ladle for ladle in ladles if index == now.stage and ladle.minutes_away == now.minutes]
            ladle = next(iter(sorted(own, key=lambda item: item.tonnes != tonnes)), Ladle(0, 0))
            ladles = [other for other in ladles if other is not ladle]
            buffer_t -= tonnes - ladle.tonnes
    return LineState(max(buffer_t, 0.0), tuple(ladles))


def as_found(
    plant: Plant, furnace: Furnace, found: Found, planned: FurnaceState, recipe: str
) -> FurnaceState:
    """The state of a furnace that is empty, or holds this recipe or heat.

    Raises `InputError` for a state that the recipe can't be in.
    """
    name, step_minutes = furnace.name, plant.step_minutes
    if found.stage is None:
        if found.minutes != math.inf:
            within(f"The minutes for which {name} has stood empty", found.minutes, MOST_MINUTES)
        return FurnaceState(float(found.minutes), melt=planned.melt)
    if found.cold_start and furnace.cold_start is None:
        raise InputError(f"{name} has no cold_start in the plant, so its melt can't be a cold one.")
    recipe, extra_kwh = recipe if found.cold_start is None else warm_recipe(furnace, recipe), 0.0
    if found.cold_start:
        recipe, extra_kwh = cold_melt(plant, furnace, recipe)
    stages = plant.recipe_named(recipe).stages
    if found.stage not in (names := [stage.name for stage in stages]):
        raise InputError(f"{name} has no stage {quoted(found.stage)}; its recipe has {', '.join(names)}.")
    index = names.index(found.stage)
    stage, owed_kwh = stages[index], _owed_kwh(stages[:index], step_minutes)
    if all(earlier.kind != "energy" for earlier in stages[:index]):
        owed_kwh += extra_kwh
    within(
        f"The minutes that {name} has spent in {stage.name}", found.minutes, stage.max_minutes or MOST_MINUTES
    )
    minutes = float(round(found.minutes / step_minutes) * step_minutes)
    _check_energy(name, stage, found, minutes, owed_kwh)
    powered = minutes if found.energy_kwh else 0.0
    melt = planned.melt + (not planned.running)
    return FurnaceState(None, recipe, index, melt, minutes, float(found.energy_kwh), owed_kwh, powered)


def _check_energy(name: str, stage: Stage, found: Found, minutes: float, owed_kwh: float) -> None:
    hours, top_kw = max(found.minutes, minutes) / 60, stage.reheat.max_kw if stage.reheat else stage.max_kw
    most_kwh = min(top_kw * hours, needed_kwh(stage, minutes, owed_kwh))
    if stage.corridor:
        most_kwh = min(most_kwh, stage.corridor.splash_kwh + stage.corridor.splash_kw * minutes / 60)
    within(f"The kWh of {name} after {found.minutes:g} minutes in {stage.name}", found.energy_kwh, most_kwh)
