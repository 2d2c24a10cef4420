"""Synthetic plants that surely have a schedule: one is drawn first, and the limits are set around it."""

import datetime as dt
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.random import Generator

from dsm_core.clock import DayGrid
from dsm_core.plant import Plant, plant_from_dict
from dsm_core.plant.on_grid import RunStage, cast_t, day_run, may_finish_early
from dsm_core.schedule import FurnacePlan, Schedule, StageRun, buffer_t, melting_kw
from dsm_core.schedule.measures import ladles_away, power_of, taps
from dsm_core.schedule.stage_energy import stage_accounts

Table = dict[str, Any]


@dataclass(frozen=True)
class Size:
    """Choices for the step; the others are ranges, both ends included."""

    step_minutes: tuple[int, ...]
    furnaces: tuple[int, int]
    melts: tuple[int, int]
    stages: tuple[int, int]


SIZES = {
    "tiny": Size((60, 60, 30), furnaces=(1, 2), melts=(1, 2), stages=(3, 4)),
    "small": Size((15, 20, 30), furnaces=(2, 4), melts=(2, 4), stages=(3, 6)),
    "medium": Size((5, 10, 15), furnaces=(3, 8), melts=(4, 10), stages=(5, 8)),
}
TIMEZONE = "Europe/Copenhagen"
# Mostly an ordinary day; else one of 23 or of 25 hours.
DATES = [dt.date(2024, 9, 5)] * 6 + [dt.date(2024, 3, 31), dt.date(2024, 10, 27)]
NO_LIMIT = 1_000_000


def random_plant(seed: int, size: Literal["tiny", "small", "medium"] = "small") -> tuple[Plant, Schedule]:
    """A plant, and a schedule that passes the checker on the day `schedule.grid`."""
    rng = np.random.default_rng([seed, list(SIZES).index(size)])
    data = _layout(rng, SIZES[size], true_to_life=size == "medium") | {"name": f"Random {size} plant {seed}"}
    loose = plant_from_dict(data)
    grid = DayGrid(pick(rng, DATES), TIMEZONE, loose.step_minutes)
    witness = Schedule(grid, {f.name: _draw_day(rng, day_run(loose, f), grid) for f in loose.furnaces})
    _limit_stages(rng, data, loose, witness)
    _limit_power(rng, data, loose, witness)
    _limit_ladles(rng, data, loose, witness)
    _limit_buffers(rng, data, loose, witness)
    return plant_from_dict(data), witness


def pick(rng: Generator, choices: Any) -> Any:
    return choices[rng.integers(len(choices))]


def whole_number(rng: Generator, ends: tuple[int, int]) -> int:
    return int(rng.integers(*ends, endpoint=True))


def _leeway(rng: Generator) -> float:
    return pick(rng, (1.0, 1.05, 1.2, 1.5))


def _layout(rng: Generator, size: Size, true_to_life: bool) -> Table:
    """A plant with its structure and energies, and no limit that binds."""
    step, count = pick(rng, size.step_minutes), whole_number(rng, size.furnaces)
    recipes = [_recipe(rng, f"recipe {i + 1}", size, true_to_life) for i in range(whole_number(rng, (1, 2)))]
    lines = [_line(rng, name, step) for name in "AB"[: 2 if count > 1 and rng.random() < 0.4 else 1]]
    unit_count = whole_number(rng, (math.ceil(count / 2), count))
    # Even a 23-hour day leaves some steps to spare.
    most_melts = int(0.75 * 23 * 60 / step) // max(len(recipe["stages"]) for recipe in recipes)
    usual_melts = whole_number(rng, size.melts)
    furnaces = []
    for index in range(count):
        melts = min(most_melts, max(size.melts[0], usual_melts - whole_number(rng, (0, 1))))
        cycle = [pick(rng, recipes) for _ in range(melts)]
        furnaces.append(
            {
                "name": f"F{index + 1}",
                "line": lines[index * len(lines) // count]["name"],
                "power_unit": f"PU{index * unit_count // count + 1}",
                "recipe": [recipe["name"] for recipe in cycle] if rng.random() < 0.3 else cycle[0]["name"],
                "melts": melts,
                "start_stage": cycle[0]["stages"][
                    0 if rng.random() < 0.3 else rng.integers(len(cycle[0]["stages"]))
                ]["name"],
            }
        )
    return {
        "format": 1,
        "synthetic": True,
        "timezone": TIMEZONE,
        "step_minutes": step,
        "baseline_minutes": {5: 15, 10: 30, 20: 60}.get(step, step),
        "recipes": recipes,
        "power_units": [{"name": f"PU{index + 1}", "max_kw": NO_LIMIT} for index in range(unit_count)],
        "lines": lines,
        "furnaces": furnaces,
    }


def _recipe(rng: Generator, name: str, size: Size, true_to_life: bool) -> Table:
    count = whole_number(rng, size.stages)
    if true_to_life:
        tap_count = whole_number(rng, (1, min(3, count - 4)))
        kinds = ["time"] + ["energy"] * (count - tap_count - 3) + ["time", "energy"] + ["tap"] * tap_count
    else:
        kinds = ["energy", "tap"] + [pick(rng, ("time", "time", "energy", "tap")) for _ in range(count - 2)]
        rng.shuffle(kinds)
    ladle_t = [pick(rng, (1.5, 2, 3, 4, 6)) for _ in range(kinds.count("tap"))]
    energy_kwh = list(sum(ladle_t) * rng.uniform(480, 620) * rng.dirichlet([3] * kinds.count("energy")))
    loss_kw = sum(ladle_t) * (15 if true_to_life else 5)
    stages = []
    for index, kind in enumerate(kinds):
        stage: Table = {"name": f"{kind} {index + 1}", "kind": kind}
        if kind == "tap":
            stage["tonnes"] = ladle_t.pop()
            if rng.random() < 0.6:
                after_minutes = pick(rng, (20, 45) if true_to_life else (45, 90, 120))
                stage["reheat"] = {
                    "after_minutes": after_minutes,
                    "kwh": whole_number(rng, (20, 80)),
                    "max_kw": 1,
                }
        elif kind == "energy":
            stage |= {"energy_kwh": math.ceil(energy_kwh.pop()) + 20, "max_kw": NO_LIMIT}
        # A time stage without loss is the empty furnace, which may wait without end.
        if kind == "energy" or (kind == "time" and index and rng.random() < (1 if true_to_life else 0.6)):
            stage["loss_kw"] = math.ceil(loss_kw * rng.uniform(0.3, 1.2))
        if kind == "time" and "loss_kw" in stage:
            stage["max_minutes"] = NO_LIMIT
        stages.append(stage)
    return {"name": name, "stages": stages}


def _line(rng: Generator, name: str, step: int) -> Table:
    travel = pick(rng, (0, 0.6, 1, 1)) * step
    return {
        "name": name,
        "buffer_min_t": 0,
        "buffer_max_t": NO_LIMIT,
        "buffer_start_t": 0,
        "holding_kw_per_t": pick(rng, (0, 4, 8, 12)),
        "ladles": 1,
        "ladle_travel_minutes": travel,
        "ladle_round_trip_minutes": travel + pick(rng, (0, 1, 1, 1.5)) * step,
        "casting": [{"from": "00:00", "t_per_hour": 0}],
    }


def _draw_day(rng: Generator, run: tuple[RunStage, ...], grid: DayGrid) -> FurnacePlan:
    melt_kwh = sum(item.stage.energy_kwh for item in run) / sum(item.stage.kind == "energy" for item in run)
    weights = [_time_weight(item, melt_kwh) for item in run] + [1.0 * may_finish_early(run)]
    shares = np.array(weights) * rng.uniform(0.6, 1.4, len(weights))
    extra = np.round(np.cumsum(shares) / shares.sum() * (grid.steps - len(run))).astype(int)
    ends = (extra[:-1] + np.arange(1, len(run) + 1)).tolist()
    stages = tuple(
        StageRun(item.stage.name, *span) for item, *span in zip(run, [0, *ends[:-1]], ends, strict=True)
    )
    power_kw = np.zeros(grid.steps)
    for account in stage_accounts(run, FurnacePlan(stages, power_kw), grid.step_minutes):
        steps = len(account.power_kw)
        shape = rng.uniform(0.6, 1, steps)
        if steps > 2 and rng.random() < 0.15:
            shape[rng.integers(steps)] = 0
        power_kw[account.start :][:steps] = shape / shape.sum() * account.needs_kwh / grid.step_hours
    return FurnacePlan(stages, power_kw)


def _time_weight(item: RunStage, usual_kwh: float) -> float:
    if item.stage.kind == "energy":
        return 2 * item.stage.energy_kwh / usual_kwh
    return 2.0 if item.stage.kind == "time" and item.stage.max_minutes is None else 0.6


def _limit_stages(rng: Generator, data: Table, plant: Plant, witness: Schedule) -> None:
    seen = defaultdict(list)
    for furnace in plant.furnaces:
        plan = witness.furnaces[furnace.name]
        for item, (name, start, end) in zip(day_run(plant, furnace), plan.stages, strict=True):
            seen[item.recipe, name].append(plan.power_kw[start:end])
    step = plant.step_minutes
    for recipe in data["recipes"]:
        for stage in recipe["stages"]:
            if not (powers := seen[recipe["name"], stage["name"]]):
                continue
            off_grid = pick(rng, (0, 0, 0.4))
            least, most = min(map(len, powers)), max(map(len, powers))
            if stage["kind"] != "energy" or rng.random() < 0.3:
                stage["min_minutes"] = (whole_number(rng, (math.ceil(least / 3), least)) - off_grid) * step
            if "max_minutes" in stage or (stage["kind"] != "time" and rng.random() < 0.85):
                stage["max_minutes"] = (math.ceil(most * _leeway(rng)) + off_grid) * step
            if stage["kind"] == "energy":
                stage |= _energy_limits(rng, powers, step)
            elif "reheat" in stage:
                stage["reheat"]["max_kw"] = max(1, math.ceil(max(map(np.max, powers)) * _leeway(rng)))


def _energy_limits(rng: Generator, powers: list[np.ndarray], step: int) -> Table:
    all_kw = np.concatenate(powers)
    limits: Table = {
        "min_kw": math.floor(all_kw[all_kw > 0].min() * pick(rng, (0, 0.4, 0.7, 1))),
        "max_kw": math.ceil(all_kw.max() * _leeway(rng) ** 2),
    }
    if all_kw.all() and limits["min_kw"] and rng.random() < 0.3:
        limits["may_pause"] = False
    if rng.random() < 0.35:
        rate = round(all_kw.max() / step * rng.uniform(0.1, 0.5), 2)
        start_kw = max((kw - rate * step * np.cumsum(kw > 0)).max() for kw in powers)
        limits["ramp"] = {"start_kw": max(0, math.ceil(start_kw * _leeway(rng))), "kw_per_minute": rate}
    if rng.random() < 0.35:
        kwh = np.concatenate([np.cumsum(kw) * step / 60 for kw in powers])
        hours = np.concatenate([np.arange(1, len(kw) + 1) * step / 60 for kw in powers])
        splash_kw, overflow_kw = (
            math.ceil(all_kw.mean() * share) for share in (_leeway(rng), rng.uniform(0.4, 1))
        )
        limits["corridor"] = {
            "splash_kwh": max(0, math.ceil((kwh - splash_kw * hours).max() * _leeway(rng))),
            "splash_kw": splash_kw,
            "overflow_minutes": max(0, math.ceil(60 * (hours - kwh / overflow_kw).max() * _leeway(rng))),
            "overflow_kw": overflow_kw,
        }
    return limits


def _limit_power(rng: Generator, data: Table, plant: Plant, witness: Schedule) -> None:
    for unit in data["power_units"]:
        kw = power_of(witness, (furnace for furnace in plant.furnaces if furnace.power_unit == unit["name"]))
        unit["max_kw"] = math.ceil(kw.max() * _leeway(rng))
    kw = melting_kw(plant, witness)
    if rng.random() < 0.3:
        data["max_kw"] = math.ceil(kw.max() * _leeway(rng))
    if rng.random() < 0.3:
        hour, hours = whole_number(rng, (0, 23)), whole_number(rng, (1, 4))
        inside = (witness.grid.wall_minutes // 60 - hour) % 24 < hours
        window = {"from": f"{hour:02}:00", "to": f"{(hour + hours) % 24:02}:00"}
        data["power_windows"] = [window | {"max_kw": math.ceil(kw[inside].max(initial=0) * _leeway(rng))}]


def _limit_ladles(rng: Generator, data: Table, plant: Plant, witness: Schedule) -> None:
    away = np.array([ladles_away(plant, witness, line) for line in plant.lines])
    for line, own in zip(data["lines"], away, strict=True):
        line["ladles"] = max(1, int(own.max())) + pick(rng, (0, 0, 1))
    if len(away) > 1 and rng.random() < 0.4:
        data["ladles"] = max(1, int(away.sum(axis=0).max()))


def _limit_buffers(rng: Generator, data: Table, plant: Plant, witness: Schedule) -> None:
    for line in data["lines"]:
        hours = [0, *sorted(rng.choice(np.arange(1, 24), whole_number(rng, (0, 2)), replace=False).tolist())]
        rates = rng.uniform(0.75, 1.25, len(hours))
        tapped_t = sum(tonnes for _, tonnes in taps(plant, witness, line["name"]))
        rates *= tapped_t * pick(rng, (1, 1, 0.97, 1.03)) / (rates @ np.diff([*hours, 24]))
        line["casting"] = [
            {"from": f"{hour:02}:00", "t_per_hour": round(float(rate), 3)}
            for hour, rate in zip(hours, rates, strict=True)
        ]
    casting = plant_from_dict(data)
    for line, model in zip(data["lines"], casting.lines, strict=True):
        change_t = buffer_t(casting, witness, model.name)
        fall_t, rise_t = (
            max(0, (cast_t(casting, model, witness.grid) - change_t).max()),
            max(0, change_t.max()),
        )
        below_t, above_t = ((fall_t + rise_t) * (_leeway(rng) - 1) for _ in range(2))
        line["buffer_min_t"] = pick(rng, (0, 2, 5))
        line["buffer_start_t"] = math.ceil(100 * (line["buffer_min_t"] + fall_t + below_t)) / 100
        line["buffer_max_t"] = math.ceil(100 * (line["buffer_start_t"] + rise_t + above_t)) / 100
