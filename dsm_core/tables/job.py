"""One reading of a file: what is wanted, and what the user should be told about it."""

import datetime as dt
from collections.abc import Set
from dataclasses import dataclass, field
from enum import Enum

from dsm_core.tables.options import FileKind, ReadOptions, options_for

_OPTION_NAMES = {"timezone": "time zone", "resolution_minutes": "resolution", "time_marks": "time mark"}


class Wanted(Enum):
    """What a file is read for. The values are the words used in messages."""

    DAY_AHEAD = "day-ahead prices"
    REWARD = "reserve rewards"
    IMBALANCE_UP = "imbalance prices for using more"
    IMBALANCE_DOWN = "imbalance prices for using less"
    LOAD = "load"
    GENERATION = "generation"
    CO2 = "CO2 intensity"
    MELTS = "melts"
    TONNES = "tonnes"


@dataclass
class Job:
    """A note tells what was done; a warning, what was assumed or looks wrong."""

    options: ReadOptions
    wanted: Wanted
    direction: str = "up"  # of the rewards that are wanted: up, down or both
    file_name: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def noun(self) -> str:
        """What messages call one of the values."""
        if self.wanted in (Wanted.MELTS, Wanted.TONNES):
            return "melt" if self.wanted is Wanted.MELTS else "weight"
        return "reading" if self.wanted in (Wanted.LOAD, Wanted.GENERATION, Wanted.CO2) else "price"

    def note(self, text: str) -> None:
        """Tell the user, once, how something was read."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Tell the user, once, of something that may be wrong."""
        if text not in self.warnings:
            self.warnings.append(text)

    def unused(self, option: str, why: str) -> None:
        """An option that was given is never passed over in silence."""
        if (value := getattr(self.options, option)) is not None:
            self.warn(
                f"{why}, so the {_OPTION_NAMES.get(option, option.replace('_', ' '))} '{value}' was not used."
            )

    def warn_of_other_options(self, kind: FileKind) -> None:
        """Warn of each given option that has no bearing on this kind of table."""
        own = {"date", *(option.name for option in options_for(kind))}
        for option in options_for(~kind):
            if option.name not in own:
                self.unused(option.name, f"The file is read for {self.wanted.value}")

    def can_spare(self, doubted: Set[int], days: Set[int]) -> bool:
        """Whether to read on without the doubted days, rather than ask. Days count from 1970-01-01."""
        if self.options.date and (wanted := (self.options.date - dt.date(1970, 1, 1)).days) in days:
            return wanted not in doubted
        return 2 * len(doubted) < len(days)
