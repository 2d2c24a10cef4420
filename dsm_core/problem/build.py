"""From a plant to the problems of its independent groups of lines."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from dsm_core.clock import DayGrid
from dsm_core.plant import Furnace, Line, Plant
from dsm_core.plant.on_grid import cast_t, day_run, may_finish_early, plant_cap_kw, steps_up
from dsm_core.problem.problem import Buffer, Limit, Problem
from dsm_core.problem.stages import END, NO_LIMIT, stage_table


def group_problems(plant: Plant, grid: DayGrid) -> list[Problem]:
    """Lines that share a limit that can bind form one problem; the problems are independent."""
    whole = build_problem(plant, grid, plant.lines)
    linked = np.eye(len(plant.lines), dtype=bool)
    for limit in (*whole.power_limits, *whole.ladle_limits):
        lines = np.unique(whole.furnace_line[limit.furnaces])
        linked[np.ix_(lines, lines)] = True
    # A line without furnaces has nothing to search, so it rides along with another.
    linked[whole.furnace_line[:1], ~np.isin(np.arange(len(linked)), whole.furnace_line)] = True
    count, group = connected_components(linked, directed=False)
    if count == 1:
        return [whole]
    groups = [[line for line, at in zip(plant.lines, group, strict=True) if at == g] for g in range(count)]
    return [build_problem(plant, grid, lines) for lines in groups]


def build_problem(plant: Plant, grid: DayGrid, lines: Sequence[Line]) -> Problem:
    """The given lines as if they were the whole plant."""
    line_names = [line.name for line in lines]
    furnaces = [furnace for furnace in plant.furnaces if furnace.line in line_names]
    runs = [day_run(plant, furnace) for furnace in furnaces]
    unit_kw = {unit.name: unit.max_kw for unit in plant.power_units}
    stages = stage_table(runs, [unit_kw[furnace.power_unit] for furnace in furnaces], grid)
    furnace_line = np.array([line_names.index(furnace.line) for furnace in furnaces], dtype=np.int64)

    ends = np.flatnonzero(stages["kind"] == END)
    earliest, latest = np.zeros(len(stages), np.int64), np.full(len(stages), grid.steps)
    earliest[ends] = [0 if may_finish_early(run) else grid.steps for run in runs]
    latest[ends - np.array([len(run) for run in runs], dtype=np.int64)] = 0

    top_kw = np.zeros(len(furnaces))
    np.maximum.at(top_kw, stages["furnace"], stages["max_kw"])
    tonnes = [stages["tonnes"][furnace_line[stages["furnace"]] == index] for index in range(len(lines))]
    return Problem(
        grid=grid,
        interval_steps=plant.baseline_minutes // plant.step_minutes,
        furnace_names=tuple(furnace.name for furnace in furnaces),
        furnace_line=furnace_line,
        stage_names=tuple(name for run in runs for name in (*(item.stage.name for item in run), "")),
        stages=stages,
        earliest=earliest,
        latest=latest,
        buffers=tuple(_buffer(plant, line, grid, sizes) for line, sizes in zip(lines, tonnes, strict=True)),
        power_limits=_power_limits(plant, grid, furnaces, top_kw),
        ladle_limits=_ladle_limits(plant, grid, lines, furnace_line),
    ).within(earliest, latest)


def _buffer(plant: Plant, line: Line, grid: DayGrid, ladles_t: np.ndarray) -> Buffer:
    cast = cast_t(plant, line, grid)
    unfilled_t = line.buffer_start_t - (np.cumsum(cast) - cast)
    least_t, most_t = line.buffer_min_t - (unfilled_t - cast), line.buffer_max_t - unfilled_t
    return Buffer(
        name=line.name,
        travel_steps=steps_up(line.ladle_travel_minutes, grid.step_minutes),
        round_trip_steps=steps_up(line.ladle_round_trip_minutes, grid.step_minutes),
        holding_kw_per_t=line.holding_kw_per_t,
        unfilled_t=unfilled_t,
        needed_t=least_t,
        least_t=np.append(whole_ladles(least_t, ladles_t), least_t[-1]),
        most_t=np.append(-whole_ladles(-most_t, ladles_t), NO_LIMIT),
    )


def whole_ladles(tonnes: np.ndarray, ladles_t: np.ndarray) -> np.ndarray:
    """Round up to what whole ladles can bring. That loses no schedule and tightens every relaxation."""
    kilos = np.round(ladles_t * 1000)
    if not kilos.any() or not np.allclose(kilos, ladles_t * 1000, rtol=0, atol=1e-7):
        return tonnes
    unit_t = np.gcd.reduce(kilos.astype(np.int64)) / 1000
    return np.ceil((tonnes - 1e-7) / unit_t) * unit_t


def _power_limits(
    plant: Plant, grid: DayGrid, furnaces: Sequence[Furnace], top_kw: np.ndarray
) -> tuple[Limit, ...]:
    """Only limits that can bind: a furnace alone on its unit has that cap in its stages."""
    limits, reachable_kw = [], 0.0
    for unit in plant.power_units:
        members = np.array([furnace.power_unit == unit.name for furnace in furnaces], dtype=bool)
        reachable_kw += min(unit.max_kw, top_kw[members].sum())
        if top_kw[members].sum() > unit.max_kw:
            cap_kw = np.append(np.full(grid.steps, unit.max_kw), NO_LIMIT)
            limits.append(Limit("power_unit", unit.name, members, cap_kw))
    cap_kw = np.minimum(np.append(plant_cap_kw(plant, grid), NO_LIMIT), NO_LIMIT)
    if cap_kw.min() < reachable_kw:
        limits.append(Limit("plant_power", plant.name, np.ones(len(furnaces), bool), cap_kw))
    return tuple(limits)


def _ladle_limits(
    plant: Plant, grid: DayGrid, lines: Sequence[Line], furnace_line: np.ndarray
) -> tuple[Limit, ...]:
    limits = [
        Limit("line_ladles", line.name, furnace_line == index, np.full(grid.steps + 1, float(line.ladles)))
        for index, line in enumerate(lines)
    ]
    if plant.ladles is not None and plant.ladles < sum(line.ladles for line in lines):
        everyone = np.ones(len(furnace_line), bool)
        cap = np.full(grid.steps + 1, float(plant.ladles))
        limits.append(Limit("plant_ladles", plant.name, everyone, cap))
    return tuple(limits)
