"""Several scenarios on one clock."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from dsm_core.charts.panels import Panels
from dsm_core.charts.schedule import bought_mw, buffer_title, buffers_t
from dsm_core.charts.style import message_figure, nth_line, text
from dsm_core.clock import DayGrid
from dsm_core.figures import EUROS, Money, Unit
from dsm_core.planning import Plan


def shared_clock(
    grids: Iterable[DayGrid], titles: list[str], height: int, money: Money = EUROS
) -> tuple[Panels, DayGrid]:
    """Panels on the longest day, in steps that every day's steps are a multiple of."""
    grids = list(grids)
    longest = max(grids, key=lambda grid: grid.steps * grid.step_minutes)
    shared = replace(longest, step_minutes=math.gcd(*(grid.step_minutes for grid in grids)))
    panels = Panels(shared, titles, height, money=money)
    if len({(grid.date, grid.timezone) for grid in grids}) > 1:
        panels.figure.update_xaxes(title_text="Time of day; the scenarios are on different days or clocks")
    return panels, shared


def on_shared_clock(values: np.ndarray, grid: DayGrid, shared: DayGrid) -> np.ndarray:
    """By wall clock, from each one's first day, with a gap where this one has no such time."""
    fine = replace(grid, step_minutes=shared.step_minutes)
    held = np.repeat(values, grid.step_minutes // shared.step_minutes)
    by_time = dict(zip(_wall_times(fine), held, strict=False))
    return np.array([by_time.get(time, np.nan) for time in _wall_times(shared)])


def _wall_times(grid: DayGrid) -> list[tuple[int, bool]]:
    """Each step's minute on the clock from the first midnight, and whether the clock repeats it."""
    minutes = grid.minutes_on_clock[:, 0]
    repeated = minutes <= np.append(-1, np.maximum.accumulate(minutes)[:-1])
    return list(zip(minutes.tolist(), repeated.tolist(), strict=True))


def compare_chart(days: Mapping[str, Plan], money: Money = EUROS) -> go.Figure:
    """Price, power bought and buffer level of each named result."""
    if not days:
        return message_figure("None of these scenarios has a schedule yet.")
    metal = "<br>".join(dict.fromkeys(buffer_title(day.plant) for day in days.values()))
    titles = [f"Price<br>{money.symbol(Unit.EUR_MWH)}", "Power bought<br>MW", metal]
    panels, shared = shared_clock((day.grid for day in days.values()), titles, 620, money)
    for index, (name, day) in enumerate(days.items()):
        series = (
            (day.price_eur_mwh, Unit.EUR_MWH),
            (bought_mw(day.plant, day.schedule), Unit.MW),
            (buffers_t(day.plant, day.schedule), Unit.T),
        )
        for panel, (values, unit) in enumerate(series):
            look = nth_line(index) | {"width": 1.6}
            group = {"legendgroup": str(index), "showlegend": panel == 0}
            panels.steps(panel, text(name), on_shared_clock(values, day.grid, shared), unit, look, **group)
    panels.from_zero(1, 2)
    return panels.figure
