"""Made-up plants with shifts, as the guided start builds them from a newcomer's answers."""

from typing import Any

from dsm_core.plant import Plant
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.start.build import build_plant

# Furnaces, tonnes in each, a supply's kW, tonnes in the pouring furnace, tonnes a day, shifts, and the rest.
_ANSWERS: list[tuple[Any, ...]] = [
    (1, 8, 2500, 24, 12, 2, {}),
    (2, 3, 2000, 8, 30, 2, {}),
    (1, 2, 1500, 5, 8, 1, {}),
    (2, 6, 4000, 20, 70, 3, {"supply": "together"}),
    (2, 4, 3000, 12, 60, 3, {}),
    (3, 5, 3000, 25, 70, 2, {"supply": "own", "days": "mon-sat"}),
    (1, 3, 2200, 10, 24, 3, {"metal": "steel"}),
    (2, 2, 1200, 8, 22, 3, {"supply": "own", "days": "mon-sun", "metal": "aluminium"}),
]
_KEYS = ("furnaces", "furnace_t", "supply_kw", "pouring_t", "tonnes_a_day", "shifts")


def guided_plants() -> dict[str, Plant]:
    """By name, from guided_1 on."""
    return {
        f"guided_{number}": build_plant(Answers(**dict(zip(_KEYS, figures, strict=True)), **rest)).plant
        for number, (*figures, rest) in enumerate(_ANSWERS, 1)
    }
