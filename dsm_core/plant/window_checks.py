"""Checks of windows over an ordinary week, and of melts and casting against the shifts."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.plant.rounding import steps_up
from dsm_core.validation import Finding, KeyPath, quoted
from dsm_core.windows import MINUTES_PER_WEEK, WEEKDAYS, Window, spans

Table = Mapping[str, Any]
Findings = Iterator[Finding]


def _when(minute_of_week: int) -> str:
    day, minute = divmod(minute_of_week % MINUTES_PER_WEEK, MINUTES_PER_DAY)
    return f"{WEEKDAYS[day].title()} {minute // 60:02}:{minute % 60:02}"


def _window(table: Table) -> Window | None:
    try:
        return Window.model_validate({key: table[key] for key in ("days", "from", "to") if key in table})
    except ValidationError:
        return None


def overlaps(tables: list[Table], path: KeyPath, what: str) -> Findings:
    """Each window of `tables` that is empty or overlaps an earlier one. `what` names them in messages."""
    owner = np.full(MINUTES_PER_WEEK, -1)
    for index, table in enumerate(tables):
        if (window := _window(table)) is None:
            continue
        inside = window.in_week()
        if not window.minutes:
            yield (*path, index), f"{window} is empty; for a whole day write the same time twice"
        elif (shared := np.flatnonzero(inside & (owner >= 0))).size:
            other = owner[shared[0]]
            yield (
                (*path, index),
                f"{window} overlaps {what} no. {other + 1} ({_window(tables[other])}) from "
                f"{_when(int(shared[0]))}; shorten one of them",
            )
        owner[inside] = index


def against_shifts(plant: Table, step: int | None) -> Findings:
    """Each melt that fits into no shift, and each casting window that the shifts can't feed."""
    windows = [window for table in plant.get("shifts", ()) if (window := _window(table)) and window.minutes]
    if not step or not windows or len(windows) < len(plant["shifts"]):
        return
    working = np.any([window.in_week() for window in windows], axis=0)
    if working.all():
        return
    longest = max(end - start for start, end in spans(np.tile(working, 2)))
    for index, stages in recipes_in_use(plant):
        yield from _too_long(stages, step, longest, ("recipes", index))
    if not any(
        s["kind"] == "tap" and s.get("unattended") for _, stages in recipes_in_use(plant) for s in stages
    ):
        for index, line in enumerate(plant.get("lines", ())):
            yield from _unfed(line, working, step, ("lines", index, "casting"))


def recipes_in_use(plant: Table) -> Iterator[tuple[int, list[Table]]]:
    """The place and the stages of each that can be read."""
    furnaces = plant.get("furnaces", ())
    used = [item.get("recipe") for owner in furnaces for item in (owner, owner.get("cold_start", {}))]
    used += [rate.get("recipe") for line in plant.get("lines", ()) for rate in line.get("casting", ())]
    if "lines" not in plant:  # a list of heats may name any recipe
        used = [recipe.get("name") for recipe in plant.get("recipes", ())]
    for index, recipe in enumerate(plant.get("recipes", ())):
        stages = recipe.get("stages", ())
        if recipe.get("name", "") in used and stages and all("kind" in stage for stage in stages):
            yield index, stages


def _unfed(line: Table, working: np.ndarray, step: int, path: KeyPath) -> Findings:
    """Between two shifts the line has only its buffer to cast from."""
    if not line.keys() >= {"buffer_min_t", "buffer_max_t", "ladle_travel_minutes"}:
        return
    cast_t = np.zeros(MINUTES_PER_WEEK)
    for table in line.get("casting", ()):
        if window := _window(table):
            cast_t[window.in_week()] = table.get("t_per_hour", 0) / 60
    room_t, cast_t = line["buffer_max_t"] - line["buffer_min_t"], np.tile(cast_t, 2)
    travel = step * steps_up(line["ladle_travel_minutes"], step)
    # Two weeks, so that a pause over Sunday midnight is whole; the first piece of it is left out.
    pauses = [(a, b) for a, b in spans(np.tile(~working, 2)) if 0 < a <= MINUTES_PER_WEEK]
    start, end = max(pauses, key=lambda pause: cast_t[pause[0] + travel : pause[1]].sum())
    tonnes = cast_t[start + travel : end].sum()
    if 0 <= room_t < tonnes - 1e-5:
        yield (
            path,
            f"takes {tonnes:,.5g} t from {_when(start)} to {_when(end)}, when no shift can feed it and "
            f"the buffer has only {room_t:,g} t between its limits; add a shift, cast less then, or raise "
            "buffer_max_t",
        )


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
