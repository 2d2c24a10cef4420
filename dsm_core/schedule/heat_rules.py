"""The rules of a list of heats: each is made once, within its window, and after the heat that it names."""

import math
from collections.abc import Iterator

from dsm_core.plant.model import Plant
from dsm_core.schedule.fault import Fault
from dsm_core.schedule.heats import HeatRun, heat_runs, open_windows
from dsm_core.schedule.schedule import Schedule


def heat_faults(plant: Plant, schedule: Schedule) -> Iterator[Fault]:
    """Every breach by a well-formed schedule. A heat that is due after the schedule's end may be left out."""
    grid = schedule.grid
    windows = {window.heat.name: window for window in open_windows(plant, grid, schedule.start)}

    def fault(rule: str, name: str, message: str, at: float) -> Fault:
        step = int(min(max(at, 0), grid.steps))
        return Fault(rule, f"heat {name}", message, None, step, grid.label(step))

    runs: dict[str, HeatRun] = {}
    for run in sorted(heat_runs(plant, schedule), key=lambda run: run.start):
        if (name := run.heat.name) in runs:
            yield fault("heat_once", name, "is made a second time", run.start)
        elif name not in windows:
            yield fault("heat_once", name, "was made, or was due, before this plan begins", run.start)
        runs.setdefault(name, run)
    for name, (heat, first, last) in windows.items():
        due = f"{heat.pour_by:%Y-%m-%d %H:%M}"
        if (own := runs.get(name)) is None:
            if last <= grid.steps:
                yield fault("heat_once", name, f"is not made, but must be poured by {due}", last)
            continue
        if -math.inf < own.pour_start < first:
            message = f"is poured before {heat.pour_from:%Y-%m-%d %H:%M}, when its moulds are ready"
            yield fault("pour_from", name, message, own.pour_start)
        if own.pour_end > max(last, 0) and (last <= grid.steps or own.pour_end < math.inf):
            yield fault("pour_by", name, f"is not poured by {due}", last)
        before = runs.get(heat.after or "")
        if heat.after in windows and -math.inf < own.start < (before.end if before else math.inf):
            yield fault("heat_order", name, f"begins before heat {heat.after} has ended", own.start)
