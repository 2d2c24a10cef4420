"""A schedule as JSON."""

import datetime as dt
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, StrictFloat

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, time_zone
from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.schedule.legs import legs_of, spliced
from dsm_core.schedule.schedule import FurnacePlan, Restart, Schedule, StageRun, Stand
from dsm_core.schedule.state import State, cold_state
from dsm_core.validation import validated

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


class _Leg(BaseModel):
    first_step: Annotated[int, Field(ge=0)]
    first_state: dict[str, Any]
    casting_t: dict[str, list[Annotated[float, Field(ge=0, allow_inf_nan=False)]]]
    furnaces: dict[str, _Furnace]


class _Schedule(BaseModel):
    start: Annotated[dt.datetime, Field(gt=dt.datetime(1900, 1, 1), lt=dt.datetime(9990, 1, 1))]
    step_minutes: Annotated[int, Field(ge=1, le=60)]
    days: Annotated[int, Field(ge=1, le=MOST_DAYS)] | None = None
    furnaces: dict[str, _Furnace]
    legs: list[_Leg] = []
    out_of_service: list[Stand] = []


def furnaces_to_json(schedule: Schedule, plant: Plant | None = None) -> dict[str, Any]:
    """Each furnace's stages and powers as plain data. With the `plant`, each stage names its heat."""
    return {
        name: {
            "stages": _stages_json(plant, plan),
            "power_kw": (plan.power_kw + 0.0).tolist(),  # adding 0 turns -0.0 into 0.0
        }
        for name, plan in schedule.furnaces.items()
    }


def legs_to_json(plant: Plant, schedule: Schedule) -> dict[str, Any]:
    """What a schedule that was planned again has beside its furnaces, as plain data."""
    legs = [
        {
            "first_step": step,
            "first_state": (leg.start or cold_state(plant)).to_json(),
            "casting_t": {name: list(tonnes) for name, tonnes in leg.casting_t.items()},
            "furnaces": furnaces_to_json(leg, plant),
        }
        for step, leg in legs_of(plant, schedule)
    ]
    return {"legs": legs, "out_of_service": [stand._asdict() for stand in schedule.stands]}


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
    """Read `start`, `step_minutes` and `furnaces` of a parsed result, and what a plant with shifts adds.

    The checker judges what they say.

    Raises `InputError` if they are damaged.
    """
    if not isinstance(data, dict):
        raise InputError("The stored schedule is damaged: it must be an object with start and furnaces.")
    stored = validated(_Schedule, data, "stored schedule")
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
    schedule = Schedule(grid, {name: _plan(plan) for name, plan in stored.furnaces.items()}, state)
    return _from_legs(schedule, stored) if stored.legs else schedule


def _from_legs(stated: Schedule, stored: _Schedule) -> Schedule:
    """A re-plan, joined afresh from its legs. `stated` is what the file says that they come to."""
    edges, lines = [*(leg.first_step for leg in stored.legs), stated.grid.steps], stored.legs[-1].casting_t
    casting_t, restarts = dict.fromkeys(lines, (0.0,) * min(edges)), []
    plans = dict.fromkeys(stated.furnaces, FurnacePlan((), np.zeros(0)))
    for leg, (first, last) in zip(stored.legs, pairwise(edges), strict=True):
        state = State.from_json(leg.first_state)
        own = Schedule(stated.grid, {name: _plan(plan) for name, plan in leg.furnaces.items()}, state)
        if (
            first >= last
            or any(len(leg.casting_t.get(line, ())) != last - first for line in lines)
            or not set(plans) == set(own.furnaces) == set(state.furnaces)
            or any(len(plan.stages) != len(plan.recipes) for plan in own.furnaces.values())
            or any(len(plan.stages) != len(plan.melts) for plan in own.furnaces.values())
        ):
            raise InputError("The stored re-plan is damaged: its legs do not follow one another to its end.")
        plans = {name: spliced(plan, first, own, name) for name, plan in plans.items()}
        casting_t = {line: (*casting_t[line], *leg.casting_t[line]) for line in lines}
        restarts.append(Restart(first, state))
    for name, plan in plans.items():
        shown = [
            [run for run in each.stages if run.end > run.start] for each in (plan, stated.furnaces[name])
        ]
        if shown[0] != shown[1] or not np.array_equal(plan.power_kw, stated.furnaces[name].power_kw):
            raise InputError(f"The stored re-plan is damaged: {name} does otherwise than in its legs.")
    stands = tuple(stored.out_of_service)
    return Schedule(stated.grid, plans, restarts[0].state, casting_t, tuple(restarts), stands)


def _plan(stored: _Furnace) -> FurnacePlan:
    return FurnacePlan(
        tuple(StageRun(stage.name, stage.start, stage.end) for stage in stored.stages),
        np.array(stored.power_kw),
        tuple(name for stage in stored.stages if (name := stage.heat or stage.recipe) is not None),
        tuple(stage.melt for stage in stored.stages if stage.melt is not None),
    )
