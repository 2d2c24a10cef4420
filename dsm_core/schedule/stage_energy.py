"""The energy that each stage needs and got, and what midnight leaves undone."""

from collections.abc import Mapping
from typing import NamedTuple

from dsm_core.plant.melts import cold_melt, warm_recipe
from dsm_core.plant.model import Furnace, Plant, Stage
from dsm_core.plant.on_grid import RunStage, min_steps, warm_steps
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_KWH
from dsm_core.schedule.schedule import FurnacePlan, Schedule, furnace_start, stages_run
from dsm_core.schedule.state import FurnaceState

_NOT_BEGUN = FurnaceState()


class StageAccount(NamedTuple):
    """One stage of a furnace's plan. A stage that never began has no steps."""

    stage: Stage
    start: int
    power_kw: list[float]  # from `start` on; all that follows also counts what came `before`
    needs_kwh: float
    got_kwh: float
    complete: bool
    steps: int
    owed_kwh: float  # for the waits before it
    before: FurnaceState  # all zero, unless the start state finds this stage running


class PowerLevel(NamedTuple):
    """A run of equal power, in steps from the account's start: negative for those before the grid."""

    kw: float
    start: int
    end: int


def reheat_kwh(stage: Stage, minutes: float) -> float:
    """The energy that a stage needs to stay hot if it lasts `minutes`."""
    if stage.reheat is None:
        return 0.0
    return stage.reheat.kwh * max(0.0, minutes / stage.reheat.after_minutes - 1)


def needed_kwh(stage: Stage, minutes: float, owed_kwh: float) -> float:
    """The energy that a stage of `minutes` needs; an energy stage also makes up `owed_kwh`."""
    if stage.kind == "energy":
        return stage.energy_kwh + stage.loss_kw * minutes / 60 + owed_kwh
    return reheat_kwh(stage, minutes)


def furnace_accounts(
    plant: Plant, schedule: Schedule, furnace: Furnace, stages: slice = slice(0, None)
) -> list[StageAccount]:
    """What a furnace's `stages` needed and got. They begin with its first, or right after an energy stage."""
    plan, start, cold_kwh = schedule.furnaces[furnace.name], None, {}
    if plant.shifts:
        start = furnace_start(schedule, furnace.name)
        cold_kwh = {
            index - stages.start: cold_melt(
                plant, furnace, warm_recipe(furnace, plan.recipes[index])
            ).extra_kwh
            for index in cold_openings(furnace, plan, start, plant.step_minutes)
        }
        start = _NOT_BEGUN if stages.start else start
    run, some = stages_run(plant, furnace, plan)[stages], FurnacePlan(plan.stages[stages], plan.power_kw)
    return stage_accounts(run, some, schedule.grid.step_minutes, start, cold_kwh)


def minutes_empty(plan: FurnacePlan, start: FurnaceState, step_minutes: int) -> dict[int, float]:
    """For each stage that opens a melt, by its place in the plan: how long the furnace stood empty before."""
    found = {}
    for index, run in enumerate(plan.stages):
        if index and plan.melts[index] != plan.melts[index - 1]:
            found[index] = float(run.start - plan.stages[index - 1].end) * step_minutes
        elif not index and start.empty_minutes is not None:
            found[index] = start.empty_minutes + run.start * step_minutes
    return found


def cold_openings(furnace: Furnace, plan: FurnacePlan, start: FurnaceState, step_minutes: int) -> list[int]:
    """The places in a plan of the stages that open a melt on a cold furnace."""
    if furnace.cold_start is None:
        return []
    warm_minutes = warm_steps(furnace, step_minutes) * step_minutes
    return [
        index for index, stood in minutes_empty(plan, start, step_minutes).items() if stood > warm_minutes
    ]


def stage_accounts(
    run: tuple[RunStage, ...],
    plan: FurnacePlan,
    step_minutes: int,
    state: FurnaceState | None = None,
    cold_kwh: Mapping[int, float] | None = None,
) -> list[StageAccount]:
    """`state` is given with shifts. Then a melt owes no heat for the one before.

    `cold_kwh` is what a melt on a cold furnace owes from its start, by the place of its first stage.
    """
    all_kw = plan.power_kw.tolist()
    spans = [(start, end) for _, start, end in plan.stages]
    spans += [(len(all_kw), len(all_kw))] * (len(run) - len(spans))
    accounts: list[StageAccount] = []
    before = state if state and state.running else _NOT_BEGUN
    owed_kwh = before.owed_kwh
    for index, ((stage, melt, _), (start, end)) in enumerate(zip(run, spans, strict=False)):
        if state and index and melt != run[index - 1].melt:
            owed_kwh = 0.0
        owed_kwh += cold_kwh.get(index, 0.0) if cold_kwh else 0.0
        steps, power_kw = round(before.minutes / step_minutes) + end - start, all_kw[start:end]
        needs_kwh = needed_kwh(stage, steps * step_minutes, owed_kwh)
        got_kwh = before.energy_kwh + sum(power_kw) * step_minutes / 60
        complete = steps >= min_steps(stage, step_minutes) and got_kwh >= needs_kwh - TOLERANCE_KWH
        accounts.append(
            StageAccount(stage, start, power_kw, needs_kwh, got_kwh, complete, steps, owed_kwh, before)
        )
        owed_kwh = 0.0 if stage.kind == "energy" else owed_kwh + stage.loss_kw * steps * step_minutes / 60
        before = _NOT_BEGUN
    return accounts


def levels(before: FurnaceState, power_kw: list[float], step_minutes: int) -> list[PowerLevel]:
    """A stage's runs of equal power, from the one that it holds in the start state on."""
    found = []
    if before.level_minutes:
        found.append(PowerLevel(before.level_kw, -round(before.level_minutes / step_minutes), 0))
    for offset, kw in enumerate(power_kw):
        if found and abs(kw - found[-1].kw) <= TOLERANCE_KW:
            found[-1] = PowerLevel(found[-1].kw, found[-1].start, offset + 1)
        else:
            found.append(PowerLevel(kw, offset, offset + 1))
    return found


def lacking_kwh(accounts: list[StageAccount]) -> float:
    """The energy that unfinished stages still need."""
    return sum((max(0.0, item.needs_kwh - item.got_kwh) for item in accounts if not item.complete), 0.0)


def shifted_kwh(plant: Plant, plan: Schedule) -> float:
    """The energy that stages cut by midnight still lack, with the heat they have lost until then."""
    if plant.shifts:  # a contingency plan rejoins the schedule
        return 0.0
    return sum(
        lacking_kwh(furnace_accounts(plant, plan, f)) for f in plant.furnaces if f.name in plan.furnaces
    )
