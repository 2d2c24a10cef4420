"""With shifts: the most metal that a line can get in each step. Every bound errs on the generous side."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant.melts import all_recipes
from dsm_core.plant.model import Furnace, Line, Plant, Stage
from dsm_core.plant.on_grid import (
    RunStage,
    crew_count,
    in_service,
    min_steps,
    on_shift,
    plant_cap_kw,
    steps_up,
    warm_steps,
)
from dsm_core.plant.pace import SLACK_KW, SLACK_KWH, Pace, furnace_cap_kw, pace
from dsm_core.schedule.state import FurnaceState
from dsm_core.windows import spans


class Melt(NamedTuple):
    """One recipe's stages, and how fast a furnace can run them."""

    run: tuple[RunStage, ...]
    speed: Pace

    @property
    def tonnes(self) -> np.ndarray:
        """What each stage taps."""
        return np.array([item.stage.tonnes for item in self.run])


class Source(NamedTuple):
    """A furnace as a source of metal."""

    furnace: Furnace
    melts: list[Melt]  # its own recipe or its line's grades, then the cold recipe if it has one
    usable: np.ndarray  # whether it can be in some stage, by step


class Bottleneck(NamedTuple):
    """Something that limits a line's metal, with its name and the advice for the user."""

    made_t: np.ndarray  # the most that it lets the furnaces make in each step
    name: str
    fix: str


def source(plant: Plant, furnace: Furnace, grid: DayGrid) -> Source:
    """What a furnace can melt on this grid, and when."""
    names = all_recipes(plant, furnace)
    runs = [tuple(RunStage(stage, 0, name) for stage in plant.recipe_named(name).stages) for name in names]
    week = replace(grid, days=max(grid.days, 7))  # a stage may outlast a short grid
    melts = [Melt(run, pace(run, furnace_cap_kw(plant, furnace, week), week)) for run in runs]
    unattended = any(item.stage.unattended for run in runs for item in run)
    return Source(furnace, melts, in_service(furnace, grid) & (on_shift(plant, grid) | unattended))


def may_tap(plant: Plant, own: Source, start: FurnaceState, room_t: float, grid: DayGrid) -> np.ndarray:
    """The steps in which a ladle can leave: its melt must fit one stretch of usable time."""
    attended, found = on_shift(plant, grid), np.zeros(grid.steps, dtype=bool)
    empty_since = -(start.empty_minutes or 0) / grid.step_minutes
    has_cold_recipe = [melt.run[0].recipe for melt in own.melts] == [
        own.furnace.recipe,
        own.furnace.cold_start and own.furnace.cold_start.recipe,
    ]
    for first, end in spans(own.usable):
        running = start.running and first == 0
        cold = has_cold_recipe and first - empty_since > warm_steps(own.furnace, grid.step_minutes)
        empty_since = end
        for index, melt in enumerate(own.melts):
            least = melt.speed.least_steps
            ahead = own.melts[1].speed.least_steps if cold and index == 0 else least[:0]
            if not (running or (least.all() and ahead.all())):
                continue
            for at, (stage, _, _) in enumerate(melt.run):
                if 0 < stage.tonnes <= room_t:
                    soonest = first if running else first + ahead.sum() + least[:at].sum()
                    latest = end if end == grid.steps else max(0, end - least[at:].sum() + 1)
                    found[soonest:latest] |= attended[soonest:latest] | stage.unattended
    return found


def bottlenecks(plant: Plant, line: Line, sources: list[Source], grid: DayGrid) -> Iterator[Bottleneck]:
    """What every tonne needs some of, and how many tonnes there is enough of it for."""
    hours, usable = grid.step_hours, np.any([own.usable for own in sources], axis=0)
    made_t = sum(own.usable * _t_per_unit([own], lambda _, steps: steps) for own in sources)
    yield Bottleneck(np.asarray(made_t), "at full speed its furnaces", "lengthen the shifts, add a furnace")
    if (t_per_kwh := _t_per_unit(sources, _kwh)) < np.inf:
        units = [
            unit for unit in plant.power_units if any(own.furnace.power_unit == unit.name for own in sources)
        ]
        kw = np.minimum(sum(unit.max_kw for unit in units), plant_cap_kw(plant, grid)) + SLACK_KW * len(
            sources
        )
        name = f"with the power of {', '.join(unit.name for unit in units)} and the plant's cap, its furnaces"
        yield Bottleneck(usable * kw * hours * t_per_kwh, name, "lengthen the shifts, raise max_kw")
    for crew in plant.crews:

        def held(stage: Stage, _: int, name: str = crew.name) -> float:
            return min_steps(stage, grid.step_minutes) if stage.crew == name else 0

        if (t_per_step := _t_per_unit(sources, held)) < np.inf:
            name, fix = f"with crew '{crew.name}' its furnaces", "lengthen the shifts, raise the crew's count"
            yield Bottleneck(usable * crew_count(crew, grid) * t_per_step, name, fix)
    if round_trip := steps_up(line.ladle_round_trip_minutes, grid.step_minutes):
        ladles = min(line.ladles, plant.ladles or line.ladles)
        away = np.convolve(usable, np.ones(min(round_trip, grid.steps)))[: grid.steps] > 0
        name, fix = "its ladles", "add a ladle, shorten ladle_round_trip_minutes"
        yield Bottleneck(away * ladles * largest_ladle_t(sources) / round_trip, name, fix)


def largest_ladle_t(sources: list[Source]) -> float:
    """The largest single tap of these furnaces."""
    return float(max((melt.tonnes.max() for own in sources for melt in own.melts), default=0))


def _kwh(stage: Stage, _: int) -> float:
    return max(0.0, stage.energy_kwh - SLACK_KWH)


def _t_per_unit(sources: list[Source], use: Callable[[Stage, int], float]) -> float:
    """The most tonnes for each unit of something that whole melts use; infinite if one needs none."""
    most = 0.0
    for melt in (melt for own in sources for melt in own.melts):
        steps = np.maximum(1, melt.speed.least_steps).tolist()
        used = sum(use(item.stage, least) for item, least in zip(melt.run, steps, strict=True))
        most = max(most, melt.tonnes.sum() / used if used else np.inf)
    return most
