"""A plant with more working hours for the same tonnes."""

import datetime as dt
from functools import lru_cache
from typing import Any

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.errors import InputError
from dsm_core.plant import Plant, plant_from_dict, plant_to_dict
from dsm_core.plant.on_grid import cast_t
from dsm_core.windows import MINUTES_PER_WEEK, WEEKDAYS, spans

_SATURDAY = 5


def why_no_more_hours(plant: Plant) -> str:
    """Why the plant can't work longer, or nothing if it can."""
    if plant.shifts and not _working(plant).all():
        return ""
    return "The plant works around the clock already."


def earlier_start(plant: Plant, hours: float) -> Plant:
    """The plant with each rest cut short by `hours`."""
    data, off = plant_to_dict(plant), ~_working(plant)
    # Two weeks, so that a rest over Sunday midnight is whole.
    rests = [(begin, end) for begin, end in spans(np.tile(off, 2)) if 0 < begin <= MINUTES_PER_WEEK]
    earlier = [(max(begin, end - _minutes(hours)), end) for begin, end in rests]
    data["shifts"] += [_window(begin, min(end, begin + MINUTES_PER_DAY)) for begin, end in earlier]
    return plant_from_dict(data)


@lru_cache(maxsize=32)
def weekend_shift(plant: Plant, hours: float, first: dt.date) -> Plant:
    """The plant with a shift that begins on Saturday as a weekday does, or goes on from Friday night.

    The year from `first` keeps its tonnes. Raises `InputError` if the weekend has no room for the shift.
    """
    data, working, minutes = plant_to_dict(plant), np.tile(_working(plant), 2), _minutes(hours)
    begins = [begin % MINUTES_PER_WEEK for begin, _ in spans(working) if begin]
    clock = min(begins) % MINUTES_PER_DAY
    free = np.flatnonzero(~working[_SATURDAY * MINUTES_PER_DAY + clock : MINUTES_PER_WEEK])
    begin = _SATURDAY * MINUTES_PER_DAY + clock + int(free[0] if free.size else 0)
    if not free.size or working[begin : begin + minutes].any():
        raise InputError("The weekend has no room for another shift of that length.")
    data["shifts"].append(_window(begin, begin + minutes))
    for line, own in zip(plant.lines, data["lines"], strict=True):
        rates = sum(
            (rate.window.in_week() * rate.t_per_hour for rate in line.casting), np.zeros(MINUTES_PER_WEEK)
        )
        casts = np.tile(rates > 0, 2)
        lead = 0 if working[begin - 1] else int(casts[min(begins) :].argmax())
        if rates.any() and lead < minutes and not casts[begin + lead : begin + minutes].any():
            mean_t_per_hour = float(rates[rates > 0].mean())
            own["casting"].append(_window(begin + lead, begin + minutes) | {"t_per_hour": mean_t_per_hour})
    longer, year = plant_from_dict(data), DayGrid(first, plant.timezone, plant.step_minutes, 365)
    for before, after, own in zip(plant.lines, longer.lines, data["lines"], strict=True):
        share = cast_t(plant, before, year).sum() / (cast_t(longer, after, year).sum() or 1)
        own["casting"] = [rate | {"t_per_hour": float(rate["t_per_hour"] * share)} for rate in own["casting"]]
    return plant_from_dict(data)


def _minutes(hours: float) -> int:
    """At least one, because a window that ends when it begins would mean the whole day."""
    return max(1, round(60 * hours))


def _working(plant: Plant) -> np.ndarray:
    """Whether a shift is on, for each minute of an ordinary week."""
    return np.any([shift.in_week() for shift in plant.shifts], axis=0)


def _window(begin: int, end: int) -> dict[str, Any]:
    start, stop = ("{:02}:{:02}".format(*divmod(minute % MINUTES_PER_DAY, 60)) for minute in (begin, end))
    return {"days": WEEKDAYS[begin // MINUTES_PER_DAY % 7][:3], "from": start, "to": stop}
