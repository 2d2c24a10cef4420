"""Checks of a working week: shifts, windows, crews and cold starts. They read tables as `consistency`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

from pydantic import ValidationError

from dsm_core.plant.dates import Closure, Outage, Tonnage
from dsm_core.plant.window_checks import Findings, Table, against_shifts, overlaps, recipes_in_use
from dsm_core.validation import KeyPath
from dsm_core.windows import EVERY_DAY

_LONGEST_PERIOD_DAYS = 366
# By the list that a table stands in; "" is the top of the file.
_NEED_SHIFTS = {
    "": ("closed", "closed_weeks", "holiday_country"),
    "stages": ("unattended",),
    "casting": ("days", "to"),
    "furnaces": ("cold_start",),
}


def week_inconsistencies(plant: Table, has_shifts: bool, step: int | None) -> Findings:
    """Each fault in a plant's shifts, windows, crews and cold starts, with its key."""
    yield from overlaps(plant.get("shifts", ()), ("shifts",), "shift")
    for index, crew in enumerate(plant.get("crews", ())):
        yield from overlaps(crew.get("breaks", ()), ("crews", index, "breaks"), "break")
    yield from _dates(plant, "closed", ())
    for index, furnace in enumerate(plant.get("furnaces", ())):
        yield from _dates(furnace, "outages", ("furnaces", index))
    for index, line in enumerate(plant.get("lines", ())):
        yield from _production(line.get("production", ()), ("lines", index, "production"))
    if not has_shifts:
        example = 'shifts = [{ days = "mon-fri", from = "06:00", to = "22:00" }]'
        for path in _used(plant, _NEED_SHIFTS):
            yield path, f"needs shifts; remove it, or add {example} at the top"
        return
    for index, line in enumerate(plant.get("lines", ())):
        yield from _casting(line.get("casting", ()), ("lines", index, "casting"))
    for index, furnace in enumerate(plant.get("furnaces", ())):
        yield from _planned_melts(furnace, ("furnaces", index))
    for index, stages in recipes_in_use(plant):
        if all(stage["kind"] != "tap" for stage in stages):
            yield (
                ("recipes", index, "stages"),
                "has no tap; with shifts a melt must deliver metal, so add one",
            )
    yield from against_shifts(plant, step)


def _used(table: Table, keys: Mapping[str, tuple[str, ...]], path: KeyPath = ()) -> Iterator[KeyPath]:
    for key, value in table.items():
        if key in keys.get(str(path[-2]) if path else "", ()):
            if value and (key, value) != ("days", EVERY_DAY):
                yield (*path, key)
        elif isinstance(value, list | tuple):
            for index, item in enumerate(value):
                if isinstance(item, Mapping):
                    yield from _used(item, keys, (*path, key, index))


def _dates(owner: Table, key: str, path: KeyPath) -> Findings:
    for index, table in enumerate(owner.get(key, ())):
        try:
            period = (Closure if key == "closed" else Outage).model_validate(table)
        except ValidationError:
            continue
        if period.is_empty:
            yield (*path, key, index, "to"), f"is {table['to']}, but must come after from, {table['from']}"


def _production(tables: list[Table], path: KeyPath) -> Findings:
    periods = {}
    for index, table in enumerate(tables):
        with suppress(ValidationError):
            periods[index] = Tonnage.model_validate(table)
    for index, period in periods.items():
        if not 0 <= (period.end - period.start).days <= _LONGEST_PERIOD_DAYS:
            yield (*path, index, "to"), f"is {period.end}, but must lie within a year after {period.start}"
    for (_, earlier), (index, later) in pairwise(sorted(periods.items(), key=lambda item: item[1].start)):
        if later.start <= earlier.end:
            yield (*path, index), f"overlaps the period from {earlier.start}; give each day's tonnes once"


def _casting(tables: list[Table], path: KeyPath) -> Findings:
    for index, table in enumerate(tables):
        if table and "to" not in table:
            example = '{ days = "mon-fri", from = "07:00", to = "15:00", t_per_hour = 4 }'
            yield (
                (*path, index, "to"),
                f"is missing; with shifts, casting is a list of windows like {example}",
            )
    yield from overlaps(tables, path, "casting rate")


def _planned_melts(furnace: Table, path: KeyPath) -> Findings:
    why = "with shifts the planner chooses how many melts a furnace makes, and when"
    for key in ("melts", "start_stage"):
        if key in furnace:
            yield (*path, key), f"does not go with shifts; remove it, as {why}"
    if not isinstance(furnace.get("recipe", ""), str):
        yield (*path, "recipe"), f"is a list; name one recipe, as {why}"
