"""The energy that each stage needs and got, and what midnight leaves undone."""

from typing import NamedTuple

from dsm_core.plant.model import Plant, Stage
from dsm_core.plant.on_grid import RunStage, day_run, min_steps
from dsm_core.schedule.fault import TOLERANCE_KWH
from dsm_core.schedule.schedule import FurnacePlan, Schedule


class StageAccount(NamedTuple):
    """One stage of a furnace's day. A stage that never began has no steps."""

    stage: Stage
    start: int
    power_kw: list[float]
    needs_kwh: float
    got_kwh: float
    complete: bool


def reheat_kwh(stage: Stage, minutes: float) -> float:
    if stage.reheat is None:
        return 0.0
    return stage.reheat.kwh * max(0.0, minutes / stage.reheat.after_minutes - 1)


def stage_accounts(run: tuple[RunStage, ...], plan: FurnacePlan, step_minutes: int) -> list[StageAccount]:
    all_kw = plan.power_kw.tolist()
    spans = [(start, end) for _, start, end in plan.stages]
    spans += [(len(all_kw), len(all_kw))] * (len(run) - len(spans))
    accounts = []
    owed_kwh = 0.0
    for (stage, _, _), (start, end) in zip(run, spans, strict=False):
        minutes = (end - start) * step_minutes
        if stage.kind == "time":
            owed_kwh += stage.loss_kw * minutes / 60
            needs_kwh = 0.0
        elif stage.kind == "energy":
            needs_kwh = stage.energy_kwh + stage.loss_kw * minutes / 60 + owed_kwh
            owed_kwh = 0.0
        else:
            needs_kwh = reheat_kwh(stage, minutes)
        power_kw = all_kw[start:end]
        got_kwh = sum(power_kw) * step_minutes / 60
        complete = end - start >= min_steps(stage, step_minutes) and got_kwh >= needs_kwh - TOLERANCE_KWH
        accounts.append(StageAccount(stage, start, power_kw, needs_kwh, got_kwh, complete))
    return accounts


def lacking_kwh(accounts: list[StageAccount]) -> float:
    return sum((max(0.0, item.needs_kwh - item.got_kwh) for item in accounts if not item.complete), 0.0)


def shifted_kwh(plant: Plant, plan: Schedule) -> float:
    """The energy that stages cut by midnight still lack, with the heat they have lost until then."""
    return sum(
        lacking_kwh(stage_accounts(day_run(plant, f), plan.furnaces[f.name], plan.grid.step_minutes))
        for f in plant.furnaces
        if f.name in plan.furnaces
    )
