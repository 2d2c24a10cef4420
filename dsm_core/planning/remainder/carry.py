"""The old plan as a start for the search, mended furnace by furnace."""

import math
from collections.abc import Iterator, Set
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import Draft, to_draft
from dsm_core.engine.problem.stages import IN_SERVICE, ON_SHIFT
from dsm_core.planning.remainder.problem import Remainder
from dsm_core.plant import Furnace
from dsm_core.plant.on_grid import warm_steps
from dsm_core.schedule import FurnacePlan, Schedule, StageRun
from dsm_core.schedule.heats import heat_runs
from dsm_core.schedule.schedule import furnace_start
from dsm_core.schedule.stage_energy import cold_openings

MOST_DELAY_MINUTES = 60  # a melt that would have to move further is left to the search


class _Melt(NamedTuple):
    recipe: str
    stages: tuple[StageRun, ...]
    power_kw: np.ndarray  # from its start
    is_cold: bool


def carried(
    rest: Remainder, old: Schedule, fresh: Draft | None, left_out: Set[str] = frozenset()
) -> Draft | None:
    """Each old melt as soon after its old time as it can run. A held melt that has changed is `fresh`'s.

    None if there is no such draft to take it from. A heat that would break its list's rules is left out.
    """
    problem, new, plans = rest.problem, fresh and rest.schedule(fresh), {}
    for furnace in rest.plant.furnaces:
        if (name := furnace.name) not in problem.furnace_names:
            continue
        found, planned = rest.state.furnaces[name], old.start.furnaces[name] if old.start else None
        melts = [melt for melt in _melts(old, furnace) if melt.stages[-1].end < old.grid.steps]
        held = melts[:1] if planned and planned.running else []
        melts = [melt for melt in melts[len(held) :] if melt.recipe not in left_out]
        keeps_its_times = rest.overrun_steps is None and held and _is_open(rest, furnace, held[0], 0)
        if not found.running:
            held = []
        elif not (found == planned and keeps_its_times):
            if not new:
                return None
            held = [next(_melts(new, furnace))]
        if held and held[0].stages[-1].end >= rest.grid.steps:
            return None
        plans[name] = _plan(rest, [*held, *_placed(rest, furnace, melts, held)])
    schedule = Schedule(rest.grid, plans, rest.state)
    if wrong := _wrong_heats(rest, schedule) - left_out:
        return carried(rest, old, fresh, {*left_out, *wrong})
    return to_draft(problem, schedule)


def _wrong_heats(rest: Remainder, schedule: Schedule) -> set[str]:
    """The heats that are made again, or begun before the one that they must follow has ended."""
    runs = sorted(heat_runs(rest.plant, schedule), key=lambda run: run.start)
    ends, wrong = {heat.name: math.inf for heat in rest.problem.heats or ()}, set()
    for run in runs:
        is_early = -math.inf < run.start < ends.get(run.heat.after or "", 0)
        if ends.get(run.heat.name) != math.inf or is_early:
            wrong.add(run.heat.name)
        ends[run.heat.name] = run.end
    return wrong


def _melts(schedule: Schedule, furnace: Furnace) -> Iterator[_Melt]:
    plan = schedule.furnaces[furnace.name]
    cold = cold_openings(furnace, plan, furnace_start(schedule, furnace.name), schedule.grid.step_minutes)
    for _, places in groupby(range(len(plan.stages)), plan.melts.__getitem__):
        own = list(places)
        runs = plan.stages[own[0] : own[-1] + 1]
        yield _Melt(plan.recipes[own[0]], runs, plan.power_kw[runs[0].start : runs[-1].end], own[0] in cold)


def _placed(rest: Remainder, furnace: Furnace, melts: list[_Melt], held: list[_Melt]) -> Iterator[_Melt]:
    minutes, stood = rest.grid.step_minutes, rest.state.furnaces[furnace.name].empty_minutes or 0.0
    empty_since = held[0].stages[-1].end if held else -stood / minutes
    for melt in melts:
        for delay in range(MOST_DELAY_MINUTES // minutes + 1):
            empty_steps = melt.stages[0].start + delay - empty_since
            is_cold = furnace.cold_start is not None and empty_steps > warm_steps(furnace, minutes)
            if empty_steps >= 0 and is_cold == melt.is_cold and _is_open(rest, furnace, melt, delay):
                runs = tuple(StageRun(name, start + delay, end + delay) for name, start, end in melt.stages)
                yield melt._replace(stages=runs)
                empty_since = runs[-1].end
                break


def _is_open(rest: Remainder, furnace: Furnace, melt: _Melt, delay: int) -> bool:
    is_open = rest.problem.is_open[rest.problem.furnace_names.index(furnace.name)]
    stages = {stage.name: stage for stage in rest.plant.recipe_named(melt.recipe).stages}
    return melt.stages[-1].end + delay < rest.grid.steps and all(
        is_open[IN_SERVICE if stages[name].unattended else ON_SHIFT, start + delay : end + delay].all()
        for name, start, end in melt.stages
    )


def _plan(rest: Remainder, melts: list[_Melt]) -> FurnacePlan:
    power_kw = np.zeros(rest.grid.steps)
    for melt in melts:
        power_kw[melt.stages[0].start : melt.stages[-1].end] = melt.power_kw
    rows = [(run, melt.recipe, number) for number, melt in enumerate(melts) for run in melt.stages]
    runs, recipes, numbers = zip(*rows, strict=True) if rows else ((), (), ())
    return FurnacePlan(runs, power_kw, recipes, numbers)
