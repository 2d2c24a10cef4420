"""Energy-Aware Scheduling for a whole plant."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.day_ahead.effort import Effort, work_for
from dsm_core.day_ahead.explain import refuse_impossible
from dsm_core.day_ahead.group import GroupPlan, join, plan_group
from dsm_core.day_ahead.horizon import prices_over, shown_grid, stock_price_eur_mwh, with_look_ahead
from dsm_core.day_ahead.practice import COLD_NOTE, RUN_IN_NOTE, begins_in_shift, running_state, usual_drafts
from dsm_core.day_ahead.result import DayAheadResult
from dsm_core.errors import InputError, NoScheduleError
from dsm_core.milp import Solver, check_solver
from dsm_core.plant import Plant, fit_melts, rounding_notes
from dsm_core.plant.on_grid import on_shift
from dsm_core.prices import DayPrices
from dsm_core.problem import Draft, EnergyCost, Problem, group_problems, to_draft, to_schedule
from dsm_core.schedule import FurnacePlan, Schedule, State, between, check_schedule, cold_state, costs
from dsm_core.schedule.melt_rules import state_faults
from dsm_core.workers import Progress, no_progress, part_of, side_by_side

ROUNDING_EUR = 1e-3  # by which a proven optimum and its recomputed cost may differ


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
    ahead: DayPrices | None = None,
    state: State | None = None,
    mct_state: State | None = None,
) -> DayAheadResult:
    """The cheapest schedule found for the days of `prices`: one, or with shifts up to 31.

    The search sets out from MCT and from any of `starts` that fits the plant, and a day that repeats is
    never dearer than those. `time_limit_seconds` holds for the effort "exact" alone.

    A plant with shifts begins in `state`, and its MCT in `mct_state` if that is another. With neither it is
    cold, or running if a shift is. The plan looks past its last day, at the prices `ahead` as far as they go.

    Raises `InputError` for inputs that don't fit together, and `NoScheduleError` with the cause.
    """
    began = time.perf_counter()
    work_for(effort)
    check_solver(solver)
    shown, plant = shown_grid(plant, prices), fit_melts(plant)
    grid, notes = with_look_ahead(plant, shown), rounding_notes(plant)
    for given in (state, mct_state):
        if given and (faults := state_faults(plant, given, plant.furnaces, plant.lines)):
            raise InputError(f"The state does not suit the plant: {faults[0]}")
    if state is None and begins_in_shift(plant, shown):
        progress("Finding the running state", 0.0)
        state = running_state(plant, shown, solver, threads)
        notes.append(RUN_IN_NOTE if state else COLD_NOTE)
    state = (state or cold_state(plant)) if plant.shifts else None
    price, mct_state = prices_over(grid, prices, ahead), (mct_state or state) if plant.shifts else None

    schedule, mct, gap_eur = _day_off(plant, shown, state), _day_off(plant, shown, mct_state), 0.0
    if schedule is None or mct is None:
        planner = _Planner(plant, grid, solver, threads, progress)
        usual = planner.usual(mct_state)
        mct, usual = join(plant, *usual), usual if state == mct_state else planner.usual(state)
        offered = [Schedule(shown, start.furnaces, state) for start in starts]
        fitting = [start for start in offered if not check_schedule(plant, start)]
        exact_seconds = time_limit_seconds if effort == "exact" else None
        schedule, gap_eur = planner.cheapest(price, *usual, fitting, effort, exact_seconds)
        if plant.shifts:
            schedule, mct = between(plant, schedule, 0, shown), between(plant, mct, 0, shown)
    bound_eur = costs(plant, schedule, price[: shown.steps]).cost_eur - gap_eur
    seconds, stock_price = time.perf_counter() - began, stock_price_eur_mwh(plant, grid, price)
    return DayAheadResult(
        plant, prices, schedule, mct, bound_eur, effort, solver, seconds, (*notes,), stock_price
    )


def _day_off(plant: Plant, grid: DayGrid, state: State | None) -> Schedule | None:
    """The schedule without melts, if nobody is there to begin one and that breaks no rule."""
    if state is None or on_shift(plant, grid).any() or any(r.stages[0].unattended for r in plant.recipes):
        return None
    idle = Schedule(
        grid, {furnace.name: FurnacePlan((), np.zeros(grid.steps)) for furnace in plant.furnaces}, state
    )
    return None if check_schedule(plant, idle) else idle


class _Planner(NamedTuple):
    plant: Plant
    grid: DayGrid  # with the look-ahead
    solver: Solver
    threads: int | None
    progress: Progress

    def usual(self, state: State | None) -> tuple[list[Problem], list[Draft]]:
        refuse_impossible(self.plant, self.grid, state, self.solver)
        problems, progress = group_problems(self.plant, self.grid, state), part_of(self.progress, 0.0, 0.15)
        return problems, usual_drafts(self.plant, problems, self.solver, self.threads, progress)

    def cheapest(
        self,
        price: np.ndarray,
        problems: list[Problem],
        usual: list[Draft],
        starts: Sequence[Schedule],
        effort: str,
        exact_seconds: float | None,
    ) -> tuple[Schedule, float]:
        """The schedule, and the most that any other could save on top over the whole grid."""
        plant, goal = self.plant, EnergyCost(price)

        def plan(index: int) -> GroupPlan:
            problem = problems[index]

            def cost_eur(draft: Draft) -> float:
                return costs(plant, to_schedule(problem, draft), price).cost_eur

            offered = [to_draft(problem, start, whole_melts=True) for start in starts]
            known = sorted([usual[index], *(offered if problem.is_timetable else ())], key=cost_eur)
            setting_out = known if problem.is_timetable else [*known, *offered]
            planned = plan_group(problem, goal, work_for(effort), self.solver, setting_out, exact_seconds)
            if planned.draft is None:
                raise NoScheduleError(
                    f"{self.solver} gave no schedule, though one exists; try the other solver."
                )
            dearer_eur = max(cost_eur(planned.draft) - cost_eur(known[0]), 0.0)
            return planned._replace(draft=known[0], eur=planned.eur - dearer_eur) if dearer_eur else planned

        progress = part_of(self.progress, 0.15, 1.0)
        plans = side_by_side(plan, range(len(problems)), self.threads, "Planning the melts", progress)
        gap_eur = sum(planned.eur - planned.bound_eur for planned in plans)
        schedule = join(plant, problems, [planned.draft for planned in plans if planned.draft is not None])
        return schedule, 0.0 if -ROUNDING_EUR < gap_eur < 0 else gap_eur
