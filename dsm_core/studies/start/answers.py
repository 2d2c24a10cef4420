"""What an energy manager knows of a melt shop without looking anything up."""

import math
from dataclasses import dataclass
from typing import Literal

from dsm_core.studies.start.countries import country_of

USUAL_KWH_T = {"iron": 600, "steel": 660, "aluminium": 620, "copper alloy": 380}  # in everyday work
Supply = Literal["in turn", "together", "own"]
SUPPLIES: dict[Supply, str] = {
    "in turn": "One for two, in turn",
    "together": "One for two, at once",
    "own": "One for each furnace",
}
WORKING_DAYS = {"mon-fri": 5, "mon-sat": 6, "mon-sun": 7}
SHIFT_HOURS = 8
USUAL_CLOSED_WEEKS = (30, 31, 32, 52)  # three in summer, and Christmas

# Each number's words, and the values that a foundry can have.
_RANGES = {
    "furnaces": ("the number of melting furnaces", 1, 16, ""),
    "furnace_t": ("the size of a furnace", 0.05, 150, " t"),
    "supply_kw": ("the power of a supply", 20, 100_000, " kW"),
    "kwh_per_t": ("the energy for a tonne", 100, 2500, " kWh"),
    "pouring_t": ("the size of the pouring furnace", 0.1, 2000, " t"),
    "move_hours": ("the time by which a heat may move", 0, 24, " h"),
    "tonnes_a_day": ("the tonnes a day", 0.1, 20_000, " t"),
    "shifts": ("the number of shifts", 1, 3, ""),
    "start_hour": ("the hour at which work begins", 0, 23, ""),
}


@dataclass(frozen=True)
class Answers:
    """A number is None until it is given. Any value may be held: `missing` and `doubts` judge them."""

    name: str = "My foundry"
    metal: str = "iron"
    furnaces: int | None = None
    furnace_t: float | None = None
    supply_kw: float | None = None  # of one supply
    supply: Supply = "in turn"
    kwh_per_t: float | None = None  # with losses; by default the metal's usual figure
    has_pouring_furnace: bool = True  # else each heat is poured straight into its moulds
    pouring_t: float | None = None
    move_hours: float | None = 2  # without a pouring furnace: how much sooner or later a heat may be poured
    tonnes_a_day: float | None = None  # of liquid metal, on a working day
    shifts: int = 2
    start_hour: int = 6
    days: str = "mon-fri"
    timezone: str = "Europe/Copenhagen"
    holiday_country: str = ""  # a code such as DK or DE-BY; without one, the plant works on public holidays
    closed_weeks: tuple[int, ...] = ()  # calendar weeks, in every year
    brisk: bool = False  # not asked: quicker loading and tapping, where the tonnes call for them

    @property
    def melting_kwh_t(self) -> float:
        """As given, or else what is usual for the metal."""
        return self.kwh_per_t or USUAL_KWH_T[self.metal]

    def missing(self) -> list[str]:
        """In words, the numbers that a plant can't be built without."""
        return [
            words
            for key, (words, *_) in self._ranges.items()
            if getattr(self, key) is None and key != "kwh_per_t"
        ]

    @property
    def _ranges(self) -> dict[str, tuple[str, float, float, str]]:
        """Those of the numbers that are asked of this kind of shop."""
        unasked = "move_hours" if self.has_pouring_furnace else "pouring_t"
        return {key: own for key, own in _RANGES.items() if key != unasked}

    def doubts(self) -> list[str]:
        """A sentence for each number that no foundry has. A plant is built only where there is none."""
        return [
            f"{words.capitalize()} is {value:,.10g}{unit}; give one from {least:,g} to {most:,g}{unit}."
            for key, (words, least, most, unit) in self._ranges.items()
            if (value := getattr(self, key)) is not None
            and not (math.isfinite(value) and least <= value <= most)
        ]


def first_answers(timezone: str = Answers.timezone) -> Answers:
    """What the form shows before anything is typed. It errs towards too few working days."""
    return Answers(timezone=timezone, holiday_country=country_of(timezone), closed_weeks=USUAL_CLOSED_WEEKS)
