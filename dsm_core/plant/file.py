"""The plant file."""

from pathlib import Path
from typing import Any

import tomli_w

from dsm_core.errors import InputError
from dsm_core.paths import SAMPLE_DIR
from dsm_core.plant.model import Plant
from dsm_core.plant.tables import plant_from_dict, plant_to_dict
from dsm_core.toml_file import read_toml
from dsm_core.validation import quoted

LARGEST_FILE_BYTES = 5_000_000
SAMPLE_PLANTS = ("reference", "small", "two_shift", "three_shift", "jobbing")


def read_plant(source: str | Path | bytes) -> Plant:
    """Read a plant from a file's path or from its content.

    Raises `InputError`, which names every problem in the file.
    """
    if not (data := read_toml(source, "plant file", LARGEST_FILE_BYTES)):
        raise InputError("The plant file is empty; start from a sample plant.")
    return plant_from_dict(data)


def sample_plant(name: str = "reference") -> Plant:
    """A synthetic plant: reference, small, two_shift, three_shift, or jobbing with its list of heats.

    Raises `InputError` for another name.
    """
    if name not in SAMPLE_PLANTS:
        raise InputError(f"There is no sample plant {quoted(name)}; choose from {', '.join(SAMPLE_PLANTS)}.")
    return read_plant(SAMPLE_DIR / f"{name}_plant.toml")


def plant_to_toml(plant: Plant) -> str:
    """The text of a plant file that reads back as an equal plant. Save it as UTF-8."""
    return "\n".join(_sections(plant_to_dict(plant), ""))


def _sections(table: dict[str, Any], header: str) -> list[str]:
    """A [[section]] for every part, however short, so that the file is easy to edit by hand."""
    lists = [
        key
        for key in (
            "power_windows",
            "crews",
            "recipes",
            "stages",
            "power_units",
            "lines",
            "furnaces",
            "heats",
        )
        if key in table and header != "heats"
    ]
    rows = [f"[[{header}]]\n"] if header else []
    rows += [f"{key} = {_inline(value, key)}\n" for key, value in table.items() if key not in lists]
    sections = ["".join(rows)]
    for key in lists:
        for part in table[key]:
            sections += _sections(part, f"{header}.{key}".lstrip("."))
    return sections


def _inline(value: Any, under: str) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item, under)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and under == "furnaces":
        return "[" + ", ".join(_inline(item, under) for item in value) + "]"
    if isinstance(value, list):
        return "[\n" + "".join(f"  {_inline(item, under)},\n" for item in value) + "]"
    if under in (
        "closed",
        "outages",
        "production",
        "pour_from",
        "pour_by",
    ):  # TOML's own dates stand without quotes
        return value
    return tomli_w.dumps({"value": value}).removeprefix("value = ").removesuffix("\n")
