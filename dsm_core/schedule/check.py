"""The checker: every schedule passes it before anyone sees it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dsm_core.plant.model import Furnace, Plant
from dsm_core.plant.on_grid import day_run
from dsm_core.schedule.days import each_day, repeats_days
from dsm_core.schedule.fault import Fault
from dsm_core.schedule.furnace_rules import day_order_fault, furnace_faults, number_fault
from dsm_core.schedule.legs import last_leg, legs_of
from dsm_core.schedule.measures import lines_in
from dsm_core.schedule.melt_rules import order_fault, state_faults
from dsm_core.schedule.overruns import is_overrun, is_undecided
from dsm_core.schedule.schedule import Schedule, furnace_start
from dsm_core.schedule.shared_rules import line_faults, plant_faults


class Judged(NamedTuple):
    """A schedule's faults: those that a re-plan could not avoid, and all others."""

    overruns: list[Fault]
    refused: list[Fault]


def judge(plant: Plant, schedule: Schedule) -> Judged:
    """What `check_schedule` finds, told apart."""
    if not schedule.restarts:
        return Judged([], check_schedule(plant, schedule))
    judged = Judged([], [])
    for begin, leg in legs_of(plant, schedule):
        for fault in check_schedule(plant, leg):
            if not is_undecided(leg, fault):
                kind = judged.overruns if is_overrun(plant, leg, fault) else judged.refused
                step = None if fault.step is None else begin + fault.step
                kind.append(
                    fault if step is None else replace(fault, step=step, time=schedule.grid.label(step))
                )
    return judged


def check_schedule(plant: Plant, schedule: Schedule) -> list[Fault]:
    """Every broken rule of a whole plant's schedule. If it is malformed, only that is reported."""
    if schedule.restarts:
        overruns, refused = judge(plant, schedule)
        return [*refused, *overruns]
    if repeats_days(plant, schedule) and not schedule.grid.extra_steps:
        return [
            replace(
                fault,
                step=fault.step and begin + fault.step,
                time=f"{day.grid.date} {fault.time or ''}".strip(),
            )
            for begin, fitted, day in each_day(plant, schedule)
            for fault in check_schedule(fitted, day)
        ]
    faults = shape_faults(plant, schedule, plant.furnaces, may_cut=False)
    if faults:
        return faults
    for furnace in plant.furnaces:
        faults += furnace_faults(plant, schedule, furnace)
    for line in plant.lines:
        faults += line_faults(plant, schedule, line)
    return [*faults, *plant_faults(plant, schedule), *stand_faults(schedule)]


def part_faults(plant: Plant, part: Schedule) -> list[Fault]:
    """Every broken rule of a leg that holds only some of the plant's lines."""
    furnaces = [furnace for furnace in plant.furnaces if furnace.name in part.furnaces]
    return shape_faults(plant, part, furnaces, may_cut=False) or [
        *(fault for furnace in furnaces for fault in furnace_faults(plant, part, furnace)),
        *(fault for line in lines_in(plant, part) for fault in line_faults(plant, part, line)),
        *plant_faults(plant, part),
    ]


def stand_faults(schedule: Schedule) -> Iterator[Fault]:
    """Each stage that runs while its furnace is to stand."""
    for furnace, first, last in schedule.stands:
        for stage, start, end in schedule.furnaces[furnace].stages if furnace in schedule.furnaces else ():
            if (step := max(start, first)) < min(end, last):
                message = "runs while the furnace is out of service"
                yield Fault("outage", furnace, message, stage, step, schedule.grid.label(step))


def check_together(plant: Plant, schedule: Schedule, plans: Iterable[Schedule]) -> list[Fault]:
    """Breaches of shared limits when several lines follow their plans and the rest their schedule."""
    furnaces = dict(schedule.furnaces)
    for plan in plans:
        furnaces.update(plan.furnaces)
    together = last_leg(plant, replace(schedule, furnaces=furnaces))
    present = [furnace for furnace in plant.furnaces if furnace.name in furnaces]
    return shape_faults(plant, together, present, may_cut=True) or list(plant_faults(plant, together))


def shape_faults(plant: Plant, schedule: Schedule, furnaces: Sequence[Furnace], may_cut: bool) -> list[Fault]:
    """What keeps a schedule from being read as that of just these furnaces."""
    if faults := list(_frame_faults(plant, schedule, furnaces)):
        return faults
    grid, names = schedule.grid, {furnace.name for furnace in furnaces}
    strangers = (name for name in schedule.furnaces if name not in names)
    faults = [Fault("malformed", name, "is no furnace of this plant or line") for name in strangers]
    for furnace in furnaces:
        if (plan := schedule.furnaces.get(furnace.name)) is None:
            faults.append(Fault("malformed", furnace.name, "is missing from the schedule"))
        elif fault := number_fault(furnace.name, plan, grid) or (
            order_fault(plant, furnace, plan, furnace_start(schedule, furnace.name), grid)
            if plant.shifts
            else day_order_fault(furnace.name, day_run(plant, furnace), plan, grid, may_cut)
        ):
            faults.append(fault)
    return faults


def _frame_faults(plant: Plant, schedule: Schedule, furnaces: Sequence[Furnace]) -> Iterator[Fault]:
    grid = schedule.grid
    if grid.step_minutes != plant.step_minutes:
        message = f"the schedule has steps of {grid.step_minutes} minutes, the plant of {plant.step_minutes}"
        yield Fault("malformed", "plant", message)
    elif not plant.shifts and (grid.days, grid.extra_steps) != (1, 0):
        yield Fault("malformed", "plant", "a plant without shifts is planned for one day at a time")
    elif schedule.start is not None:
        whole, own = len(furnaces) == len(plant.furnaces), {furnace.line for furnace in furnaces}
        lines = [line for line in plant.lines if whole or line.name in own]
        yield from state_faults(plant, schedule.start, furnaces, lines, bool(schedule.casting_t))
