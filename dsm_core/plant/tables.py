"""A plant to and from plain dictionaries with the keys of its file."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.plant import model
from dsm_core.plant.consistency import NEEDED_BY_KIND, inconsistencies
from dsm_core.plant.model import Plant
from dsm_core.plant.problems import Finding, KeyPath, PlantError, suggestion

FORMAT = 2
LONGEST_LIST = {"furnaces": 64, "lines": 64, "power_units": 64, "recipes": 256, "stages": 100, "crews": 64}

_PART_UNDER: dict[str, type[BaseModel]] = {
    "recipes": model.Recipe,
    "stages": model.Stage,
    "ramp": model.Ramp,
    "corridor": model.Corridor,
    "reheat": model.Reheat,
    "power_units": model.PowerUnit,
    "power_windows": model.PowerWindow,
    "lines": model.Line,
    "casting": model.CastingRate,
    "furnaces": model.Furnace,
    "shifts": model.Window,
    "closed": model.Closure,
    "crews": model.Crew,
    "breaks": model.Window,
    "cold_start": model.ColdStart,
    "outages": model.Outage,
}
WORDING = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:,.0f}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "tuple_type": "must be a list, written as [[sections]] or in [ ]",
    "model_type": "must be a table, written as {{ key = value }}",
    "literal_error": "must be {expected}",
}


def plant_from_dict(data: Mapping[str, Any]) -> Plant:
    """Validate a plant; a `PlantError` carries all its problems. None counts as left out."""
    if not isinstance(data, Mapping):
        raise PlantError.locate({}, [((), "must be a table of keys and values")])
    plant = _copy(data)
    if refusals := list(_beyond_limits(plant)):
        raise PlantError.locate(plant, refusals)
    _lists_under_recipe(plant)
    try:
        return Plant.model_validate(plant)
    except ValidationError as error:
        errors = [item for item in error.errors() if item["loc"]]
    findings = [(item["loc"], _wording(item)) for item in errors]
    sound = _copy(plant)
    for path, _ in findings:
        _drop(sound, path)
    reported = {path for path, _ in findings}
    findings += [item for item in inconsistencies(sound, plant) if item[0] not in reported]
    raise PlantError.locate(plant, findings)


def plant_to_dict(plant: Plant) -> dict[str, Any]:
    """Plain data for TOML or JSON, without the values that go without saying."""
    data = plant.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    for recipe in data["recipes"]:
        for stage in recipe["stages"]:
            stage.update({key: stage.get(key, 0) for key in NEEDED_BY_KIND[stage["kind"]]})
    data |= {"step_minutes": plant.step_minutes, "baseline_minutes": plant.baseline_minutes}
    return _copy({key: data[key] for key in Plant.model_fields if key in data})


def _copy(value: Any, depth: int = 0) -> Any:
    """Fresh dictionaries and lists, with whole numbers as integers and without None."""
    if depth > 8:  # deeper than any plant, so it will be refused
        return "…"
    if isinstance(value, BaseModel):
        value = value.model_dump(by_alias=True)
    if isinstance(value, Mapping):
        return {str(key): _copy(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_copy(item, depth + 1) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _beyond_limits(table: dict[str, Any], path: KeyPath = ()) -> Iterator[Finding]:
    version = table.get("format")
    if not path and isinstance(version, int | float) and version > FORMAT:
        yield ("format",), f"is {version}, but this version reads formats up to {FORMAT}; update Foundry DSM"
    for key, items in table.items():
        if not isinstance(items, list):
            continue
        if len(items) > (most := LONGEST_LIST.get(key, MINUTES_PER_DAY)):
            yield (*path, key), f"has {len(items):,} entries; the limit is {most:,}"
            continue
        for index, item in enumerate(items):
            if isinstance(item, dict):
                yield from _beyond_limits(item, (*path, key, index))


def _lists_under_recipe(plant: dict[str, Any]) -> None:
    """One recipe per melt may be listed under `melts` too."""
    furnaces = plant.get("furnaces")
    for furnace in furnaces if isinstance(furnaces, list) else ():
        melts = furnace.get("melts") if isinstance(furnace, dict) else None
        if isinstance(melts, list) and furnace.get("recipe", melts) in (melts, *melts):
            furnace.update(recipe=melts, melts=len(melts))


def _wording(error: ErrorDetails) -> str:
    kind, path, context = error["type"], error["loc"], error.get("ctx", {})
    if kind == "missing":
        return (
            "is missing; add format = 1 at the top, or 2 with shifts" if path == ("format",) else "is missing"
        )
    if kind == "extra_forbidden":
        return _unknown_key(path)
    if kind == "value_error":
        return str(context["error"])
    if path[-1] == "melts" and isinstance(error["input"], list):
        return "lists recipes, and recipe names another; leave recipe out"
    if kind in WORDING:
        return f"{WORDING[kind].format(**context)}, not {error['input']!r:.40}"
    return f"is wrong: {error['msg'].lower()}"


def _unknown_key(path: KeyPath) -> str:
    *owners, key = (part for part in path if isinstance(part, str))
    part = _PART_UNDER[owners[-1]] if owners else Plant
    if key in Plant.model_fields and key not in ("max_kw", "ladles"):
        return "belongs at the top of the file, before the first [[section]]"
    keys = [field.alias or name for name, field in part.model_fields.items()]
    return f"is not a key here; {suggestion(key, keys)}"


def _drop(data: Any, path: KeyPath) -> None:
    for part in path[:-1]:
        data = data[part]
    if isinstance(data, list):
        data[int(path[-1])] = {}
    else:
        data.pop(path[-1], None)
