"""The plant as its file states it (format 1): frozen and validated."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)


class Ramp(Part):
    start_kw: NonNegative
    kw_per_minute: NonNegative


class Corridor(Part):
    splash_kwh: NonNegative
    splash_kw: NonNegative
    overflow_minutes: NonNegative
    overflow_kw: NonNegative


class Reheat(Part):
    after_minutes: Positive
    kwh: NonNegative
    max_kw: Positive


class Stage(Part):
    name: str
    kind: Literal["time", "energy", "tap"]
    min_minutes: NonNegative = 0
    max_minutes: Positive | None = None
    loss_kw: NonNegative = 0
    energy_kwh: NonNegative = 0
    min_kw: NonNegative = 0
    max_kw: NonNegative = 0
    may_pause: bool = True
    ramp: Ramp | None = None
    corridor: Corridor | None = None
    tonnes: NonNegative = 0
    reheat: Reheat | None = None


class Recipe(Part):
    name: str
    stages: tuple[Stage, ...]


class PowerUnit(Part):
    name: str
    max_kw: Positive


class CastingRate(Part):
    start: str = Field(alias="from")
    t_per_hour: NonNegative


class PowerWindow(Part):
    start: str = Field(alias="from")
    end: str = Field(alias="to")
    max_kw: NonNegative


class Line(Part):
    name: str
    buffer_min_t: NonNegative
    buffer_max_t: Positive
    buffer_start_t: NonNegative
    holding_kw_per_t: NonNegative = 0
    ladles: Annotated[int, Field(ge=1)]
    ladle_travel_minutes: NonNegative
    ladle_round_trip_minutes: NonNegative
    casting: tuple[CastingRate, ...]


class Furnace(Part):
    name: str
    line: str
    power_unit: str
    recipe: str | tuple[str, ...]
    melts: Annotated[int, Field(ge=0)] | None = None
    start_stage: str | None = None


class Plant(Part):
    format: Literal[1]
    name: str
    timezone: str
    step_minutes: int = 5
    baseline_minutes: int = 15
    max_kw: Positive | None = None
    ladles: Annotated[int, Field(ge=1)] | None = None
    power_windows: tuple[PowerWindow, ...] = ()
    recipes: tuple[Recipe, ...]
    power_units: tuple[PowerUnit, ...]
    lines: tuple[Line, ...]
    furnaces: tuple[Furnace, ...]
