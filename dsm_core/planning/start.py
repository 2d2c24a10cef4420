"""The state in which a plan with shifts begins: the one given, a cold one, or one found by a run-in."""

import datetime as dt
from dataclasses import replace
from itertools import product

from dsm_core.clock import DayGrid
from dsm_core.engine.problem import to_schedule
from dsm_core.errors import InputError
from dsm_core.notes import assumption, doubt
from dsm_core.planning.find import plan_groups
from dsm_core.planning.horizon import WEEK_DAYS, with_look_ahead
from dsm_core.planning.late import least_late_schedule
from dsm_core.planning.params import Params
from dsm_core.planning.request import Request
from dsm_core.plant import Plant
from dsm_core.plant.heats import works_through
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.progress import Progress
from dsm_core.schedule import FurnacePlan, LineState, Schedule, State, cold_state, impossibilities, state_at
from dsm_core.schedule.fault import TOLERANCE_T
from dsm_core.schedule.heats import open_windows
from dsm_core.schedule.melt_rules import state_faults

RUN_IN_NOTE = assumption(
    "The plan begins during a shift, so its furnaces and buffers start as today's practice would leave them "
    "after the day before. That run-in is not shown or costed."
)
COLD_NOTE = doubt(
    "The plan begins during a shift, but no way to run the day before was found, so it starts cold."
)
GRACE_HOURS = (4, 10, 20)  # for which a run-in's casting waits for its cold furnaces, tried in turn


def start_state(request: Request, params: Params, progress: Progress) -> tuple[State | None, list[str]]:
    """The state, which is None without shifts, and what the user should know of it."""
    plant, grid, given = request.plant, request.shown, request.state
    if given:
        check_state(plant, given)
    if not plant.shifts:
        return None, []
    if plant.is_jobbing and not given:
        return _heats_under_way(plant, grid)
    if given or not on_shift(plant, _before(grid, extra_steps=1))[-2:].all():
        return given or cold_state(plant), []
    if impossibilities(plant, request.grid, None):  # from any state, so a run-in would only delay the refusal
        return cold_state(plant), []
    progress("Finding the running state", 0.0)
    # A tight buffer may suit only the levels that the plant reaches from its last cold start.
    since_cold = (days for days in range(1, WEEK_DAYS + 1) if not on_shift(plant, _before(grid, days))[0])
    tries = product(sorted({1, next(since_cold, 1)}), request.safety.and_smaller(plant))
    states = (_running_state(replace(request, margin=margin), params, days) for days, margin in tries)
    running = next(filter(None, states), None)
    return (running, [RUN_IN_NOTE]) if running else (cold_state(plant), [COLD_NOTE])


def check_state(plant: Plant, state: State) -> None:
    """Raises `InputError` if the state does not suit the plant."""
    if faults := state_faults(plant, state, plant.furnaces, plant.lines):
        raise InputError(f"The state does not suit the plant: {faults[0]}")
    for line in plant.lines:
        if (level_t := state.lines[line.name].buffer_t) > line.buffer_max_t + TOLERANCE_T:
            raise InputError(
                f"The state has {level_t:g} t in the buffer of line {line.name}, which holds "
                f"{line.buffer_max_t:g}; lower the level or raise buffer_max_t."
            )


def _heats_under_way(plant: Plant, grid: DayGrid) -> tuple[State, list[str]]:
    """With a list of heats, those that the night shift would have begun if it poured as early as it may."""
    cold, before = cold_state(plant), _before(grid)
    if not works_through(plant, grid.date):
        return cold, []
    before = with_look_ahead(plant, before)
    if not any(last <= before.steps for _, _, last in open_windows(plant, before, cold)):
        return cold, []
    state = state_at(plant, least_late_schedule(plant, before, cold), before.shown_steps)
    return replace(state, lines=cold.lines, late_minutes={}), [RUN_IN_NOTE]


def _running_state(request: Request, params: Params, days: int) -> State | None:
    """Where today's practice leaves the plant after so many days before, which it begins cold."""
    plant, before = request.plant, _before(request.shown, days)
    run_in = replace(request.for_today(), date=before.date, days=days, look_ahead_steps=None)
    today = params.for_today() if params.persists else params.for_today().with_budget(persist_runs=1)
    is_cold = not on_shift(plant, before)[0]  # then the run-in can begin as any plan does
    for hours in (0, *GRACE_HOURS) if is_cold else GRACE_HOURS:
        # What is cast during the grace is put into the buffer beforehand, which only a run-in may do.
        steps = hours * 60 // before.step_minutes
        lines = {
            line.name: LineState(line.buffer_start_t + float(cast_t(plant, line, before)[:steps].sum()))
            for line in plant.lines
        }
        start, furnaces = replace(cold_state(plant), lines=lines), dict[str, FurnacePlan]()
        for problem, plan in zip(*plan_groups(replace(run_in, state=start), today), strict=True):
            furnaces |= to_schedule(problem, plan.draft).furnaces if plan.draft else {}
        if len(furnaces) == len(plant.furnaces):
            state = state_at(plant, Schedule(run_in.grid, furnaces, start), before.steps)
            renumbered = {name: replace(own, melt=int(own.running)) for name, own in state.furnaces.items()}
            return replace(state, furnaces=renumbered)
    return None


def _before(grid: DayGrid, days: int = 1, extra_steps: int = 0) -> DayGrid:
    return DayGrid(grid.date - dt.timedelta(days=days), grid.timezone, grid.step_minutes, days, extra_steps)
