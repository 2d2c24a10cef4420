"""Past heats as a list of heats to make again, each free to move by so much."""

import datetime as dt
from collections.abc import Sequence

from dsm_core.bill import PastHeat
from dsm_core.errors import InputError
from dsm_core.plant import Plant
from dsm_core.plant.model import Heat
from dsm_core.schedule.stock import least_kwh

USUAL_MOVE_MINUTES = 60
MOST_MOVE_MINUTES = 7 * 24 * 60


def listed_heats(
    heats: Sequence[PastHeat], plant: Plant, move_minutes: float = USUAL_MOVE_MINUTES
) -> list[Heat]:
    """Each heat with the plant's first recipe, to be poured within `move_minutes` of when it ended.

    A heat of unknown weight gets that which takes its energy. Raises `InputError` for a move out of range.
    """
    if not 0 <= move_minutes <= MOST_MOVE_MINUTES:
        raise InputError(f"A heat may move by 0 to {MOST_MOVE_MINUTES:,} minutes, not by {move_minutes:g}.")
    recipe, known = plant.recipes[0], {furnace.name for furnace in plant.furnaces}
    # A log's heat ends with its last tap, and a meter's before its first.
    tapping = sum(
        max(stage.min_minutes, plant.step_minutes) for stage in recipe.stages if stage.kind == "tap"
    )
    leeway = dt.timedelta(minutes=round(move_minutes + tapping))
    return [
        Heat(
            name=f"H{number}",
            recipe=recipe.name,
            tonnes=heat.tonnes or round(recipe.tonnes * (heat.kwh / least_kwh(recipe) if heat.kwh else 1), 3),
            furnaces=(heat.furnace,) if heat.furnace in known else (),
            pour_from=heat.end.replace(tzinfo=None) - leeway,
            pour_by=heat.end.replace(tzinfo=None) + leeway,
        )
        for number, heat in enumerate(heats, 1)
    ]
