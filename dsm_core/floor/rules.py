"""What the checker's verdict means for a plan that found melts under way. No solver is known here."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dsm_core.plant import Plant
from dsm_core.plant.on_grid import steps_up
from dsm_core.schedule import Fault, FurnacePlan, Schedule, check_schedule
from dsm_core.schedule.check import shape_faults
from dsm_core.schedule.furnace_rules import furnace_faults
from dsm_core.schedule.measures import lines_in
from dsm_core.schedule.shared_rules import line_faults, plant_faults

# A melt under way cannot be undone: with no other way out it waits too long, or runs past its shift.
_OF_A_HELD_MELT = ("stage_duration", "shift", "corridor_overflow")
_OF_THE_STATE = ("crew", "crew_break", "line_ladles", "plant_ladles")


class Stand(NamedTuple):
    """A furnace is in no stage in these steps, which may reach past the plan's end."""

    furnace: str
    start: int
    end: int


def held_stages(plan: FurnacePlan, is_running: bool) -> int:
    """How many of a plan's stages belong to the melt that it found under way."""
    return plan.melts.count(plan.melts[0]) if is_running and plan.melts else 0


def judge(plant: Plant, leg: Schedule) -> tuple[list[Fault], list[Fault]]:
    """The faults that the state which was found may force, and all others."""
    faults = [fault for fault in check_schedule(plant, leg) if not _is_open(leg, fault)]
    excused = [fault for fault in faults if _is_forced(plant, leg, fault)]
    return excused, [fault for fault in faults if fault not in excused]


def _is_open(leg: Schedule, fault: Fault) -> bool:
    """A held stage that the leg's end cuts may go on to overrun, so its energy can't be judged yet."""
    if fault.rule not in ("stage_energy", "reheat") or leg.start is None or not leg.casting_t:
        return False
    plan = leg.furnaces[fault.place]
    is_held = held_stages(plan, leg.start.furnaces[fault.place].running) == len(plan.stages)
    return is_held and plan.stages[-1] == (fault.stage, fault.step, leg.grid.steps)


def part_faults(plant: Plant, part: Schedule) -> list[Fault]:
    """Of a schedule that holds only some of the plant's lines."""
    furnaces = [furnace for furnace in plant.furnaces if furnace.name in part.furnaces]
    return shape_faults(plant, part, furnaces, may_cut=False) or [
        *(fault for furnace in furnaces for fault in furnace_faults(plant, part, furnace)),
        *(fault for line in lines_in(plant, part) for fault in line_faults(plant, part, line)),
        *plant_faults(plant, part),
    ]


def _is_forced(plant: Plant, leg: Schedule, fault: Fault) -> bool:
    if leg.start is None or not leg.casting_t or fault.step is None:
        return False
    if fault.rule in _OF_A_HELD_MELT:
        plan = leg.furnaces[fault.place]
        held = held_stages(plan, leg.start.furnaces[fault.place].running)
        return held > 0 and fault.step < max(plan.stages[held - 1].end, 1)
    if fault.rule == "buffer_max":  # by a ladle that had left already
        line = next(line for line in plant.lines if line.name == fault.place)
        return fault.step < steps_up(line.ladle_travel_minutes, plant.step_minutes)
    if fault.rule not in _OF_THE_STATE:
        return False
    found = (plan for name, plan in leg.furnaces.items() if leg.start.furnaces[name].running)
    return fault.step < max((1, *(plan.stages[0].end for plan in found)))


def stand_faults(stands: Iterable[Stand], schedule: Schedule) -> Iterator[Fault]:
    """Each stage that runs while its furnace is to stand."""
    for furnace, first, last in stands:
        for stage, start, end in schedule.furnaces[furnace].stages:
            if (step := max(start, first)) < min(end, last):
                message = "runs while the furnace is out of service"
                yield Fault("outage", furnace, message, stage, step, schedule.grid.label(step))
