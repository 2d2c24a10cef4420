"""Choose the stage that each furnace is in at midnight.

The choice settles how soon a furnace can deliver and how long it can hold back, at both ends of the day.
Each choice is scored by how far the buffers, power units and ladles then stay from their limits.
"""

from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.model import Furnace, Line, Plant
from dsm_core.plant.on_grid import cast_t, crew_count, day_run, may_finish_early, plant_cap_kw, steps_up
from dsm_core.plant.pace import furnace_cap_kw, pace, start_windows

_IMPOSSIBLE = 1e4
_SWEEPS = 4


class _Reach(NamedTuple):
    """Running totals by step for a furnace that runs as early, or as late, as it can."""

    early_t: np.ndarray
    late_t: np.ndarray
    early_kwh: np.ndarray
    late_kwh: np.ndarray
    late_ladle_steps: np.ndarray


class _Option(NamedTuple):
    stage: str
    reach: np.ndarray  # a _Reach at the limits of the rules, and one at an easy pace
    drawback: float
    crew: str | None  # which the stage holds at midnight


def stagger(plant: Plant, grid: DayGrid) -> Plant:
    """Fill in `start_stage`."""
    if all(furnace.start_stage or not furnace.melts for furnace in plant.furnaces):
        return plant
    options = {furnace: _options(plant, furnace, grid) for furnace in plant.furnaces if furnace.melts}
    score = _Score(plant, grid)
    # Two starting points, as changing one furnace at a time can get stuck.
    spread = {
        f: found[index * len(found) // len(options)] for index, (f, found) in enumerate(options.items())
    }
    at_rest = {furnace: min(found, key=lambda option: option.drawback) for furnace, found in options.items()}
    chosen = min((_improve(start, options, score) for start in (at_rest, spread)), key=score.of_plant)
    furnaces = (
        f.model_copy(update={"start_stage": chosen[f].stage}) if f.melts else f for f in plant.furnaces
    )
    return plant.model_copy(update={"furnaces": tuple(furnaces)})


def _improve(
    chosen: dict[Furnace, _Option], options: dict[Furnace, list[_Option]], score: "_Score"
) -> dict[Furnace, _Option]:
    for _ in range(_SWEEPS):
        before = [option.stage for option in chosen.values()]
        for furnace, found in options.items():
            chosen[furnace] = found[int(np.argmin(score.of_options(chosen, furnace, found)))]
        if before == [option.stage for option in chosen.values()]:
            break
    return chosen


def _options(plant: Plant, furnace: Furnace, grid: DayGrid) -> list[_Option]:
    line = next(line for line in plant.lines if line.name == furnace.line)
    first = furnace.recipe if isinstance(furnace.recipe, str) else furnace.recipe[0]
    names = [stage.name for recipe in plant.recipes if recipe.name == first for stage in recipe.stages]
    cap_kw = furnace_cap_kw(plant, furnace, grid)
    options = []
    for name in [furnace.start_stage] if furnace.start_stage else names:
        run = day_run(plant, furnace.model_copy(update={"start_stage": name}))
        least, most, kwh, _ = pace(run, cap_kw, grid)
        # An easy pace leaves time to wait for the power unit or a ladle, and shuns the longest holds.
        spare = np.minimum(most - least, least * np.where(kwh > 0, 0.5, 0.1))
        easy_least = least + spare * np.clip(0.7 * (grid.steps - least.sum()) / max(1, spare.sum()), 0, 1)
        easy_most = np.where(most < grid.steps, (easy_least + most) / 2, most)
        if easy_most.sum() < grid.steps:
            easy_most = most
        tonnes = np.array([item.stage.tonnes for item in run])
        reach = [
            _reach(start_windows(run, low, high, grid.steps), tonnes, kwh, line, grid)
            for low, high in ((least, most), (easy_least, easy_most))
        ]
        unfit = not least.all() or (most.sum() < grid.steps and not may_finish_early(run))
        drawback = _IMPOSSIBLE * unfit + 1e-3 * (not may_finish_early(run))
        options.append(_Option(name, np.array(reach), drawback, run[0].stage.crew))
    return options


def _reach(
    windows: tuple[np.ndarray, np.ndarray], tonnes: np.ndarray, kwh: np.ndarray, line: Line, grid: DayGrid
) -> _Reach:
    steps = np.arange(grid.steps)
    travel = steps_up(line.ladle_travel_minutes, grid.step_minutes)
    round_trip = steps_up(line.ladle_round_trip_minutes, grid.step_minutes)
    sum_t, sum_kwh = np.append(0, np.cumsum(tonnes)), np.append(0, np.cumsum(kwh))
    early_t, late_t = (sum_t[np.searchsorted(starts[:-1] + travel, steps, "right")] for starts in windows)
    early_kwh, late_kwh = (np.interp(steps + 1, starts, sum_kwh) for starts in windows)
    ladle_steps = np.clip(steps[:, None] + 1 - windows[1][:-1][tonnes > 0], 0, round_trip).sum(axis=1)
    return _Reach(early_t, late_t, early_kwh, late_kwh, ladle_steps)


class _Score:
    """Lower is better. Each measure takes sums of reaches, with any leading axes for the options."""

    def __init__(self, plant: Plant, grid: DayGrid) -> None:
        self.plant = plant
        self.crews: dict[str | None, int] = {
            crew.name: int(crew_count(crew, grid)[0]) for crew in plant.crews
        }
        self.lines = {line.name: (line, cast_t(plant, line, grid)) for line in plant.lines}
        self.unit_kwh = {u.name: np.full(grid.steps, u.max_kw * grid.step_hours) for u in plant.power_units}
        all_units_kwh = sum(self.unit_kwh.values())
        self.plant_kwh = np.minimum(plant_cap_kw(plant, grid) * grid.step_hours, all_units_kwh)

    def of_options(
        self, chosen: dict[Furnace, _Option], furnace: Furnace, options: list[_Option]
    ) -> np.ndarray:
        """The part of the score that one furnace bears on, for each of its options."""
        others = [(other, option.reach) for other, option in chosen.items() if other is not furnace]
        own = np.array([option.reach for option in options])
        on_line = own + sum(reach for other, reach in others if other.line == furnace.line)
        on_unit = own + sum(reach for other, reach in others if other.power_unit == furnace.power_unit)
        in_plant = own + sum(reach for _, reach in others)
        line, cast = self.lines[furnace.line]
        strain = _buffer_strain(on_line, line, cast) + _ladle_strain(on_line, line.ladles)
        strain += _power_strain(on_unit, self.unit_kwh[furnace.power_unit])
        strain += _power_strain(in_plant, self.plant_kwh)
        if self.plant.ladles is not None:
            strain += _ladle_strain(in_plant, self.plant.ladles)
        held = [option.crew for other, option in chosen.items() if other is not furnace]
        no_crew = [held.count(option.crew) >= self.crews.get(option.crew, np.inf) for option in options]
        return (
            strain @ [_IMPOSSIBLE, 1]
            + [option.drawback for option in options]
            + _IMPOSSIBLE * np.array(no_crew)
        )

    def of_plant(self, chosen: dict[Furnace, _Option]) -> float:
        return sum(float(self.of_options(chosen, furnace, [option])[0]) for furnace, option in chosen.items())


def _totals(reach: np.ndarray) -> _Reach:
    return _Reach(*np.moveaxis(reach, -2, 0))


def _beyond(share: np.ndarray, comfortable: float) -> np.ndarray:
    """How far a share of a limit goes: beyond the limit at full pace, beyond comfort at the easy one."""
    over = np.maximum(0, share.max(axis=-1) - [1 + 1e-9, comfortable])
    return over ** np.array([1, 2])


def _buffer_strain(reach: np.ndarray, line: Line, cast: np.ndarray) -> np.ndarray:
    totals, room_t = _totals(reach), max(1e-6, line.buffer_max_t - line.buffer_min_t)
    unfed_t = line.buffer_start_t - np.cumsum(cast)
    emptiest = (line.buffer_max_t - unfed_t - totals.early_t) / room_t
    fullest = (unfed_t + cast + totals.late_t - line.buffer_min_t) / room_t
    # The mean keeps a pull to the middle when the worst step is one that no choice can change.
    on_average = (np.maximum(0, emptiest - 0.6) ** 2 + np.maximum(0, fullest - 0.6) ** 2).mean(axis=-1)
    return 10 * (_beyond(emptiest, 0.7) + _beyond(fullest, 0.7) + on_average * [0, 10])


def _power_strain(reach: np.ndarray, step_kwh: np.ndarray) -> np.ndarray:
    totals, floor_kwh = _totals(reach), max(1e-6, 0.01 * step_kwh.max())
    so_far_kwh = np.cumsum(step_kwh)
    by_then = totals.late_kwh / (so_far_kwh + floor_kwh)
    from_then = (totals.early_kwh[..., -1:] - totals.early_kwh) / (so_far_kwh[-1] - so_far_kwh + floor_kwh)
    # Power need not be even within a stage, so this is never more than a strong hint.
    return (_beyond(by_then, 0.7) + _beyond(from_then, 0.7)) * [10 / _IMPOSSIBLE, 1]


def _ladle_strain(reach: np.ndarray, ladles: int) -> np.ndarray:
    ladle_steps = _totals(reach).late_ladle_steps
    return _beyond(ladle_steps / (ladles * np.arange(1, ladle_steps.shape[-1] + 1)), 0.9)
