"""A plan as JSON. To a reader of schedules, one that was planned again looks like any other."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from pydantic import BaseModel, ConfigDict

from dsm_core.bill import Settlement, bill_from_dict
from dsm_core.clock import DayGrid
from dsm_core.documents import Format, Keys
from dsm_core.errors import InputError
from dsm_core.notes import Kind, notes_from_json, off_topic
from dsm_core.planning.caveats import DERIVED
from dsm_core.plant import Plant, stored_plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.prices import DayPrices
from dsm_core.schedule import (
    Costs,
    Fault,
    Schedule,
    baseline_kw,
    buffer_t,
    furnaces_to_json,
    schedule_from_json,
    state_at,
)
from dsm_core.schedule.casting import CastingChange, CastingStop
from dsm_core.schedule.stored import legs_to_json
from dsm_core.validation import validated

_FIGURES = ("cost_eur", "energy_mwh", "efr_eur_mwh", "peak_kw", "tonnes", "buffer_change_t")


def _to_format_4(keys: Keys) -> Keys:
    """Notes on a plan's own figures had no topic, and a re-plan's first leg left out its casting."""
    if keys.get("kind") != "replan":
        worded_afresh = ("The saving includes", "The paid peak of")
        return keys | {
            "notes": [note for note in keys.get("notes", ()) if not note.startswith(worded_afresh)]
        }
    plant, (first, *later) = stored_plant(keys["inputs"]["plant"]), keys["legs"]
    if not first["casting_t"]:
        date = validated(dt.datetime, keys["start"], "re-plan's start").date()
        grid = DayGrid(date, plant.timezone, plant.step_minutes, keys["days"])
        own = slice(later[0]["first_step"] if later else None)
        first = first | {
            "casting_t": {line.name: cast_t(plant, line, grid)[own].tolist() for line in plant.lines}
        }
    return keys | {"legs": [first, *later], "notes": []}


FORMAT = Format("result", 4, {3: _to_format_4}, unnumbered=1)


class _Inputs(BaseModel):
    plant: Keys
    prices: Keys
    bill: Keys | None = None


class _Stored(BaseModel):
    """What is read of a stored plan, beside its schedule. Its figures are worked out afresh."""

    model_config = ConfigDict(allow_inf_nan=False)

    inputs: _Inputs
    mct: Keys | None
    bound_eur: float | None
    effort: str = "quick"
    solver: str = "highs"
    solve_seconds: float = 0.0
    stock_price_eur_mwh: float = 0.0
    casting_changes: tuple[CastingChange, ...] = ()
    notes: list[str] = []
    note_kinds: list[tuple[Kind, str]] = []


def schedule_to_json(plant: Plant, schedule: Schedule, figures: Costs, settled: Settlement | None) -> Keys:
    """One of a plan's two schedules, with its figures."""
    data: Keys = {name: getattr(figures, name) for name in _FIGURES}
    if plant.shifts:
        data["first_state"] = state_at(plant, schedule, 0).to_json()
        data["last_state"] = state_at(plant, schedule, schedule.grid.steps).to_json()
    if settled:
        data["bill"] = settled.to_json()
    data["lines"] = {
        line.name: {
            "baseline_kw": baseline_kw(plant, schedule, line.name).tolist(),
            "buffer_t": buffer_t(plant, schedule, line.name).round(6).tolist(),
        }
        for line in plant.lines
    }
    data["furnaces"] = furnaces_to_json(schedule, plant)
    return data | legs_to_json(plant, schedule) if schedule.restarts else data


def replan_to_json(
    schedule: Schedule,
    changes: Sequence[CastingChange],
    stops: Sequence[CastingStop],
    overruns: Sequence[Fault],
) -> Keys:
    """The further keys of a plan that was made again."""
    return {
        "kind": "replan",
        "at": schedule.grid.time(schedule.replanned_step).isoformat(),
        "casting_changes": [change._asdict() for change in changes],
        "casting_stops": [stop._asdict() for stop in stops],
        "overruns": [asdict(fault) for fault in overruns],
    }


def beside(plan: Mapping[str, Any], own: Mapping[str, Any]) -> Keys:
    """The keys of a stored schedule that lies on a plan's grid, such as its `mct`."""
    shared = ("start", "step_minutes", "days", "first_state")
    return {key: plan[key] for key in shared if key in plan} | dict(own)


def fields_from_json(data: Any) -> Keys:
    """What a `Plan` is made of. Raises `InputError` if the data is no stored plan, or is damaged."""
    data = data.get("schedule", data) if isinstance(data, Mapping) else None
    if not isinstance(data, Mapping) or "inputs" not in data:
        raise InputError("This is no stored plan; store one with `foundry-dsm schedule --json`.")
    keys = FORMAT.upgraded(data)
    stored = validated(_Stored, keys, "stored result")
    plant, prices = stored_plant(stored.inputs.plant), DayPrices.from_json(stored.inputs.prices)
    schedule = schedule_from_json(keys, plant.timezone)
    if (prices.date, prices.days) != (schedule.grid.date, schedule.grid.days):
        raise InputError("The stored result is damaged: its prices are not those of its days.")
    if not {change.line for change in stored.casting_changes} <= {line.name for line in plant.lines}:
        raise InputError("The stored result is damaged: it changes the casting of a line that it lacks.")
    return {
        "plant": plant,
        "prices": prices,
        "schedule": schedule,
        "today": stored.mct and schedule_from_json(beside(keys, stored.mct), plant.timezone),
        "notes": tuple(off_topic(notes_from_json(dict(stored)), DERIVED)),
        "bill": bill_from_dict(stored.inputs.bill) if stored.inputs.bill else None,
        **stored.model_dump(
            include={"bound_eur", "effort", "solver", "solve_seconds", "stock_price_eur_mwh"}
        ),
        "casting_changes": stored.casting_changes,
    }
