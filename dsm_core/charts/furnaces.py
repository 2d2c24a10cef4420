"""What each furnace does: its energy and its stages."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.charts import style
from dsm_core.charts.panels import Panels
from dsm_core.charts.style import BLUE, GREY, MCT, OCHRE, OPTIMISED, axis, new_figure, text
from dsm_core.charts.time_axis import clock_labels, clock_title, shade, shade_off_shift, tick_look, ticks
from dsm_core.clock import DayGrid
from dsm_core.planning import Plan
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.melts import warm_recipe, window_grades
from dsm_core.plant.on_grid import in_service, on_shift
from dsm_core.schedule import FurnaceState, Schedule, StageRun
from dsm_core.schedule.measures import line_named
from dsm_core.schedule.schedule import furnace_start, stages_shown
from dsm_core.schedule.stage_energy import cold_openings
from dsm_core.windows import spans

_STAGE_COLOURS = {
    "time": (style.see_through(GREY, 0.5), "#5d636c"),
    "energy": (style.SKY, BLUE, "#5b4fc4", style.PURPLE),
    "tap": (OCHRE, style.RED, "#e8cf4a"),
}
_GRADE_COLOURS = ("#5d636c", style.PURPLE, "#5b4fc4", OCHRE)


class _Run(NamedTuple):
    """One stage of one melt, as the charts draw it."""

    stage: Stage
    melt: int
    recipe: str
    steps: StageRun
    kwh: np.ndarray  # in each of its steps
    cold: bool
    before: FurnaceState  # how far the stage had come when the plan began


def _furnaces(plant: Plant, line: str | None) -> list[Furnace]:
    if line is not None:
        line_named(plant, line)
    return [furnace for furnace in plant.furnaces if line in (None, furnace.line)]


def furnace_runs(plant: Plant, schedule: Schedule, furnace: Furnace) -> Iterator[_Run]:
    """Each stage of a furnace as it is drawn, with its energy."""
    plan, start = schedule.furnaces[furnace.name], furnace_start(schedule, furnace.name)
    cold_melts = {plan.melts[index] for index in cold_openings(furnace, plan, start, plant.step_minutes)}
    for index, item, steps in stages_shown(plant, furnace, plan):
        kwh = plan.power_kw[steps.start : steps.end] * schedule.grid.step_hours
        cold = item.melt in cold_melts or item.recipe != warm_recipe(furnace, item.recipe)
        yield _Run(item.stage, item.melt, item.recipe, steps, kwh, cold, FurnaceState() if index else start)


def _melt_mwh(plant: Plant, schedule: Schedule, furnace: Furnace) -> np.ndarray:
    """Energy put into the current melt by each border between steps; with shifts, a gap between melts."""
    kwh, melt = np.full(schedule.grid.steps + 1, np.nan if plant.shifts else 0.0), None
    for run in furnace_runs(plant, schedule, furnace):
        kwh[run.steps.start] = np.nan_to_num(kwh[run.steps.start])
        before = kwh[run.steps.start] if run.melt == melt else 0
        kwh[run.steps.start + 1 : run.steps.end + 1] = before + np.cumsum(run.kwh)
        melt = run.melt
    return kwh / 1000


def energy_profiles_chart(day: Plan, line: str | None = None) -> go.Figure:
    """Each furnace's energy within its melt. Hours above the mean price are shaded."""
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
        doing = ["empty" if day.plant.shifts else "done"] * len(mwh)
        for name, start, end in stages:
            doing[start:end] = [text(name)] * (end - start)
        hover = {"text": doing, "meta": text(furnace.name), "hovertemplate": "%{meta}: %{y:.2f} MWh, %{text}"}
        panels.curve(panel, OPTIMISED, mwh, "MWh", {"color": BLUE, "width": 2}, **hover)
        changes = np.where(np.isin(np.arange(len(mwh)), [stage.start for stage in stages]), mwh, np.nan)
        marks: dict[str, Any] = {"mode": "markers", "marker": {"color": BLUE, "size": 5}, "hoverinfo": "skip"}
        marks["visible"] = True if day.grid.days == 1 else "legendonly"
        panels.curve(panel, "Stage change", changes, "MWh", {}, hovertemplate=None, **marks)
    dear_eur_mwh = day.prices.mean_eur_mwh
    dear = (day.price_eur_mwh > dear_eur_mwh + 1e-9) & on_shift(day.plant, day.grid)
    colour = style.see_through(style.PURPLE, 0.2) if day.plant.shifts else style.SHADE  # grey is off shift
    shade(panels.figure, spans(dear), colour)
    style.legend_patch(panels.figure, f"Price above {money_of(day.bill).per_mwh(dear_eur_mwh)}", colour)
    panels.from_zero(*range(len(furnaces)))
    return shade_off_shift(panels.figure, day.plant, day.grid)


def gantt_chart(day: Plan, line: str | None = None, mct: bool = False) -> go.Figure:
    """The stages of each furnace: waits in grey, heating in cool colours and taps in warm ones."""
    plant, furnaces, grid = day.plant, _furnaces(day.plant, line), day.grid
    names = [text(furnace.name, 24) for furnace in furnaces]
    by_row = {
        row: list(furnace_runs(plant, day.mct if mct else day.schedule, own))
        for row, own in enumerate(furnaces)
    }
    figure = gantt_figure(grid, names, 36)
    add_stage_bars(figure, day, by_row, names)
    runs = [(row, run) for row, own in by_row.items() for run in own]
    grades = list(dict.fromkeys(grade for own in plant.lines for grade in window_grades(plant, own)))
    for grade, colour in zip(grades if len(grades) > 1 else (), cycle(_GRADE_COLOURS)):
        stretches = [
            (row, *run.steps[1:]) for row, run in runs if warm_recipe(furnaces[row], run.recipe) == grade
        ]
        _underline(figure, text(grade, 30), colour, stretches, -0.42)
    _underline(figure, "Cold start", style.GREEN, [(row, *run.steps[1:]) for row, run in runs if run.cold])
    _underline(figure, "Out of service", style.RED, _outages(furnaces, grid))
    return shade_off_shift(figure, plant, grid).update_layout(showlegend=True)


def gantt_figure(grid: DayGrid, names: list[str], row_pixels: int) -> go.Figure:
    """An empty chart over the grid's steps, with a row for each name."""
    return new_figure(
        150 + row_pixels * len(names),
        xaxis=axis(clock_title(grid), range=[0, grid.steps], tickvals=list(ticks(grid)), **tick_look(grid)),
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


def add_stage_bars(
    figure: go.Figure,
    day: Plan,
    by_row: Mapping[int, list[_Run]],
    names: list[str],
    width: float = 0.7,
) -> None:
    """Draw each row's stages as bars. The legend follows the order of the recipes' stages."""
    labels, seen = clock_labels(day.grid), defaultdict[str, int](int)
    by_stage: dict[tuple[str, str], list[tuple[int, _Run]]] = {
        (stage.kind, stage.name): [] for recipe in day.plant.recipes for stage in recipe.stages
    }
    for row, runs in by_row.items():
        for run in runs:
            key = run.stage.kind, run.stage.name
            if key not in by_stage:  # a past heat has a numbered stage for each level of its power
                key = run.stage.kind, run.stage.name.partition(" ")[0]
            by_stage.setdefault(key, []).append((row, run))

    def about(row: int, run: _Run) -> str:
        melt = f"heat {text(run.recipe)}" if day.plant.is_jobbing else f"melt {run.melt}"
        return (
            f"{names[row]}, {melt}{', cold start' if run.cold else ''}: {text(run.stage.name)}<br>"
            f"{labels[run.steps.start]} to {labels[run.steps.end]}, {run.kwh.sum():,.0f} kWh"
        )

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
            width=width,
            marker={"color": colours[seen[kind] % len(colours)], "line": {"width": 0}},
            hovertext=[about(row, run) for row, run in found],
            hoverinfo="text",
        )
        seen[kind] += 1


def _outages(furnaces: list[Furnace], grid: DayGrid) -> list[tuple[int, int, int]]:
    return [
        (row, *span) for row, furnace in enumerate(furnaces) for span in spans(~in_service(furnace, grid))
    ]


def _underline(
    figure: go.Figure, name: str, colour: str, stretches: list[tuple[int, int, int]], below: float = 0.42
) -> None:
    """Draw a line beside the bars for each stretch, which is a row, a start step and an end step."""
    if stretches:
        x = [step for _, start, end in stretches for step in (start, end, None)]
        y = [row + below for row, _, _ in stretches for _ in range(3)]
        figure.add_scatter(
            x=x, y=y, name=name, mode="lines", line={"color": colour, "width": 3}, hoverinfo="name"
        )
