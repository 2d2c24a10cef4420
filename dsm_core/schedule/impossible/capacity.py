"""Why power units, the plant's power cap or the ladles cannot do the work asked of them."""

import math
from collections.abc import Iterator

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.figures import counted
from dsm_core.plant.model import Plant
from dsm_core.plant.on_grid import plant_cap_kw, steps_up
from dsm_core.plant.pace import SLACK_KW, SLACK_KWH
from dsm_core.schedule.impossible.figures import at_least
from dsm_core.schedule.impossible.timeline import Timeline, by_step


def power_shortages(plant: Plant, timelines: list[Timeline], grid: DayGrid) -> Iterator[str]:
    """Stages that must lie between midnight and some time need more energy than flows by then."""
    usable_kw = 0.0
    units_suffice = True
    for unit in plant.power_units:
        on_unit = [item for item in timelines if item.furnace.power_unit == unit.name]
        if on_unit:
            usable_kw += unit.max_kw
        for need, kw in _shortage(on_unit, np.full(grid.steps, unit.max_kw), grid):
            units_suffice = False
            yield f"The furnaces on power unit {unit.name} {need}; raise its max_kw to at least {kw}."
    cap_kw = plant_cap_kw(plant, grid)
    if units_suffice and cap_kw.min() < usable_kw:
        cap = "the plant's max_kw and its power_windows" if plant.power_windows else "the plant's max_kw"
        for need, kw in _shortage(timelines, np.minimum(cap_kw, usable_kw), grid):
            yield f"Under {cap}, the furnaces {need}; allow a mean of at least {kw} kW in that time."


def _shortage(timelines: list[Timeline], cap_kw: np.ndarray, grid: DayGrid) -> Iterator[tuple[str, str]]:
    """The worst stretch that begins or ends at midnight, and the mean power that it needs."""
    ending_kwh, starting_kwh = np.zeros((2, grid.steps))
    for item in timelines:
        ending_kwh += by_step(item.latest_end - 1, item.least_kwh, grid)
        starting_kwh += by_step(item.earliest_start, item.least_kwh, grid)
    need_kwh = np.array([np.cumsum(ending_kwh), np.cumsum(starting_kwh[::-1])])
    flow_kwh = np.array([np.cumsum(cap_kw), np.cumsum(cap_kw[::-1])]) * grid.step_hours
    hours = np.arange(1, grid.steps + 1) * grid.step_hours
    slack_kwh = sum(SLACK_KWH * len(item.least_kwh) + SLACK_KW * hours for item in timelines)
    short = need_kwh > flow_kwh + slack_kwh
    if not short.any():
        return
    worst = np.unravel_index(np.argmax(short * need_kwh / hours), short.shape)
    steps = int(worst[1]) + 1
    start, end = (grid.steps - steps, grid.steps) if worst[0] else (0, steps)
    need = (
        f"need at least {need_kwh[worst]:,.0f} kWh from {grid.label(start)} to {grid.label(end)}, "
        f"{at_least(need_kwh[worst] - flow_kwh[worst])} kWh more than they can get"
    )
    yield need, at_least(need_kwh[worst] / hours[steps - 1])


def ladle_shortages(plant: Plant, timelines: list[Timeline], grid: DayGrid) -> Iterator[str]:
    """Taps that must start by some time keep ladles away for longer than they have until then."""
    in_plant = np.zeros(grid.steps)
    for line in plant.lines:
        round_trip = steps_up(line.ladle_round_trip_minutes, grid.step_minutes)
        taps = np.zeros(grid.steps)
        for item in timelines:
            if item.furnace.line == line.name:
                taps += by_step(item.latest_start, item.tonnes > 0, grid)
        away = (
            np.convolve(taps, np.ones(min(round_trip, grid.steps)))[: grid.steps] if round_trip else 0 * taps
        )
        in_plant += away
        yield from _too_few_ladles(f"Line {line.name}", line.ladles, away, grid)
    if plant.ladles is not None:
        yield from _too_few_ladles("The plant", plant.ladles, in_plant, grid)


def _too_few_ladles(owner: str, ladles: int, away_if_late: np.ndarray, grid: DayGrid) -> Iterator[str]:
    mean_away = np.cumsum(away_if_late) / np.arange(1, grid.steps + 1)
    if (worst := mean_away.max()) > ladles + 1e-9:
        due = grid.label(int(mean_away.argmax()) + 1)
        yield (
            f"{owner} has {counted(ladles, 'ladle')}, but the taps due by {due} "
            f"keep {at_least(worst)} away on average; raise ladles to at least {math.ceil(worst - 1e-9)}, "
            "shorten the round trip or spread the start stages."
        )
