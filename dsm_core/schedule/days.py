"""The schedules of days that follow one another as one schedule, and a repeating plant's days apart again."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dsm_core.plant import Plant, fit_melts
from dsm_core.schedule.schedule import FurnacePlan, Schedule, StageRun, furnace_start


def joined_days(days: Sequence[Schedule]) -> Schedule:
    """Each day must begin in the state in which the one before ended. Melts are numbered anew."""
    furnaces = {}
    for name in days[0].furnaces:
        stages, recipes, melts, begin = list[StageRun](), list[str](), list[int](), 0
        for day in days:
            own = day.furnaces[name]
            goes_on = bool(stages) and furnace_start(day, name).running
            for at, run in enumerate(own.stages):
                if goes_on and at == 0:  # midnight cut this stage in two
                    stages[-1] = stages[-1]._replace(end=begin + run.end)
                    continue
                stages.append(StageRun(run.name, begin + run.start, begin + run.end))
                if own.melts:
                    is_new = at == 0 or own.melts[at] != own.melts[at - 1]
                    recipes.append(own.recipes[at])
                    melts.append((melts[-1] if melts else 0) + is_new)
            begin += day.grid.steps
        power_kw = np.concatenate([day.furnaces[name].power_kw for day in days])
        furnaces[name] = FurnacePlan(tuple(stages), power_kw, tuple(recipes), tuple(melts))
    return Schedule(replace(days[0].grid, days=len(days)), furnaces, days[0].start)


def repeats_days(plant: Plant, schedule: Schedule) -> bool:
    """Whether it has several days of a plant without shifts. Each of those begins afresh at midnight."""
    return not plant.shifts and schedule.grid.days > 1


def each_day(plant: Plant, schedule: Schedule) -> Iterator[tuple[int, Plant, Schedule]]:
    """For each day of such a schedule: its first step, the plant with that day's melts, and its part."""
    grid = schedule.grid
    starts = {name: [run.start for run in own.stages] for name, own in schedule.furnaces.items()}
    for day in range(grid.days):
        date, begin, end = (
            grid.date + dt.timedelta(days=day),
            grid.midnight_step(day),
            grid.midnight_step(day + 1),
        )
        furnaces = {}
        for name, own in schedule.furnaces.items():
            first = bisect_left(starts[name], begin) if day else 0
            last = bisect_left(starts[name], end) if day + 1 < grid.days else len(own.stages)
            stages = tuple(
                StageRun(run.name, run.start - begin, run.end - begin) for run in own.stages[first:last]
            )
            furnaces[name] = FurnacePlan(stages, own.power_kw[begin : end if day + 1 < grid.days else None])
        yield (
            begin,
            fit_melts(plant, date=date),
            Schedule(replace(grid, date=date, days=1), furnaces, schedule.start),
        )
