"""Checks of a list of heats against the plant that is to make them. Each names a heat and a column."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.melts import may_make
from dsm_core.plant.model import Heat, Plant
from dsm_core.plant.on_grid import min_steps, on_shift
from dsm_core.validation import Finding, quoted, suggestion
from dsm_core.windows import spans

LONGEST_WINDOW_DAYS = 21
LONGEST_LIST_DAYS = 5 * 366

ColumnFindings = Iterator[tuple[str, str]]


def heat_findings(plant: Plant) -> Iterator[Finding]:
    """Each mistake in the plant's list of heats."""
    if not plant.heats:
        return
    first = min(min(heat.pour_from, heat.pour_by) for heat in plant.heats).date()
    last = max(max(heat.pour_from, heat.pour_by) for heat in plant.heats).date()
    if (days := (last - first).days + 1) > LONGEST_LIST_DAYS:
        yield ("heats",), f"run from {first} to {last}; a list spans five years at most, so check its dates"
        return
    grid = DayGrid(first, plant.timezone, plant.step_minutes, days)
    manned, by_name = on_shift(plant, grid), dict[str, Heat]()
    for index, heat in enumerate(plant.heats):
        found = [*_recipe(plant, heat), *_furnaces(plant, heat)]
        if heat.name in by_name:
            found.append(("name", "is used twice; give each heat its own"))
        by_name.setdefault(heat.name, heat)
        found += _window(plant, heat, grid, manned)
        yield from ((("heats", index, column), message) for column, message in found)
    circles = _circles(by_name)
    for index, heat in enumerate(plant.heats):
        if message := circles.get(heat.name) or _order(heat, by_name):
            yield ("heats", index, "after"), message


def _recipe(plant: Plant, heat: Heat) -> ColumnFindings:
    if heat.recipe not in (names := [recipe.name for recipe in plant.recipes]):
        yield "recipe", f"{quoted(heat.recipe)} is no recipe of the plant; {suggestion(heat.recipe, names)}"


def _furnaces(plant: Plant, heat: Heat) -> ColumnFindings:
    capacity_t = {furnace.name: furnace.capacity_t or np.inf for furnace in plant.furnaces}
    if unknown := [name for name in heat.furnaces if name not in capacity_t]:
        yield "furnaces", f"{quoted(unknown[0])} is no furnace; {suggestion(unknown[0], capacity_t)}"
    elif heat.tonnes > (most_t := max(capacity_t.values())) + 1e-9:
        yield "tonnes", f"is {heat.tonnes:g}, but no furnace holds over {most_t:g} t; split the heat"
    elif not any(may_make(furnace, heat) for furnace in plant.furnaces):
        most_t = max(capacity_t[name] for name in heat.furnaces)
        yield (
            "furnaces",
            f"names {', '.join(heat.furnaces)}, with room for {most_t:g} t of the heat's {heat.tonnes:g}; "
            "name a larger furnace, or leave it empty",
        )


def _window(plant: Plant, heat: Heat, grid: DayGrid, manned: np.ndarray) -> ColumnFindings:
    window = f"{heat.pour_from:%a %Y-%m-%d %H:%M} to {heat.pour_by:%H:%M}"
    if heat.pour_by <= heat.pour_from:
        yield (
            "pour_by",
            f"is {heat.pour_by:%Y-%m-%d %H:%M}, but must come after {heat.pour_from:%Y-%m-%d %H:%M}",
        )
        return
    if heat.pour_by - heat.pour_from > dt.timedelta(days=LONGEST_WINDOW_DAYS):
        yield (
            "pour_by",
            f"is over {LONGEST_WINDOW_DAYS} days after pour_from, which is the limit; check its date",
        )
        return
    stages = next((recipe.stages for recipe in plant.recipes if recipe.name == heat.recipe), ())
    if not (taps := [place for place, stage in enumerate(stages) if stage.kind == "tap"]):
        return
    pouring = stages[taps[0] : taps[-1] + 1]
    steps = sum(min_steps(stage, plant.step_minutes) for stage in pouring)
    first, last = int(np.ceil(grid.steps_to(heat.pour_from))), int(grid.steps_to(heat.pour_by))
    minutes = steps * plant.step_minutes
    if last - first < steps:
        needed = grid.time(first + steps)
        yield (
            "pour_by",
            f"leaves too little of the {minutes} minutes that pouring takes; make it {needed:%H:%M} or later",
        )
    elif not any(stage.unattended for stage in pouring) and all(
        end - start < steps for start, end in spans(manned[first:last])
    ):
        column = "pour_by" if manned[last - 1] else "pour_from"
        yield (
            column,
            f"puts the window, {window}, outside the shifts; pouring needs {minutes} minutes within one",
        )


def _order(heat: Heat, by_name: dict[str, Heat]) -> str | None:
    if heat.after is None:
        return None
    if (before := by_name.get(heat.after)) is None:
        return f"{quoted(heat.after)} is no heat of the list; {suggestion(heat.after, by_name)}"
    if before.pour_from >= heat.pour_by:
        return f"names {quoted(before.name)}, whose window opens only after this heat's has closed"
    return None


def _circles(by_name: dict[str, Heat]) -> dict[str, str]:
    """A message for one heat of each circle of `after`."""
    found, seen = {}, set[str]()
    for first in by_name:
        path: list[str] = []
        name: str | None = first
        while name in by_name and name not in seen:
            seen.add(name)
            path.append(name)
            name = by_name[name].after
        if name in path:
            circle = " after ".join(map(quoted, [*path[path.index(name) :][:10], name]))
            found[name] = f"makes a circle, {circle}; take one of them out"
    return found
