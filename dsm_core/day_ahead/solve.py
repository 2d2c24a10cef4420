"""Energy-Aware Scheduling for a whole plant."""

import time
from collections.abc import Sequence

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.day_ahead.effort import FLAT_EUR_MWH, MCT_WORK, Effort, work_for
from dsm_core.day_ahead.explain import refuse_impossible, rescue_or_refuse
from dsm_core.day_ahead.group import GroupPlan, plan_group
from dsm_core.day_ahead.result import DayAheadResult
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.milp import Solver, check_solver
from dsm_core.plant import Plant, fit_melts, rounding_notes
from dsm_core.prices import DayPrices
from dsm_core.problem import Draft, EnergyCost, Problem, group_problems
from dsm_core.schedule import FurnacePlan, Schedule, check_schedule, costs
from dsm_core.workers import Progress, no_progress, part_of, side_by_side

_MCT_KEPT = 16
_mct_known: dict[tuple[Plant, bytes, str], Schedule] = {}


def schedule_day(
    plant: Plant,
    prices: DayPrices,
    *,
    effort: Effort = "quick",
    solver: Solver = "highs",
    starts: Sequence[Schedule] = (),
    time_limit_seconds: float = 300,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> DayAheadResult:
    """The cheapest schedule found for a day; never dearer than MCT or any of `starts` that fits the plant.

    `time_limit_seconds` holds for the effort "exact" alone. Raises `NoScheduleError` with the cause.
    """
    began, work = time.perf_counter(), work_for(effort)
    check_solver(solver)
    if prices.timezone != plant.timezone:
        raise InputError(
            f"The prices are a day in {prices.timezone}; cut the day in the plant's {plant.timezone}."
        )
    plant = fit_melts(plant)
    grid = DayGrid(prices.date, plant.timezone, plant.step_minutes)
    refuse_impossible(plant, grid, solver)
    problems = group_problems(plant, grid)
    mct = _mct(plant, problems, solver, threads, part_of(progress, 0.0, 0.15))

    goal = EnergyCost(prices.on_grid(plant.step_minutes))
    offered = [Schedule(grid, start.furnaces) for start in starts]
    known = [mct, *(start for start in offered if not check_schedule(plant, start))]
    exact_seconds = time_limit_seconds if effort == "exact" else None

    def plan(problem: Problem) -> GroupPlan:
        def cost_eur(draft: Draft) -> float:
            return costs(plant, problem.to_schedule(draft), goal.price_eur_mwh).cost_eur

        drafts = sorted((problem.to_draft(schedule) for schedule in known), key=cost_eur)
        planned = plan_group(problem, goal, work, solver, drafts, exact_seconds)
        if planned.draft is None:
            raise NoScheduleError(f"{solver} gave no schedule, though one exists; try the other solver.")
        return planned._replace(draft=min(planned.draft, drafts[0], key=cost_eur))

    plans = side_by_side(plan, problems, threads, "Planning the melts", part_of(progress, 0.15, 1.0))
    schedule = join(plant, problems, [planned.draft for planned in plans if planned.draft is not None])
    bound_eur = sum(planned.bound_eur for planned in plans)
    # A proven optimum and its recomputed cost differ by rounding.
    cost_eur = costs(plant, schedule, goal.price_eur_mwh).cost_eur
    bound_eur = cost_eur if 0 < bound_eur - cost_eur < 1e-3 else bound_eur
    notes, seconds = tuple(rounding_notes(plant)), time.perf_counter() - began
    return DayAheadResult(plant, prices, schedule, mct, bound_eur, effort, solver, seconds, notes)


def join(plant: Plant, problems: Sequence[Problem], drafts: Sequence[Draft]) -> Schedule:
    """The groups' drafts as one checked schedule."""
    plans: dict[str, FurnacePlan] = {}
    for problem, draft in zip(problems, drafts, strict=True):
        plans |= problem.to_schedule(draft).furnaces
    schedule = Schedule(problems[0].grid, {furnace.name: plans[furnace.name] for furnace in plant.furnaces})
    if faults := check_schedule(plant, schedule):
        raise NoScheduleError(f"No schedule was found: the checker refused the solver's. {faults[0]}")
    return schedule


def _mct(
    plant: Plant, problems: list[Problem], solver: Solver, threads: int | None, progress: Progress
) -> Schedule:
    """Today's practice never sees the prices, so one schedule serves every day with the same clock."""
    grid = problems[0].grid
    key = (plant, grid.wall_minutes.tobytes(), solver)
    if (known := _mct_known.get(key)) is not None:
        return Schedule(grid, known.furnaces)
    goal = EnergyCost(np.full(grid.steps, FLAT_EUR_MWH))

    def plan(problem: Problem, starts: Sequence[Draft] = ()) -> GroupPlan:
        return plan_group(problem, goal, MCT_WORK, solver, starts)

    plans = side_by_side(plan, problems, threads, "Planning today's practice", progress)
    drafts = [planned.draft for planned in plans if planned.draft is not None]
    if len(drafts) < len(problems):
        rescued = rescue_or_refuse(plant, problems, plans, solver)
        starts = [problem.to_draft(rescued) for problem in problems]
        drafts = [
            plan(problem, [start]).draft or start for problem, start in zip(problems, starts, strict=True)
        ]
    mct = join(plant, problems, drafts)
    if len(_mct_known) >= _MCT_KEPT:
        _mct_known.clear()
    _mct_known[key] = mct
    return mct
