"""What each furnace does: its energy, its stages and its path through the corridor."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from dsm_core.charts import style
from dsm_core.charts.panels import Panels, clock_labels, clock_title, runs, tick_steps
from dsm_core.charts.style import BLUE, GREY, MCT, OCHRE, OPTIMISED, axis, new_figure, text
from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import InputError
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.on_grid import day_run
from dsm_core.schedule import Schedule, StageRun
from dsm_core.schedule.measures import line_named

_STAGE_COLOURS = {
    "time": (style.see_through(GREY, 0.3), "#70767f"),
    "energy": (style.SKY, BLUE, "#5b4fc4", style.PURPLE),
    "tap": (OCHRE, style.RED, "#e8cf4a"),
}


class _Run(NamedTuple):
    stage: Stage
    melt: int
    steps: StageRun
    kwh: np.ndarray  # in each of its steps


def _furnaces(plant: Plant, line: str | None) -> list[Furnace]:
    if line is not None:
        line_named(plant, line)
    return [furnace for furnace in plant.furnaces if line in (None, furnace.line)]


def _runs(plant: Plant, schedule: Schedule, furnace: Furnace) -> Iterator[_Run]:
    plan = schedule.furnaces[furnace.name]
    for item, steps in zip(day_run(plant, furnace), plan.stages, strict=False):
        kwh = plan.power_kw[steps.start : steps.end] * schedule.grid.step_hours
        yield _Run(item.stage, item.melt + 1, steps, kwh)


def _melt_mwh(plant: Plant, schedule: Schedule, furnace: Furnace) -> np.ndarray:
    """Energy put into the current melt by each border between steps."""
    kwh, melt = np.zeros(schedule.grid.steps + 1), 1
    for run in _runs(plant, schedule, furnace):
        before = kwh[run.steps.start] if run.melt == melt else 0
        kwh[run.steps.start + 1 : run.steps.end + 1] = before + np.cumsum(run.kwh)
        melt = run.melt
    return kwh / 1000


def energy_profiles_chart(
    day: DayAheadResult, line: str | None = None, dear_eur_mwh: float | None = None
) -> go.Figure:
    """Each furnace's energy within its melt. Hours above `dear_eur_mwh`, else the day's mean, are shaded."""
    furnaces = _furnaces(day.plant, line)
    if not furnaces:
        return style.message_figure("This line has no furnaces.")
    titles = [f"{text(furnace.name, 12)}<br>MWh" for furnace in furnaces]
    panels = Panels(day.grid, titles, 120 + 105 * len(furnaces))
    for panel, furnace in enumerate(furnaces):
        mwh = _melt_mwh(day.plant, day.schedule, furnace)
        panels.curve(
            panel, MCT, _melt_mwh(day.plant, day.mct, furnace), "MWh", {"color": OCHRE, "width": 1.2}
        )
        stages = day.schedule.furnaces[furnace.name].stages
        doing = [text(stage.name) for stage in stages for _ in range(stage.start, stage.end)]
        doing += ["done"] * (len(mwh) - len(doing))
        hover = {"text": doing, "meta": text(furnace.name), "hovertemplate": "%{meta}: %{y:.2f} MWh, %{text}"}
        panels.curve(panel, OPTIMISED, mwh, "MWh", {"color": BLUE, "width": 2}, **hover)
        changes = np.where(np.isin(np.arange(len(mwh)), [stage.start for stage in stages]), mwh, np.nan)
        marks = {"mode": "markers", "marker": {"color": BLUE, "size": 5}, "hoverinfo": "skip"}
        panels.curve(panel, "Stage change", changes, "MWh", {}, hovertemplate=None, **marks)
    dear_eur_mwh = day.prices.mean_eur_mwh if dear_eur_mwh is None else dear_eur_mwh
    for start, end in runs(day.price_eur_mwh > dear_eur_mwh + 1e-9):
        panels.shade(start, end)
    style.legend_patch(panels.figure, f"Price above {dear_eur_mwh:,.2f} EUR/MWh")
    return panels.figure


def gantt_chart(day: DayAheadResult, line: str | None = None, mct: bool = False) -> go.Figure:
    """The stages of each furnace: waits in grey, heating in cool colours and taps in warm ones."""
    furnaces, grid, labels = _furnaces(day.plant, line), day.grid, clock_labels(day.grid)
    by_stage: dict[tuple[str, str], list[tuple[int, _Run]]] = defaultdict(list)
    for recipe in day.plant.recipes:  # the legend follows the recipes' order
        by_stage.update({(stage.kind, stage.name): [] for stage in recipe.stages})
    for row, furnace in enumerate(furnaces):
        for run in _runs(day.plant, day.mct if mct else day.schedule, furnace):
            by_stage[run.stage.kind, run.stage.name].append((row, run))
    ticks, names = tick_steps(grid), [text(furnace.name, 24) for furnace in furnaces]
    figure = new_figure(
        150 + 36 * len(furnaces),
        xaxis=axis(
            clock_title(grid), range=[0, grid.steps], tickvals=ticks, ticktext=[labels[k] for k in ticks]
        ),
        yaxis=axis(
            tickvals=list(range(len(names))),
            ticktext=names,
            range=[len(names) - 0.5, -0.5],
            showgrid=False,
            zeroline=False,
        ),
        barmode="overlay",
        hovermode="closest",
    )
    seen: dict[str, int] = defaultdict(int)
    for (kind, name), found in by_stage.items():
        if not found:
            continue
        colours = _STAGE_COLOURS[kind]
        figure.add_bar(
            name=text(name, 30),
            orientation="h",
            y=[row for row, _ in found],
            base=[run.steps.start for _, run in found],
            x=[run.steps.end - run.steps.start for _, run in found],
            width=0.7,
            marker={"color": colours[seen[kind] % len(colours)], "line": {"width": 0}},
            hovertext=[
                f"{names[row]}, melt {run.melt}: {text(name)}<br>"
                f"{labels[run.steps.start]} to {labels[run.steps.end]}, {run.kwh.sum():,.0f} kWh"
                for row, run in found
            ],
            hoverinfo="text",
        )
        seen[kind] += 1
    return figure


def corridor_furnaces(plant: Plant) -> list[str]:
    """The furnaces that run a stage with a corridor."""
    return [f.name for f in plant.furnaces if any(item.stage.corridor for item in day_run(plant, f))]


def corridor_chart(day: DayAheadResult, furnace: str | None = None) -> go.Figure:
    """The charge-melting corridor with each melt's path, for a furnace or else the first that has one."""
    by_name = {item.name: item for item in day.plant.furnaces}
    if furnace is not None and furnace not in by_name:
        raise InputError(f"There is no furnace '{furnace}'; the plant has {', '.join(by_name)}.")
    names = [name for name in corridor_furnaces(day.plant) if furnace in (None, name)]
    if not names:
        return style.message_figure("No stage here has a charge-melting corridor.")
    found = [run for run in _runs(day.plant, day.schedule, by_name[names[0]]) if run.stage.corridor]
    last_minute = 1.1 * max(len(run.kwh) for run in found) * day.grid.step_minutes
    figure = new_figure(
        400,
        xaxis=axis(f"Minutes in the stage, furnace {text(names[0], 30)}", range=[0, last_minute]),
        yaxis=axis("Energy so far, kWh", range=[0, 1.12 * max(1, *(run.kwh.sum() for run in found))]),
        hovermode="closest",
    )
    stages = list(dict.fromkeys(run.stage for run in found))
    for stage in stages:
        _add_corridor(figure, stage, last_minute, f", {text(stage.name, 24)}" if len(stages) > 1 else "")
    for index, run in enumerate(found):
        figure.add_scatter(
            x=[step * day.grid.step_minutes for step in range(len(run.kwh) + 1)],
            y=[0, *np.cumsum(run.kwh).tolist()],
            name=f"From {day.grid.label(run.steps.start)}",
            mode="lines+markers",
            line=style.nth_line(index),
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
