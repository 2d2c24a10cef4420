"""A reserve call, and what a contingency plan may leave to the next day."""

from dataclasses import dataclass
from typing import Literal

Direction = Literal["up", "down"]  # as the grid sees it: up is using less


@dataclass(frozen=True)
class Call:
    """The change in power holds in steps `start` to `end - 1`; both lie on borders of baseline intervals."""

    line: str
    start: int
    end: int
    basis: Literal["interval", "step"] = "interval"
    direction: Direction = "up"

    @property
    def sign(self) -> int:
        """1 if the power must fall, -1 if it must rise."""
        return 1 if self.direction == "up" else -1


@dataclass(frozen=True)
class DayAfter:
    """Midnight may cut each furnace's last `melts`; the energy they lack is bought the day after."""

    melts: int = 1
    price_eur_mwh: float = 100
    max_kwh: float | None = None
