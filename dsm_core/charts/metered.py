"""A year against its meter: the bridge from one bill to the other, and any week side by side."""

import datetime as dt
from itertools import pairwise

import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.bill.peaks import USUAL_MINUTES
from dsm_core.charts.panels import Panels
from dsm_core.charts.style import BLUE, GREEN, GREY, OCHRE, RED, axis, message_figure, new_figure, see_through
from dsm_core.clock import DayGrid
from dsm_core.figures import Unit, number_text, rough_places
from dsm_core.studies import YearResult

_NO_METER = "No meter covers these days."


def bridge_chart(year: YearResult) -> go.Figure:
    """From the meter's bill to the planned one. The axis begins just below the lowest of them."""
    if (bridge := year.bridge) is None:
        return message_figure(_NO_METER)
    money, parts = money_of(year.study.bill), bridge.parts_eur()
    steps = {
        "Model's miss": -bridge.miss_eur,
        "Peak charges": parts["lower_peak"],
        "Energy": parts["cheaper_energy"],
    }
    if not year.study.has_charges:
        del steps["Peak charges"]
    if len(year.steps) > 3:
        steps["Reserve"] = -year.step_savings_eur()[3]
    levels = [bridge.metered.total_eur * money.per_eur]
    for eur in steps.values():
        levels.append(levels[-1] + eur * money.per_eur)
    spread = max(max(levels) - min(levels), abs(levels[0]) / 100, 1)
    floor, places = min(levels) - spread / 2, rough_places(spread)
    changes = [later - earlier for earlier, later in pairwise(levels)]
    title = f"Bill, {money.currency}<br>{year.study.period}"
    on_two_lines = {name: name.replace(" ", "<br>") for name in steps}  # or they collide on a phone
    figure = new_figure(
        300,
        xaxis=axis(showgrid=False, tickangle=0, labelalias=on_two_lines),
        yaxis=axis(title, range=[floor, max(levels) + spread / 3], showticklabels=False, showgrid=False),
        hovermode=False,
        showlegend=False,
    )
    return figure.add_bar(
        x=["Metered", *steps, "Planned"],
        base=[floor, *map(min, levels, levels[1:]), floor],
        y=[levels[0] - floor, *map(abs, changes), levels[-1] - floor],
        text=[
            number_text(levels[0]),
            *(f"{round(change, places) + 0:+,.0f}" for change in changes),
            number_text(round(levels[-1], places)),
        ],
        textposition="outside",
        marker={"color": [OCHRE, GREY, *(BLUE if change < 0 else RED for change in changes[1:]), GREEN]},
        cliponaxis=False,
    )


def peak_week(year: YearResult) -> dt.date:
    """The first day of the week in which today's load is highest."""
    first = year.study.dates[0]
    date = first + dt.timedelta(days=int(year.today.settled.by_day.peak_kw.argmax()))
    return max(first, date - dt.timedelta(days=date.weekday()))


def meter_week_chart(year: YearResult, first: dt.date) -> go.Figure:
    """Seven days of the site's quarter-hours: the meter with the model's today, and with the plan."""
    if (bridge := year.bridge) is None or not year.study.dates[0] <= first <= year.study.dates[1]:
        return message_figure(_NO_METER)
    begin, last = year.study.dates
    zone = year.study.scenario.plant.timezone
    grid = DayGrid(first, zone, USUAL_MINUTES, min(7, (last - first).days + 1))
    start = DayGrid(begin, zone, USUAL_MINUTES).midnight_step((first - begin).days)
    week = slice(start, start + grid.steps)
    panels = Panels(grid, ["Today, kW", "Planned, kW"], 440)
    shaded = {"fill": "tozeroy", "fillcolor": see_through(OCHRE, 0.3)}
    for panel, (name, way, colour) in enumerate(
        (("Today, as modelled", bridge.modelled, RED), ("Planned", bridge.planned, BLUE))
    ):
        panels.steps(
            panel,
            "Meter",
            year.site_kw(bridge.metered)[week],
            Unit.KW,
            {"color": OCHRE, "width": 0.8},
            **shaded,
        )
        panels.steps(panel, name, year.site_kw(way)[week], Unit.KW, {"color": colour, "width": 1.2})
        panels.steps(panel, "Other load", year.site_kw(None)[week], Unit.KW, {"color": GREY, "width": 1.2})
    panels.from_zero(0, 1)
    return panels.figure
