"""The time axis of a day or of several, and the shade over time off shift."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dsm_core.charts.style import SHADE, legend_patch
from dsm_core.clock import DayGrid
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import on_shift
from dsm_core.windows import spans

_MOST_TICKS = 8
# The keys of a trace that stays hidden until `show_day` zooms in, or the legend is clicked.
AS_DETAIL: dict[str, Any] = {"visible": "legendonly", "legendgroup": "detail"}


def clock_labels(grid: DayGrid) -> list[str]:
    """One for each step, and 24:00."""
    return [grid.label(step) for step in range(grid.steps + 1)]


def ticks(grid: DayGrid) -> dict[int, str]:
    """Words by step: hours for a day or two, else dates."""
    if grid.days > 2:
        steps = map(grid.midnight_step, range(0, grid.days, math.ceil(grid.days / _MOST_TICKS)))
        return {step: _date(grid.time(step).date()) for step in steps}
    on_the_hour = np.flatnonzero(grid.wall_minutes % (180 * grid.days**2) == 0).tolist()
    return {step: grid.label(step) for step in (*on_the_hour, grid.steps)}


def tick_look(grid: DayGrid) -> dict[str, Any]:
    """A date stands to the right of its midnight, under its own day."""
    position = "outside right" if grid.days > 2 else "outside"
    return {"ticktext": list(ticks(grid).values()), "ticklabelposition": position, "tickangle": 0}


def clock_title(grid: DayGrid) -> str:
    """The axis's title: the dates, the time zone, and any clock change."""
    hours, dates = grid.steps * grid.step_hours, f"{_date(grid.last_date)} {grid.last_date.year}"
    if grid.days > 1:
        dates, change = f"{_date(grid.date)} to {dates}", "; the clocks change"
    else:
        change = f"; the clocks change, so the day has {hours:g} hours"
    return f"{dates}, {grid.timezone}{'' if hours == 24 * grid.days else change}"


def _date(date: dt.date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


def show_day(figure: go.Figure, grid: DayGrid, date: dt.date) -> go.Figure:
    """Zoom a chart over `grid` in on one of its days, and show its detail."""
    figure.update_traces(visible=True, selector=AS_DETAIL)
    day, first = replace(grid, date=date, days=1), grid.midnight_step((date - grid.date).days)
    steps = [first + step for step in ticks(day)]
    return figure.update_xaxes(
        range=[first, first + day.steps],
        tickvals=list(map(grid.label, steps)) if figure.layout.xaxis.type == "category" else steps,
        title_text=clock_title(day),
        **tick_look(day),
    )


def shade(figure: go.Figure, stretches: Iterable[tuple[int, int]], colour: str = SHADE) -> None:
    """Shade each stretch of steps, given by its start and end."""
    look: dict[str, Any] = {"type": "rect", "fillcolor": colour, "line": {"width": 0}, "layer": "below"}
    box = {"y0": 0, "y1": 1, "xref": "x", "yref": "paper"}
    # All at once: add_shape copies every shape that is already there.
    figure.layout.shapes += tuple(look | box | {"x0": start, "x1": end} for start, end in stretches)


def shade_off_shift(figure: go.Figure, plant: Plant, grid: DayGrid) -> go.Figure:
    """Shade the time outside the plant's shifts, and return the figure."""
    if stretches := spans(~on_shift(plant, grid)):
        shade(figure, stretches)
        legend_patch(figure, "Off shift")
    return figure
