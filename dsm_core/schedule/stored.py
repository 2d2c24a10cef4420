"""A schedule as JSON."""

import datetime as dt
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, StrictFloat, ValidationError

from dsm_core.clock import DayGrid, time_zone
from dsm_core.errors import InputError
from dsm_core.schedule.schedule import FurnacePlan, Schedule, StageRun


class _Stage(BaseModel):
    name: str
    start: int
    end: int


class _Furnace(BaseModel):
    stages: list[_Stage]
    power_kw: list[StrictFloat]


class _Schedule(BaseModel):
    start: Annotated[dt.datetime, Field(gt=dt.datetime(1900, 1, 1), lt=dt.datetime(9999, 1, 1))]
    step_minutes: Annotated[int, Field(ge=1, le=60)]
    furnaces: dict[str, _Furnace]


def furnaces_to_json(schedule: Schedule) -> dict[str, Any]:
    return {
        name: {
            "stages": [
                {"name": stage, "start": int(start), "end": int(end)} for stage, start, end in plan.stages
            ],
            "power_kw": (plan.power_kw + 0.0).tolist(),  # adding 0 turns -0.0 into 0.0
        }
        for name, plan in schedule.furnaces.items()
    }


def schedule_from_json(data: Any, timezone: str) -> Schedule:
    """Read `start`, `step_minutes` and `furnaces` of a parsed result. The checker judges what they say."""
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
    grid = DayGrid(start.date(), timezone, stored.step_minutes)
    if start.timestamp() != grid.time(0).timestamp():
        raise InputError(
            f"The stored schedule starts at {stored.start.isoformat()}, which is not midnight in {timezone}; "
            "check it against the plant that it was made for."
        )
    furnaces = {
        name: FurnacePlan(
            tuple(StageRun(s.name, s.start, s.end) for s in plan.stages), np.array(plan.power_kw)
        )
        for name, plan in stored.furnaces.items()
    }
    return Schedule(grid, furnaces)
