"""Checks of what format 2 adds: shifts, windows, crews and cold starts. They read tables as `consistency`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.plant.dates import Closure, Outage
from dsm_core.plant.problems import Finding, KeyPath, quoted
from dsm_core.plant.rounding import steps_up
from dsm_core.windows import EVERY_DAY, WEEKDAYS, Window, spans

Table = Mapping[str, Any]
Findings = Iterator[Finding]

# By the list that a table stands in; "" is the top of the file.
_NEED_SHIFTS = {
    "": ("closed", "holiday_country"),
    "stages": ("unattended",),
    "casting": ("days", "to"),
    "furnaces": ("cold_start",),
}
_NEED_FORMAT_2 = {
    "": ("shifts", "crews", "hold_minutes"),
    "stages": ("crew",),
    "power_units": ("switched",),
    "power_windows": ("days",),
    "lines": ("holding_kw",),
    "furnaces": ("outages",),
}


def week_inconsistencies(plant: Table, has_shifts: bool, step: int | None) -> Findings:
    if plant.get("format") == 1 and (keys := [path[-1] for path in keys_of_format_2(plant)]):
        yield ("format",), f"is 1, but {keys[0]} belongs to format 2; write format = 2"
    yield from _windows(plant.get("shifts", ()), ("shifts",), "shift")
    for index, crew in enumerate(plant.get("crews", ())):
        yield from _windows(crew.get("breaks", ()), ("crews", index, "breaks"), "break")
    yield from _dates(plant, "closed", ())
    for index, furnace in enumerate(plant.get("furnaces", ())):
        yield from _dates(furnace, "outages", ("furnaces", index))
    if not has_shifts:
        example = 'shifts = [{ days = "mon-fri", from = "06:00", to = "22:00" }]'
        for path in _used(plant, _NEED_SHIFTS):
            yield path, f"needs shifts; remove it, or add {example} at the top"
        return
    for index, line in enumerate(plant.get("lines", ())):
        yield from _casting(line.get("casting", ()), ("lines", index, "casting"))
    for index, furnace in enumerate(plant.get("furnaces", ())):
        yield from _planned_melts(furnace, ("furnaces", index))
    yield from _recipes(plant, step)


def keys_of_format_2(plant: Table) -> Iterator[KeyPath]:
    return _used(plant, _NEED_FORMAT_2)


def _used(table: Table, keys: Mapping[str, tuple[str, ...]], path: KeyPath = ()) -> Iterator[KeyPath]:
    for key, value in table.items():
        if key in keys.get(str(path[-2]) if path else "", ()):
            if value and (key, value) != ("days", EVERY_DAY):
                yield (*path, key)
        elif isinstance(value, list | tuple):
            for index, item in enumerate(value):
                if isinstance(item, Mapping):
                    yield from _used(item, keys, (*path, key, index))


def _window(table: Table) -> Window | None:
    try:
        return Window.model_validate({key: table[key] for key in ("days", "from", "to") if key in table})
    except ValidationError:
        return None


def _windows(tables: list[Table], path: KeyPath, what: str) -> Findings:
    owner = np.full(7 * MINUTES_PER_DAY, -1)
    for index, table in enumerate(tables):
        if (window := _window(table)) is None:
            continue
        inside = window.in_week()
        if not window.minutes:
            yield (*path, index), f"{window} is empty; for a whole day write the same time twice"
        elif (shared := np.flatnonzero(inside & (owner >= 0))).size:
            day, minute = divmod(int(shared[0]), MINUTES_PER_DAY)
            other = owner[shared[0]]
            yield (
                (*path, index),
                f"{window} overlaps {what} no. {other + 1} ({_window(tables[other])}) from "
                f"{WEEKDAYS[day].title()} {minute // 60:02}:{minute % 60:02}; shorten one of them",
            )
        owner[inside] = index


def _dates(owner: Table, key: str, path: KeyPath) -> Findings:
    for index, table in enumerate(owner.get(key, ())):
        try:
            period = (Closure if key == "closed" else Outage).model_validate(table)
        except ValidationError:
            continue
        if period.is_empty:
            yield (*path, key, index, "to"), f"is {table['to']}, but must come after from, {table['from']}"


def _casting(tables: list[Table], path: KeyPath) -> Findings:
    for index, table in enumerate(tables):
        if table and "to" not in table:
            example = '{ days = "mon-fri", from = "07:00", to = "15:00", t_per_hour = 4 }'
            yield (
                (*path, index, "to"),
                f"is missing; with shifts, casting is a list of windows like {example}",
            )
    yield from _windows(tables, path, "casting rate")


def _planned_melts(furnace: Table, path: KeyPath) -> Findings:
    why = "with shifts the planner chooses how many melts a furnace makes, and when"
    for key in ("melts", "start_stage"):
        if key in furnace:
            yield (*path, key), f"does not go with shifts; remove it, as {why}"
    if not isinstance(furnace.get("recipe", ""), str):
        yield (*path, "recipe"), f"is a list; name one recipe, as {why}"


def _recipes(plant: Table, step: int | None) -> Findings:
    furnaces = plant.get("furnaces", ())
    used = [item.get("recipe") for owner in furnaces for item in (owner, owner.get("cold_start", {}))]
    longest = _longest_shift_minutes(plant.get("shifts", ()))
    for index, recipe in enumerate(plant.get("recipes", ())):
        stages = recipe.get("stages", ())
        if recipe.get("name", "") not in used or not stages or not all("kind" in stage for stage in stages):
            continue
        if all(stage["kind"] != "tap" for stage in stages):
            yield (
                ("recipes", index, "stages"),
                "has no tap; with shifts a melt must deliver metal, so add one",
            )
        elif step and longest:
            yield from _too_long(stages, step, longest, ("recipes", index))


def _longest_shift_minutes(tables: list[Table]) -> int | None:
    """With shifts that touch joined. None if they never end, or cannot be read."""
    windows = [window for table in tables if (window := _window(table))]
    if not windows or len(windows) < len(tables):
        return None
    inside = np.any([window.in_week() for window in windows], axis=0)
    return None if inside.all() else max((b - a for a, b in spans(np.tile(inside, 2))), default=None)


def _too_long(stages: list[Table], step: int, longest: int, path: KeyPath) -> Findings:
    """Attended stages that follow one another must fit one shift, even at their full power."""
    minutes, first = 0, None
    for stage, after in zip(stages, [*stages[1:], {"unattended": True}], strict=True):
        if stage.get("unattended"):
            minutes, first = 0, None
            continue
        first = first or stage
        net_kw = stage.get("max_kw", 0) - stage.get("loss_kw", 0)
        heating = 60 * stage.get("energy_kwh", 0) / net_kw if net_kw > 0 else 0
        minutes += step * max(1, steps_up(max(stage.get("min_minutes", 0), heating - 0.01), step))
        if after.get("unattended") and minutes > longest:
            ends = " to ".join(dict.fromkeys(quoted(item.get("name", "")) for item in (first, stage)))
            yield (
                path,
                f"a melt takes at least {minutes:,} minutes ({ends}), but the longest shift has {longest:,}; "
                "lengthen a shift, shorten the stages, or set unattended = true on those that need nobody",
            )
