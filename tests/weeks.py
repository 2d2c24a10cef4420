"""Builders for small plants with shifts and their schedules. Steps are an hour long, so kW equal kWh."""

import datetime as dt

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.planning import Plan
from dsm_core.prices import DayPrices
from dsm_core.schedule import FurnacePlan, Schedule, StageRun
from tests.plants import furnace, heat, line, make_plant, tap, wait

MONDAY = dt.date(2025, 5, 12)
ALWAYS = [{"from": "00:00", "to": "00:00"}]


def window(start, end, days="mon-sun", **keys):
    return {"days": days, "from": f"{start:02}:00", "to": f"{end:02}:00"} | keys


def shift_plant(stages=None, furnaces=({},), lines=({},), **keys):
    """By default one furnace that may load, melt and tap at any time."""
    stages = stages or [wait(), heat(), tap()]
    return make_plant(
        furnaces=[furnace(f"F{n}", melts=None) | own for n, own in enumerate(furnaces, 1)],
        lines=[line(casting=[]) | own for own in lines],
        **{
            "format": 2,
            "shifts": ALWAYS,
            "safety_minutes": 0,
            "recipes": [{"name": "iron", "stages": stages}, {"name": "cold iron", "stages": stages}],
        }
        | keys,
    )


def melt(start, *stages, recipe="iron", first_stage=0):
    """Each stage as its powers or as a number of steps without power."""
    return start, stages, recipe, first_stage


def week_schedule(plant, days=1, date=MONDAY, start=None, **melts):
    """For each furnace its melts; one that is not named stands empty."""
    grid, plans = DayGrid(date, plant.timezone, plant.step_minutes, days), {}
    for item in plant.furnaces:
        rows, power_kw = [], np.zeros(grid.steps)
        for number, (now, stages, recipe, first_stage) in enumerate(melts.get(item.name, ()), 1):
            for stage, powers in zip(plant.recipe_named(recipe).stages[first_stage:], stages, strict=False):
                end = now + (powers if isinstance(powers, int) else len(powers))
                power_kw[now:end] = 0 if isinstance(powers, int) else powers
                rows.append((StageRun(stage.name, now, end), recipe, number))
                now = end
        runs, recipes, numbers = zip(*rows, strict=True) if rows else ((), (), ())
        plans[item.name] = FurnacePlan(runs, power_kw, recipes, numbers)
    return Schedule(grid, plans, start)


def week_result(days=7, date=MONDAY):
    """Two melts on each weekday, a cold and a warm one. MCT melts early, and on the last day once more."""
    plant = shift_plant(
        furnaces=[{"cold_start": {"after_minutes": 300, "recipe": "cold iron"}}, {}],
        lines=[{"casting": [window(8, 16, "mon-fri", t_per_hour=1)], "holding_kw": 10}],
        shifts=[window(5, 22, "mon-fri")],
    )
    workdays = [day for day in range(days) if (date + dt.timedelta(days=day)).weekday() < 5]

    def melts(hour):
        return [
            melt(24 * day + hour + later, 1, [1000], 1, recipe=recipe)
            for day in workdays
            for later, recipe in ((0, "cold iron"), (4, "iron"))
        ]

    extra = [melt(24 * day + 5, 1, [1000], 1) for day in workdays[-1:]]
    dates = (date + dt.timedelta(days=day) for day in range(days))
    prices = DayPrices.joined(
        DayPrices.of(day, plant.timezone, [100] * 11 + [40] * 13, True) for day in dates
    )
    schedule = week_schedule(plant, days, date, F1=melts(11))
    mct = week_schedule(plant, days, date, F1=melts(5), F2=extra)
    return Plan(plant, prices, schedule, mct, None, "quick", "highs", 0.0, (), 70.0)
