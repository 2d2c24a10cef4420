"""The changes to a plant that are weighed. Each takes an amount, and leaves the year's tonnes as they are."""

import datetime as dt
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.errors import InputError
from dsm_core.plant import Plant, fit_melts, plant_from_dict, plant_to_dict
from dsm_core.plant.on_grid import cast_t
from dsm_core.windows import MINUTES_PER_WEEK, WEEKDAYS, spans

_SATURDAY = 5


class Change(NamedTuple):
    """`apply(plant, amount, the year's first day)` raises `InputError` if the plant leaves no room for it."""

    title: str
    asks: str  # the amount's label
    amount: float  # by default
    most: float
    words: str  # with a place for the amount
    apply: Callable[[Plant, float, dt.date], Plant]


def _larger_buffer(plant: Plant, percent: float, _: dt.date) -> Plant:
    data = plant_to_dict(fit_melts(plant))
    for line in data["lines"]:
        line["buffer_max_t"] *= 1 + percent / 100
    return plant_from_dict(data)


def _stronger_supply(plant: Plant, percent: float, _: dt.date) -> Plant:
    data = plant_to_dict(fit_melts(plant))
    stages = [stage for recipe in data["recipes"] for stage in recipe["stages"] if stage["kind"] == "energy"]
    for part in (*data["power_units"], *stages):
        part["max_kw"] *= 1 + percent / 100
    return plant_from_dict(data)


def _earlier_start(plant: Plant, hours: float, _: dt.date) -> Plant:
    data, off = plant_to_dict(plant), ~_working(plant)
    # Two weeks, so that a rest over Sunday midnight is whole.
    rests = [(begin, end) for begin, end in spans(np.tile(off, 2)) if 0 < begin <= MINUTES_PER_WEEK]
    earlier = [(max(begin, end - round(60 * hours)), end) for begin, end in rests]
    data["shifts"] += [_window(begin, min(end, begin + MINUTES_PER_DAY)) for begin, end in earlier]
    return plant_from_dict(data)


def _weekend_shift(plant: Plant, hours: float, first: dt.date) -> Plant:
    """It begins as a weekday does, or goes on from Friday night, and takes its share of the casting."""
    data, working, minutes = plant_to_dict(plant), np.tile(_working(plant), 2), round(60 * hours)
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


def _working(plant: Plant) -> np.ndarray:
    """By minute of an ordinary week."""
    if not plant.shifts or (working := np.any([shift.in_week() for shift in plant.shifts], axis=0)).all():
        raise InputError("The plant works around the clock already.")
    return working


def _window(begin: int, end: int) -> dict[str, Any]:
    start, stop = ("{:02}:{:02}".format(*divmod(minute % MINUTES_PER_DAY, 60)) for minute in (begin, end))
    return {"days": WEEKDAYS[begin // MINUTES_PER_DAY % 7][:3], "from": start, "to": stop}


CHANGES = {
    "buffer": Change(
        "A larger pouring furnace", "Larger by, %", 50, 1000, "It holds {:g} % more.", _larger_buffer
    ),
    "start": Change(
        "An earlier start", "Earlier by, hours", 2, 24, "Melting may begin {:g} h earlier.", _earlier_start
    ),
    "weekend": Change(
        "A weekend shift",
        "Its length, hours",
        8,
        24,
        "{:g} h more a week for the same tonnes.",
        _weekend_shift,
    ),
    "supply": Change(
        "A stronger supply", "Stronger by, %", 25, 1000, "Furnaces may draw {:g} % more.", _stronger_supply
    ),
}
