"""A list of heats as it is planned: a row for each heat, with its window."""

from collections import defaultdict

import plotly.graph_objects as go

from dsm_core.charts import style
from dsm_core.charts.furnaces import add_stage_bars, furnace_runs, gantt_figure
from dsm_core.charts.style import GREEN, MCT, RED, see_through, text
from dsm_core.charts.time_axis import shade_off_shift
from dsm_core.planning import Plan
from dsm_core.schedule.heats import HeatRun, heat_runs

_ROW_PIXELS, _LEAST_ROW_PIXELS, _TALLEST_PIXELS = 30, 14, 1500


def heat_windows_chart(day: Plan) -> go.Figure:
    """Each heat's stages within its window, and a mark where today's practice would begin to pour it."""
    plant, grid = day.plant, day.grid
    runs = sorted(heat_runs(plant, day.schedule), key=lambda run: (run.heat.pour_from, run.heat.pour_by))
    if not runs:
        return style.message_figure("No heat of the list falls on these days.")
    row_of = {run.heat.name: row for row, run in enumerate(runs)}
    names = [f"{text(run.heat.name, 16)} · {text(run.furnace, 10)}" for run in runs]
    pixels = max(min(_ROW_PIXELS, _TALLEST_PIXELS // len(runs)), _LEAST_ROW_PIXELS)
    figure = gantt_figure(grid, names, pixels)
    opens, closes = (
        [grid.steps_to(getattr(run.heat, key)) for run in runs] for key in ("pour_from", "pour_by")
    )
    figure.add_bar(
        name="Window for pouring",
        orientation="h",
        y=list(range(len(runs))),
        base=opens,
        x=[end - begin for begin, end in zip(opens, closes, strict=True)],
        width=0.9,
        marker={"color": see_through(GREEN, 0.16), "line": {"color": GREEN, "width": 1}},
        hovertext=list(map(_about, runs)),
        hoverinfo="text",
    )
    by_row = defaultdict(list)
    for furnace in plant.furnaces:
        for stage in furnace_runs(plant, day.schedule, furnace):
            by_row[row_of[stage.recipe]].append(stage)
    add_stage_bars(figure, day, by_row, names, width=0.55)
    if day.today is not None:
        todays = [run for run in heat_runs(plant, day.today) if run.heat.name in row_of]
        todays = [run for run in todays if 0 <= run.pour_start < grid.steps]
        marker = {"symbol": "line-ns", "size": 0.6 * pixels, "line": {"color": style.PURPLE, "width": 3}}
        x, y = [run.pour_start for run in todays], [row_of[run.heat.name] for run in todays]
        about = [f"{MCT} pours it from {grid.label(int(step))}" for step in x]
        figure.add_scatter(
            x=x, y=y, name=f"{MCT} pours", mode="markers", marker=marker, hovertext=about, hoverinfo="text"
        )
    if late := [
        row for row, run in enumerate(runs) if run.pour_end > closes[row] and closes[row] < grid.steps
    ]:
        ends = [step for row in late for step in (closes[row], min(runs[row].pour_end, grid.steps), None)]
        rows = [row + 0.4 for row in late for _ in range(3)]
        figure.add_scatter(
            x=ends, y=rows, name="Late", mode="lines", line={"color": RED, "width": 4}, hoverinfo="name"
        )
    return shade_off_shift(figure, plant, grid).update_layout(showlegend=True)


def _about(run: HeatRun) -> str:
    heat = run.heat
    after = f", after {text(heat.after)}" if heat.after else ""
    return (
        f"{text(heat.name)}: {heat.tonnes:g} t of {text(heat.recipe)}{after}<br>"
        f"to be poured from {heat.pour_from:%a %H:%M} to {heat.pour_by:%a %H:%M}"
    )
