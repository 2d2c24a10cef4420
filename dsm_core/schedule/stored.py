"""A schedule as JSON."""

import datetime as dt
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, StrictFloat, ValidationError

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, time_zone
from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.schedule.schedule import FurnacePlan, Schedule, StageRun
from dsm_core.schedule.state import State

MOST_DAYS = 366


class _Stage(BaseModel):
    name: str
    start: int
    end: int
    recipe: str | None = None
    melt: int | None = None
    heat: str | None = None


class _Furnace(BaseModel):
    stages: list[_Stage]
    power_kw: list[StrictFloat]


class _Schedule(BaseModel):
    start: Annotated[dt.datetime, Field(gt=dt.datetime(1900, 1, 1), lt=dt.datetime(9990, 1, 1))]
    step_minutes: Annotated[int, Field(ge=1, le=60)]
    days: Annotated[int, Field(ge=1, le=MOST_DAYS)] | None = None
    furnaces: dict[str, _Furnace]


def furnaces_to_json(schedule: Schedule, plant: Plant | None = None) -> dict[str, Any]:
    """Each furnace's stages and powers as plain data. With the `plant`, each stage names its heat."""
    return {
        name: {
            "stages": _stages_json(plant, plan),
            "power_kw": (plan.power_kw + 0.0).tolist(),  # adding 0 turns -0.0 into 0.0
        }
        for name, plan in schedule.furnaces.items()
    }


def _stages_json(plant: Plant | None, plan: FurnacePlan) -> list[dict[str, Any]]:
    melts = [
        {"heat": name, "recipe": plant.heat_named(name).recipe, "melt": int(melt)}
        if plant and plant.is_jobbing
        else {"recipe": name, "melt": int(melt)}
        for name, melt in zip(plan.recipes, plan.melts, strict=True)
    ]
    return [
        {"name": name, **melt, "start": int(start), "end": int(end)}
        for (name, start, end), melt in zip(plan.stages, melts or [{}] * len(plan.stages), strict=True)
    ]


def schedule_from_json(data: Any, timezone: str) -> Schedule:
    """Read `start`, `step_minutes` and `furnaces` of a parsed result, and `days` and `first_state` if there.

    The checker judges what they say.

    Raises `InputError` if they are damaged.
    """
    if not isinstance(data, dict):
        raise InputError("The stored schedule is damaged: it must be an object with start and furnaces.")
    try:
        stored = _Schedule.model_validate(data)
    except ValidationError as error:
        found = [f"{'.'.join(map(str, item['loc']))}: {item['msg'].lower()}" for item in error.errors()]
        more = f"; and {len(found) - 5} more" if len(found) > 5 else ""
        raise InputError(f"The stored schedule is damaged: {'; '.join(found[:5])}{more}.") from None
    zone = time_zone(timezone)
    start = stored.start.astimezone(zone) if stored.start.tzinfo else stored.start.replace(tzinfo=zone)
    steps = max((len(plan.power_kw) for plan in stored.furnaces.values()), default=0)
    days = stored.days or min(MOST_DAYS, max(1, round(steps * stored.step_minutes / MINUTES_PER_DAY)))
    grid = DayGrid(start.date(), timezone, stored.step_minutes, days)
    if start.timestamp() != grid.time(0).timestamp():
        raise InputError(
            f"The stored schedule starts at {stored.start.isoformat()}, which is not midnight in {timezone}; "
            "check it against the plant that it was made for."
        )
    state = None if data.get("first_state") is None else State.from_json(data["first_state"])
    return Schedule(grid, {name: _plan(plan) for name, plan in stored.furnaces.items()}, state)


def _plan(stored: _Furnace) -> FurnacePlan:
    return FurnacePlan(
        tuple(StageRun(stage.name, stage.start, stage.end) for stage in stored.stages),
        np.array(stored.power_kw),
        tuple(name for stage in stored.stages if (name := stage.heat or stage.recipe) is not None),
        tuple(stage.melt for stage in stored.stages if stage.melt is not None),
    )
