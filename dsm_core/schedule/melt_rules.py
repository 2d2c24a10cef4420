"""With shifts: melts run whole and in order from the start state, on the recipe that the lining calls for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple

from dsm_core.clock import DayGrid
from dsm_core.plant.melts import all_recipes, cold_melt, warm_recipe, warm_recipes
from dsm_core.plant.model import Furnace, Line, Plant
from dsm_core.plant.on_grid import max_steps
from dsm_core.schedule.fault import TOLERANCE_KWH, Fault
from dsm_core.schedule.schedule import FurnacePlan
from dsm_core.schedule.stage_energy import cold_openings, minutes_empty, needed_kwh
from dsm_core.schedule.state import FurnaceState, State, cold_state
from dsm_core.validation import LARGEST_NUMBER


def state_faults(
    plant: Plant, state: State, furnaces: Sequence[Furnace], lines: Sequence[Line], may_overrun: bool = False
) -> list[Fault]:
    """What keeps a state from being one of these furnaces and lines. A re-plan's `may_overrun` a stage."""
    if not plant.shifts:
        message = "a plant without shifts begins every day alike, and takes no start state"
        return [] if state == cold_state(plant) else [Fault("malformed", "plant", message)]
    found = [
        (item.name, _furnace_state_fault(plant, item, state.furnaces.get(item.name), may_overrun))
        for item in furnaces
    ]
    for line in lines:
        if (own := state.lines.get(line.name)) is None:
            found.append((line.name, "is missing"))
        elif not math.isfinite(own.buffer_t):
            found.append((line.name, "has a buffer level that is no number"))
        else:
            minutes = [ladle.minutes_away for ladle in own.ladles]
            found.append((line.name, _amounts_fault([ladle.tonnes for ladle in own.ladles], minutes, plant)))
    if not all(0 <= minutes < math.inf for minutes in state.late_minutes.values()):
        found.append(("plant", "has late_minutes that are not 0 or more"))
    return [Fault("start_state", name, f"its start state {message}") for name, message in found if message]


def _furnace_state_fault(
    plant: Plant, furnace: Furnace, state: FurnaceState | None, may_overrun: bool
) -> str | None:
    if state is None:
        return "is missing"
    if state.empty_minutes is not None:
        return None if state.empty_minutes >= 0 else "has empty_minutes that are not 0 or more"
    if state.recipe not in all_recipes(plant, furnace):
        return f"is in recipe {state.recipe!r:.80}, which this furnace does not run"
    if state.stage not in range(len(plant.recipe_named(state.recipe).stages)):
        return f"is in stage no. {state.stage} from 0, which its recipe lacks"
    if max(state.powered_minutes, state.level_minutes) > state.minutes:
        return "has been powered for longer than its stage has lasted"
    # A solver's zero can be a hair below 0.
    amounts = [round(amount, 1) for amount in astuple(state)[4:]]
    minutes = [state.minutes, state.powered_minutes, state.level_minutes]
    return _amounts_fault(amounts, minutes, plant) or (None if may_overrun else _overdone_fault(plant, state))


def _overdone_fault(plant: Plant, state: FurnaceState) -> str | None:
    stage = plant.recipe_named(state.recipe).stages[state.stage]
    longest_minutes = (max_steps(stage, plant.step_minutes) or LARGEST_NUMBER) * plant.step_minutes
    if state.minutes > longest_minutes:
        return f"has been in '{stage.name}' for {state.minutes:,g} minutes, over that stage's max_minutes"
    if state.energy_kwh > (most_kwh := needed_kwh(stage, longest_minutes, state.owed_kwh)) + TOLERANCE_KWH:
        return f"has drawn {state.energy_kwh:,g} kWh in '{stage.name}', which takes at most {most_kwh:,g}"
    return None


def _amounts_fault(amounts: list[float], minutes: list[float], plant: Plant) -> str | None:
    if not all(0 <= amount < math.inf for amount in (*amounts, *minutes)):
        return "has an amount that is not 0 or more"
    if any(value % plant.step_minutes for value in minutes):
        return f"has times that are no whole steps of {plant.step_minutes} minutes"
    return None


def order_fault(
    plant: Plant, furnace: Furnace, plan: FurnacePlan, start: FurnaceState, grid: DayGrid
) -> Fault | None:
    """The first thing that keeps a plan from being read as whole melts, one after the other."""
    if not len(plan.stages) == len(plan.recipes) == len(plan.melts):
        return Fault("malformed", furnace.name, "with shifts, every stage must name its recipe and melt")
    known = {item.name for item in (plant.heats if plant.is_jobbing else plant.recipes)}
    recipe, due = (
        start.recipe,
        plant.recipe_named(start.recipe).stages[start.stage :] if start.running else (),
    )
    now, melt = 0, None
    for (name, first, end), own_recipe, own_melt in zip(plan.stages, plan.recipes, plan.melts, strict=True):
        begins, found_running = not due, start.running and melt is None
        if begins:
            recipe, due = own_recipe, plant.recipe_named(own_recipe).stages if own_recipe in known else ()
        rule = "stage_order"
        if not due:
            message = f"there is no {'heat' if plant.is_jobbing else 'recipe'} {own_recipe!r:.80}"
        elif (own_recipe, name) != (recipe, due[0].name):
            message = f"'{due[0].name}' of recipe '{recipe}' is due here"
        elif melt is not None and (own_melt <= melt if begins else own_melt != melt):
            message = f"counts as melt {own_melt}, but {'follows' if begins else 'belongs to'} melt {melt}"
        elif first < now or (first > now and not begins):
            message = (
                f"starts at step {first}, but must {'wait until' if begins else 'follow on at'} step {now}"
            )
        elif end < first or (end == first and not found_running):
            rule, message = "stage_duration", "must last at least one step"
        elif end > grid.steps:
            rule, message = "day_end", f"ends at step {end}, after the plan's {grid.steps} steps"
        else:
            now, melt, due = end, own_melt, due[1:]
            continue
        return Fault(rule, furnace.name, message, name, now, grid.label(now))
    if due and now < grid.steps:
        message = f"the melt breaks off before '{due[0].name}'"
        return Fault("stage_order", furnace.name, message, None, now, grid.label(now))
    return None


def recipe_faults(
    plant: Plant, furnace: Furnace, plan: FurnacePlan, start: FurnaceState, grid: DayGrid
) -> Iterator[Fault]:
    """Each melt that the furnace may not make, or whose recipe does not suit a warm or a cold lining."""
    allowed, cold = warm_recipes(plant, furnace), set(cold_openings(furnace, plan, start, grid.step_minutes))
    known = set(allowed)
    for index, empty_minutes in minutes_empty(plan, start, grid.step_minutes).items():
        (stage, first, _), recipe = plan.stages[index], plan.recipes[index]
        due = warm_recipe(furnace, recipe)
        if due not in known and (plant.is_jobbing or len(allowed) > 1):
            yield Fault("furnace", furnace.name, f"may not make '{recipe}'", stage, first, grid.label(first))
            continue
        due = due if due in known else allowed[0]
        if recipe != (due := cold_melt(plant, furnace, due).recipe if index in cold else due):
            why = (
                "is cold" if empty_minutes == math.inf else f"has stood empty for {empty_minutes:,g} minutes"
            )
            message = f"runs '{recipe}', but {why} and must run '{due}'"
            yield Fault("cold_start", furnace.name, message, stage, first, grid.label(first))
