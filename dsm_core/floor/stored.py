"""A plan that was made again, as JSON. To a reader of schedules it looks like any other."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from dsm_core.bill import bill_from_dict, bill_to_dict
from dsm_core.clock import DayGrid
from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import InputError
from dsm_core.floor.casting import CastingChange
from dsm_core.floor.plan import BrokenPlanError, FloorPlan, window
from dsm_core.floor.rules import Stand
from dsm_core.plant import Plant, plant_to_dict, stored_plant
from dsm_core.prices import DayPrices
from dsm_core.reserve.audit import Verdict
from dsm_core.schedule import Fault, Schedule, State, costs, furnaces_to_json, schedule_from_json

KIND = "replan"
FORMAT = 1


def plan_to_json(plan: FloorPlan) -> dict[str, Any]:
    """A plan with its legs and inputs as plain data, which `plan_from_json` reads."""
    grid, plant, mct = plan.grid, plan.plant, plan.mct
    lines = {name: {"buffer_t": plan.buffer_t(name).round(6).tolist()} for name in plan.cast_t}
    return {
        "kind": KIND,
        "format": FORMAT,
        "days": grid.days,
        "start": grid.time(0).isoformat(),
        "step_minutes": grid.step_minutes,
        "price_eur_mwh": plan.price_eur_mwh.tolist(),
        "cost_eur": plan.cost_eur,
        "energy_mwh": plan.energy_mwh,
        "efr_eur_mwh": plan.cost_eur / plan.energy_mwh if plan.energy_mwh else 0.0,
        "bound_eur": None,
        "stock_price_eur_mwh": plan.stock_price_eur_mwh,
        **({"bill": plan.settled.to_json()} if plan.settled else {}),
        "casting_stops": [stop._asdict() for stop in plan.casting_stops],
        "overruns": [asdict(fault) for fault in plan.overruns],
        "out_of_service": [stand._asdict() for stand in plan.stands],
        "casting_changes": [change._asdict() for change in plan.casting_changes],
        "first_state": plan.state_at(plan.begins[0]).to_json(),
        "last_state": plan.state_at(grid.steps).to_json(),
        "lines": lines,
        "furnaces": furnaces_to_json(plan.joined),
        "legs": [_leg_json(plan, leg) for leg in plan.legs],
        "mct": mct
        and {
            "cost_eur": costs(plant, mct, plan.price_eur_mwh).cost_eur,
            "first_state": mct.start and mct.start.to_json(),
            "furnaces": furnaces_to_json(mct),
        },
        "inputs": {"plant": plant_to_dict(plant), "prices": plan.prices.to_json()}
        | ({"bill": bill_to_dict(plan.bill)} if plan.bill else {}),
    }


def _leg_json(plan: FloorPlan, leg: Schedule) -> dict[str, Any]:
    return {
        "first_step": leg.grid.skipped_steps,
        "first_state": plan.state_at(leg.grid.skipped_steps).to_json(),
        "casting_t": {name: list(tonnes) for name, tonnes in leg.casting_t.items()},
        "furnaces": furnaces_to_json(leg),
    }


def is_replan(data: Any) -> bool:
    """Whether parsed JSON is a stored re-plan."""
    return isinstance(data, Mapping) and data.get("kind") == KIND


def day_from_json(data: Any) -> DayAheadResult:
    """The schedule that `schedule` or `reserve` stored. Raises `InputError` for anything else."""
    if is_replan(data):
        raise InputError(
            "This is a re-plan, which has no today's practice to compare with; give its schedule."
        )
    day = data.get("schedule", data) if isinstance(data, Mapping) else None
    if not isinstance(day, Mapping) or "inputs" not in day:
        raise InputError("This is no stored plan; store one with `foundry-dsm schedule --json`.")
    return DayAheadResult.from_json(day)


def check_replan(data: Mapping[str, Any], plant: Plant) -> Verdict:
    """As `check_result`. An overrun is a fault too, though the re-plan could not avoid it."""
    checked = ("each leg of the re-plan",)
    try:
        plan = plan_from_json(data, plant)
    except BrokenPlanError as error:
        return Verdict(faults=tuple(error.faults), checked=checked, notes=(), cost_eur=None)
    faults = plan.overruns
    if not (isinstance(stated := data.get("cost_eur"), int | float) and abs(stated - plan.cost_eur) < 0.01):
        faults.append(
            Fault("cost", "plant", f"is stated as {stated!r:.20}, but comes to {plan.cost_eur:,.2f} EUR")
        )
    notes = tuple(f"Casting on {stop.line} stops for {stop.tonnes:,.2f} t." for stop in plan.casting_stops)
    return Verdict(faults=tuple(faults), checked=(*checked, "its cost"), notes=notes, cost_eur=plan.cost_eur)


def plan_from_json(data: Any, plant: Plant | None = None) -> FloorPlan:
    """From what `schedule`, `reserve` or `replan` stored, checked afresh. `plant` replaces a re-plan's.

    Raises `InputError` if it is damaged or breaks the plant's rules.
    """
    if not is_replan(data):
        return FloorPlan.of(day_from_json(data))
    try:
        if data["format"] != FORMAT:
            raise InputError(f"The re-plan has format {data['format']!r:.20}; update Foundry DSM to open it.")
        inputs = data["inputs"]
        plant, prices = plant or stored_plant(inputs["plant"]), DayPrices.from_json(inputs["prices"])
        grid = DayGrid(prices.date, plant.timezone, plant.step_minutes, prices.days)
        begins = [int(leg["first_step"]) for leg in data["legs"]]
        spans = zip(begins, [*begins[1:], grid.steps], strict=True)
        plan = FloorPlan(
            plant,
            prices,
            tuple(_leg(data, leg, grid, *span) for leg, span in zip(data["legs"], spans, strict=True)),
            TypeAdapter(tuple[Stand, ...]).validate_python(data["out_of_service"]),
            TypeAdapter(tuple[CastingChange, ...]).validate_python(data["casting_changes"]),
            bill_from_dict(inputs["bill"]) if "bill" in inputs else None,
            float(data["stock_price_eur_mwh"]),
            data["mct"] and schedule_from_json({**data, **data["mct"]}, plant.timezone),
        )
        stated = [furnaces_to_json(plan.joined), [stop._asdict() for stop in plan.casting_stops]]
        if stated != [data["furnaces"], data["casting_stops"]]:
            raise InputError(
                "The stored re-plan is damaged: its furnaces or stops are not those of its legs."
            )
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The stored re-plan is damaged at {error!s:.80}; plan again.") from None
    return plan


def _leg(whole: Mapping[str, Any], leg: Mapping[str, Any], grid: DayGrid, first: int, last: int) -> Schedule:
    if not 0 <= first < last <= grid.steps:
        raise ValueError("first_step")
    casting_t = {name: tuple(map(float, tonnes)) for name, tonnes in leg["casting_t"].items()}
    if not all(len(own) == last - first and (np.array(own) >= 0).all() for own in casting_t.values()):
        raise ValueError("casting_t")
    furnaces = schedule_from_json({**whole, **leg}, grid.timezone).furnaces
    return Schedule(window(grid, first, last), furnaces, State.from_json(leg["first_state"]), casting_t)
