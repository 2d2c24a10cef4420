"""A scenario as one JSON file with its inputs and results."""

import json
from collections.abc import Mapping
from typing import Any

from dsm_core.decoding import decoded
from dsm_core.errors import InputError
from dsm_core.studies.scenario.scenario import Scenario
from dsm_core.studies.scenario.stored import check_kind

LARGEST_FILE_BYTES = 50 * 2**20


def scenario_bytes(scenario: Scenario) -> bytes:
    """The content of a scenario's file."""
    return json.dumps(scenario.to_json(), separators=(",", ":")).encode("ascii")


def read_scenario(content: bytes, results: bool = True) -> Scenario:
    """A file's `content` as a scenario; see `Scenario.from_json`. Raises `InputError` if it is none."""
    return Scenario.from_json(parse(content), results)


def parse(content: bytes) -> Mapping[str, Any]:
    """A scenario file as plain data. Raises `InputError` if it is too large, damaged or of another kind."""
    if len(content) > LARGEST_FILE_BYTES:
        raise InputError(f"The scenario file is over the limit of {LARGEST_FILE_BYTES >> 20} MB.")
    try:
        data = json.loads(decoded(content, "scenario file")[0])
    except (ValueError, RecursionError):
        raise InputError(
            "The file is damaged or cut short, or is no scenario file. Use another copy."
        ) from None
    check_kind(data)
    return data
