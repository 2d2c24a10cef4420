"""A new plan beside the old, the runs of a stress test, and what safety margins cost and buy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.charts.panels import Panels
from dsm_core.charts.style import (
    BLUE,
    GREY,
    MCT,
    OCHRE,
    OPTIMISED,
    PURPLE,
    RED,
    axis,
    legend_patch,
    new_figure,
    see_through,
    text,
)
from dsm_core.charts.time_axis import shade
from dsm_core.figures import Unit
from dsm_core.floor import MarginTrade, Replan, StressTest
from dsm_core.floor.stress import Spread, StopWords
from dsm_core.schedule import buffer_t, melting_kw


def replan_chart(result: Replan) -> go.Figure:
    """Price, and each line's melting power and buffer. The past is shaded, and so is each stop of casting."""
    plan, plant = result, result.plant
    held = "poured, t" if plant.is_jobbing else "buffer, t"
    names = [text(line.name, 14) for line in plant.lines]
    titles = ["", *(f"{name}<br>{what}" for name in names for what in ("melting, MW", held))]
    panels = Panels(
        plan.grid, titles, 200 + 280 * len(names), [0.8, *[1.2, 1] * len(names)], money_of(plan.bill)
    )
    panels.price(plan.price_eur_mwh)
    looks = (
        ("Old plan", result.old, {"color": OCHRE, "width": 1.3}),
        ("New plan", plan, {"color": BLUE, "width": 2}),
    )
    for panel, line in zip(range(1, len(titles), 2), plant.lines, strict=True):
        for name, own, look in looks:
            if own is not None:
                known = np.where(np.arange(plan.grid.steps) < own.schedule.known_step, np.nan, 1.0)
                panels.steps(
                    panel, name, known * melting_kw(plant, own.schedule, line.name) / 1000, "MW", look
                )
                panels.steps(panel + 1, name, known * buffer_t(plant, own.schedule, line.name), "t", look)
        if not plant.is_jobbing:
            panels.limit(panel + 1, "Buffer limits", line.buffer_max_t, "t at most")
            panels.limit(panel + 1, "Buffer limits", line.buffer_min_t, "t at least")
        panels.from_zero(panel, panel + 1)
    panels.shade(0, result.step)
    legend_patch(panels.figure, "Past")
    if stops := [(stop.start, stop.end) for stop in plan.casting_stops]:
        shade(panels.figure, stops, see_through(RED, 0.25))
        legend_patch(panels.figure, "Casting stops", see_through(RED, 0.25))
    return panels.figure


def stress_chart(test: StressTest) -> go.Figure:
    """Each run as a point: what it cost, and for how long casting stopped."""
    money = money_of(test.day.bill)
    figure = new_figure(
        340,
        xaxis=axis(money.title("Cost", Unit.EUR)),
        yaxis=axis(f"{StopWords.of(test.day.plant).label}, minutes", rangemode="tozero"),
        hovermode="closest",
    )
    for name, outcomes, colour, symbol in (
        (MCT, test.mct_outcomes, OCHRE, "diamond"),
        (OPTIMISED, test.outcomes, BLUE, "circle"),
    ):
        figure.add_scatter(
            x=[round(run.cost_eur * money.per_eur, 2) for run in outcomes],
            y=[round(run.stopped_minutes, 2) for run in outcomes],
            mode="markers",
            name=name,
            marker={"color": see_through(colour, 0.65), "symbol": symbol, "size": 8},
            hovertemplate=f"%{{x:,.0f}} {money.currency}, %{{y:,.0f}} minutes",
        )
    return figure


def margin_chart(trade: MarginTrade) -> go.Figure:
    """What each margin costs, above what it buys. Whiskers hold 8 runs in 10."""
    money = money_of(trade.tests[0].day.bill)
    label = StopWords.of(trade.tests[0].day.plant).label
    has_kw = any(margin.kw for margin in trade.margins)
    margins = [
        f"{minutes:g} min, {kw:,g} kW" if has_kw else f"{minutes:g} min" for minutes, kw in trade.margins
    ]
    risks = [test.risks for test in trade.tests]
    chances = [own.excess_chance for own in risks if own.excess_chance]
    titles = [
        money.title("Cost of the<br>margin", Unit.EUR),
        f"{label},<br>minutes",
    ]
    if chances:
        titles.append("Chance of passing<br>the paid peak")
    count = len(titles)
    figure = new_figure(
        60 + 190 * count, showlegend=False, xaxis=axis("Safety margin", type="category", anchor=f"y{count}")
    )
    for panel, title in enumerate(titles):
        domain = [(count - panel - 1) / count + (0.06 if panel < count - 1 else 0), (count - panel) / count]
        figure.layout[f"yaxis{panel + 1}"] = axis(
            title, domain=domain, rangemode="tozero", tickformat=".0%" if panel == 2 else ""
        )
    figure.add_bar(
        x=margins,
        y=np.round(np.multiply(trade.costs_eur, money.per_eur), 2),
        name="Cost",
        marker_color=BLUE,
        width=0.4,
    )
    stopped = _with_whiskers([own.stopped_minutes for own in risks], RED)
    figure.add_scatter(x=margins, yaxis="y2", name=f"{label}, minutes", **stopped)
    if chances:
        figure.add_scatter(x=margins, yaxis="y3", name="Chance of passing", **_with_whiskers(chances, PURPLE))
    return figure


def _with_whiskers(spreads: Sequence[Spread], colour: str) -> dict[str, Any]:
    mean, low, high = np.round(np.array(spreads).T, 3)
    whiskers = {"array": np.maximum(high - mean, 0), "arrayminus": np.maximum(mean - low, 0), "color": GREY}
    return {
        "y": mean,
        "mode": "lines+markers",
        "line": {"color": colour},
        "error_y": whiskers | {"thickness": 1},
    }
