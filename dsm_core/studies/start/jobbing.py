"""A shop with no pouring furnace, from the guided start's answers. It is built with a line, and loses it."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.figures import counted
from dsm_core.plant import Plant, plant_from_dict, plant_to_dict, with_heats
from dsm_core.plant.on_grid import cast_t, min_steps, on_shift
from dsm_core.schedule.stock import least_kwh
from dsm_core.studies.start.answers import WORKING_DAYS, Answers
from dsm_core.windows import spans

USUAL_MONDAY = dt.date(2025, 1, 13)  # no clock changes in this week
MOST_HEATS_A_DAY = 200


def with_stand_in_line(answers: Answers) -> Answers:
    """The answers with a pouring furnace that takes any heat, for a shop that has none."""
    return replace(answers, has_pouring_furnace=True, pouring_t=4 * float(answers.furnace_t or 0))


def without_lines(plant: Plant, capacity_t: float, names: Sequence[str] = ()) -> Plant:
    """A built plant as a jobbing shop, whose furnaces have these names if any are given."""
    data, (warm, cold) = plant_to_dict(plant), plant.recipes
    extra = {"recipe": None, "extra_kwh": max(round(least_kwh(cold) - least_kwh(warm)), 0)}
    furnaces = [
        {"name": name, "power_unit": furnace["power_unit"], "capacity_t": round(capacity_t, 3)}
        | {"cold_start": furnace["cold_start"] | extra if extra["extra_kwh"] else None}
        for furnace, name in zip(
            data["furnaces"], names or [each.name for each in plant.furnaces], strict=True
        )
    ]
    return plant_from_dict(data | {"lines": None, "recipes": data["recipes"][:1], "furnaces": furnaces})


def jobbing_shop(lined: Plant, answers: Answers) -> tuple[Plant, str]:
    """The shop with a usual week's heats, in the hours in which its line would cast; and those in words.

    Raises `InputError` for more heats than any shop makes.
    """
    tonnes_a_day, furnace_t, minutes = (
        float(answers.tonnes_a_day or 0),
        float(answers.furnace_t or 0),
        lined.step_minutes,
    )
    if (a_day := math.ceil(tonnes_a_day / furnace_t - 1e-6)) > MOST_HEATS_A_DAY:
        raise InputError(
            f"That makes {a_day:,} heats a day. Check the tonnes a day, and the size of a furnace."
        )
    days, count = DayGrid(USUAL_MONDAY, lined.timezone, minutes, 8), a_day * WORKING_DAYS[answers.days]
    casting = np.flatnonzero(cast_t(lined, lined.lines[0], replace(days, days=7)))
    shifts, move = spans(on_shift(lined, days)), round(60 * float(answers.move_hours or 0) / minutes)
    pouring = sum(min_steps(stage, minutes) for stage in lined.recipes[0].stages if stage.kind == "tap")
    heats, tonnes = [], math.floor(1000 * tonnes_a_day / a_day) / 1000
    for number, step in enumerate(casting[np.arange(count) * len(casting) // count].tolist(), 1):
        begin, end = next(shift for shift in shifts if step < shift[1])
        steps = max(min(step, end - pouring) - move, begin), min(step + pouring + move, end)
        first, last = (days.time(at).replace(tzinfo=None) for at in steps)
        heats.append(
            {
                "name": f"H{number}",
                "recipe": answers.metal,
                "tonnes": tonnes,
                "pour_from": first,
                "pour_by": last,
            }
        )
    plant = with_heats(without_lines(lined, furnace_t), heats)
    calendar = {"holiday_country": answers.holiday_country or None, "closed_weeks": answers.closed_weeks}
    words = (
        f"A usual day has {counted(a_day, 'heat')} of {tonnes:g} t, evenly through the hours of work. Put "
        "your own list in its place on the Plant page."
    )
    return plant.model_copy(update=calendar | {"move_minutes": move * minutes}), words
