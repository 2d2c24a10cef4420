"""One reading of a file: what is wanted, and what the user should be told about it."""

from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dsm_core.prices.options import ReadOptions


class Wanted(Enum):
    DAY_AHEAD = "day-ahead prices"
    REWARD = "reserve rewards"
    IMBALANCE_UP = "imbalance prices for using more"
    IMBALANCE_DOWN = "imbalance prices for using less"


@dataclass
class Job:
    """A note tells what was done; a warning, what was assumed or looks wrong."""

    options: "ReadOptions"
    wanted: Wanted
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
