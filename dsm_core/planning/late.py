"""Heats that do not fit into their windows: which they are, and how late they have to be."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.engine.problem import Draft, Problem, build_problem, to_schedule
from dsm_core.engine.problem.heats import with_lateness
from dsm_core.engine.search import Budget, least_late
from dsm_core.errors import NoScheduleError
from dsm_core.notes import Note, doubt
from dsm_core.plant import Plant
from dsm_core.plant.melts import may_make
from dsm_core.plant.on_grid import RunStage
from dsm_core.plant.pace import furnace_cap_kw, pace
from dsm_core.schedule import Schedule, State
from dsm_core.schedule.heats import heat_runs, heats_in_furnaces, open_windows
from dsm_core.schedule.impossible.furnace import stuck_stages

TOPIC = "late"  # of its notes
SPARE_DAYS = (1, 4, 21)  # into which heats may be put off, tried in turn
# The same at every effort, so that a plan and today's practice are late alike.
BUDGET = Budget(bound_rounds=0, runs=2, run_work=100, final_work=400, persist_runs=1)
USUAL_HEATS = 30  # a longer list shares the work of so many, as each late heat is tried at all later times
MOST_NAMED = 30


def least_late_schedule(
    plant: Plant,
    grid: DayGrid,
    state: State,
    on_grid: Callable[[DayGrid], tuple[Problem, Sequence[Draft]]] | None = None,
) -> Schedule:
    """A schedule of the heats that are due within the grid, as little late as was found. It is not checked.

    It runs past the grid's end, and its start state lets each heat be as late as it is. `on_grid` gives the
    problem on such a longer grid, if that is not the plant's own, and drafts to set out from.
    Raises `NoScheduleError` for a heat that can't be made at any time.
    """
    for days in SPARE_DAYS:
        longer = replace(grid, extra_steps=grid.extra_steps + days * MINUTES_PER_DAY // grid.step_minutes)
        problem, starts = (
            on_grid(longer) if on_grid else (build_problem(plant, longer, plant.lines, state), ())
        )
        problem = with_lateness(problem, grid.steps)
        share = min(USUAL_HEATS / max(sum(heat.is_due for heat in problem.heats or ()), 1), 1)
        budget = BUDGET._replace(run_work=BUDGET.run_work * share, final_work=BUDGET.final_work * share)
        schedule = to_schedule(problem, least_late(problem, budget, starts))
        poured = {run.heat.name: run.pour_end for run in heat_runs(plant, schedule)}
        if not (
            missing := [heat.name for heat in problem.heats or () if heat.is_due and heat.name not in poured]
        ):
            break
        if under_way := sorted(heats_in_furnaces(state).intersection(missing)):
            raise NoScheduleError(
                f"No way was found to finish heat {under_way[0]}, which is under way. Check its furnace's "
                "stage and outages."
            )
        if reasons := _stuck(plant, missing[0], longer):
            raise NoScheduleError(f"No furnace can make heat {missing[0]}. {reasons[0]}", proven=True)
    else:
        raise NoScheduleError(
            f"No time was found for heat {', '.join(missing[:MOST_NAMED])}, even within {days} days after "
            "its window. Check that a whole melt fits into a shift, and under the power caps."
        )
    late_minutes = dict(state.late_minutes)
    for heat, _, last in open_windows(plant, grid, state):
        if poured.get(heat.name, last) > last:
            steps = poured[heat.name] - grid.steps_to(heat.pour_by)
            late_minutes[heat.name] = round(steps * grid.step_minutes, 6)
    return replace(schedule, start=replace(state, late_minutes=late_minutes))


def _stuck(plant: Plant, name: str, grid: DayGrid) -> list[str]:
    """Why a stage of a heat can't get its energy, if that is so in every furnace that may make it."""
    heat = plant.heat_named(name)
    run = tuple(RunStage(stage, 0, heat.recipe) for stage in plant.recipe_named(name).stages)
    reasons = [
        stuck_stages(plant, furnace, run, pace(run, furnace_cap_kw(plant, furnace, grid), grid), grid)
        for furnace in plant.furnaces
        if may_make(furnace, heat)
    ]
    return reasons[0] if all(reasons) else []


def late_notes(state: State | None) -> list[Note]:
    """A sentence that names each heat that a plan from this state pours after its window."""
    if not (state and state.late_minutes):
        return []
    late = [f"{name} by {_duration(minutes)}" for name, minutes in state.late_minutes.items()]
    more = f", and {len(late) - MOST_NAMED} more" if len(late) > MOST_NAMED else ""
    sentence = (
        f"Not all heats fit into their windows. These would be late: {', '.join(late[:MOST_NAMED])}{more}. "
        "Move their pour_by, take heats off the list, or lengthen the shift."
    )
    return [doubt(sentence, TOPIC)]


def _duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{round(minutes)} minutes" if hours < 2 else f"{hours} h {rest:02} min"
