"""A day's plan or, where there is none, the change to the plant that gives one."""

from contextlib import suppress
from typing import Any, NamedTuple

from dsm_core.day_ahead import DayAheadResult, schedule_day
from dsm_core.errors import DsmError
from dsm_core.planning.explain import LimitError
from dsm_core.planning.explain.limits import Setting, eased
from dsm_core.plant import Plant, plant_from_dict, plant_to_dict
from dsm_core.prices import DayPrices

_WORDS = {
    "plant_power": "allow the furnaces {value:,g} kW",
    "power_unit": "give {name} {value:,g} kW",
    "switched": "let the furnaces on {name} melt at once",
    "crew": "raise the crew {name} to {value:g}",
    "plant_ladles": "give the plant {value:g} ladles",
    "line_ladles": "give {name} {value:g} ladles",
    "buffer_max": "let the pouring furnace of {name} hold {value:,g} t",
    "buffer_min": "let the pouring furnace of {name} run down to {value:,g} t",
}


class Fix(NamedTuple):
    """A changed plant that was found to have a plan, and the change in words."""

    words: str
    plant: Plant


class Refusal(NamedTuple):
    """Why there is no plan, and a fix if one was found."""

    problem: str
    fix: Fix | None


def day_or_refusal(plant: Plant, prices: DayPrices, **options: Any) -> DayAheadResult | Refusal:
    """As `schedule_day`, but limits that leave no plan are returned, not raised."""
    try:
        return schedule_day(plant, prices, **options)
    except LimitError as error:
        with suppress(DsmError):
            if error.values:
                changed = plant_from_dict(plant_to_dict(eased(plant, error.values)))
                schedule_day(changed, prices, **options)  # so that pressing the button is sure to work
                words = ", ".join(_words(plant, *item) for item in error.values.items())
                return Refusal(str(error), Fix(words[0].upper() + words[1:], changed))
        return Refusal(str(error), None)


def _words(plant: Plant, setting: Setting, value: float) -> str:
    part = getattr(plant, setting.section)[setting.position] if setting.section else None
    name = "line " * (setting.section == "lines") + getattr(part, "name", "")
    return _WORDS[setting.rule].format(name=name, value=value)
