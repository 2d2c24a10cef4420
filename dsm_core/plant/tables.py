"""A plant to and from plain dictionaries with the keys of its file."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.documents import Format
from dsm_core.plant.consistency import NEEDED_BY_KIND, inconsistencies
from dsm_core.plant.heat_checks import heat_findings
from dsm_core.plant.model import Plant
from dsm_core.validation import Finding, InvalidError, KeyPath, findings

FORMAT = Format("plant", 3)
LONGEST_LIST = {"furnaces": 64, "lines": 64, "power_units": 64, "recipes": 256, "stages": 100, "crews": 64}
LONGEST_LIST["production"] = 10 * 366
LONGEST_LIST["heats"] = 20_000


def plant_from_dict(data: Mapping[str, Any]) -> Plant:
    """Validate a plant; an `InvalidError` carries all its problems. None counts as left out."""
    plant = FORMAT.upgraded(_copy(data))
    if refusals := list(_beyond_limits(plant)):
        raise InvalidError.locate("plant", plant, refusals)
    _lists_under_recipe(plant)
    if plant.get("lines") == []:
        del plant["lines"]
    try:
        valid = Plant.model_validate(plant)
    except ValidationError as error:
        if not error.errors()[0]["loc"]:  # each value is sound, but they do not fit together
            raise InvalidError.locate("plant", plant, findings(error)) from None
        found = list(findings(error, Plant))
    else:
        if found := list(heat_findings(valid)):
            raise InvalidError.locate("plant", plant, found)
        return valid
    # Some values are faulty. They are taken out, so that the rest can be checked for consistency too.
    sound = _copy(plant)
    for at, (path, _) in enumerate(found):
        if isinstance(_drop(sound, path), list) and path[-1] == "melts":
            found[at] = (path, "lists recipes, and recipe names another; leave recipe out")
    reported = {path for path, _ in found}
    found += [item for item in inconsistencies(sound, plant) if item[0] not in reported]
    raise InvalidError.locate("plant", plant, found)


def stored_plant(data: Mapping[str, Any]) -> Plant:
    """The plant within a stored scenario or result. Before format 3, `safety_minutes` was 0 by default."""
    is_old = isinstance(data, Mapping) and data.get("format") in (1, 2)
    return plant_from_dict({"safety_minutes": 0, **data} if is_old else data)


def plant_to_dict(plant: Plant) -> dict[str, Any]:
    """Plain data for TOML or JSON, without most values that are at their defaults."""
    data = FORMAT.write(plant, exclude_defaults=True)
    for recipe in data["recipes"]:
        for stage in recipe["stages"]:
            stage.update({key: stage.get(key, 0) for key in NEEDED_BY_KIND[stage["kind"]]})
    data |= {"step_minutes": plant.step_minutes, "baseline_minutes": plant.baseline_minutes}
    for furnace, own in zip(data["furnaces"], plant.furnaces if not plant.is_jobbing else (), strict=False):
        furnace["line"] = own.line  # even if it is the default
    if plant.shifts:
        data["safety_minutes"] = plant.safety_minutes
    return _copy({key: data[key] for key in ("format", *Plant.model_fields) if key in data})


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
    """A finding for each list, at any depth, that is too long to be worth validating."""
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
    """Where a furnace lists recipes under `melts`, move them to `recipe` and put their count there."""
    furnaces = plant.get("furnaces")
    for furnace in furnaces if isinstance(furnaces, list) else ():
        melts = furnace.get("melts") if isinstance(furnace, dict) else None
        if isinstance(melts, list) and furnace.get("recipe", melts) in (melts, *melts):
            furnace.update(recipe=melts, melts=len(melts))


def _drop(data: Any, path: KeyPath) -> Any:
    """Take the value at `path` out, and return it."""
    for part in path[:-1]:
        data = data[part]
    if not isinstance(data, list):
        return data.pop(path[-1], None)
    value, data[int(path[-1])] = data[int(path[-1])], {}
    return value
