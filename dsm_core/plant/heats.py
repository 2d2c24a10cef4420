"""A plant's list of heats: putting it in, the days that it spans, and its table."""

import csv
import datetime as dt
import io
from collections.abc import Iterable, Mapping
from typing import Any

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.plant.melts import may_make
from dsm_core.plant.model import Heat, Plant
from dsm_core.plant.on_grid import RunStage, on_shift
from dsm_core.plant.pace import furnace_cap_kw, pace
from dsm_core.plant.tables import plant_from_dict, plant_to_dict
from dsm_core.validation import InvalidError

COLUMNS = ("heat", "recipe", "tonnes", "furnaces", "pour_from", "pour_by", "after")
NEEDS_HEATS = (
    "This plant has no casting line, so it needs a list of heats: a table with the columns heat, recipe, "
    "tonnes, pour_from and pour_by. Give it with --heats FILE, or on the Plant page."
)
HAS_LINES = (
    "A list of heats is for a plant that pours straight into moulds, and this one has casting lines. Take "
    "its [[lines]] out and give each furnace its capacity_t, as in the sample plant jobbing."
)
ROOM_TO_MELT = 2  # before its window opens, a heat may be begun so many times its shortest melt ahead


def with_heats(plant: Plant, heats: Iterable[Heat | Mapping[str, Any]]) -> Plant:
    """The plant with these heats in place of its own. A mapping has the keys of `Heat`.

    Raises `InputError`, which names each mistake by heat and column.
    """
    if not plant.is_jobbing:
        raise InputError(HAS_LINES)
    try:
        return plant_from_dict(plant_to_dict(plant.model_copy(update={"heats": ()})) | {"heats": list(heats)})
    except InvalidError as error:
        raise InvalidError("list of heats", error.problems) from None


def lead_steps(plant: Plant, heat: Heat, grid: DayGrid) -> int:
    """How long before its window opens a plan should be free to begin a heat."""
    run = tuple(RunStage(stage, 0, heat.name) for stage in plant.recipe_named(heat.name).stages)
    cap_kw = min(
        furnace_cap_kw(plant, furnace, grid) for furnace in plant.furnaces if may_make(furnace, heat)
    )
    first_tap = next(place for place, item in enumerate(run) if item.stage.kind == "tap")
    return ROOM_TO_MELT * int(pace(run, cap_kw, grid).least_steps[:first_tap].sum())


def works_through(plant: Plant, date: dt.date) -> bool:
    """Whether a heat can be under way at the midnight with which a date begins."""
    before = DayGrid(date - dt.timedelta(days=1), plant.timezone, plant.step_minutes)
    is_unattended = any(stage.unattended for recipe in plant.recipes for stage in recipe.stages)
    return is_unattended or bool(on_shift(plant, before)[-1])


def heat_days(plant: Plant) -> tuple[dt.date, dt.date]:
    """The first and the last day of the plant's list. Raises `InputError` if it has none."""
    if not plant.heats:
        raise InputError(NEEDS_HEATS)
    opening = min(plant.heats, key=lambda heat: heat.pour_from)
    first = opening.pour_from.date()
    day = DayGrid(first, plant.timezone, plant.step_minutes)
    if works_through(plant, first) and day.steps_to(opening.pour_from) < lead_steps(plant, opening, day):
        first -= dt.timedelta(days=1)
    return first, (max(heat.pour_by for heat in plant.heats) - dt.timedelta(seconds=1)).date()


def days_to_plan(plant: Plant, first: dt.date | None = None, days: int | None = None) -> tuple[dt.date, int]:
    """The first day and the number of days of a plan: without `first` the list's own, else by default one.

    Raises `InputError` if the plant has no heat in those days.
    """
    opens, closes = heat_days(plant)
    if first is None:
        return opens, (closes - opens).days + 1 if days is None else days
    days = 1 if days is None else days
    if first > closes or (opens - first).days >= max(days, 1):
        span = f"{opens}" if opens == closes else f"{opens} to {closes}"
        raise InputError(
            f"The list of heats is for {span}, not for {first}. Leave the date out, or give another list."
        )
    return first, days


def heats_to_csv(heats: Iterable[Heat]) -> str:
    """A list of heats as the text of a table that reads back the same."""
    rows = [
        (
            heat.name,
            heat.recipe,
            f"{heat.tonnes:.10g}",
            " ".join(heat.furnaces),
            f"{heat.pour_from:%Y-%m-%d %H:%M}",
            f"{heat.pour_by:%Y-%m-%d %H:%M}",
            heat.after or "",
        )
        for heat in heats
    ]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([COLUMNS, *rows])
    return text.getvalue()
