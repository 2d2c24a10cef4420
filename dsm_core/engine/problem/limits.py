"""What furnaces share, as limits on the grid: power, ladles, crews, grades and the buffer."""

from collections.abc import Sequence

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.engine.problem.problem import Buffer, Limit
from dsm_core.engine.problem.stages import NO_LIMIT
from dsm_core.plant import Furnace, Line, Plant
from dsm_core.plant.grades import changeover_t, grades_of
from dsm_core.plant.on_grid import cast_t, crew_count, plant_cap_kw, steps_up
from dsm_core.schedule import LineState, State


def padded(cap: np.ndarray, steps: int) -> np.ndarray:
    """A cap for each column: there is none in the run-out or the day after."""
    return np.append(np.minimum(cap, NO_LIMIT), np.full(steps + 1 - len(cap), NO_LIMIT))


def buffer_of(
    plant: Plant,
    line: Line,
    grid: DayGrid,
    steps: int,
    state: State | None,
    ladles_t: np.ndarray,
    casting_t: np.ndarray | None = None,
) -> Buffer:
    """`casting_t` is a re-plan's own casting. The level may then be under its minimum while none is cast."""
    start = state.lines[line.name] if state else LineState(line.buffer_start_t, ())
    travel_steps = steps_up(line.ladle_travel_minutes, grid.step_minutes)
    cast = np.append(
        cast_t(plant, line, grid) if casting_t is None else casting_t, np.zeros(steps - grid.steps)
    )
    unfilled_t = start.buffer_t - (np.cumsum(cast) - cast)
    for ladle in start.ladles:
        unfilled_t[max(travel_steps - round(ladle.minutes_away / grid.step_minutes), 0) :] += ladle.tonnes
    least_t = line.buffer_min_t - (unfilled_t - cast)
    if casting_t is not None:
        least_t = np.maximum.accumulate(np.where(cast > 0, least_t, min(least_t[0], 0.0)))
    most_t, grades = line.buffer_max_t - unfilled_t, grades_of(plant, line, grid)
    for step in grades.changes if grades else ():
        most_t[:step] = np.minimum(most_t[:step], changeover_t(plant, line) - (unfilled_t - cast)[step - 1])
    most_t = np.maximum(most_t, 0)  # a buffer found too full just takes nothing
    return Buffer(
        name=line.name,
        travel_steps=travel_steps,
        holding_kw=line.holding_kw,
        holding_kw_per_t=line.holding_kw_per_t,
        unfilled_t=unfilled_t,
        needed_t=least_t,
        least_t=np.append(whole_ladles(least_t, ladles_t), least_t[-1]),
        most_t=padded(-whole_ladles(-most_t[: grid.steps], ladles_t), steps),
        changes=grades.changes if grades else (),
    )


def whole_ladles(tonnes: np.ndarray, ladles_t: np.ndarray) -> np.ndarray:
    """Round up to what whole ladles can bring. That loses no schedule and tightens every relaxation."""
    kilos = np.round(ladles_t * 1000)
    if not kilos.any() or not np.allclose(kilos, ladles_t * 1000, rtol=0, atol=1e-7):
        return tonnes
    unit_t = np.gcd.reduce(kilos.astype(np.int64)) / 1000
    return np.ceil((tonnes - 1e-7) / unit_t) * unit_t


def power_limits(
    plant: Plant, grid: DayGrid, steps: int, furnaces: Sequence[Furnace], top_kw: np.ndarray
) -> tuple[Limit, ...]:
    """Only limits that can bind: a furnace alone on its unit has that cap in its stages."""
    limits, reachable_kw = [], 0.0
    for unit in plant.power_units:
        members = np.array([furnace.power_unit == unit.name for furnace in furnaces], dtype=bool)
        most_kw = top_kw[members].max(initial=0) if unit.switched else unit.max_kw
        reachable_kw += min(most_kw, top_kw[members].sum())
        if top_kw[members].sum() > most_kw:
            cap_kw = padded(np.full(grid.steps, most_kw), steps)
            limits.append(Limit("power_unit", unit.name, members, cap_kw, float(most_kw) * unit.switched))
    cap_kw = padded(plant_cap_kw(plant, grid), steps)
    if cap_kw.min() < reachable_kw:
        limits.append(Limit("plant_power", plant.name, np.ones(len(furnaces), bool), cap_kw))
    return tuple(limits)


def ladle_limits(
    plant: Plant,
    grid: DayGrid,
    steps: int,
    state: State | None,
    lines: Sequence[Line],
    furnace_line: np.ndarray,
) -> list[Limit]:
    """Ladles that are under way at the start are taken off the caps."""
    away = np.zeros((len(lines), grid.steps))
    for index, line in enumerate(lines):
        trip_steps = steps_up(line.ladle_round_trip_minutes, grid.step_minutes)
        for ladle in state.lines[line.name].ladles if state else ():
            away[index, : max(trip_steps - round(ladle.minutes_away / grid.step_minutes), 0)] += 1
    limits = [
        Limit("line_ladles", line.name, furnace_line == index, padded(line.ladles - away[index], steps))
        for index, line in enumerate(lines)
    ]
    if plant.ladles is not None and plant.ladles < sum(line.ladles for line in lines):
        cap = padded(plant.ladles - away.sum(axis=0), steps)
        limits.append(Limit("plant_ladles", plant.name, np.ones(len(furnace_line), bool), cap))
    return limits


def grade_limits(
    plant: Plant, grid: DayGrid, steps: int, lines: Sequence[Line], furnace_line: np.ndarray
) -> list[Limit]:
    """For each recipe of a line with several: no tap may begin whose ladle would meet another recipe."""
    limits, names = [], [recipe.name for recipe in plant.recipes]
    for index, line in enumerate(lines):
        if (grades := grades_of(plant, line, grid)) is None:
            continue
        arrivals = np.arange(grid.steps) + steps_up(line.ladle_travel_minutes, grid.step_minutes)
        met = grades.by_step[arrivals.clip(max=len(grades.by_step) - 1)]
        for place, recipe in enumerate(grades.recipes):
            cap = padded(np.where(met == place, np.inf, 0), steps)
            limits.append(Limit("grade", recipe, furnace_line == index, cap, grade=names.index(recipe)))
    return limits


def crew_limits(plant: Plant, grid: DayGrid, steps: int, stages: np.ndarray, furnaces: int) -> list[Limit]:
    """A limit for each crew that some stage holds."""
    limits = []
    for index, crew in enumerate(plant.crews):
        members = np.isin(np.arange(furnaces), stages["furnace"][stages["crew"] == index])
        if members.any():
            limits.append(
                Limit("crew", crew.name, members, padded(crew_count(crew, grid), steps), crew=index)
            )
    return limits
