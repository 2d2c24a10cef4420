"""How a file was read, and the question to ask where a file can be read in several ways."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from dsm_core.errors import InputError
from dsm_core.notes import Note, doubt, source

MISSING = "Prices are missing or unusable"
DIRECTIONS = {"up": "upward", "down": "downward", "both": "symmetric"}


class ChoiceError(InputError):
    """Reading needs the keyword `option`: one of `choices`, or a value of the user's if there are none."""

    def __init__(self, message: str, option: str, choices: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[type, tuple[str, str, tuple[str, ...]]]:
        return type(self), (str(self), self.option, self.choices)


class Gap(NamedTuple):
    """A stretch that the file lists without a usable value, and why."""

    start_s: int
    end_s: int
    cause: str


@dataclass(frozen=True)
class Reading:
    """What the reader took from a file. `unit` and `timezone` are the file's own, before conversion."""

    format: str = ""
    column: str = ""
    zone: str | None = None
    series: str | None = None
    unit: str = "EUR/MWh"
    timezone: str = ""
    resolution_minutes: tuple[int, ...] = ()
    first: str = ""
    last: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    licence: str | None = None
    synthetic: bool = False
    # What else the file holds, for a user who wants to override the choice.
    columns: tuple[str, ...] = ()
    zones: tuple[str, ...] = ()
    all_series: tuple[str, ...] = ()
    provisional_day: str = ""  # the date whose last hour is assumed, as it was not yet auctioned
    direction: str = ""  # "up" or "down" for rewards that the file gives for that direction alone

    def source_notes(
        self, first: dt.date = dt.date.min, last: dt.date = dt.date.max, what: str = "Prices"
    ) -> tuple[Note, ...]:
        """What every result that rests on the values of these days must say of them. `what` names them."""
        notes = []
        if (self.column and not self.synthetic) or self.licence:
            parts = (
                self.format or "as given",
                self.column and f"column '{self.column}'",
                self.series,
                self.zone,
            )
            licence = f" Licence: {self.licence.rstrip('.')}." if self.licence else ""
            notes.append(source(f"{what}: {', '.join(filter(None, parts))}, in {self.unit}.{licence}"))
        # A result has no use for warnings about other days.
        general = (
            text for text in self.warnings if not text.startswith(MISSING) and text != self.provisional_note
        )
        notes += [doubt(f"{what}: {text}") for text in general]
        if first.isoformat() <= self.provisional_day <= last.isoformat():
            notes.append(doubt(self.provisional_note))
        return tuple(notes)

    @property
    def provisional_note(self) -> str:
        """What to tell the user of a last hour that had no price yet."""
        return (
            f"The last hour of {self.provisional_day} belongs to the next day's auction and had no price "
            "yet, so it repeats the hour before. Download the day again once that auction has closed."
        )

    def summary(self, zone: bool = True) -> dict[str, str]:
        """Labels and plain text to show to the user; notes and warnings come on top."""
        facts = {
            "Format": self.format,
            "Column": self.column,
            "Zone": self.zone or ("not stated" if zone else None),
            "Series": self.series,
            "Unit": self.unit,
            "Time zone": self.timezone,
            "Resolution": " and ".join(f"{minutes} min" for minutes in self.resolution_minutes),
            "Range": self.first and f"{self.first} to {self.last}",
            "Licence": self.licence,
            "Data": "synthetic, not market prices" if self.synthetic else None,
        }
        return {label: text for label, text in facts.items() if text}
