"""The rules that a re-plan may have to break, because the melts that it finds under way can't be undone."""

from dsm_core.plant import Plant
from dsm_core.plant.on_grid import steps_up
from dsm_core.schedule.fault import Fault
from dsm_core.schedule.schedule import FurnacePlan, Schedule

# With no other way out, such a melt waits too long or runs past its shift.
_OF_A_HELD_MELT = ("stage_duration", "shift", "corridor_overflow")
_OF_THE_STATE = ("crew", "crew_break", "line_ladles", "plant_ladles")


def held_stages(plan: FurnacePlan, is_running: bool) -> int:
    """How many of a plan's stages belong to the melt that it found under way."""
    return plan.melts.count(plan.melts[0]) if is_running and plan.melts else 0


def is_undecided(leg: Schedule, fault: Fault) -> bool:
    """A held stage that the leg's end cuts may go on to overrun, so its energy can't be judged yet."""
    if fault.rule not in ("stage_energy", "reheat") or leg.start is None:
        return False
    plan = leg.furnaces[fault.place]
    is_held = held_stages(plan, leg.start.furnaces[fault.place].running) == len(plan.stages)
    return is_held and plan.stages[-1] == (fault.stage, fault.step, leg.grid.steps)


def is_overrun(plant: Plant, leg: Schedule, fault: Fault) -> bool:
    """Whether the state in which a leg found the shop can have forced this fault."""
    if leg.start is None or fault.step is None:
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
