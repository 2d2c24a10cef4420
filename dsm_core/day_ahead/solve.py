"""Energy-Aware Scheduling for a whole plant."""

import time
from collections.abc import Sequence

import numpy as np

from dsm_core.bill import Bill, site_terms
from dsm_core.clock import DayGrid
from dsm_core.day_ahead.effort import ANY_PLAN_WORK, MCT_WORK, SKETCH, SKETCH_WORK, Effort, work_for
from dsm_core.day_ahead.horizon import prices_over, shown_grid, stock_price_eur_mwh, with_look_ahead
from dsm_core.day_ahead.planner import Planner
from dsm_core.day_ahead.result import DayAheadResult
from dsm_core.day_ahead.safety import keeping_margin
from dsm_core.day_ahead.start import check_state, start_state
from dsm_core.engine.milp import Solver, check_solver
from dsm_core.plant import Plant, fit_melts, rounding_notes
from dsm_core.plant.on_grid import on_shift
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress
from dsm_core.schedule import FurnacePlan, Schedule, State, between, check_schedule, costs


@keeping_margin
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
    bill: Bill | None = None,
    tight_gap: bool = True,
    with_mct: bool = True,
) -> DayAheadResult:
    """The cheapest schedule found for the days of `prices`: one, or with shifts up to 31.

    The search sets out from MCT and from any of `starts` that fits the plant, and a day that repeats is
    never dearer than those. `time_limit_seconds` holds for the effort "exact" alone.

    A plant with shifts begins in `state`, and its MCT in `mct_state` if that is another. With neither it is
    cold, or running if a shift is. The plan looks past its last day, at the prices `ahead` as far as they go.

    Under a `bill` both plans keep the whole of it low, peak charges included. Without `tight_gap` the
    gap of a plant with shifts includes the look-ahead's; the plan is the same, and comes sooner.
    Without `with_mct` it also comes sooner, but `mct` is then just any plan, and the saving means nothing.

    Raises `InputError` for inputs that don't fit together, and `NoScheduleError` with the cause.
    """
    began, work = time.perf_counter(), SKETCH_WORK if effort == SKETCH else work_for(effort)
    check_solver(solver)
    if not tight_gap:
        work = work._replace(shift_search=work.shift_search._replace(shown_rounds=0, site_rounds=0))
    shown, plant = shown_grid(plant, prices), fit_melts(plant)
    planner = Planner(plant, with_look_ahead(plant, shown), bill, solver, threads, progress)
    price, (state, notes) = prices_over(planner.grid, prices, ahead), start_state(planner, state)
    if mct_state:
        check_state(plant, mct_state)
    mct_state = (mct_state or state) if plant.shifts else None

    schedule, mct, gap_eur = _day_off(plant, shown, state), _day_off(plant, shown, mct_state), 0.0
    if schedule is None or mct is None:
        rough = planner._replace(usual_work=ANY_PLAN_WORK) if plant.shifts else planner
        mct = (planner if with_mct else rough).usual(mct_state)
        offered = [Schedule(shown, start.furnaces, state) for start in starts]
        known = [mct if state == mct_state else rough.usual(state)]
        known += [start for start in offered if not check_schedule(plant, start)]
        schedule, gap_eur = planner.cheapest(
            price, known, work, time_limit_seconds if effort == "exact" else None
        )
        schedule, mct = _shown_part(plant, schedule, shown), _shown_part(plant, mct, shown)
    bound_eur = costs(plant, schedule, price[: shown.steps]).cost_eur - gap_eur
    buy_eur_mwh = site_terms(bill, plant, planner.grid, price).buy_eur_mwh if bill else price
    return DayAheadResult(
        plant=plant,
        prices=prices,
        schedule=schedule,
        mct=mct,
        bound_eur=bound_eur,
        effort=effort,
        solver=solver,
        solve_seconds=time.perf_counter() - began,
        notes=(*rounding_notes(plant), *notes),
        stock_price_eur_mwh=stock_price_eur_mwh(plant, planner.grid, buy_eur_mwh),
        bill=bill,
    )


@keeping_margin
def usual_day(
    plant: Plant,
    prices: DayPrices,
    *,
    bill: Bill | None = None,
    state: State | None = None,
    solver: Solver = "highs",
    threads: int | None = None,
    seeks_peak: bool = True,
) -> Schedule:
    """Today's practice alone: the `mct` of `schedule_day`, which raises the same.

    Without `seeks_peak`, a day that can't hold its paid peak passes it by any amount, and is planned sooner.
    """
    shown, plant = shown_grid(plant, prices), fit_melts(plant)
    work = MCT_WORK.changed(seeks_peak=seeks_peak)
    planner = Planner(plant, with_look_ahead(plant, shown), bill, solver, threads, usual_work=work)
    state = start_state(planner, state)[0]
    return _day_off(plant, shown, state) or _shown_part(plant, planner.usual(state), shown)


def _shown_part(plant: Plant, schedule: Schedule, shown: DayGrid) -> Schedule:
    return between(plant, schedule, 0, shown) if plant.shifts else schedule


def _day_off(plant: Plant, grid: DayGrid, state: State | None) -> Schedule | None:
    """The schedule without melts, if nobody is there to begin one and that breaks no rule."""
    if state is None or on_shift(plant, grid).any() or any(r.stages[0].unattended for r in plant.recipes):
        return None
    idle = Schedule(
        grid, {furnace.name: FurnacePlan((), np.zeros(grid.steps)) for furnace in plant.furnaces}, state
    )
    return None if check_schedule(plant, idle) else idle
