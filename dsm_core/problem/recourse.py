"""One line's problem when a reserve call comes."""

from dataclasses import replace

import numpy as np

from dsm_core.plant import Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.problem.build import build_problem
from dsm_core.problem.problem import Draft, Limit, Problem
from dsm_core.problem.stages import END, NO_LIMIT, TAP
from dsm_core.schedule import DayAfter, Schedule


def line_problems(plant: Plant, schedule: Schedule) -> list[Problem]:
    """Each line alone, with its part of every shared limit: what it is scheduled to use and a share
    of what is left. So the lines' plans fit together, whichever are called and whenever."""
    whole = build_problem(plant, schedule.grid, plant.lines)
    draft = whole.to_draft(schedule)
    power = [_parts(whole, limit, draft.power_kw, False) for limit in whole.power_limits]
    ladles = [_parts(whole, limit, _ladles_away(whole, draft), True) for limit in whole.ladle_limits]
    return [
        replace(
            build_problem(plant, schedule.grid, [line]),
            power_limits=tuple(parts[index] for parts in power if index in parts),
            ladle_limits=tuple(parts[index] for parts in ladles if index in parts),
        )
        for index, line in enumerate(plant.lines)
    ]


def _parts(whole: Problem, limit: Limit, use: np.ndarray, whole_units: bool) -> dict[int, Limit]:
    lines = np.unique(whole.furnace_line[limit.furnaces]).tolist()
    spare = np.maximum(limit.cap - use[limit.furnaces].sum(axis=0), 0)
    hour = np.arange(whole.steps + 1) * whole.grid.step_minutes // 60
    parts = {}
    for turn, line in enumerate(lines):
        on_line = whole.furnace_line == line
        # A spare ladle cannot be split, so the lines have it by turns, an hour each.
        share = (spare + (turn + hour) % len(lines)) // len(lines) if whole_units else spare / len(lines)
        cap = np.where(limit.cap < NO_LIMIT, use[limit.furnaces & on_line].sum(axis=0) + share, NO_LIMIT)
        parts[line] = limit._replace(furnaces=limit.furnaces[on_line], cap=cap)
    return parts


def _ladles_away(whole: Problem, draft: Draft) -> np.ndarray:
    away = np.zeros_like(draft.power_kw)
    for row in np.flatnonzero(whole.stages["kind"] == TAP):
        furnace, start = whole.stages["furnace"][row], draft.starts[row]
        away[furnace, start : start + whole.buffers[whole.furnace_line[furnace]].round_trip_steps] += 1
    away[:, -1] = 0
    return away


def with_day_after(plant: Plant, problem: Problem, scheduled: Draft, day_after: DayAfter) -> Problem:
    """A line's problem in which midnight may cut each furnace's last melts."""
    stages = problem.stages.copy()
    last_melt = stages["melt"][problem.first_rows[1:] - 2][stages["furnace"]]
    may_be_cut = (stages["kind"] != END) & (stages["melt"] > last_melt - day_after.melts)
    line = next(line for line in plant.lines if line.name == problem.buffers[0].name)
    durations = np.diff(scheduled.starts, append=0)
    stages["margin_t"] = np.where(may_be_cut, durations * cast_t(plant, line, problem.grid)[-1], 0.0)

    latest = np.where(np.roll(may_be_cut, 1), problem.steps + 1, problem.steps)
    latest[problem.first_rows[:-1]] = 0
    limits = problem.power_limits
    if day_after.max_kwh is not None:
        cap = np.append(np.full(problem.steps, NO_LIMIT), day_after.max_kwh / problem.grid.step_hours)
        limits = (*limits, Limit("shifted_energy", line.name, np.ones(len(problem.furnace_names), bool), cap))
    opened = replace(problem, stages=stages, latest=latest, power_limits=limits)
    return opened.within(opened.earliest, latest)


def frozen_until(problem: Problem, scheduled: Draft, step: int) -> Problem:
    """The call is not foreseen: every start and power before `step` stays as scheduled."""
    stays = (scheduled.starts < step) | (problem.latest == 0)
    frozen = replace(problem, frozen_steps=step, past_kw=scheduled.power_kw)
    return frozen.within(
        np.where(stays, scheduled.starts, step), np.where(stays, scheduled.starts, problem.latest)
    )
