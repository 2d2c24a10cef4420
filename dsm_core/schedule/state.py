"""Where a plant stands between two steps: all that the future needs to know of the past."""

import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field
from typing import Any, Self

from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.validation import validated

FORMAT = 1
_COLD = "cold"  # JSON has no infinity


@dataclass(frozen=True)
class FurnaceState:
    """Empty for `empty_minutes`, infinite if cold; or, with None there, in a stage of a melt."""

    empty_minutes: float | None = math.inf
    recipe: str = ""
    stage: int = 0  # its place in the recipe
    melt: int = 0  # the number of the running melt, or of the last one
    minutes: float = 0.0  # in this stage so far
    energy_kwh: float = 0.0  # drawn in this stage so far
    owed_kwh: float = 0.0  # heat lost in the waits before this stage; its own loss follows from `minutes`
    powered_minutes: float = 0.0  # of this stage, for its ramp
    level_kw: float = 0.0  # the power of the last step
    level_minutes: float = 0.0  # how long this stage has kept it; with 0 the next step is free

    @property
    def running(self) -> bool:
        """Whether the furnace is in a melt."""
        return self.empty_minutes is None


@dataclass(frozen=True)
class Ladle:
    """A ladle that has not yet come back."""

    minutes_away: float  # since its tap began
    tonnes: float  # not yet poured into the buffer, else 0


@dataclass(frozen=True)
class LineState:
    """A line's buffer, and its ladles that are away."""

    buffer_t: float  # before the ladles that arrive in the next step
    ladles: tuple[Ladle, ...] = ()


@dataclass(frozen=True)
class State:
    """Furnaces and lines by name, and how far a list of heats has come."""

    furnaces: Mapping[str, FurnaceState]
    lines: Mapping[str, LineState]
    made: tuple[str, ...] = ()  # the heats that are done although their window is still open
    late_minutes: Mapping[str, float] = field(default_factory=dict)  # by which a heat may miss its window

    def differences(self, other: "State") -> list[str]:
        """The furnaces and lines that stand otherwise in `other`, beyond rounding."""
        return [
            name
            for own, others in ((self.furnaces, other.furnaces), (self.lines, other.lines))
            for name in {**own, **others}
            if not (name in own and name in others and _close(astuple(own[name]), astuple(others[name])))
        ]

    def to_json(self) -> dict[str, Any]:
        """As plain data, with its format's version."""
        lines = {
            name: {"buffer_t": line.buffer_t, "ladles": [asdict(ladle) for ladle in line.ladles]}
            for name, line in self.lines.items()
        }
        furnaces = {name: _furnace_json(furnace) for name, furnace in self.furnaces.items()}
        heats = {"made": list(self.made), "late_minutes": dict(self.late_minutes)}
        in_use = {key: value for key, value in heats.items() if value}
        return {"format": FORMAT, "furnaces": furnaces, "lines": lines, **in_use}

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """Read what `to_json` gave; the checker judges whether it suits a plant.

        Raises `InputError` if it is damaged or of a later format.
        """
        try:
            if data.get("format", FORMAT) != FORMAT:
                raise InputError(f"The state has format {data['format']!r:.20}; update Foundry DSM.")
            furnaces = {
                name: {**own, "empty_minutes": math.inf} if own["empty_minutes"] == _COLD else own
                for name, own in data["furnaces"].items()
            }
            return validated(cls, {**data, "furnaces": furnaces, "lines": data["lines"]}, "stored state")
        except KeyError as error:
            what = f"it lacks the key {error}"
        except (TypeError, AttributeError):
            what = "it must be an object with furnaces and lines by name"
        raise InputError(f"The stored state is damaged: {what}.")


def cold_state(plant: Plant) -> State:
    """Furnaces empty and cold, and each buffer at its `buffer_start_t`."""
    return State(
        {furnace.name: FurnaceState() for furnace in plant.furnaces},
        {line.name: LineState(line.buffer_start_t) for line in plant.lines},
    )


def _close(one: Any, other: Any) -> bool:
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(_close, one, other))
    numbers = isinstance(one, int | float) and isinstance(other, int | float)
    return math.isclose(one, other, abs_tol=0.001) if numbers else one == other


def _furnace_json(state: FurnaceState) -> dict[str, Any]:
    if state.running:
        return asdict(state)
    return {
        "empty_minutes": _COLD if state.empty_minutes == math.inf else state.empty_minutes,
        "melt": state.melt,
    }
