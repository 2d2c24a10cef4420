"""A plant's safety margin: plans are made for a higher buffer minimum and a lower paid peak."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from dsm_core.bill import Bill
from dsm_core.day_ahead.result import DayAheadResult
from dsm_core.errors import NoScheduleError
from dsm_core.plant import Line, Plant
from dsm_core.schedule import State

Options = ParamSpec("Options")
Planned = TypeVar("Planned")
SHARES_TRIED = (1.0, 0.5)  # of the margin, before a plan goes without
MOST_OF_THE_ROOM = 0.5
FALLS_SHORT = "that were asked for"


def safety_t(plant: Plant, line: Line) -> float:
    """What the line casts in the margin's minutes at its highest rate, within half of the buffer's room."""
    tonnes = max((rate.t_per_hour for rate in line.casting), default=0.0) * plant.safety_minutes / 60
    return min(tonnes, (line.buffer_max_t - line.buffer_min_t) * MOST_OF_THE_ROOM)


def lowered(bill: Bill, plant: Plant) -> Bill:
    """The margin holds in every step: a mean that is met by the timing of bursts is lost to any delay."""
    charges = tuple(
        charge.model_copy(
            update={
                "paid_kw": max(charge.paid_kw - plant.safety_kw, 0.0),
                "minutes": min(charge.minutes, plant.step_minutes),
            }
        )
        if charge.paid_kw and plant.safety_kw
        else charge
        for charge in bill.peak_charges
    )
    return bill.model_copy(update={"peak_charges": charges})


def keeping_margin(
    plan: Callable[Concatenate[Plant, Options], Planned],
) -> Callable[Concatenate[Plant, Options], Planned]:
    """For a function that plans days. Its result is checked and settled for the real plant and bill."""

    @wraps(plan)
    def with_margin(plant: Plant, *args: Options.args, **options: Options.kwargs) -> Planned:
        if not (plant.safety_minutes or plant.safety_kw):
            return plan(plant, *args, **options)
        given: dict[str, Any] = dict(options)
        if (bill := given.get("bill")) is not None:
            options["bill"] = lowered(bill, plant)
        states = [state for key in ("state", "mct_state") if (state := given.get(key))]
        for share in (*SHARES_TRIED, 0.0):
            kept_t = [min(safety_t(plant, line) * share, _in_hand_t(line, states)) for line in plant.lines]
            try:
                day = plan(_raised(plant, kept_t), *args, **options)
                break
            except NoScheduleError:
                if not any(kept_t):
                    raise
        return cast(Planned, _as_it_is(day, plant, bill, kept_t))

    return with_margin


def _as_it_is(day: object, plant: Plant, bill: Bill | None, kept_t: list[float]) -> object:
    if not isinstance(day, DayAheadResult):
        return day
    real = day.plant.model_copy(update={"lines": plant.lines})
    return replace(day, plant=real, bill=bill, notes=(*day.notes, *_notes(plant, kept_t, bill)))


def _in_hand_t(line: Line, states: list[State]) -> float:
    """No plan can keep more than it starts with."""
    levels_t = [state.lines[line.name].buffer_t for state in states if line.name in state.lines]
    return max(min(levels_t or [line.buffer_start_t]) - line.buffer_min_t, 0.0)


def _raised(plant: Plant, by_t: list[float]) -> Plant:
    lines = (
        line.model_copy(update={"buffer_min_t": line.buffer_min_t + tonnes})
        for line, tonnes in zip(plant.lines, by_t, strict=True)
    )
    return plant.model_copy(update={"lines": tuple(lines)})


def _notes(plant: Plant, kept_t: list[float], bill: Bill | None) -> list[str]:
    notes = []
    if plant.safety_minutes:
        rates = [max((rate.t_per_hour for rate in line.casting), default=0.0) for line in plant.lines]
        minutes = min(
            (t / rate * 60 for t, rate in zip(kept_t, rates, strict=True) if rate),
            default=plant.safety_minutes,
        )
        short = f", not the {plant.safety_minutes:g} {FALLS_SHORT}" * (minutes < plant.safety_minutes - 0.5)
        notes.append(
            f"The buffers keep a safety margin of {minutes:.0f} minutes of casting{short}. "
            "Today's practice keeps it too, and the bound holds for schedules that do."
        )
    if plant.safety_kw and bill and any(charge.paid_kw is not None for charge in bill.peak_charges):
        notes.append(
            f"Where it can, the plan stays {plant.safety_kw:,g} kW under the paid peak, as a safety margin."
        )
    return notes
