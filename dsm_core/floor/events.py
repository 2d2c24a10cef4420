"""What a shift leader can report, checked against the plant."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import BaseModel

from dsm_core.clock import MINUTES_PER_DAY, DayGrid, time_zone
from dsm_core.errors import InputError
from dsm_core.figures import named
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.validation import quoted, validated

MOST_MINUTES = 366 * MINUTES_PER_DAY
MOST_T_PER_HOUR = 10_000


class Found(NamedTuple):
    """A furnace as it is: in a stage for `minutes`, or with no stage empty for that long."""

    stage: str | None = None
    minutes: float = math.inf
    energy_kwh: float = 0.0  # drawn in this stage so far
    cold_start: bool | None = None  # whether the melt is a cold start; by default as planned


class Casting(NamedTuple):
    """A rate for so many minutes, or without them wherever the line casts until the plan ends."""

    t_per_hour: float
    minutes: float | None = None


class _Stored(BaseModel):
    out_of_service: dict[str, float] = {}
    late: dict[str, float] = {}
    furnaces: dict[str, Found] = {}
    buffer_t: dict[str, float] = {}
    casting: dict[str, Casting] = {}


_BY_NAME = tuple(_Stored.model_fields)


@dataclass(frozen=True)
class Events:
    """What has happened in the shop, by the name of a furnace or line. Times are minutes."""

    out_of_service: Mapping[str, float] = field(default_factory=dict)  # after the melt that it holds
    late: Mapping[str, float] = field(default_factory=dict)
    furnaces: Mapping[str, Found] = field(default_factory=dict)
    buffer_t: Mapping[str, float] = field(default_factory=dict)
    casting: Mapping[str, Casting] = field(default_factory=dict)
    prices: DayPrices | None = None  # for the plan's days; those of the past stay as they were

    def check(self, plant: Plant) -> None:
        """Raises `InputError` if an event names no part of the plant, or an amount is out of range."""
        _known("furnace", [*self.out_of_service, *self.late, *self.furnaces], plant.furnaces)
        if plant.is_jobbing and (self.buffer_t or self.casting):
            raise InputError("The plant has no buffer and no casting line; it pours a list of heats.")
        _known("line", [*self.buffer_t, *self.casting], plant.lines)
        for what, by_name in (("out of service", self.out_of_service), ("late", self.late)):
            for name, minutes in by_name.items():
                within(f"The minutes for which {name} is {what}", minutes, MOST_MINUTES, above_zero=True)
        if both := [name for name in self.late if name in self.furnaces]:
            raise InputError(f"{both[0]} is both late and in a given stage; say one of the two.")
        for line in plant.lines:
            within(
                f"The buffer of {named('line', line.name)}, in t,",
                self.buffer_t.get(line.name, 0),
                line.buffer_max_t,
            )
        for name, (t_per_hour, span) in self.casting.items():
            within(f"The casting of {named('line', name)}, in t an hour,", t_per_hour, MOST_T_PER_HOUR)
            if span is not None:
                within(f"The minutes of {named('line', name)}'s casting", span, MOST_MINUTES, above_zero=True)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def then(self, later: "Events") -> "Events":
        """These events and the `later` ones, which win where both say the same kind of thing."""
        merged = {name: {**getattr(self, name), **getattr(later, name)} for name in _BY_NAME}
        merged["late"] = {name: own for name, own in merged["late"].items() if name not in later.furnaces}
        merged["furnaces"] = {name: own for name, own in merged["furnaces"].items() if name not in later.late}
        return Events(**merged, prices=later.prices or self.prices)

    def to_json(self) -> dict[str, Any]:
        """As plain data, without any new prices."""
        found = {name: [own[0], min(own[1], MOST_MINUTES), *own[2:]] for name, own in self.furnaces.items()}
        return {name: dict(getattr(self, name)) for name in _BY_NAME} | {"furnaces": found}

    @staticmethod
    def from_json(data: Any) -> "Events":
        """Read what `to_json` gave. Raises `InputError` if it is damaged."""
        stored = validated(_Stored, data, "stored events")
        cold = {name: Found() for name, own in stored.furnaces.items() if own.minutes >= MOST_MINUTES}
        return Events(
            stored.out_of_service, stored.late, stored.furnaces | cold, stored.buffer_t, stored.casting
        )

    def in_words(self) -> list[str]:
        """A sentence for each event."""
        return [
            *(f"{name} is out of service for {m:,g} minutes." for name, m in self.out_of_service.items()),
            *(f"{name} is {minutes:,g} minutes late." for name, minutes in self.late.items()),
            *(f"{name} {_found_words(found)}." for name, found in self.furnaces.items()),
            *(f"The buffer of {name} holds {tonnes:,g} t." for name, tonnes in self.buffer_t.items()),
            *(f"{named('Line', name)} {_casting_words(casting)}." for name, casting in self.casting.items()),
            *(["New prices have come."] if self.prices else []),
        ]


def _found_words(found: Found) -> str:
    if found.stage is None:
        return (
            "is empty and cold"
            if found.minutes == math.inf
            else f"has stood empty for {found.minutes:,g} minutes"
        )
    drawn = f", with {found.energy_kwh:,g} kWh" if found.energy_kwh else ""
    return f"has been in {found.stage} for {found.minutes:,g} minutes{drawn}"


def _casting_words(casting: Casting) -> str:
    what = f"casts {casting.t_per_hour:,g} t an hour" if casting.t_per_hour else "casts nothing"
    return f"{what} {'from now on' if casting.minutes is None else f'for {casting.minutes:,g} minutes'}"


def _known(kind: str, names: Iterable[str], parts: Iterable[object]) -> None:
    known = [vars(part)["name"] for part in parts]
    for name in names:
        if name not in known:
            raise InputError(f"There is no {kind} {quoted(name)}; the plant has {', '.join(known)}.")


def within(what: str, value: float, most: float, above_zero: bool = False) -> None:
    """Raises `InputError`, naming `what`, unless the value is a number from 0 to `most`."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (is_number and 0 <= value <= most) or (above_zero and not value):
        span = "above 0 and at most" if above_zero else "from 0 to"
        raise InputError(
            f"{what} must be {span} {most:,.10g}, not {f'{value:g}' if is_number else value!s:.20}."
        )


def step_at(grid: DayGrid, at: dt.datetime | str, first_step: int = 0) -> int:
    """The first step that begins at or after a time. One without an offset is on the plant's clock.

    Raises `InputError` if the time does not exist, lies outside the plan, or comes before `first_step`.
    """
    if isinstance(at, str):
        at = _moment(at.strip(), grid)
    moment = at if at.tzinfo else at.replace(tzinfo=time_zone(grid.timezone))
    seconds = (moment - grid.time(0).astimezone(dt.UTC)).total_seconds()
    step = math.ceil(seconds / 60 / grid.step_minutes)
    if seconds < 0 or step >= grid.steps:
        ends = " to ".join(f"{grid.time(end):%Y-%m-%d %H:%M}" for end in (0, grid.steps - 1))
        raise InputError(f"{at:%Y-%m-%d %H:%M} lies outside the plan; choose a time from {ends}.")
    if at.tzinfo is None and moment.astimezone(dt.UTC).astimezone(moment.tzinfo).hour != at.hour:
        raise InputError(f"The clocks skip {at:%Y-%m-%d %H:%M} in {grid.timezone}; choose a later time.")
    if step < first_step:
        raise InputError(
            f"This plan was made at {grid.label(first_step)}, and what came before stays as it was. "
            "Choose a later time, or start from the plan before it."
        )
    return step


def _moment(text: str, grid: DayGrid) -> dt.datetime:
    try:
        if len(text) <= len("10:00") and ":" in text and grid.days == 1:
            return dt.datetime.combine(grid.date, dt.time.fromisoformat(text.zfill(len("10:00"))))
        return dt.datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{quoted(text)} is no time; write it like {grid.date}T10:00.") from None
