"""A plant's working week, before anything is planned."""

import datetime as dt

import numpy as np
import plotly.graph_objects as go

from dsm_core.charts.panels import Panels
from dsm_core.charts.style import nth_line, text
from dsm_core.charts.time_axis import shade_off_shift
from dsm_core.clock import DayGrid
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import cast_t
from dsm_core.schedule.heats import open_windows


def week_chart(plant: Plant, date: dt.date) -> go.Figure:
    """Each line's casting or the heats' windows, and the time off shift, in the week that holds `date`."""
    grid = DayGrid(date - dt.timedelta(days=date.weekday()), plant.timezone, 5, days=7)
    panels = Panels(grid, ["Open windows" if plant.is_jobbing else "Casting, t/h"], 240)
    if plant.is_jobbing:
        windows = np.zeros(grid.steps)
        for _, first, last in open_windows(plant, grid, None):
            windows[max(first, 0) : last] += 1
        panels.steps(0, "Heats that may be poured", windows, "", nth_line(0))
    for index, line in enumerate(() if plant.is_jobbing else plant.lines):
        panels.steps(0, text(line.name), cast_t(plant, line, grid) / grid.step_hours, "t/h", nth_line(index))
    panels.from_zero(0)
    return shade_off_shift(panels.figure, plant, grid).update_layout(showlegend=True)
