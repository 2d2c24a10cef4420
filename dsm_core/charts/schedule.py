"""A schedule beside today's practice: price, power and buffer."""

import numpy as np
import plotly.graph_objects as go

from dsm_core.charts.panels import Panels
from dsm_core.charts.style import BLUE, GREEN, GREY, MCT, OCHRE, OPTIMISED, PURPLE, see_through
from dsm_core.charts.time_axis import shade_off_shift
from dsm_core.day_ahead import DayAheadResult
from dsm_core.plant import Plant
from dsm_core.plant.on_grid import plant_cap_kw
from dsm_core.schedule import Schedule, baseline_kw, buffer_t, holding_kw, melting_kw
from dsm_core.schedule.measures import interval_means, lines_in

PRICE_TITLE = "Price<br>EUR/MWh"
PRICE_LINE = {"color": PURPLE, "width": 2}
BASELINE_LINE = {"color": GREEN, "dash": "dash", "width": 2}


def per_step(plant: Plant, steps: int, per_interval: np.ndarray) -> np.ndarray:
    """Values by baseline interval, repeated for each of so many `steps`."""
    return np.repeat(per_interval, plant.baseline_minutes // plant.step_minutes)[:steps]


def bought_mw(plant: Plant, schedule: Schedule) -> np.ndarray:
    """Melting and holding power as the meter sees it: each step has its baseline interval's mean."""
    means_kw = interval_means(plant, melting_kw(plant, schedule) + holding_kw(plant, schedule))
    return per_step(plant, schedule.grid.steps, means_kw) / 1000


def buffers_t(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """The level of one line's buffer in each step, or of all together."""
    return np.sum([buffer_t(plant, schedule, item.name) for item in lines_in(plant, schedule, line)], axis=0)


def add_buffer_limits(panels: Panels, panel: int, day: DayAheadResult, line: str | None) -> None:
    """Draw the least and the most that a line's buffer, or all together, may hold."""
    lines = lines_in(day.plant, day.schedule, line)
    panels.limit(panel, "Buffer limits", sum(item.buffer_max_t for item in lines), "t at most")
    panels.limit(panel, "Buffer limits", sum(item.buffer_min_t for item in lines), "t at least")


def overview_chart(day: DayAheadResult) -> go.Figure:
    """The price, and below it the power that the plant buys with and without optimising."""
    # A week of quarter-hours is a thicket.
    plant = day.plant.model_copy(update={"baseline_minutes": 60}) if day.grid.days > 2 else day.plant
    titles = [PRICE_TITLE, f"Power bought, MW<br>{plant.baseline_minutes}-minute mean"]
    panels = Panels(day.grid, titles, 420, [1, 2])
    panels.steps(0, "Price", day.price_eur_mwh, "EUR/MWh", PRICE_LINE)
    panels.steps(1, MCT, bought_mw(plant, day.mct), "MW", {"color": OCHRE})
    filled = {"fill": "tozeroy", "fillcolor": see_through(BLUE, 0.18)}
    panels.steps(1, OPTIMISED, bought_mw(plant, day.schedule), "MW", {"color": BLUE, "width": 2}, **filled)
    panels.from_zero(1)
    return shade_off_shift(panels.figure, day.plant, day.grid)


def schedule_chart(day: DayAheadResult, line: str | None = None) -> go.Figure:
    """Price, melting power and buffer level, for one line or the whole plant."""
    plant = day.plant
    buffer_title = "Buffer, t" if line or len(plant.lines) == 1 else "All buffers, t"
    panels = Panels(day.grid, [PRICE_TITLE, "Melting power<br>MW", buffer_title], 620, [1, 2, 1.3])
    panels.steps(0, "Price", day.price_eur_mwh, "EUR/MWh", PRICE_LINE)
    for name, schedule, look in (
        (MCT, day.mct, {"color": OCHRE, "width": 1.2}),
        (OPTIMISED, day.schedule, {"color": BLUE}),
    ):
        panels.steps(1, name, melting_kw(plant, schedule, line) / 1000, "MW", look)
        panels.steps(2, name, buffers_t(plant, schedule, line), "t", look)
    baseline_mw = per_step(plant, day.grid.steps, baseline_kw(plant, day.schedule, line)) / 1000
    panels.steps(1, "Baseline", baseline_mw, "MW", BASELINE_LINE, visible=day.grid.days == 1 or "legendonly")
    cap_kw = plant_cap_kw(plant, day.grid)
    if np.isfinite(cap_kw).any() and (line is None or len(plant.lines) == 1):
        cap_mw = np.where(np.isfinite(cap_kw), cap_kw / 1000, np.nan)
        panels.steps(1, "Power cap", cap_mw, "MW", {"color": GREY, "dash": "dashdot"})
    add_buffer_limits(panels, 2, day, line)
    panels.from_zero(1, 2)
    return shade_off_shift(panels.figure, plant, day.grid)
