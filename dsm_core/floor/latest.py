"""How late each thing may be done: a backward pass through a schedule's order of work, as in a critical path.

Every furnace may run late at once. Ladles reach the buffer in their planned order, and furnaces take a
shared supply, a ladle or a crew in theirs. The heats of a list keep their windows and their order.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.plant import Furnace, Line, Plant, Stage
from dsm_core.plant.on_grid import cast_t, crew_count, in_service, min_steps, on_shift, steps_up
from dsm_core.schedule import Schedule, buffer_t
from dsm_core.schedule.fault import TOLERANCE_KW, TOLERANCE_T
from dsm_core.schedule.heats import pour_window
from dsm_core.schedule.schedule import cast_in, furnace_start, stages_shown


class _Piece(NamedTuple):
    """Of a stage, at one power."""

    start: int
    end: int
    furnace: str
    kw: float
    stage: Stage
    melt: int
    recipe: str
    begins: bool  # its stage, so that it takes a ladle or a crew


Wait = tuple[int, int, int]  # a piece, one that must follow it, and the steps to spare between the two


def slack_steps(plant: Plant, schedule: Schedule) -> dict[str, list[int | None]]:
    """By furnace and step. None where it is empty, or its melt has no tap left within the schedule.

    Casting goes on past the schedule's end, where no further ladle is counted on.
    """
    grid = schedule.grid
    longer = replace(grid, extra_steps=grid.extra_steps + MINUTES_PER_DAY // grid.step_minutes)
    pieces = sorted(
        (p for furnace in plant.furnaces for p in _pieces(plant, schedule, furnace)), key=lambda p: p.start
    )
    slack = _until_closed(plant, longer, pieces)
    for line in plant.lines:
        for index, steps in _until_dry(plant, schedule, longer, line, pieces):
            slack[index] = min(slack[index], steps)
    for index, piece in enumerate(pieces if plant.is_jobbing else ()):
        if piece.stage.tonnes:
            window = pour_window(plant.heat_named(piece.recipe), grid, schedule.start)
            slack[index] = min(slack[index], max(window.last - piece.end, 0))
    for first, then, spare in sorted(_waits(plant, pieces), reverse=True):
        slack[first] = min(slack[first], slack[then] + max(spare, 0))
    last_tap = {(piece.furnace, piece.melt): piece.start for piece in pieces if piece.stage.tonnes}
    by_step: dict[str, list[int | None]] = {furnace.name: [None] * grid.steps for furnace in plant.furnaces}
    for piece, steps in zip(pieces, slack, strict=True):
        if piece.start <= last_tap.get((piece.furnace, piece.melt), -1):
            by_step[piece.furnace][piece.start : piece.end] = [steps] * (piece.end - piece.start)
    return by_step


def _pieces(plant: Plant, schedule: Schedule, furnace: Furnace) -> Iterator[_Piece]:
    plan, is_found = schedule.furnaces[furnace.name], furnace_start(schedule, furnace.name).minutes > 0
    for index, (stage, melt, recipe), (_, start, end) in stages_shown(plant, furnace, plan):
        changes = start + 1 + np.flatnonzero(np.abs(np.diff(plan.power_kw[start:end])) > TOLERANCE_KW)
        for first, last in pairwise([start, *changes.tolist(), end]):
            begins = first == start and not (is_found and not index)
            yield _Piece(first, last, furnace.name, float(plan.power_kw[first]), stage, melt, recipe, begins)


def _until_closed(plant: Plant, grid: DayGrid, pieces: Sequence[_Piece]) -> list[int]:
    """Nothing is pushed into an outage, a crew's break or the end of its shift."""
    manned, usable = on_shift(plant, grid), {f.name: in_service(f, grid) for f in plant.furnaces}
    there, slack = {crew.name: crew_count(crew, grid) > 0 for crew in plant.crews}, []
    for piece in pieces:
        steps = _run_of((usable[piece.furnace] & (manned | piece.stage.unattended))[piece.end :])
        if piece.begins and piece.stage.crew:
            held_until = piece.start + min_steps(piece.stage, grid.step_minutes)
            steps = min(steps, _run_of(there[piece.stage.crew][held_until:]))
        slack.append(steps)
    return slack


def _run_of(holds: np.ndarray) -> int:
    return int(np.append(holds, False).argmin())


def _taps(plant: Plant, pieces: Sequence[_Piece], lines: Sequence[Line]) -> list[int]:
    names = {f.name for f in plant.furnaces if any(f.line == line.name for line in lines)}
    return [
        i for i, piece in enumerate(pieces) if piece.begins and piece.stage.tonnes and piece.furnace in names
    ]


def _until_dry(
    plant: Plant, schedule: Schedule, longer: DayGrid, line: Line, pieces: Sequence[_Piece]
) -> Iterator[tuple[int, int]]:
    """For each tap: how long the ladles before it keep casting going, from its planned arrival on."""
    steps, travel = schedule.grid.steps, steps_up(line.ladle_travel_minutes, longer.step_minutes)
    cast, later_t = cast_in(plant, schedule, line), cast_t(plant, line, longer)[steps:]
    left_t = buffer_t(plant, schedule, line.name) - cast - line.buffer_min_t
    spare_t = np.where(
        np.append(cast, later_t) > 0, np.append(left_t, left_t[-1] - np.cumsum(later_t)), np.inf
    )
    for index in reversed(_taps(plant, pieces, [line])):
        arrival = pieces[index].start + travel
        spare_t[arrival:] -= pieces[index].stage.tonnes * (arrival < steps)
        yield index, _run_of(spare_t[arrival:] >= -TOLERANCE_T)


def _waits(plant: Plant, pieces: Sequence[_Piece]) -> Iterator[Wait]:
    minutes, own = plant.step_minutes, defaultdict(list)
    for index, piece in enumerate(pieces):
        own[piece.furnace].append(index)
    for indices in own.values():
        yield from _in_turn(pieces, indices, [pieces[index].end for index in indices], 1)
    for crew in plant.crews:
        held = [index for index, piece in enumerate(pieces) if piece.begins and piece.stage.crew == crew.name]
        yield from _in_turn(
            pieces, held, [pieces[i].start + min_steps(pieces[i].stage, minutes) for i in held], crew.count
        )
    trips = {
        f.name: steps_up(line.ladle_round_trip_minutes, minutes)
        for line in plant.lines
        for f in plant.furnaces
        if f.line == line.name
    }
    for lines, ladles in [
        *(([line], line.ladles) for line in plant.lines),
        (list(plant.lines), plant.ladles or len(pieces)),
    ]:
        taps = _taps(plant, pieces, lines)
        yield from _in_turn(pieces, taps, [pieces[i].start + trips[pieces[i].furnace] for i in taps], ladles)
    yield from _for_supplies(plant, pieces)
    last_piece = {piece.recipe: index for index, piece in enumerate(pieces)}
    for then, piece in enumerate(pieces if plant.is_jobbing else ()):
        if (first := last_piece.get(plant.heat_named(piece.recipe).after or "")) is not None:
            yield first, then, piece.start - pieces[first].end


def _in_turn(pieces: Sequence[_Piece], users: list[int], until: list[int], count: int) -> Iterator[Wait]:
    """Of `count` things, each user takes the one that was taken longest ago."""
    for first, end, then in zip(users, until, users[count:], strict=False):
        yield first, then, pieces[then].start - end


def _for_supplies(plant: Plant, pieces: Sequence[_Piece]) -> Iterator[Wait]:
    """Each piece goes before the next of every other furnace that its power unit can't feed beside it."""
    for unit in plant.power_units:
        names = {furnace.name for furnace in plant.furnaces if furnace.power_unit == unit.name}
        fed = [
            index for index, piece in enumerate(pieces) if piece.furnace in names and piece.kw > TOLERANCE_KW
        ]
        for place, first in enumerate(fed):
            piece, others = pieces[first], names - {pieces[first].furnace}
            for then in fed[place + 1 :] if others else ():
                later = pieces[then]
                if later.furnace in others and (
                    unit.switched or piece.kw + later.kw > unit.max_kw + TOLERANCE_KW
                ):
                    yield first, then, later.start - piece.end
                    if not (others := others - {later.furnace}):
                        break
