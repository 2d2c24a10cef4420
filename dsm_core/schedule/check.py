"""The checker: every schedule passes it before anyone sees it."""

from collections.abc import Iterable, Sequence

from dsm_core.plant.model import Furnace, Plant
from dsm_core.plant.on_grid import day_run
from dsm_core.schedule.fault import Fault
from dsm_core.schedule.furnace_rules import furnace_faults, shape_fault
from dsm_core.schedule.schedule import Schedule
from dsm_core.schedule.shared_rules import line_faults, plant_faults
from dsm_core.schedule.stage_energy import stage_accounts


def check_schedule(plant: Plant, schedule: Schedule) -> list[Fault]:
    """Every broken rule of a whole plant's day. If the schedule is malformed, only that is reported."""
    faults = shape_faults(plant, schedule, plant.furnaces, may_cut=False)
    if faults:
        return faults
    for furnace in plant.furnaces:
        run, plan = day_run(plant, furnace), schedule.furnaces[furnace.name]
        accounts = stage_accounts(run, plan, plant.step_minutes)
        faults += furnace_faults(furnace.name, run, plan, accounts, schedule.grid, may_cut=False)
    for line in plant.lines:
        faults += line_faults(plant, schedule, line)
    return [*faults, *plant_faults(plant, schedule)]


def check_together(plant: Plant, schedule: Schedule, plans: Iterable[Schedule]) -> list[Fault]:
    """Breaches of shared limits when several lines follow their plans and the rest their schedule."""
    furnaces = dict(schedule.furnaces)
    for plan in plans:
        furnaces.update(plan.furnaces)
    together = Schedule(schedule.grid, furnaces)
    present = [furnace for furnace in plant.furnaces if furnace.name in furnaces]
    return shape_faults(plant, together, present, may_cut=True) or list(plant_faults(plant, together))


def shape_faults(plant: Plant, schedule: Schedule, furnaces: Sequence[Furnace], may_cut: bool) -> list[Fault]:
    """What keeps a schedule from being read as the day of just these furnaces."""
    grid = schedule.grid
    if grid.step_minutes != plant.step_minutes:
        message = f"the schedule has steps of {grid.step_minutes} minutes, the plant of {plant.step_minutes}"
        return [Fault("malformed", "plant", message)]
    names = {furnace.name for furnace in furnaces}
    strangers = (name for name in schedule.furnaces if name not in names)
    faults = [Fault("malformed", name, "is no furnace of this plant or line") for name in strangers]
    for furnace in furnaces:
        plan = schedule.furnaces.get(furnace.name)
        if plan is None:
            faults.append(Fault("malformed", furnace.name, "is missing from the schedule"))
        elif fault := shape_fault(furnace.name, day_run(plant, furnace), plan, grid, may_cut):
            faults.append(fault)
    return faults
