"""Today's practice, MCT: the same planning at a constant price. It also finds a running state."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.day_ahead.effort import FLAT_EUR_MWH, MCT_WORK
from dsm_core.day_ahead.explain import rescue_or_refuse
from dsm_core.day_ahead.group import GroupPlan, plan_group
from dsm_core.day_ahead.horizon import with_look_ahead
from dsm_core.milp import Solver
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.problem import Draft, EnergyCost, Problem, group_problems, to_draft, to_schedule
from dsm_core.schedule import LineState, Schedule, State, cold_state, state_at
from dsm_core.workers import Progress, no_progress, side_by_side

RUN_IN_NOTE = (
    "The plan begins during a shift, so its furnaces and buffers start as today's practice would leave them "
    "after the day before. That run-in is not shown or costed."
)
COLD_NOTE = "The plan begins during a shift, but no way to run the day before was found, so it starts cold."
GRACE_HOURS = (4, 10, 20)  # for which a run-in's casting waits for its cold furnaces, tried in turn
_KEPT = 64
_known: dict[tuple[Plant, str, bytes], list[Draft]] = {}


def usual_drafts(
    plant: Plant,
    problems: Sequence[Problem],
    solver: Solver,
    threads: int | None,
    progress: Progress = no_progress,
) -> list[Draft]:
    """One for each problem. Blind to prices, they serve every day with the same hours and start."""
    key = (plant, solver, b"".join(map(_fingerprint, problems)))
    if (known := _known.get(key)) is not None:
        return known
    goal = EnergyCost(np.full(problems[0].grid.steps, FLAT_EUR_MWH))

    def plan(problem: Problem, starts: Sequence[Draft] = ()) -> GroupPlan:
        return plan_group(problem, goal, MCT_WORK, solver, starts)

    plans = side_by_side(plan, problems, threads, "Planning today's practice", progress)
    drafts = [planned.draft for planned in plans if planned.draft is not None]
    if len(drafts) < len(problems):
        rescued = rescue_or_refuse(plant, problems, plans, solver)
        starts = [to_draft(problem, rescued) for problem in problems]
        drafts = [
            plan(problem, [to_draft(problem, rescued, whole_melts=True)]).draft or start
            for problem, start in zip(problems, starts, strict=True)
        ]
    if len(_known) >= _KEPT:
        _known.clear()
    _known[key] = drafts
    return drafts


def _fingerprint(problem: Problem) -> bytes:
    """All that the date and the start state change in a plant's problem."""
    limits = (*problem.power_limits, *problem.held_limits)
    stages = (problem.stages[name] for name in problem.stages.dtype.names or ())
    buffers = (part.round(6) for buffer in problem.buffers for part in (buffer.least_t, buffer.unfilled_t))
    return b"".join(
        part.tobytes() for part in (problem.is_open, *stages, *buffers, *(limit.cap for limit in limits))
    )


def begins_in_shift(plant: Plant, grid: DayGrid) -> bool:
    return bool(plant.shifts) and bool(on_shift(plant, _day_before(grid, 1))[-2:].all())


def running_state(plant: Plant, grid: DayGrid, solver: Solver, threads: int | None) -> State | None:
    """Where today's practice leaves the plant after the day before `grid`, which it begins cold.

    None if it cannot run that day; planning from cold will then say why.
    """
    before, cold = _day_before(grid, 0), cold_state(plant)
    run_in = with_look_ahead(plant, before)
    goal = EnergyCost(np.full(run_in.steps, FLAT_EUR_MWH))
    for hours in GRACE_HOURS:
        # What is cast during the grace is put into the buffer beforehand, which only a run-in may do.
        steps = hours * 60 // grid.step_minutes
        lines = {
            line.name: LineState(line.buffer_start_t + float(cast_t(plant, line, before)[:steps].sum()))
            for line in plant.lines
        }
        problems = group_problems(plant, run_in, start := replace(cold, lines=lines))
        plans = side_by_side(lambda problem: plan_group(problem, goal, MCT_WORK, solver), problems, threads)
        if all(plan.draft for plan in plans):
            parts = (
                to_schedule(problem, plan.draft)
                for problem, plan in zip(problems, plans, strict=True)
                if plan.draft
            )
            furnaces = {name: own for part in parts for name, own in part.furnaces.items()}
            state = state_at(plant, Schedule(run_in, furnaces, start), before.steps)
            renumbered = {name: replace(own, melt=int(own.running)) for name, own in state.furnaces.items()}
            return replace(state, furnaces=renumbered)
    return None


def _day_before(grid: DayGrid, extra_steps: int) -> DayGrid:
    return DayGrid(grid.date - dt.timedelta(days=1), grid.timezone, grid.step_minutes, 1, extra_steps)
