"""Why a plant with shifts cannot keep up its casting."""

from collections.abc import Iterator

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.plant.grades import changeover_t, grades_of
from dsm_core.plant.melts import warm_recipes
from dsm_core.plant.model import Line, Plant
from dsm_core.plant.on_grid import cast_t, on_shift, steps_up
from dsm_core.schedule.fault import TOLERANCE_T
from dsm_core.schedule.impossible.figures import at_least
from dsm_core.schedule.impossible.furnace import stuck_stages
from dsm_core.schedule.impossible.supply import Source, bottlenecks, largest_ladle_t, may_tap, source
from dsm_core.schedule.melt_rules import state_faults
from dsm_core.schedule.state import FurnaceState, Ladle, LineState, State, cold_state

_SLACK_T = 3 * TOLERANCE_T


def week_impossibilities(plant: Plant, grid: DayGrid, state: State | None) -> list[str]:
    """Each proof, in words, that casting can't be kept up from `state`. Empty if none is found."""
    if plant.is_jobbing:  # a heat that does not fit is late, which is no impossibility
        return []
    state = state or (_best_state(plant) if on_shift(plant, grid)[0] else cold_state(plant))
    if faults := state_faults(plant, state, plant.furnaces, plant.lines):
        return [f"{fault.place}: {fault.message}." for fault in faults]
    reasons: list[str] = []
    for line in plant.lines:
        sources = [source(plant, furnace, grid) for furnace in plant.furnaces if furnace.line == line.name]
        if (level_t := state.lines[line.name].buffer_t) > line.buffer_max_t + _SLACK_T:
            reasons.append(
                f"Line {line.name} begins with {level_t:,.5g} t, more than its buffer holds; "
                f"raise buffer_max_t to at least {at_least(level_t)}."
            )
        elif short := next(_dry_spell(plant, line, sources, state, grid), None):
            # Melts are optional, so one that cannot be run matters only when metal is short.
            reasons += [*_unusable(plant, line, sources, grid)] or [short]
        elif sources:
            reasons += _too_slow(plant, line, sources, state, grid)
            reasons += _too_full_to_change(plant, line, sources, state, grid)
    return list(dict.fromkeys(reasons))


def _best_state(plant: Plant) -> State:
    """No run-in can do better: every furnace in a melt, every buffer full, and as much again on its way."""
    lines = {}
    for line in plant.lines:
        travel = min(steps_up(line.ladle_travel_minutes, plant.step_minutes), MINUTES_PER_DAY)
        ladles = (Ladle(plant.step_minutes * (step + 1), line.buffer_max_t) for step in range(travel))
        lines[line.name] = LineState(line.buffer_max_t, tuple(ladles))
    return State(
        {furnace.name: FurnaceState(None, warm_recipes(plant, furnace)[0]) for furnace in plant.furnaces},
        lines,
    )


def _shortfall_t(start_t: float, most_t: float, comes_t: np.ndarray, cast: np.ndarray) -> np.ndarray:
    """How far a store that is kept as full as it can be falls below 0 in each step."""
    unbounded_t = start_t + np.cumsum(comes_t - cast)
    spilled_t = np.maximum.accumulate(np.maximum(0, unbounded_t + cast - most_t))
    return spilled_t - unbounded_t


def _dry_spell(plant: Plant, line: Line, sources: list[Source], state: State, grid: DayGrid) -> Iterator[str]:
    """The buffer runs out although every ladle that can arrive fills it to the brim."""
    start, cast = state.lines[line.name], cast_t(plant, line, grid)
    room_t, travel = (
        line.buffer_max_t - line.buffer_min_t,
        steps_up(line.ladle_travel_minutes, grid.step_minutes),
    )
    usable_t, comes_t = start.buffer_t - line.buffer_min_t, np.zeros(grid.steps)
    fits_t = max(room_t, line.buffer_max_t - start.buffer_t) + _SLACK_T
    for own in sources:
        arrivals = (
            np.flatnonzero(may_tap(plant, own, state.furnaces[own.furnace.name], fits_t, grid)) + travel
        )
        comes_t[arrivals[arrivals < grid.steps]] = min(fits_t, cast.sum() + abs(usable_t) + 1)
    for ladle in start.ladles:
        comes_t[max(0, travel - round(ladle.minutes_away / grid.step_minutes)) :][:1] += ladle.tonnes
    short_t = _shortfall_t(usable_t, room_t, comes_t, cast)
    if short_t.max() <= _SLACK_T:
        return
    first = int(np.argmax(short_t > _SLACK_T))
    earlier, later = np.flatnonzero(comes_t[: first + 1]), first + 1 + np.flatnonzero(comes_t[first + 1 :])
    end = int(later[0]) if later.size else grid.steps
    lacks_t = float(short_t[first:end].max())
    if earlier.size:
        when, key, tonnes = f"between {grid.label(int(earlier[-1]))} and", "buffer_max_t", line.buffer_max_t
    else:
        when, key, tonnes = "before", "buffer_start_t", start.buffer_t
    fix = f", or raise {key} to at least {at_least(tonnes + lacks_t)}"
    possible = earlier.size or tonnes + lacks_t <= line.buffer_max_t
    yield (
        f"Line {line.name} runs {at_least(lacks_t)} t short from {grid.label(first)}, as no ladle can arrive "
        f"{when} {grid.label(end)}; give its furnaces a shift in time for that casting, cast less then"
        f"{fix if possible else ''}."
    )


def _unusable(plant: Plant, line: Line, sources: list[Source], grid: DayGrid) -> Iterator[str]:
    if not sources:
        yield f"Line {line.name} casts more than its buffer has, and no furnace feeds it; give it one."
    for own in sources:
        for melt in own.melts:
            yield from stuck_stages(plant, own.furnace, melt.run, melt.speed, grid)
    if (ladle_t := largest_ladle_t(sources)) > (room_t := line.buffer_max_t - line.buffer_min_t) + _SLACK_T:
        yield (
            f"The buffer of line {line.name} has {room_t:,g} t between its limits, less than a ladle "
            f"({ladle_t:,.5g} t); raise buffer_max_t to at least {at_least(line.buffer_min_t + ladle_t)}."
        )


def _too_full_to_change(
    plant: Plant, line: Line, sources: list[Source], state: State, grid: DayGrid
) -> list[str]:
    """Metal comes in whole melts, and the fewest that last until a change of recipe may leave too much."""
    start, grades = state.lines[line.name], grades_of(plant, line, grid)
    if grades is None or any(state.furnaces[own.furnace.name].running for own in sources):
        return []
    melts_t = {float(melt.tonnes.sum()) for own in sources for melt in own.melts}
    cast, most_t = np.cumsum(cast_t(plant, line, grid)), changeover_t(plant, line)
    for step in grades.changes if len(melts_t) == 1 else ():
        left_t, melt_t = (
            start.buffer_t + sum(ladle.tonnes for ladle in start.ladles) - cast[step - 1],
            min(melts_t),
        )
        left_t += melt_t * max(np.ceil((line.buffer_min_t - left_t - _SLACK_T) / melt_t), 0)
        if left_t > most_t + _SLACK_T:
            return [
                f"Line {line.name} holds at least {left_t:,.5g} t when its recipe changes at "
                f"{grid.label(step)}, as metal comes in melts of {melt_t:,g} t, but changeover_t is "
                f"{most_t:,g}; raise it to {at_least(max(left_t, line.buffer_min_t + melt_t))}, or cast "
                "whole melts of each recipe."
            ]
    return []


def _too_slow(plant: Plant, line: Line, sources: list[Source], state: State, grid: DayGrid) -> list[str]:
    """The worst bottleneck, with all that buffer, furnaces and ladles can hold as one store."""
    start, cast = state.lines[line.name], cast_t(plant, line, grid)
    travel = steps_up(line.ladle_travel_minutes, grid.step_minutes)
    # A melt under way may have tapped before it has used its share, and a ladle leaves before its trip.
    held_t = sum(max(melt.tonnes.sum() for melt in own.melts) for own in sources)
    loose_t = held_t + min(line.ladles, grid.steps) * largest_ladle_t(sources)
    under_way_t = sum(ladle.tonnes for ladle in start.ladles)
    running_t = held_t if any(state.furnaces[own.furnace.name].running for own in sources) else 0.0
    usable_t = start.buffer_t - line.buffer_min_t + under_way_t + running_t + loose_t
    travelling_t = under_way_t + (travel + 1) * len(sources) * largest_ladle_t(sources)
    most_t = max(usable_t, line.buffer_max_t - line.buffer_min_t + travelling_t + held_t + loose_t)
    found = [
        (_shortfall_t(usable_t, most_t + neck.made_t.max(), neck.made_t, cast), neck)
        for neck in bottlenecks(plant, line, sources, grid)
    ]
    short_t, neck = max(found, key=lambda each: each[0].max())
    if short_t.max() <= _SLACK_T:
        return []
    first = int(np.argmax(short_t > _SLACK_T))
    return [
        f"Line {line.name} runs short by {grid.label(first)} at the latest: it casts "
        f"up to {cast.max() / grid.step_hours:,.3g} t/h, but {neck.name} deliver at most "
        f"{at_least(neck.made_t.max() / grid.step_hours)} t/h while they can work; {neck.fix} or cast less."
    ]
