"""Power, buffer level and ladles over time. A schedule may hold only some of the plant's lines."""

from collections.abc import Iterable, Iterator

import numpy as np

from dsm_core.errors import InputError
from dsm_core.plant.model import Crew, Furnace, Line, Plant, Stage
from dsm_core.plant.on_grid import min_steps, steps_up
from dsm_core.schedule.days import each_day, repeats_days
from dsm_core.schedule.legs import legs_of
from dsm_core.schedule.schedule import Schedule, cast_in, furnace_start, line_start, stages_run


def melting_kw(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """Power of the furnaces in each step."""
    names = {item.name for item in lines_in(plant, schedule, line)}
    return power_of(schedule, (furnace for furnace in plant.furnaces if furnace.line in names))


def holding_kw(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """Power of the pouring furnaces in each step."""
    total_kw = np.zeros(schedule.grid.steps)
    for item in lines_in(plant, schedule, line):
        total_kw += item.holding_kw + item.holding_kw_per_t * buffer_t(plant, schedule, item.name)
    total_kw[: schedule.known_step] = 0
    return total_kw


def baseline_kw(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """Mean melting power in each baseline interval."""
    return interval_means(plant, melting_kw(plant, schedule, line))


def buffer_t(plant: Plant, schedule: Schedule, line: str) -> np.ndarray:
    """The level in each step: after that step's ladles have arrived, before its metal is cast."""
    if repeats_days(plant, schedule):
        return np.concatenate([buffer_t(own, day, line) for _, own, day in each_day(plant, schedule)])
    if schedule.restarts:
        legs = legs_of(plant, schedule)
        return np.concatenate([np.zeros(legs[0][0]), *(buffer_t(plant, leg, line) for _, leg in legs)])
    grid, item = schedule.grid, line_named(plant, line)
    travel = steps_up(item.ladle_travel_minutes, grid.step_minutes)
    arrived_t = np.zeros(grid.steps)
    for start, tonnes in ladle_trips(plant, schedule, item):
        if start + travel < grid.steps:
            arrived_t[max(0, start + travel)] += tonnes
    cast = cast_in(plant, schedule, item)
    return line_start(schedule, item).buffer_t + np.cumsum(arrived_t - cast) + cast


def ladles_away(plant: Plant, schedule: Schedule, line: Line) -> np.ndarray:
    """How many of a line's ladles are in use in each step."""
    round_trip = steps_up(line.ladle_round_trip_minutes, schedule.grid.step_minutes)
    away = np.zeros(schedule.grid.steps, dtype=int)
    for start, _ in ladle_trips(plant, schedule, line):
        away[max(0, start) : max(0, start + round_trip)] += 1
    return away


def crew_held(plant: Plant, schedule: Schedule, crew: Crew) -> np.ndarray:
    """A stage holds one of its crew for its least steps."""
    held = np.zeros(schedule.grid.steps, dtype=int)
    for stage, start in _stage_starts(plant, schedule, plant.furnaces):
        if stage.crew == crew.name:
            held[max(0, start) : max(0, start + min_steps(stage, schedule.grid.step_minutes))] += 1
    return held


def taps(plant: Plant, schedule: Schedule, line: str) -> Iterator[tuple[int, float]]:
    """The step at which each of a line's ladles leaves within the schedule, and its tonnes."""
    if repeats_days(plant, schedule):
        for begin, fitted, day in each_day(plant, schedule):
            yield from ((begin + start, tonnes) for start, tonnes in taps(fitted, day, line))
        return
    own = (item for item in plant.furnaces if item.line == line)
    for stage, start in _stage_starts(plant, schedule, own, only_taps=True):
        if start >= 0:
            yield start, stage.tonnes


def ladle_trips(plant: Plant, schedule: Schedule, line: Line) -> Iterator[tuple[int, float]]:
    """As `taps`, after the ladles that the start state has under way: those left at a negative step."""
    for ladle in line_start(schedule, line).ladles:
        yield -round(ladle.minutes_away / schedule.grid.step_minutes), ladle.tonnes
    yield from taps(plant, schedule, line.name)


def _stage_starts(
    plant: Plant, schedule: Schedule, furnaces: Iterable[Furnace], only_taps: bool = False
) -> Iterator[tuple[Stage, int]]:
    """A stage that the start state finds running began at a negative step."""
    for furnace in furnaces:
        if (plan := schedule.furnaces.get(furnace.name)) is not None:
            state = furnace_start(schedule, furnace.name)
            earlier = round(state.minutes / schedule.grid.step_minutes) if state.running else 0
            for item, run in zip(stages_run(plant, furnace, plan), plan.stages, strict=False):
                if not only_taps or item.stage.kind == "tap":
                    yield item.stage, run.start - earlier
                earlier = 0


def power_of(schedule: Schedule, furnaces: Iterable[Furnace]) -> np.ndarray:
    """The power of these furnaces together in each step, in kW."""
    plans = (schedule.furnaces[furnace.name] for furnace in furnaces if furnace.name in schedule.furnaces)
    return sum((plan.power_kw for plan in plans), np.zeros(schedule.grid.steps))


def interval_means(plant: Plant, per_step: np.ndarray) -> np.ndarray:
    """The mean of each baseline interval."""
    # A half-hour clock change can leave a short last interval.
    interval = np.arange(len(per_step)) // (plant.baseline_minutes // plant.step_minutes)
    return np.bincount(interval, per_step) / np.bincount(interval)


def lines_in(plant: Plant, schedule: Schedule, line: str | None = None) -> tuple[Line, ...]:
    """The line named, or else every line that the schedule holds."""
    if line is not None:
        return (line_named(plant, line),)
    if all(furnace.name in schedule.furnaces for furnace in plant.furnaces):
        return plant.lines
    names = {furnace.line for furnace in plant.furnaces if furnace.name in schedule.furnaces}
    return tuple(item for item in plant.lines if item.name in names)


def line_named(plant: Plant, name: str) -> Line:
    """The plant's line of this name. Raises `InputError` if there is none."""
    for line in plant.lines:
        if line.name == name:
            return line
    raise InputError(f"There is no line '{name}'; the plant has {', '.join(x.name for x in plant.lines)}.")
