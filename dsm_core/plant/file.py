"""The plant file."""

import tomllib
from pathlib import Path

from dsm_core.plant.model import Plant


def read_plant(source: str | Path) -> Plant:
    return Plant.model_validate(tomllib.loads(Path(source).read_text(encoding="utf-8-sig")))
