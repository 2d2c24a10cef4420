"""A list of heats in a problem: which heats it holds, and the windows of their rows."""

from dataclasses import replace

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.engine.problem.problem import OpenHeat, Problem
from dsm_core.engine.problem.stages import END, ENDLESS
from dsm_core.plant import Plant
from dsm_core.plant.model import Heat
from dsm_core.plant.on_grid import max_steps, min_steps
from dsm_core.schedule import State
from dsm_core.schedule.heats import PourWindow, heats_in_furnaces, open_windows


def windows_in_reach(plant: Plant, grid: DayGrid, state: State | None) -> list[PourWindow]:
    """The windows of the open heats that can begin within the grid."""
    running = heats_in_furnaces(state)
    return [
        window
        for window in open_windows(plant, grid, state)
        if window.heat.name in running or window.first - _lead_steps(plant, window.heat) < grid.steps
    ]


def _lead_steps(plant: Plant, heat: Heat) -> int:
    """The longest time from a heat's start to its first tap. A stage without a limit gets a day in hand."""
    minutes, steps = plant.step_minutes, 0
    for stage in plant.recipe_named(heat.name).stages:
        if stage.kind == "tap":
            break
        steps += max_steps(stage, minutes) or min_steps(stage, minutes) + MINUTES_PER_DAY // minutes
    return steps


def with_heats(plant: Plant, problem: Problem, windows: list[PourWindow]) -> Problem:
    """The problem with its heats, and with each row's heat and window."""
    place = {window.heat.name: index for index, window in enumerate(windows)}
    after, running = (
        [place.get(window.heat.after or "", -1) for window in windows],
        heats_in_furnaces(problem.start),
    )
    first_tap, last_tap = {}, {}
    for window in windows:
        taps = [stage.name for stage in plant.recipe_named(window.heat.name).stages if stage.kind == "tap"]
        first_tap[taps[0], window.heat.name], last_tap[taps[-1], window.heat.name] = window.first, window.last
    stages, labels = problem.stages.copy(), problem.labels
    stages["heat"] = np.array([place.get(label.recipe, -1) for label in labels])[stages["label"]]
    stages["start_from"] = np.array([max(first_tap.get(label, 0), 0) for label in labels])[stages["label"]]
    stages["end_by"] = np.array([max(last_tap.get(label, ENDLESS), 0) for label in labels])[stages["label"]]
    stages["start_from"][problem.first_rows[:-1]] = 0  # a stage that is found running has begun
    heats = []
    for (heat, first, last), before in zip(windows, after, strict=True):
        aim = round(problem.grid.steps_to(heat.poured_at)) if heat.poured_at else max(first, 0)
        if heat.name in running:
            heats.append(OpenHeat(heat.name, True, -1, 0, last, aim))
        else:
            heats.append(
                OpenHeat(heat.name, True, before, max(first - _lead_steps(plant, heat), 0), last, aim)
            )
    return _due_by(replace(problem, stages=stages, heats=tuple(heats)), problem.grid.steps)


def _due_by(problem: Problem, step: int) -> Problem:
    """A heat is due if it is under way, its window closes by `step`, or a due one must come after it."""
    heats, running = problem.heats or (), heats_in_furnaces(problem.start)
    is_due = [heat.due_step <= step or heat.name in running for heat in heats]
    for index in np.flatnonzero(is_due).tolist():
        while (index := heats[index].after) >= 0 and not is_due[index]:
            is_due[index] = True
    return replace(
        problem, heats=tuple(heat._replace(is_due=due) for heat, due in zip(heats, is_due, strict=True))
    )


def with_lateness(problem: Problem, due_step: int) -> Problem:
    """The problem of the heats that are due by `due_step`, each of which may be poured late."""
    stages = problem.stages.copy()
    stages["end_by"] = np.where(
        stages["end_by"] < ENDLESS, np.maximum(stages["end_by"], problem.grid.steps), ENDLESS
    )
    return _due_by(replace(problem, stages=stages), due_step)


def with_time_to_spare(problem: Problem, steps: int) -> Problem:
    """The problem with each heat poured so many steps before it is due, or half of its window's slack.

    A heat that is under way, or that is late already, keeps its whole window.
    """
    stages, late = problem.stages.copy(), problem.start.late_minutes if problem.start else {}
    elapsed = np.cumsum(stages["min_steps"])
    for first in np.flatnonzero(stages["empty"]).tolist():
        if (problem.heats or ())[stages["heat"][first + 1]].name in late:
            continue
        last = first + int(np.argmax(stages["end_by"][first:] < ENDLESS))
        rows = slice(first + 1, last + 1)
        soonest_end = (stages["start_from"][rows] + elapsed[last] - elapsed[first:last]).max()
        stages["end_by"][last] -= min(steps, max(stages["end_by"][last] - soonest_end, 0) // 2)
    return replace(problem, stages=stages)


def in_fixed_order(problem: Problem, stages: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """A draft's rows, with a border half way between each heat and the one that it must come after.

    So a timetable keeps the order by its windows alone.
    """
    heat, stages = np.where(stages["kind"] == END, -1, stages["heat"]), stages.copy()
    for index, own in enumerate(problem.heats or ()):
        if own.after >= 0 and (heat == index).any() and (heat == own.after).any():
            first, last = np.flatnonzero(heat == index)[0], np.flatnonzero(heat == own.after)[-1]
            border = (starts[last + 1] + starts[first]) // 2
            stages["start_from"][first] = max(stages["start_from"][first], border)
            stages["end_by"][last] = min(stages["end_by"][last], border)
    return stages
