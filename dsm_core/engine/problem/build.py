"""From a plant to the problems of its independent groups of lines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.clock import DayGrid
from dsm_core.engine.problem.furnaces import stage_table
from dsm_core.engine.problem.heats import windows_in_reach, with_heats
from dsm_core.engine.problem.limits import buffer_of, crew_limits, grade_limits, ladle_limits, power_limits
from dsm_core.engine.problem.problem import Problem
from dsm_core.engine.problem.stages import END, IN_SERVICE, ON_SHIFT
from dsm_core.libraries import csgraph
from dsm_core.plant import Furnace, Line, Plant
from dsm_core.plant.on_grid import day_run, in_service, may_finish_early, on_shift
from dsm_core.schedule import Stand, State, cold_state
from dsm_core.schedule.heats import heats_in_furnaces
from dsm_core.schedule.measures import line_named


def group_problems(
    plant: Plant, grid: DayGrid, state: State | None = None, run_out: bool = True
) -> list[Problem]:
    """Lines that share a limit that can bind form one problem; the problems are independent."""
    whole = build_problem(plant, grid, plant.lines, state, run_out)
    linked = np.eye(len(plant.lines), dtype=bool)
    for limit in (*whole.power_limits, *whole.held_limits):
        lines = np.unique(whole.furnace_line[limit.furnaces])
        linked[np.ix_(lines, lines)] = True
    # A line without furnaces has nothing to search, so it rides along with another.
    linked[whole.furnace_line[:1], ~np.isin(np.arange(len(linked)), whole.furnace_line)] = True
    count, group = csgraph.connected_components(linked, directed=False)
    if count == 1:
        return [whole]
    groups = [[line for line, at in zip(plant.lines, group, strict=True) if at == g] for g in range(count)]
    return [build_problem(plant, grid, lines, state, run_out) for lines in groups]


def build_problem(
    plant: Plant, grid: DayGrid, lines: Sequence[Line], state: State | None = None, run_out: bool = True
) -> Problem:
    """The given lines as if they were the whole plant. With shifts and no `state`, it starts cold."""
    state = (state or cold_state(plant)) if plant.shifts else None
    line_names = [line.name for line in lines]
    furnaces = [furnace for furnace in plant.furnaces if furnace.line in line_names]
    furnace_line = np.array([line_names.index(furnace.line) for furnace in furnaces], dtype=np.int64)
    windows = windows_in_reach(plant, grid, state)
    waiting = {window.heat.name for window in windows} - heats_in_furnaces(state)
    stages, labels = stage_table(plant, furnaces, state, waiting)
    steps = grid.steps + (_run_out_steps(stages) if state and run_out else 0)
    top_kw = np.zeros(len(furnaces))
    np.maximum.at(top_kw, stages["furnace"], stages["max_kw"])
    ladles_t = [stages["tonnes"][furnace_line[stages["furnace"]] == index] for index in range(len(lines))]
    problem = Problem(
        grid=grid,
        steps=steps,
        start=state,
        interval_steps=plant.baseline_minutes // plant.step_minutes,
        furnace_names=tuple(furnace.name for furnace in furnaces),
        furnace_line=furnace_line,
        labels=labels,
        stages=stages,
        earliest=np.zeros(len(stages), np.int64),
        latest=np.full(len(stages), steps),
        is_open=_calendars(plant, grid, steps, furnaces),
        buffers=tuple(
            buffer_of(plant, line, grid, steps, state, sizes_t)
            for line, sizes_t in zip(lines, ladles_t, strict=True)
        ),
        power_limits=power_limits(plant, grid, steps, furnaces, top_kw),
        held_limits=(
            *ladle_limits(plant, grid, steps, state, lines, furnace_line),
            *crew_limits(plant, grid, steps, stages, len(furnaces)),
            *grade_limits(plant, grid, steps, lines, furnace_line),
        ),
    )
    if plant.is_jobbing:
        return with_heats(plant, problem, windows)
    return problem if state else _as_repeating_day(plant, furnaces, problem)


def as_replanned(
    plant: Plant, problem: Problem, casting_t: Mapping[str, ArrayLike], stands: Sequence[Stand]
) -> Problem:
    """The problem with a re-plan's own casting by line and step, and with the furnaces that stand."""
    is_open, buffers, grid = problem.is_open.copy(), list(problem.buffers), problem.grid
    for furnace, start, end in stands:
        if furnace in problem.furnace_names:
            is_open[
                problem.furnace_names.index(furnace), IN_SERVICE:, max(start, 0) : min(end, grid.steps)
            ] = False
    for index, buffer in enumerate(buffers):
        if buffer.name in casting_t:
            ladles_t = problem.stages["tonnes"][problem.furnace_line[problem.stages["furnace"]] == index]
            line, cast_t = line_named(plant, buffer.name), np.asarray(casting_t[buffer.name])
            buffers[index] = buffer_of(plant, line, grid, problem.steps, problem.start, ladles_t, cast_t)
    return replace(problem, is_open=is_open, buffers=tuple(buffers))


def _run_out_steps(stages: np.ndarray) -> int:
    """The steps after the grid's end in which any melt can still finish."""
    melt = np.cumsum(stages["empty"] | (np.roll(stages["kind"], 1) == END))
    return int(np.bincount(melt, np.where(stages["empty"], 0, stages["min_steps"]), 1).max()) + 2


def _calendars(plant: Plant, grid: DayGrid, steps: int, furnaces: Sequence[Furnace]) -> np.ndarray:
    is_open, manned = np.ones((len(furnaces), 3, steps), bool), on_shift(plant, grid)
    for index, furnace in enumerate(furnaces):
        is_open[index, IN_SERVICE, : grid.steps] = in_service(furnace, grid)
        is_open[index, ON_SHIFT, : grid.steps] = is_open[index, IN_SERVICE, : grid.steps] & manned
    return is_open


def _as_repeating_day(plant: Plant, furnaces: Sequence[Furnace], problem: Problem) -> Problem:
    """Each furnace begins at midnight, and is back at its first stage by the next."""
    earliest, latest, first_rows = problem.earliest.copy(), problem.latest.copy(), problem.first_rows
    earliest[first_rows[1:] - 1] = [
        0 if may_finish_early(day_run(plant, furnace)) else problem.steps for furnace in furnaces
    ]
    latest[first_rows[:-1]] = 0
    return problem.within(earliest, latest)
