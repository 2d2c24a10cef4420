"""Synthetic plants with shifts that can surely run: casting is slowed until a checked plan keeps it fed."""

import datetime as dt
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.dispatch import dispatch, fastest
from benchmarks.random_plants import TIMEZONE, pick, whole_number
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.plant import Furnace, Plant, plant_from_dict, plant_to_dict
from dsm_core.plant.grades import grades_of
from dsm_core.plant.model import Stage
from dsm_core.plant.on_grid import cast_t, on_shift, steps_up
from dsm_core.schedule import FurnacePlan, Schedule, State, between, buffer_t, check_schedule, state_at
from dsm_core.schedule.measures import line_named
from dsm_core.windows import EVERY_DAY, WEEKDAYS, weekdays

Table = dict[str, Any]

# An ordinary week, the weeks in which the clocks change, and the one before Easter.
MONDAYS = [dt.date(2024, 9, 2)] * 3 + [dt.date(2025, 3, 24), dt.date(2024, 10, 21), dt.date(2025, 4, 14)]
DAYS_SHOWN_TO_RUN = 9  # after the range, so that any look-ahead has a plan too
# First hour and hours: one shift, two, a late one, a night, and round the clock.
SHIFTS = [(6, 10), (5, 17), (12, 14), (20, 12), (6, 24)]


class ShiftCase(NamedTuple):
    plant: Plant
    witness: Schedule  # a checked plan of the days to be planned
    state: State | None  # what the planner is told: the witness's start, or nothing


def random_shift_case(seed: int) -> ShiftCase:
    """One to three days, or a week, of a plant with a calendar, crews and switched supplies."""
    return _shown(*_drawn(np.random.default_rng([seed, 10]), f"Random shift plant {seed}"))


def random_grades_case(seed: int) -> ShiftCase:
    """Such a plant whose casting changes between two recipes, with just the room that its witness needs."""
    rng = np.random.default_rng([seed, 11])
    while True:
        plant, plan, grid, running = _drawn(rng, f"Random plant with grades {seed}", has_cold_recipe=False)
        plant = _with_grades(plant, plan, rng)
        plan = replace(plan, furnaces={f.name: _graded(plant, plan, f) for f in plant.furnaces})
        if not check_schedule(plant, plan):  # else some melt's ladles arrive on both sides of a change
            return _shown(plant, plan, grid, running)


def _with_grades(plant: Plant, plan: Schedule, rng: Generator) -> Plant:
    data = plant_to_dict(plant)
    data["recipes"] = [data["recipes"][0], data["recipes"][0] | {"name": "ductile"}]
    for line in data["lines"]:
        line["casting"] = [
            rate | {"days": WEEKDAYS[day], "recipe": pick(rng, ("warm", "ductile"))}
            for rate in line["casting"]
            for day in sorted(weekdays(rate.get("days", EVERY_DAY)))
        ]
    graded = plant_from_dict(data)
    for line, own in zip(data["lines"], graded.lines, strict=True):
        left_t = buffer_t(plant, plan, own.name) - cast_t(plant, own, plan.grid)
        changes = grades.changes if (grades := grades_of(graded, own, plan.grid)) else ()
        line["changeover_t"] = max([own.buffer_min_t, *(float(left_t[step - 1]) + 1e-4 for step in changes)])
    return plant_from_dict(data)


def _graded(plant: Plant, plan: Schedule, furnace: Furnace) -> FurnacePlan:
    """The furnace's melts, each under the recipe that its last ladle meets."""
    own, line = plan.furnaces[furnace.name], line_named(plant, furnace.line)
    grades, travel = (
        grades_of(plant, line, plan.grid),
        steps_up(line.ladle_travel_minutes, plant.step_minutes),
    )
    by_melt = {
        melt: grades.recipe_at(run.start + travel) if grades else str(line.casting[0].recipe)
        for melt, run in zip(own.melts, own.stages, strict=True)
    }
    return replace(own, recipes=tuple(by_melt[melt] for melt in own.melts))


def _shown(plant: Plant, plan: Schedule, grid: DayGrid, running: bool) -> ShiftCase:
    step = plan.grid.midnight_step((grid.date - plan.grid.date).days)
    return ShiftCase(
        plant, between(plant, plan, step, grid), state_at(plant, plan, step) if running else None
    )


def _drawn(rng: Generator, name: str, has_cold_recipe: bool = True) -> tuple[Plant, Schedule, DayGrid, bool]:
    """A plant, a checked plan around the days to be planned, those days, and whether they begin running."""
    date = pick(rng, MONDAYS) + dt.timedelta(days=whole_number(rng, (0, 6)))
    days, running = pick(rng, (1, 1, 1, 2, 3, 7)), rng.random() < 0.5
    data = _layout(rng, date)
    data["name"] = name
    for furnace in () if has_cold_recipe else data["furnaces"]:
        furnace.pop("cold_start", None)
    plant = plant_from_dict(_casting_times(data, 0))
    before = _days_since_cold(plant, date, at_least=whole_number(rng, (1, 3)) if running else 0)
    first = date - dt.timedelta(days=before)
    whole = DayGrid(first, TIMEZONE, plant.step_minutes, before + days + DAYS_SHOWN_TO_RUN)
    for factor in 0.8 ** np.arange(40):
        try:
            plant = plant_from_dict(_casting_times(data, factor))
        except InputError:  # more casting than the shifts can feed
            continue
        if not check_schedule(plant, plan := dispatch(plant, whole)):
            return plant, plan, DayGrid(date, TIMEZONE, plant.step_minutes, days), running
    raise AssertionError(f"{name} can't run: {check_schedule(plant, plan)[0]}")


def _days_since_cold(plant: Plant, date: dt.date, at_least: int) -> int:
    """Back to a midnight off shift."""
    for days in range(at_least, at_least + 7):
        if not on_shift(plant, DayGrid(date - dt.timedelta(days=days), TIMEZONE, plant.step_minutes))[0]:
            return days
    return at_least


def _casting_times(data: Table, factor: float) -> Table:
    def slowed(line: Table) -> list[Table]:
        return [
            rate | {"t_per_hour": round(float(rate["t_per_hour"] * factor), 3)} for rate in line["casting"]
        ]

    return data | {"lines": [line | {"casting": slowed(line)} for line in data["lines"]]}


def window_table(days: str, hour: float, hours: float) -> Table:
    start, end = (f"{int(at % 24):02}:{round(at % 1 * 60):02}" for at in (hour, hour + hours))
    return {"days": days, "from": start, "to": end}


def _layout(rng: Generator, date: dt.date) -> Table:
    step, count = pick(rng, (5, 10, 15, 15)), whole_number(rng, (1, 4))
    days, (hour, hours) = (
        pick(rng, ("mon-fri", "mon-fri", "mon-sat", "mon-thu", "mon,tue,thu,fri")),
        pick(rng, SHIFTS),
    )
    tonnes, has_crew = pick(rng, (1, 3, 6, 12)), rng.random() < 0.7
    kw, names = round(tonnes * rng.uniform(450, 850)), "AB"[: 2 if count > 1 and rng.random() < 0.25 else 1]
    unit_count = whole_number(rng, (math.ceil(count / 2), count))
    furnaces: list[Table] = [
        {"name": f"F{index + 1}", "recipe": "warm", "line": names[index * len(names) // count]}
        | {"power_unit": f"PU{index * unit_count // count + 1}"}
        for index in range(count)
    ]
    if rng.random() < 0.8:
        cold_start = {"after_minutes": pick(rng, (60, 240, 600)), "recipe": "cold"}
        furnaces = [furnace | {"cold_start": cold_start} for furnace in furnaces]
    if count > len(names) and rng.random() < 0.2:
        start = dt.datetime.combine(date, dt.time(whole_number(rng, (0, 23))))
        furnaces[0]["outages"] = [{"from": start, "to": start + dt.timedelta(hours=pick(rng, (2, 6, 30)))}]
    # Casting begins once a cold furnace can have tapped; it may pause for a meal and outlast the shift.
    lead, t_per_hour = pick(rng, (2, 3, 4)), count / len(names) * kw / 600 * rng.uniform(0.3, 0.7)
    spans = [(hour + lead, hours - lead + pick(rng, (-1, 0, 0, 1)))]
    if hours == 24 and rng.random() < 0.6:
        spans = [(hour, 24)]
    elif rng.random() < 0.4 and hour + lead + 3.5 < 24:
        spans = [(hour + lead, 3), (hour + lead + 3.5, spans[0][1] - 3.5)]
    casting = [window_table(days, *span) | {"t_per_hour": t_per_hour} for span in spans]
    data = {
        "format": 2,
        "synthetic": True,
        "timezone": TIMEZONE,
        "step_minutes": step,
        "baseline_minutes": 30 if step == 10 else 15,
        "safety_minutes": 0,  # the witness keeps none
        "hold_minutes": pick(rng, (0, 15, 15, 30)),
        "shifts": [window_table(days, hour, hours)],
        "recipes": random_recipes(rng, tonnes, kw, step, has_crew),
        "power_units": [
            {"name": f"PU{index + 1}", "max_kw": kw * pick(rng, (1, 1, 1.5)), "switched": rng.random() < 0.5}
            for index in range(unit_count)
        ],
        "lines": [_line(rng, name, tonnes, step) | {"casting": casting} for name in names],
        "furnaces": furnaces,
    }
    if has_crew:
        breaks = [window_table("mon-sun", hour + 5, 0.5)] if rng.random() < 0.6 else []
        data["crews"] = [{"name": "deck", "count": pick(rng, (1, 1, 2)), "breaks": breaks}]
    if rng.random() < 0.2:
        closed = date + dt.timedelta(days=whole_number(rng, (-1, 2)))
        data["closed"] = [{"from": closed, "to": closed + dt.timedelta(days=whole_number(rng, (0, 2)))}]
    if rng.random() < 0.3:
        data["holiday_country"] = "DK"
    if unit_count > 1 and rng.random() < 0.25:
        data["max_kw"] = round(kw * rng.uniform(1, unit_count))
    return data


def _line(rng: Generator, name: str, tonnes: float, step: int) -> Table:
    min_t, room_t = tonnes * pick(rng, (0, 0.5)), tonnes * pick(rng, (1.5, 2.5, 4, 8))
    return {
        "name": name,
        "buffer_min_t": min_t,
        "buffer_max_t": min_t + room_t,
        "buffer_start_t": round(min_t + room_t * rng.uniform(0.3, 1), 2),
        "holding_kw": pick(rng, (0, 15)) * tonnes,
        "holding_kw_per_t": pick(rng, (0, 4, 8)),
        "ladles": pick(rng, (1, 2)),
        "ladle_travel_minutes": pick(rng, (0, 5, step)),
        "ladle_round_trip_minutes": max(10, step),
    }


def random_recipes(rng: Generator, tonnes: float, kw: float, step: int, has_crew: bool) -> list[Table]:
    by_crew, loss_kw = {"crew": "deck"} if has_crew else {}, round(tonnes * rng.uniform(8, 25))
    heat = {"kind": "energy", "min_kw": round(kw * pick(rng, (0, 0.1))), "max_kw": kw, "loss_kw": loss_kw}
    melting = {"name": "melting", **heat, "energy_kwh": round(tonnes * rng.uniform(480, 580))}
    melting |= {"unattended": rng.random() < 0.15, "may_pause": not (heat["min_kw"] and rng.random() < 0.3)}
    if rng.random() < 0.3:
        melting["ramp"] = {"start_kw": round(0.4 * kw), "kw_per_minute": round(0.3 * kw / step, 1)}
    if rng.random() < 0.3:
        splash = {"splash_kwh": round(0.1 * kw), "splash_kw": round(0.9 * kw)}
        melting["corridor"] = splash | {"overflow_minutes": 20, "overflow_kw": round(0.3 * kw)}
    loading = {"name": "loading", "kind": "time", "min_minutes": pick(rng, (10, 15, 30))} | by_crew
    rest: list[Table] = []
    if rng.random() < 0.7:
        rest += [
            {"name": "analysis", "kind": "time", "min_minutes": 10, "max_minutes": 45, "loss_kw": loss_kw},
            {"name": "overheating", **heat, "energy_kwh": 40 * tonnes, "max_minutes": 30},
        ]
    taps = whole_number(rng, (1, 3))
    tap = {"kind": "tap", "tonnes": round(tonnes / taps, 3), "min_minutes": 10} | by_crew
    tap["max_minutes"] = pick(rng, (15, 30, 60))
    if rng.random() < 0.3:
        tap["reheat"] = {"after_minutes": 20, "kwh": 6 * tonnes, "max_kw": round(kw / 5)}
    rest += [{"name": f"tapping {number + 1}"} | tap for number in range(taps)]
    cold = melting | {"energy_kwh": round(melting["energy_kwh"] * rng.uniform(1.05, 1.3))}
    cold["max_kw"] = round(kw * pick(rng, (0.6, 0.8, 1)))

    def limited(stage: Table) -> Table:
        steps, _ = fastest(Stage(**stage), 0.0, kw, step)
        return stage | {"max_minutes": step * math.ceil(steps * pick(rng, (1.2, 2, 3)))}

    return [
        {"name": name, "stages": [loading, limited(stage), *rest]}
        for name, stage in (("warm", melting), ("cold", cold))
    ]
