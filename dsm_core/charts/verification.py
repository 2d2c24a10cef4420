"""Plans against the meter."""

import datetime as dt

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.bill.peaks import clock_means
from dsm_core.charts.panels import Panels
from dsm_core.charts.style import BLUE, GREY, OCHRE, axis, new_figure, see_through
from dsm_core.clock import DayGrid
from dsm_core.figures import Unit
from dsm_core.floor import Verification


def verification_chart(result: Verification) -> go.Figure:
    """Each day's saving as planned, beside the one achieved."""
    money = money_of(result.bill)
    days = axis("", type="category")
    figure = new_figure(260, xaxis=days, yaxis=axis(money.title("Saving", Unit.EUR)), barmode="group")
    for name, key, colour in (
        ("Planned", "saving_planned_eur", see_through(GREY, 0.5)),
        ("Achieved", "saving_achieved_eur", BLUE),
    ):
        figure.add_bar(
            x=[f"{day.date.day} {day.date:%b}" for day in result.days],
            y=[round(getattr(day, key) * money.per_eur, 2) for day in result.days],
            name=name,
            marker={"color": colour},
            hovertemplate=f"%{{y:,.0f}} {money.currency}",
        )
    return figure


def verified_day_chart(result: Verification, date: dt.date) -> go.Figure:
    """One day's quarter-hours: as metered, as planned, and with today's practice."""
    day = (date - result.grid.date).days
    steps = slice(result.grid.midnight_step(day), result.grid.midnight_step(day + 1))
    planned_kw, today_kw, metered_kw = np.round(clock_means(result.loads_kw, 15)[:, steps])
    panels = Panels(DayGrid(date, result.grid.timezone, 15), ["The site's load, kW"], 320)
    panels.steps(0, "Today's practice", today_kw, "kW", {"color": OCHRE, "width": 1.2, "dash": "dot"})
    panels.steps(0, "Planned", planned_kw, "kW", {"color": BLUE, "width": 2})
    panels.steps(0, "Metered", metered_kw, "kW", {"color": GREY, "width": 1.5})
    panels.from_zero(0)
    return panels.figure
