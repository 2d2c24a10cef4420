"""A reserve call, and what a contingency plan may leave to the next day."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Call:
    """The drop holds in steps `start` to `end - 1`; both lie on borders of baseline intervals."""

    line: str
    start: int
    end: int
    basis: Literal["interval", "step"] = "interval"


@dataclass(frozen=True)
class DayAfter:
    """Midnight may cut each furnace's last `melts`; the energy they lack is bought the day after."""

    melts: int = 1
    price_eur_mwh: float = 100
    max_kwh: float | None = None
