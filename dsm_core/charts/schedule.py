"""A schedule beside today's practice: price, power and buffer."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.charts.panels import Panels
from dsm_core.charts.site import add_site_load
from dsm_core.charts.style import BLUE, GREEN, GREY, MCT, OCHRE, OPTIMISED
from dsm_core.charts.time_axis import AS_DETAIL, shade_off_shift
from dsm_core.figures import Unit
from dsm_core.planning import Plan
from dsm_core.plant import Plant
from dsm_core.plant.model import MOULDS
from dsm_core.plant.on_grid import plant_cap_kw
from dsm_core.schedule import Schedule, baseline_kw, buffer_t, holding_kw, melting_kw
from dsm_core.schedule.measures import interval_means, lines_in
from dsm_core.schedule.schedule import line_start

BASELINE_LINE = {"color": GREEN, "dash": "dash", "width": 2}


def per_step(plant: Plant, steps: int, per_interval: np.ndarray) -> np.ndarray:
    """Values by baseline interval, repeated for each of so many `steps`."""
    return np.repeat(per_interval, plant.baseline_minutes // plant.step_minutes)[:steps]


def bought_mw(plant: Plant, schedule: Schedule) -> np.ndarray:
    """Melting and holding power as the meter sees it: each step has its baseline interval's mean."""
    means_kw = interval_means(plant, melting_kw(plant, schedule) + holding_kw(plant, schedule))
    return per_step(plant, schedule.grid.steps, means_kw) / 1000


def buffers_t(plant: Plant, schedule: Schedule, line: str | None = None) -> np.ndarray:
    """The level of one line's buffer in each step, or of all together; with heats, what has been poured."""
    if plant.is_jobbing:
        return buffer_t(plant, schedule, MOULDS.name) - line_start(schedule, MOULDS).buffer_t
    return np.sum([buffer_t(plant, schedule, item.name) for item in lines_in(plant, schedule, line)], axis=0)


def buffer_title(plant: Plant, line: str | None = None) -> str:
    """What `buffers_t` gives, for an axis."""
    if plant.is_jobbing:
        return "Poured, t"
    return "Buffer, t" if line or len(plant.lines) == 1 else "All buffers, t"


def add_buffer_limits(panels: Panels, panel: int, day: Plan, line: str | None) -> None:
    """Draw the least and the most that a line's buffer, or all together, may hold."""
    if day.plant.is_jobbing:
        return
    lines = lines_in(day.plant, day.schedule, line)
    panels.limit(panel, "Buffer limits", sum(item.buffer_max_t for item in lines), "t at most")
    panels.limit(panel, "Buffer limits", sum(item.buffer_min_t for item in lines), "t at least")


def overview_chart(day: Plan) -> go.Figure:
    """The price, and below it the load with and without optimising, against its peak."""
    panels = Panels(day.grid, ["", ""], 420, [1, 2], money_of(day.bill))
    panels.price(day.price_eur_mwh)
    add_site_load(panels, 1, day)
    return shade_off_shift(panels.figure, day.plant, day.grid)


def schedule_chart(day: Plan, line: str | None = None) -> go.Figure:
    """Price, power and buffer level, for one line or the whole plant.

    Over several days the power is that of the meter's intervals, and `show_day` adds that of each step.
    """
    plant, is_whole = day.plant, line is None or len(day.plant.lines) == 1
    titles = ["", "Melting power<br>MW", buffer_title(plant, line)]
    panels = Panels(day.grid, titles, 620, [1, 2, 1.3], money_of(day.bill))
    panels.price(day.price_eur_mwh)
    plans: list[tuple[str, Schedule, dict[str, Any]]] = [(OPTIMISED, day.schedule, {"color": BLUE})]
    if day.today is not None:
        plans.insert(0, (MCT, day.today, {"color": OCHRE, "width": 1.2}))
    if day.grid.days > 1:
        _add_several_days(panels, day, None if is_whole else line)
    else:
        for name, schedule, look in plans:
            panels.steps(1, name, melting_kw(plant, schedule, line) / 1000, Unit.MW, look)
        baseline_mw = per_step(plant, day.grid.steps, baseline_kw(plant, day.schedule, line)) / 1000
        panels.steps(1, "Baseline", baseline_mw, Unit.MW, BASELINE_LINE)
        if is_whole and np.isfinite(cap_kw := plant_cap_kw(plant, day.grid)).any():
            cap_mw = np.where(np.isfinite(cap_kw), cap_kw / 1000, np.nan)
            panels.steps(1, "Power cap", cap_mw, Unit.MW, {"color": GREY, "dash": "dashdot"})
    for name, schedule, look in plans:
        shown = AS_DETAIL if name == MCT and day.grid.days > 2 and is_whole else {}
        panels.steps(2, name, buffers_t(plant, schedule, line), Unit.T, look, **shown)
    add_buffer_limits(panels, 2, day, line)
    panels.from_zero(1, 2)
    return shade_off_shift(panels.figure, plant, day.grid)


def _add_several_days(panels: Panels, day: Plan, line: str | None) -> None:
    """Every step of a week would be a thicket, so those stay hidden until a day is shown."""
    plant = day.plant
    if line is None:
        add_site_load(panels, 1, day)
    else:
        panels.title(1, f"Melting power, kW<br>{plant.baseline_minutes}-minute mean")
        mean_kw = per_step(plant, day.grid.steps, baseline_kw(plant, day.schedule, line))
        panels.steps(1, OPTIMISED, mean_kw, Unit.KW, {"color": BLUE, "width": 1.2})
    name, look = f"Melting, every {plant.step_minutes} min", {"color": GREEN, "width": 1}
    step_kw = melting_kw(plant, day.schedule, line)
    panels.steps(1, name, step_kw, Unit.KW, look, **AS_DETAIL)
