"""Synthetic jobbing shops with lists that can surely be made: the windows are drawn around a checked plan."""

import datetime as dt
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.dispatch import fastest
from benchmarks.random_plants import TIMEZONE, pick, whole_number
from benchmarks.random_shift_plants import MONDAYS, random_recipes, window_table
from dsm_core.clock import DayGrid
from dsm_core.plant import Furnace, Heat, Plant, plant_from_dict, with_heats
from dsm_core.plant.melts import may_make
from dsm_core.plant.on_grid import crew_count, in_service, min_steps, on_shift, plant_cap_kw, warm_steps
from dsm_core.schedule import FurnacePlan, Schedule, StageRun, check_schedule

SHIFTS = [(6, 10), (5, 15), (5, 17), (20, 12), (6, 24)]  # first hour and hours
SLACK_HOURS = (0, 0.5, 2, 2, 4, 8)  # the most by which a window reaches past its witness, on either side


def random_heats_case(seed: int, most_heats: int = 40) -> tuple[Plant, Schedule]:
    """A shop with a list for one to three days, and a checked plan of it."""
    rng = np.random.default_rng([seed, 12])
    while True:
        date = pick(rng, MONDAYS) + dt.timedelta(days=whole_number(rng, (0, 4)))
        plant = plant_from_dict(_layout(rng, date) | {"name": f"Random jobbing shop {seed}"})
        grid = DayGrid(date, TIMEZONE, plant.step_minutes, pick(rng, (1, 1, 2, 3)))
        plant, witness = random_list(plant, grid, rng, most_heats, pick(rng, (0.5, 0.8, 1)))
        if plant.heats and not check_schedule(plant, witness):  # a hold time can forbid the fastest powers
            return plant, witness


def random_list(
    plant: Plant, grid: DayGrid, rng: Generator, most_heats: int, busy: float
) -> tuple[Plant, Schedule]:
    """The plant with a list that keeps its furnaces about so `busy`, and a plan of it at full speed."""
    shop, heats, ends = _Shop(plant, grid), list[Heat](), list[int]()
    furnaces, slack = list(plant.furnaces), pick(rng, SLACK_HOURS) / grid.step_hours
    while furnaces and len(heats) < most_heats:
        furnace, recipe = min(furnaces, key=lambda own: shop.free[own.name]), pick(rng, plant.recipes)
        recipe = recipe if recipe.tonnes <= (furnace.capacity_t or np.inf) else plant.recipes[-1]
        tonnes, now = round(recipe.tonnes * rng.uniform(0.6, 1), 2), grid.time(0).replace(tzinfo=None)
        heat = Heat(name=f"H{len(heats) + 1}", recipe=recipe.name, tonnes=tonnes, pour_from=now, pour_by=now)
        idle = round(rng.exponential(90 / grid.step_minutes * (1 / busy - 1)))
        if not may_make(furnace, heat) or (runs := shop.make(heat, furnace, idle)) is None:
            furnaces.remove(furnace)
            continue
        taps = [run for run, stage in zip(runs, recipe.stages, strict=True) if stage.kind == "tap"]
        first, last = taps[0].start - int(slack * rng.random()), taps[-1].end + int(slack * rng.random())
        earlier = [other.name for other, end in zip(heats, ends, strict=True) if end <= runs[0].start][-2:]
        terms = {
            "pour_from": grid.time(max(first, 0)).replace(tzinfo=None, fold=0),
            "pour_by": grid.time(min(last, grid.steps)).replace(tzinfo=None, fold=0),
            "furnaces": (furnace.name,) if rng.random() < 0.2 else (),
            "after": pick(rng, earlier) if earlier and rng.random() < 0.15 else None,
        }
        heats.append(heat.model_copy(update=terms))
        ends.append(runs[-1].end)
    return with_heats(plant, heats), shop.schedule()


class _Shop:
    """Appends each heat to its furnace, as early as the heats before it allow."""

    def __init__(self, plant: Plant, grid: DayGrid) -> None:
        self.plant, self.grid, names = plant, grid, [furnace.name for furnace in plant.furnaces]
        self.free, self.power_kw = dict.fromkeys(names, 0), {name: np.zeros(grid.steps) for name in names}
        self.runs = {name: list[tuple[StageRun, str, int]]() for name in names}
        self.crews = {crew.name: crew_count(crew, grid) for crew in plant.crews}
        self.manned, self.cap_kw = on_shift(plant, grid), plant_cap_kw(plant, grid)

    def make(self, heat: Heat, furnace: Furnace, idle: int) -> list[StageRun] | None:
        plant, minutes, name = self.plant, self.grid.step_minutes, furnace.name
        stages = plant.model_copy(update={"heats": (heat,)}).recipe_named(heat.name).stages
        unit = next(unit for unit in plant.power_units if unit.name == furnace.power_unit)
        on_unit_kw = sum(self.power_kw[f.name] for f in plant.furnaces if f.power_unit == unit.name)
        room_kw = np.where(np.greater(on_unit_kw, 0) & unit.switched, 0, unit.max_kw - on_unit_kw)
        room_kw = np.minimum(room_kw, self.cap_kw - sum(self.power_kw.values()))
        is_open, melts = self.manned & in_service(furnace, self.grid), []
        for owed_kwh in (0.0, furnace.cold_start.extra_kwh if furnace.cold_start else 0.0):
            powers = []
            for stage in stages:
                if stage.kind == "energy":
                    (steps, kw), owed_kwh = fastest(stage, owed_kwh, unit.max_kw, minutes), 0.0
                else:
                    steps, kw = min_steps(stage, minutes), 0.0
                    owed_kwh += stage.loss_kw * steps * minutes / 60
                powers.append([kw] * steps)
            melts.append((np.cumsum([0, *map(len, powers)]).tolist(), np.concatenate(powers)))
        for start in range(self.free[name] + idle, self.grid.steps):
            borders, power_kw = melts[
                not self.runs[name] or start - self.free[name] > warm_steps(furnace, minutes)
            ]
            span = slice(start, start + len(power_kw))
            held = [
                self.crews[stage.crew][start + border :][: min_steps(stage, minutes)]
                for stage, border in zip(stages, borders, strict=False)
                if stage.crew
            ]
            fits = (
                span.stop < self.grid.steps
                and is_open[span].all()
                and (power_kw <= room_kw[span] + 1e-6).all()
            )
            if fits and all(crew.all() for crew in held):
                for crew in held:
                    crew -= 1
                self.power_kw[name][span], self.free[name] = power_kw, span.stop
                runs = [
                    StageRun(s.name, start + borders[at], start + borders[at + 1])
                    for at, s in enumerate(stages)
                ]
                self.runs[name] += [(run, heat.name, start) for run in runs]
                return runs
        return None

    def schedule(self) -> Schedule:
        plans = {}
        for name, runs in self.runs.items():
            stages, recipes, melts = zip(*runs, strict=True) if runs else ((), (), ())
            plans[name] = FurnacePlan(stages, self.power_kw[name], recipes, melts)
        return Schedule(self.grid, plans)


def _layout(rng: Generator, date: dt.date) -> dict[str, Any]:
    step, count, tonnes = pick(rng, (5, 5, 10, 15)), whole_number(rng, (1, 4)), pick(rng, (0.5, 2, 5))
    kw, has_crew, (hour, hours) = round(tonnes * rng.uniform(450, 850)), rng.random() < 0.7, pick(rng, SHIFTS)
    recipes = [
        random_recipes(rng, tonnes * share, kw * share, step, has_crew)[0] | {"name": name}
        for name, share in (("steel", 1), ("bronze", 0.5))
    ]
    units = whole_number(rng, (-(-count // 2), count))
    furnaces: list[dict[str, Any]] = [
        {"name": f"F{index + 1}", "power_unit": f"PU{index * units // count + 1}"}
        | {"capacity_t": tonnes * (pick(rng, (0.5, 1, 1)) if index else 1)}
        for index in range(count)
    ]
    if rng.random() < 0.6:
        cold_start = {
            "after_minutes": pick(rng, (30, 120, 600)),
            "extra_kwh": round(tonnes * rng.uniform(5, 25)),
        }
        furnaces = [furnace | {"cold_start": cold_start} for furnace in furnaces]
    if count > 1 and rng.random() < 0.2:
        start = dt.datetime.combine(date, dt.time(whole_number(rng, (0, 23))))
        furnaces[0]["outages"] = [{"from": start, "to": start + dt.timedelta(hours=pick(rng, (2, 6)))}]
    breaks = [window_table("mon-sun", hour + 5, 0.5)] if rng.random() < 0.6 else []
    return {
        "format": 3,
        "synthetic": True,
        "timezone": TIMEZONE,
        "step_minutes": step,
        "baseline_minutes": 30 if step == 10 else 15,
        "safety_minutes": 0,  # the witness keeps none
        "hold_minutes": pick(rng, (0, 15, 15, 30)),
        "max_kw": round(kw * rng.uniform(1, units)) if units > 1 and rng.random() < 0.25 else None,
        "shifts": [window_table(pick(rng, ("mon-fri", "mon-sat")), hour, hours)],
        "crews": [{"name": "deck", "count": pick(rng, (1, 1, 2)), "breaks": breaks}] if has_crew else None,
        "recipes": recipes,
        "power_units": [
            {"name": f"PU{index + 1}", "max_kw": kw * pick(rng, (1, 1, 1.5)), "switched": rng.random() < 0.5}
            for index in range(units)
        ],
        "furnaces": furnaces,
    }
