"""Between a problem's drafts and schedules."""

import numpy as np

from dsm_core.engine.problem.problem import Draft, Problem
from dsm_core.engine.problem.stages import END
from dsm_core.engine.problem.timetables import melt_rows
from dsm_core.schedule import FurnacePlan, Schedule, StageRun


def to_schedule(problem: Problem, draft: Draft) -> Schedule:
    """What the draft does within the grid."""
    steps, stages = problem.grid.steps, problem.stages[draft.rows]
    starts, plans = np.minimum(draft.starts, steps).tolist(), {}
    for furnace, name in enumerate(problem.furnace_names):
        visits = np.flatnonzero((stages["furnace"] == furnace) & (stages["kind"] != END))
        melts = np.cumsum(stages["empty"][visits]) + (
            problem.start.furnaces[name].melt if problem.start else 0
        )
        shown = ~stages["empty"][visits] & (draft.starts[visits] < steps)
        labels = [problem.labels[label] for label in stages["label"][visits[shown]].tolist()]
        runs = tuple(
            StageRun(label.stage, starts[visit], starts[visit + 1])
            for label, visit in zip(labels, visits[shown].tolist(), strict=True)
        )
        named = (
            (tuple(label.recipe for label in labels), tuple(melts[shown].tolist())) if problem.start else ()
        )
        plans[name] = FurnacePlan(runs, draft.power_kw[furnace, :steps], *named)
    return Schedule(problem.grid, plans, problem.start)


def to_draft(problem: Problem, schedule: Schedule, whole_melts: bool = False) -> Draft:
    """This problem's furnaces in a checked schedule from the same start.

    Stages that the schedule's end cuts off start there; with `whole_melts`, an optional melt that
    reaches the end is left out instead.
    """
    power_kw = np.zeros((len(problem.furnace_names), problem.steps + 1))
    all_rows: list[int] = []
    all_starts: list[int] = []
    for furnace, name in enumerate(problem.furnace_names):
        plan, cut = schedule.furnaces[name], schedule.grid.steps
        rows, starts = _visits(problem, furnace, plan)
        opened = np.flatnonzero(problem.stages["empty"][rows])
        if whole_melts and starts[-1] == cut and len(opened) and not problem.is_timetable:
            rows, starts = [*rows[: opened[-1]], rows[-1]], starts[: opened[-1] + 1]
        all_rows += rows
        all_starts += starts + [cut] * (len(rows) - len(starts))
        power_kw[furnace, : starts[-1]] = plan.power_kw[: starts[-1]]
    return Draft(np.array(all_starts, np.int64), power_kw, np.array(all_rows, np.int64))


def _visits(problem: Problem, furnace: int, plan: FurnacePlan) -> tuple[list[int], list[int]]:
    """The rows, and the starts of as many of them as the plan begins or ends."""
    own = np.arange(problem.first_rows[furnace], problem.first_rows[furnace + 1])
    rows = own[~problem.stages["optional"][own]].tolist()
    melts = melt_rows(problem, furnace)
    recipes, starts = [problem.labels[problem.stages["label"][melt[1]]].recipe for melt in melts], [0]
    for index, stage in enumerate(plan.stages):
        if len(starts) == len(rows):
            alike = [
                melt for melt, recipe in zip(melts, recipes, strict=True) if recipe == plan.recipes[index]
            ]
            rows[-1:-1] = _melt_of(problem, alike, stage.start - starts[-1], starts[-1])
        if problem.stages["empty"][rows[len(starts) - 1]]:
            starts.append(stage.start)
        starts.append(stage.end)
    return rows, starts


def _melt_of(problem: Problem, melts: list[np.ndarray], empty_steps: int, since: int) -> list[int]:
    """Of the melts with one recipe, the warm one or the cold one, by how long the furnace stood empty."""
    empty = problem.stages[melts[0][0]]
    is_warm = empty_steps + empty["stood_steps"] * (since == 0) <= empty["max_steps"]
    return list(melts[0 if is_warm else -1].tolist())
