"""Checks across a plant's values.

They read plain tables from which values that are wrong in themselves have been dropped, so that one
mistake does not hide the others.
"""

from itertools import pairwise

from dsm_core.clock import MINUTES_PER_DAY, minute_of_day
from dsm_core.plant.product_checks import product_inconsistencies
from dsm_core.plant.rounding import steps_down, steps_up
from dsm_core.plant.week_checks import week_inconsistencies
from dsm_core.plant.window_checks import Findings, Table
from dsm_core.validation import KeyPath, quoted, suggestion

KEYS_OF_KIND = {
    "time": ("loss_kw",),
    "energy": ("loss_kw", "energy_kwh", "min_kw", "max_kw", "may_pause", "ramp", "corridor"),
    "tap": ("tonnes", "reheat"),
}
NEEDED_BY_KIND = {"time": (), "energy": ("energy_kwh", "max_kw"), "tap": ("tonnes",)}


def inconsistencies(plant: Table, as_written: Table) -> Findings:
    """`as_written` still has the dropped values, which tells a wrong value from one left out."""
    step = plant.get("step_minutes", None if "step_minutes" in as_written else 5)
    baseline = plant.get("baseline_minutes", None if "baseline_minutes" in as_written else 15)
    has_shifts = bool(as_written.get("shifts"))
    yield from _grid(step, baseline)
    for key in ("recipes", "power_units", "lines", "furnaces"):
        yield from _named_list(plant, key, ())
    if plant.get("crews"):
        yield from _named_list(plant, "crews", ())
    for r, recipe in enumerate(plant.get("recipes", ())):
        yield from _named_list(recipe, "stages", ("recipes", r))
        for s, stage in enumerate(recipe.get("stages", ())):
            yield from _stage_keys(stage, ("recipes", r, "stages", s))
            yield from _stage_limits(stage, step, ("recipes", r, "stages", s))
            if "crew" in stage and ("crews" in plant or "crews" not in as_written):
                path = ("recipes", r, "stages", s, "crew")
                yield from _known([stage["crew"]], plant.get("crews", []), path, "crew")
    for index, line in enumerate(plant.get("lines", ())):
        yield from _buffer(line, ("lines", index))
        for place, rate in enumerate(line.get("casting", ())):
            yield from _references(plant, rate, ("lines", index, "casting", place))
        if not has_shifts and not any("to" in rate for rate in line.get("casting", ())):
            yield from _casting(line, ("lines", index, "casting"))
    for index, furnace in enumerate(plant.get("furnaces", ())):
        yield from _references(plant, furnace, ("furnaces", index))
        yield from _references(plant, furnace.get("cold_start", {}), ("furnaces", index, "cold_start"))
        if not has_shifts:
            yield from _melts(plant, furnace, ("furnaces", index))
    yield from product_inconsistencies(plant, as_written)
    yield from week_inconsistencies(plant, has_shifts, step)


def _grid(step: int | None, baseline: int | None) -> Findings:
    for key, minutes in (("step_minutes", step), ("baseline_minutes", baseline)):
        if minutes and 60 % minutes:
            yield (
                (key,),
                f"is {minutes:g}, but must divide the hour: 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30 or 60",
            )
            return
    if step and baseline and baseline % step:
        yield ("step_minutes",), f"is {step:g}, but must divide baseline_minutes, which is {baseline:g}"


def _named_list(owner: Table, key: str, path: KeyPath) -> Findings:
    if key in owner and not owner[key]:
        yield (*path, key), "is empty; add at least one"
    seen = set()
    for index, item in enumerate(owner.get(key, ())):
        if "name" in item and item["name"] in seen:
            yield (*path, key, index, "name"), "is used twice; give each its own"
        seen.add(item.get("name"))


def _stage_keys(stage: Table, path: KeyPath) -> Findings:
    if (kind := stage.get("kind")) is None:
        return
    for key in NEEDED_BY_KIND[kind]:
        if key not in stage:
            yield (*path, key), f"is missing; every {kind} stage needs it"
        elif key != "energy_kwh" and not stage[key]:
            yield (*path, key), "must be above 0"
    for key, value in stage.items():
        kinds = [other for other, keys in KEYS_OF_KIND.items() if key in keys]
        # A neutral value is harmless, and table editors fill them in.
        if kinds and kind not in kinds and (not value if key == "may_pause" else value):
            yield (*path, key), f"belongs to {' and '.join(kinds)} stages, not to {kind} stages; remove it"


def _stage_limits(stage: Table, step: int | None, path: KeyPath) -> Findings:
    if 0 < stage.get("max_kw", 0) < stage.get("min_kw", 0):
        yield (*path, "min_kw"), f"is {stage['min_kw']:g}, above max_kw, which is {stage['max_kw']:g}"
    least, most = stage.get("min_minutes", 0), stage.get("max_minutes")
    if most is None:
        return
    if most < least:
        yield (*path, "max_minutes"), f"is {most:g}, below min_minutes, which is {least:g}"
    elif step and steps_down(most, step) < (steps := max(1, steps_up(least, step))):
        fix = f"raise it to {steps * step:g} or use shorter steps"
        yield (*path, "max_minutes"), f"is {most:g}, but whole {step:g}-minute steps need more; {fix}"


def _buffer(line: Table, path: KeyPath) -> Findings:
    low, start, high = (line.get(f"buffer_{key}_t") for key in ("min", "start", "max"))
    if low is not None and high is not None and low > high:
        yield (*path, "buffer_min_t"), f"is {low:g}, above buffer_max_t, which is {high:g}"
    elif start is not None and high is not None and start > high:
        yield (*path, "buffer_start_t"), f"is {start:g}, above buffer_max_t, which is {high:g}"
    # A ladle that needs no time can still top up the buffer at 00:00.
    elif start is not None and low is not None and start < low and line.get("ladle_travel_minutes") != 0:
        yield (*path, "buffer_start_t"), f"is {start:g}, below buffer_min_t, which is {low:g}"


def _casting(line: Table, path: KeyPath) -> Findings:
    if "casting" in line and not line["casting"]:
        yield path, 'is empty; a line at rest has { from = "00:00", t_per_hour = 0 }'
    rates = enumerate(line.get("casting", ()))
    starts = [(index, minute_of_day(str(rate["from"])[:5])) for index, rate in rates if "from" in rate]
    if starts and starts[0][0] == 0 and starts[0][1]:
        yield (*path, 0, "from"), 'must be "00:00" in the first rate'
    for (_, earlier), (index, minute) in pairwise(starts):
        if not earlier < minute < MINUTES_PER_DAY:
            yield (*path, index, "from"), 'must be later than in the rate before, and earlier than "24:00"'


def _references(plant: Table, furnace: Table, path: KeyPath) -> Findings:
    for key in ("line", "power_unit", "recipe"):
        if key in furnace and f"{key}s" in plant:
            yield from _known(_as_list(furnace[key]), plant[f"{key}s"], (*path, key), key.replace("_", " "))


def _melts(plant: Table, furnace: Table, path: KeyPath) -> Findings:
    recipe, melts = furnace.get("recipe", ""), furnace.get("melts")
    if not isinstance(recipe, str) and melts not in (None, len(recipe)):
        yield (*path, "melts"), f"is {melts:g}, but recipe lists {len(recipe)}; leave melts out"
    first = [item for item in plant.get("recipes", ()) if [item.get("name")] == _as_list(recipe)[:1]]
    if "start_stage" in furnace and first and "stages" in first[0]:
        what = f"stage of recipe {quoted(first[0]['name'])}"
        yield from _known([furnace["start_stage"]], first[0]["stages"], (*path, "start_stage"), what)


def _known(wanted: list[str], parts: list[Table], path: KeyPath, what: str) -> Findings:
    names = [part["name"] for part in parts if "name" in part]
    if len(names) == len(parts):  # else it may be the one whose name is at fault
        for name in dict.fromkeys(wanted):
            if name not in names:
                yield path, f"{quoted(name)} is no {what}; {suggestion(name, names)}"


def _as_list(names: str | list[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
