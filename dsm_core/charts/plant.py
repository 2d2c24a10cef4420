"""The plant's layout: power flows to the furnaces, and metal from them to the casting lines."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import plotly.graph_objects as go

from dsm_core.charts.style import BLUE, GREEN, GREY, OCHRE, RED, new_figure, see_through, text
from dsm_core.figures import counted
from dsm_core.plant import Furnace, Line, Plant
from dsm_core.plant.on_grid import melt_count

_COLUMNS = (("Power units", BLUE), ("Furnaces", RED), ("Buffers", OCHRE), ("Casting lines", GREEN))
_HALF_WIDTH, _HALF_HEIGHT = 0.37, 0.41


class _Box(NamedTuple):
    column: int
    row: float
    name: str
    facts: str


def plant_diagram(plant: Plant) -> go.Figure:
    """The supplies, furnaces and lines as boxes, joined as power and metal flow."""
    lines, units = [line.name for line in plant.lines], [unit.name for unit in plant.power_units]
    furnaces = sorted(plant.furnaces, key=lambda f: (lines.index(f.line), units.index(f.power_unit)))
    unit_rows = _rows(units, [furnace.power_unit for furnace in furnaces])
    line_rows = _rows(lines, [furnace.line for furnace in furnaces])
    boxes = [
        _Box(0, unit_rows[u.name], u.name, f"{u.max_kw / 1000:g} MW" + (", switched" if u.switched else ""))
        for u in plant.power_units
    ]
    boxes += [_Box(1, row, furnace.name, _melts(plant, furnace)) for row, furnace in enumerate(furnaces)]
    columns = (*_COLUMNS[:2], ("Poured into", OCHRE)) if plant.is_jobbing else _COLUMNS
    if plant.is_jobbing:
        boxes += [_Box(2, line_rows[lines[0]], lines[0], counted(len(plant.heats), "heat"))]
    for line in () if plant.is_jobbing else plant.lines:
        ladles = counted(line.ladles, "ladle")
        limits = f"{line.buffer_min_t:g} to {line.buffer_max_t:g} t, {ladles}"
        boxes += [_Box(2, line_rows[line.name], line.name, limits)]
        boxes += [_Box(3, line_rows[line.name], line.name, _casting(line))]
    last_row = max(box.row for box in boxes)
    figure = new_figure(
        int(70 + 56 * (last_row + 1)),
        xaxis={"visible": False, "range": [-0.45, len(columns) - 0.55], "fixedrange": True},
        yaxis={"visible": False, "range": [last_row + 0.55, -1.1], "fixedrange": True},
        margin={"l": 4, "r": 4, "t": 4, "b": 4},
        showlegend=False,
        hovermode=False,
    )
    _link(figure, BLUE, ((0, unit_rows[f.power_unit], row) for row, f in enumerate(furnaces)))
    _link(figure, GREY, ((1, row, line_rows[f.line]) for row, f in enumerate(furnaces)))
    _link(figure, GREY, ((2, row, row) for row in line_rows.values() if len(columns) > 3))
    for box in boxes:
        _draw(figure, box)
    for column, (heading, _) in enumerate(columns):
        figure.add_annotation(x=column, y=-0.8, text=f"<b>{heading}</b>", showarrow=False)
    return figure


def _rows(names: list[str], used_by_row: list[str]) -> dict[str, float]:
    """Each box level with its furnaces, or pushed down where another is in the way."""
    wanted = {
        name: fmean([row for row, used in enumerate(used_by_row) if used == name] or [len(used_by_row)])
        for name in names
    }
    rows, free = {}, 0.0
    for name in sorted(names, key=wanted.__getitem__):
        rows[name] = max(wanted[name], free)
        free = rows[name] + 1
    return rows


def _melts(plant: Plant, furnace: Furnace) -> str:
    if plant.is_jobbing and furnace.capacity_t:
        return f"holds {furnace.capacity_t:g} t"
    if plant.shifts:
        return (
            f"cold after {furnace.cold_start.after_minutes / 60:.3g} h"
            if furnace.cold_start
            else "melts as needed"
        )
    if furnace.melts is None and isinstance(furnace.recipe, str):
        return "melts fitted to casting"
    return f"{counted(melt_count(furnace), 'melt')} a day"


def _casting(line: Line) -> str:
    rates = [rate.t_per_hour for rate in line.casting] or [0]
    return f"{min(rates):g} t/h" if min(rates) == max(rates) else f"{min(rates):g} to {max(rates):g} t/h"


def _link(figure: go.Figure, colour: str, links: Iterable[tuple[int, float, float]]) -> None:
    x: list[float | None] = []
    y: list[float | None] = []
    for column, from_row, to_row in links:
        x += [column + _HALF_WIDTH, column + 1 - _HALF_WIDTH, None]
        y += [from_row, to_row, None]
    figure.add_scatter(x=x, y=y, mode="lines", line={"color": colour, "width": 1.5})


def _draw(figure: go.Figure, box: _Box) -> None:
    colour = _COLUMNS[box.column][1]
    figure.add_shape(
        type="rect",
        x0=box.column - _HALF_WIDTH,
        x1=box.column + _HALF_WIDTH,
        y0=box.row - _HALF_HEIGHT,
        y1=box.row + _HALF_HEIGHT,
        line={"color": colour, "width": 1.5},
        fillcolor=see_through(colour, 0.14),
        opacity=1,
    )
    label = f"<b>{text(box.name, 16)}</b><br>{box.facts}"
    figure.add_annotation(x=box.column, y=box.row, text=label, showarrow=False, font={"size": 12})
