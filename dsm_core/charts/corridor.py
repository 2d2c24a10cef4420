"""Each melt's path through the charge-melting corridor."""

import numpy as np
import plotly.graph_objects as go

from dsm_core.charts import style
from dsm_core.charts.furnaces import furnace_runs
from dsm_core.charts.style import BLUE, GREY, axis, new_figure, text
from dsm_core.errors import InputError
from dsm_core.planning import Plan
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.melts import all_recipes
from dsm_core.plant.on_grid import day_run

_MOST_NAMED_PATHS = 10


def corridor_furnaces(plant: Plant) -> list[str]:
    """The furnaces that can run a stage with a corridor."""
    return [f.name for f in plant.furnaces if any(stage.corridor for stage in _stages(plant, f))]


def _stages(plant: Plant, furnace: Furnace) -> list[Stage]:
    if not plant.shifts:
        return [item.stage for item in day_run(plant, furnace)]
    return [stage for name in all_recipes(plant, furnace) for stage in plant.recipe_named(name).stages]


def corridor_chart(day: Plan, furnace: str | None = None) -> go.Figure:
    """The charge-melting corridor with each melt's path, for a furnace or else the first that has one.

    Raises `InputError` if there is no such furnace.
    """
    by_name = {item.name: item for item in day.plant.furnaces}
    if furnace is not None and furnace not in by_name:
        raise InputError(f"There is no furnace '{furnace}'; the plant has {', '.join(by_name)}.")
    names = [name for name in corridor_furnaces(day.plant) if furnace in (None, name)]
    if not names:
        return style.message_figure("No stage here has a charge-melting corridor.")
    found = [run for run in furnace_runs(day.plant, day.schedule, by_name[names[0]]) if run.stage.corridor]
    if not found:
        return style.message_figure(f"Furnace {text(names[0], 30)} runs no such stage in this plan.")
    step_minutes, many = day.grid.step_minutes, len(found) > _MOST_NAMED_PATHS
    last_minute = 1.1 * max(run.before.minutes + len(run.kwh) * step_minutes for run in found)
    most_kwh = max(1, *(run.before.energy_kwh + run.kwh.sum() for run in found))
    figure = new_figure(
        400,
        xaxis=axis(f"Minutes in the stage, furnace {text(names[0], 30)}", range=[0, last_minute]),
        yaxis=axis("Energy so far, kWh", range=[0, 1.12 * most_kwh]),
        hovermode="closest",
    )
    stages = list(dict.fromkeys(run.stage for run in found))
    for stage in stages:
        _add_corridor(figure, stage, last_minute, f", {text(stage.name, 24)}" if len(stages) > 1 else "")
    for index, run in enumerate(found):
        figure.add_scatter(
            x=[run.before.minutes + step * step_minutes for step in range(len(run.kwh) + 1)],
            y=np.cumsum([run.before.energy_kwh, *run.kwh]).tolist(),
            name=f"From {day.grid.label(run.steps.start)}",
            mode="lines+markers",
            line={"color": style.see_through(BLUE, 0.4), "width": 1.2} if many else style.nth_line(index),
            showlegend=not many,
            marker={"size": 5},
            hovertemplate="%{y:,.0f} kWh after %{x} minutes",
        )
    return figure


def _add_corridor(figure: go.Figure, stage: Stage, last_minute: float, suffix: str) -> None:
    if (corridor := stage.corridor) is None:
        return
    minutes = np.array([0, min(corridor.overflow_minutes, last_minute), last_minute])
    lower = np.maximum(0, corridor.overflow_kw * (minutes - corridor.overflow_minutes) / 60)
    upper = corridor.splash_kwh + corridor.splash_kw * minutes / 60
    for name, kwh, dash, fill in (
        ("Overflow limit", lower, "dot", None),
        ("Splash limit", upper, "longdash", "tonexty"),
    ):
        figure.add_scatter(
            x=minutes.tolist(),
            y=kwh.tolist(),
            name=name + suffix,
            mode="lines",
            line={"color": GREY, "dash": dash},
            fill=fill,
            fillcolor=style.see_through(GREY, 0.12),
            hoverinfo="name",
        )
