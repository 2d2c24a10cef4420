"""A day's plan or, where there is none, the changes to the plant that give one."""

import datetime as dt
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from dsm_core.clock import DayGrid
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import DsmError
from dsm_core.planning import Plan
from dsm_core.planning.explain import LimitError
from dsm_core.planning.explain.limits import Setting, Values, eased
from dsm_core.plant import Plant, plant_from_dict, plant_to_dict
from dsm_core.plant.on_grid import cast_t
from dsm_core.prices import DayPrices
from dsm_core.studies.most_that_works import has_plan, most_that_works
from dsm_core.studies.what_ifs.plant import casting

# For each rule: the limit as it is, and the change that eases it.
_WORDS = {
    "plant_power": ("the furnaces may draw only {value:,g} kW together", "allow the furnaces {value:,g} kW"),
    "power_unit": ("{name} gives only {value:,g} kW", "give {name} {value:,g} kW"),
    "switched": ("{name} feeds one furnace at a time", "let the furnaces on {name} melt at once"),
    "crew": ("the crew {name} counts only {value:g}", "raise the crew {name} to {value:g}"),
    "plant_ladles": ("the plant's ladles number only {value:g}", "give the plant {value:g} ladles"),
    "line_ladles": ("the ladles of {name} number only {value:g}", "give {name} {value:g} ladles"),
    "buffer_max": (
        "the pouring furnace of {name} holds only {value:,g} t",
        "let the pouring furnace of {name} hold {value:,g} t",
    ),
    "changeover": (
        "{name} may hold only {value:,g} t when its recipe changes",
        "let {name} change its recipe with {value:,g} t",
    ),
    "buffer_min": (
        "the pouring furnace of {name} must keep {value:,g} t",
        "let the pouring furnace of {name} run down to {value:,g} t",
    ),
}


class Fix(NamedTuple):
    """A changed plant that was found to have a plan, and the change in words."""

    words: str
    plant: Plant


class Refusal(NamedTuple):
    """Why there is no plan, and the fixes that were found."""

    problem: str
    fixes: tuple[Fix, ...]


def day_or_refusal(plant: Plant, prices: DayPrices, **options: Any) -> Plan | Refusal:
    """As `schedule_day`, but limits that leave no plan are returned, not raised."""
    try:
        return schedule_day(plant, prices, **options)
    except LimitError as error:
        limits = " and ".join(_words(plant, setting, setting.now, 0) for setting in error.values)
        problem = f"{error.cause}\nIn the way is that {limits}." if limits else error.cause
        fixes = []
        for find in (partial(_casting_less, plant, prices.date), partial(_easing, plant, error.values)):
            with suppress(DsmError):
                if fix := find():
                    schedule_day(fix.plant, prices, **options)  # so that pressing its button is sure to work
                    fixes.append(fix)
        return Refusal(problem, tuple(fixes))


def _easing(plant: Plant, values: Values) -> Fix | None:
    if not values:
        return None
    words = ", ".join(_words(plant, setting, value, 1) for setting, value in values.items())
    return Fix(words[0].upper() + words[1:], plant_from_dict(plant_to_dict(eased(plant, values))))


def _casting_less(plant: Plant, date: dt.date) -> Fix | None:
    percent = most_that_works(range(1, 100), lambda percent: has_plan(casting(plant, percent), date))
    if percent is None:
        return None
    less, day = casting(plant, percent), DayGrid(date, plant.timezone, plant.step_minutes)
    tonnes = sum(cast_t(less, line, day).sum() for line in less.lines)
    return Fix(f"Cast {100 - percent} % less: {tonnes:,.1f} t on this day", less)


def _words(plant: Plant, setting: Setting, value: float, which: int) -> str:
    part = getattr(plant, setting.section)[setting.position] if setting.section else None
    name = getattr(part, "name", "")
    if setting.section == "lines" and "line" not in name.lower():
        name = f"line {name}"
    return _WORDS[setting.rule][which].format(name=name, value=value)
