"""Heats that were made, as a melt log lists them or a furnace's meter shows them."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AwareDatetime, Field, model_validator

from dsm_core.clock import time_zone
from dsm_core.notes import Note, doubt, source
from dsm_core.validation import NonNegative, Part

MOST_HEATS = 200_000


class PastHeat(Part):
    """One melt of one furnace. What its file does not tell is None, or for the furnace empty."""

    start: AwareDatetime
    end: AwareDatetime
    kwh: NonNegative | None = None
    tonnes: NonNegative | None = None
    furnace: str = Field(default="", max_length=500)

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        if self.minutes <= 0:
            raise ValueError("ends before it starts")
        return self

    @property
    def minutes(self) -> float:
        """How long it took in real time, also where the clocks changed."""
        return (self.end.timestamp() - self.start.timestamp()) / 60

    def to_json(self) -> dict[str, Any]:
        """As plain data, with every key."""
        return dict(self) | {"start": self.start.isoformat(), "end": self.end.isoformat()}


class MeltLog(Part):
    """Heats in the order of their starts, and the file that they come from."""

    name: str = Field(default="", max_length=500)
    origin: str = Field(default="", max_length=2000)  # the file's columns, in words
    doubts: tuple[Annotated[str, Field(max_length=2000)], ...] = ()  # the warnings from reading the file
    heats: tuple[PastHeat, ...] = Field(min_length=1, max_length=MOST_HEATS, repr=False)

    def span(self) -> str:
        """From the first heat to the last, in words."""
        return f"{self.heats[0].start:%Y-%m-%d %H:%M} to {self.heats[-1].end:%Y-%m-%d %H:%M}"

    def days(self, timezone: str) -> tuple[dt.date, dt.date]:
        """The local days on which its first and its last heat begin."""
        first, last = (self.heats[at].start.astimezone(time_zone(timezone)).date() for at in (0, -1))
        return first, last

    def amounts(self, key: Literal["kwh", "tonnes"]) -> np.ndarray:
        """Each heat's energy or weight, with the median where one lacks it. If all lack it, each is NaN."""
        values = np.array([getattr(heat, key) or np.nan for heat in self.heats])
        return values if np.isnan(values).all() else np.nan_to_num(values, nan=float(np.nanmedian(values)))

    def notes(self) -> list[Note]:
        """What every result that rests on these heats must say of them."""
        origin = ", ".join(filter(None, (self.name and f"file '{self.name}'", self.origin)))
        named = [source(f"The heats: {origin}.")] if origin else []
        return [*named, *(doubt(f"The heats: {text}") for text in self.doubts)]
