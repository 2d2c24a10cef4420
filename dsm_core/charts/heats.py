"""Past heats, drawn over the meter that they were found in."""

import datetime as dt

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import MeltLog, Profile
from dsm_core.charts.style import BLUE, COLOURS, axis, new_figure, see_through, text
from dsm_core.prices.day import local_time, midnight_s


def heats_chart(
    log: MeltLog, meter: Profile | None, timezone: str, first: dt.date, days: int = 2
) -> go.Figure:
    """Each heat of some days as a box of its time and mean power, with the meter's readings over them."""
    begin_s, end_s = midnight_s(first, timezone), midnight_s(first, timezone, days)

    def clock(moment_s: float) -> str:
        return f"{local_time(int(moment_s), timezone):%Y-%m-%d %H:%M}"

    time_axis = axis(f"Time in {timezone}", type="date", range=[clock(begin_s), clock(end_s)])
    figure = new_figure(320, xaxis=time_axis, yaxis=axis("kW", rangemode="tozero"), hovermode="closest")
    furnaces, named = sorted({heat.furnace for heat in log.heats}), set()
    for heat in log.heats:
        start_s, stop_s = heat.start.timestamp(), heat.end.timestamp()
        if stop_s <= begin_s or start_s >= end_s:
            continue
        kw = round(60 * heat.kwh / heat.minutes) if heat.kwh else furnaces.index(heat.furnace) + 1
        colour = COLOURS[1 + furnaces.index(heat.furnace) % (len(COLOURS) - 1)]
        name, energy = text(heat.furnace or "Heat"), f", {heat.kwh:,.0f} kWh" if heat.kwh else ""
        figure.add_scatter(
            x=[clock(moment_s) for moment_s in (start_s, start_s, stop_s, stop_s)],
            y=[0, kw, kw, 0],
            mode="lines",
            fill="toself",
            fillcolor=see_through(colour, 0.35),
            line={"color": colour, "width": 1},
            name=name,
            legendgroup=name,
            showlegend=name not in named,
            hoveron="fills",
            hoverinfo="text",
            text=f"{name}: {heat.start:%H:%M} to {heat.end:%H:%M}{energy}",
        )
        named.add(name)
    if meter:
        kw_by_minute = meter.by_minute(begin_s, end_s).round(1)
        changes = np.flatnonzero(
            np.diff(np.nan_to_num(kw_by_minute, nan=-1e9), prepend=np.inf, append=np.inf)
        )
        held = kw_by_minute[changes.clip(max=len(kw_by_minute) - 1)]
        figure.add_scatter(
            x=[clock(begin_s + 60 * minute) for minute in changes.tolist()],
            y=[None if np.isnan(kw) else kw for kw in held.tolist()],
            mode="lines",
            name="Meter",
            line={"color": BLUE, "shape": "hv", "width": 1.2},
            hovertemplate="%{y:,.0f} kW at %{x|%H:%M}<extra></extra>",
        )
    return figure
