"""Why one furnace cannot run its day, even with the plant to itself."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any

from dsm_core.clock import DayGrid
from dsm_core.figures import counted
from dsm_core.plant.model import Furnace, Plant, Stage
from dsm_core.plant.on_grid import RunStage, in_service, may_finish_early, melt_count, plant_cap_kw
from dsm_core.plant.pace import Owed, Pace, furnace_cap_kw, step_range

_HIGHEST = 2**24
# Whether a stage's limit must rise to make room, or fall.
_MUST_RISE = {
    "max_minutes": True,
    "max_kw": True,
    "min_kw": False,
    "ramp.start_kw": True,
    "corridor.splash_kw": True,
    "corridor.overflow_kw": False,
    "reheat.max_kw": True,
}


def stuck_stages(
    plant: Plant, furnace: Furnace, run: tuple[RunStage, ...], speed: Pace, grid: DayGrid
) -> list[str]:
    """Stages that no duration suits."""
    stuck = {
        (item.recipe, item.stage): owed
        for item, steps, owed in zip(run, speed.least_steps, speed.owed, strict=True)
        if not steps
    }
    reasons = []
    for (recipe, stage), owed in stuck.items():
        needs = f"{stage.energy_kwh:,g} kWh and its heat losses" if stage.kind == "energy" else "reheat"
        fixes = [*_cap_fix(plant, furnace, stage, owed, grid)]
        fixes += _stage_fixes(stage, furnace_cap_kw(plant, furnace, grid), owed, grid)
        advice = " or ".join(fixes) or "no one change is enough, so review its energy, power and time limits"
        reasons.append(
            f"Stage '{stage.name}' of recipe '{recipe}' cannot get its {needs} within its limits; {advice}."
        )
    return reasons


def day_misfit(furnace: Furnace, run: tuple[RunStage, ...], speed: Pace, grid: DayGrid) -> list[str]:
    """Melts that take more than the day, or cannot fill it."""
    melts = melt_count(furnace)
    least, most, day = (
        int(steps) * grid.step_minutes
        for steps in (speed.least_steps.sum(), speed.most_steps.sum(), grid.steps)
    )
    if least > day:
        return [
            f"Furnace {furnace.name} needs at least {least:,} minutes for {counted(melts, 'melt')}, "
            f"{least - day:,} more than the day has; it has time for at most {melts * day // least}."
        ]
    if run and not (usable := in_service(furnace, grid)).all():
        first = int(usable.argmin())
        if first * grid.step_minutes < least or not may_finish_early(run):
            return [
                f"Furnace {furnace.name} is out of service at {grid.label(first)}, before its repeating day "
                "can be over; set its melts to 0 for this day, or give the plant shifts."
            ]
    if most < day and not may_finish_early(run):
        return [
            f"Furnace {furnace.name} cannot stretch {counted(melts, 'melt')} beyond {most:,} minutes, "
            f"{day - most:,} short of the day; give it at least {math.ceil(melts * day / most)}, "
            "or a start_stage that is a time stage without max_minutes."
        ]
    return []


def _cap_fix(plant: Plant, furnace: Furnace, stage: Stage, owed: Owed, grid: DayGrid) -> Iterator[str]:
    if (kw := _least(lambda kw: _suits(stage, kw, owed, grid), _HIGHEST)) is None:
        return
    unit = next(unit for unit in plant.power_units if unit.name == furnace.power_unit)
    caps = [f"max_kw of power unit {unit.name} from {unit.max_kw:,g}"] if unit.max_kw < kw else []
    if (plant_kw := float(plant_cap_kw(plant, grid).max())) < kw:
        caps.append(f"the plant's power cap (max_kw, power_windows) from {plant_kw:,g}")
    yield f"raise {' and '.join(caps)} to at least {kw:,} kW"


def _stage_fixes(stage: Stage, cap_kw: float, owed: Owed, grid: DayGrid) -> Iterator[str]:
    for key, must_rise in _MUST_RISE.items():
        part, _, inner = key.partition(".")
        now = getattr(getattr(stage, part), inner, None) if inner else getattr(stage, key)
        if now is None:
            continue

        def suits(
            change: int, key: str = key, now: int = int(now), sign: int = 1 if must_rise else -1
        ) -> bool:
            return _suits(_changed(stage, key, now + sign * change), cap_kw, owed, grid)

        change = _least(suits, _HIGHEST if must_rise else int(now))
        if change is not None and must_rise:
            yield f"raise its {key} from {now:,g} to at least {int(now) + change:,}"
        elif change is not None:
            yield f"lower its {key} from {now:,g} to at most {int(now) - change:,}"


def _changed(part: Any, key: str, value: float) -> Any:
    outer, _, inner = key.partition(".")
    return part.model_copy(update={outer: _changed(getattr(part, outer), inner, value) if inner else value})


def _suits(stage: Stage, cap_kw: float, owed: Owed, grid: DayGrid) -> bool:
    return step_range(stage, cap_kw, owed, grid.step_minutes, grid.steps)[0] > 0


def _least(works: Callable[[int], bool], highest: int) -> int | None:
    return bisect_left(range(highest), True, key=works) if works(highest) else None
