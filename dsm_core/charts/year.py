"""A year: its saving, its load as a carpet of days and hours, and its bill against the peak."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.charts.style import BLUE, GREEN, GREY, OCHRE, RED, axis, message_figure, new_figure
from dsm_core.figures import number_text, roughly
from dsm_core.studies import YearResult

_PART_WORDS = {"peak_charges": "Peak charges", "energy": "Energy", "reserve": "Reserve"}
_STEP_WORDS = {"load management": "Hold a peak", "scheduling": "Follow prices", "reserve": "Sell reserve"}


def year_saving_chart(year: YearResult) -> go.Figure:
    """What the recommended plan saves on each part of the bill."""
    return _waterfall(year, {_PART_WORDS[name]: eur for name, eur in year.saving_parts_eur().items()})


def year_steps_chart(year: YearResult) -> go.Figure:
    """What each of the year's steps saves against the one before."""
    steps = zip(year.steps[1:], year.step_savings_eur()[1:], strict=True)
    shown = {_STEP_WORDS[step.name]: eur for step, eur in steps}
    if not year.study.has_charges:
        del shown[_STEP_WORDS["load management"]]
    return _waterfall(year, shown)


def _waterfall(year: YearResult, parts_eur: Mapping[str, float]) -> go.Figure:
    money = money_of(year.study.bill)
    amounts = [eur * money.per_eur for eur in (*parts_eur.values(), year.saving_eur)]
    figure = new_figure(
        300,
        xaxis=axis(showgrid=False, tickangle=0),
        yaxis=axis(f"Saving, {money.currency} {year.study.period}", tickformat=",.0f", rangemode="tozero"),
        hovermode=False,
        showlegend=False,
    )
    return figure.add_waterfall(
        x=[*parts_eur, "In all"],
        y=amounts,
        measure=["relative"] * len(parts_eur) + ["total"],
        text=[number_text(roughly(amount)) for amount in amounts],
        textposition="auto",
        textangle=0,
        insidetextanchor="middle",
        insidetextfont={"color": "white"},
        increasing={"marker": {"color": BLUE}},
        decreasing={"marker": {"color": RED}},
        totals={"marker": {"color": GREEN}},
        connector={"line": {"color": GREY, "width": 1}},
        cliponaxis=False,
    )


def carpet_chart(year: YearResult) -> go.Figure:
    """The site's load in every quarter-hour, today above the plan, on one scale of colours."""
    loads = year.loads()
    clock = loads["start"].dt.tz_localize(None)
    by_time = loads.groupby([clock.dt.hour + clock.dt.minute / 60, clock.dt.normalize()])
    hours = {"range": [24, 0], "tickvals": [0, 6, 12, 18, 24], "showgrid": False, "zeroline": False}
    hours["ticktext"] = ["00:00", "06:00", "12:00", "18:00", "24:00"]
    figure = new_figure(
        460,
        xaxis=axis(type="date", tickformat="%b<br>%Y", anchor="y2", showgrid=False),
        yaxis=axis("Today", domain=[0.54, 1], **hours),
        yaxis2=axis("Planned", domain=[0, 0.46], **hours),
        coloraxis={
            "colorscale": "YlGnBu",
            "colorbar": {"title": {"text": "kW"}, "thickness": 12, "outlinewidth": 0, "tickformat": ",.0f"},
        },
        hovermode="closest",
        margin={"l": 60, "r": 24, "t": 12, "b": 44},
    )
    for column, y_axis in (("today_kw", "y"), ("planned_kw", "y2")):
        kw = by_time[column].max().unstack()  # the repeated October hour shows its higher load
        figure.add_heatmap(
            x=kw.columns.strftime("%Y-%m-%d").tolist(),
            y=[*kw.index, 24],
            z=kw.to_numpy(np.float32).round(),
            yaxis=y_axis,
            coloraxis="coloraxis",
            hoverongaps=False,
            hovertemplate="%{x|%a %e %b %Y}: %{z:,.0f} kW<extra></extra>",
        )
    return figure


def year_curve_chart(year: YearResult) -> go.Figure:
    """The whole bill against the peak that is held, with today and the recommended plan marked."""
    if (curve := year.curve()).empty:
        return message_figure("There is no peak to choose.")
    money, is_single = money_of(year.study.bill), len(year.peaks) == 1
    figure = new_figure(
        380,
        xaxis=axis(
            "Peak of the site, kW" if is_single else "Mean of the site's peaks, kW", tickformat=",.0f"
        ),
        yaxis=axis(f"Bill, {money.currency} {year.study.period}", tickformat=",.0f"),
        hovermode="closest",
    )

    def draw(name: str, kw: list[float], eur: list[float], **look: object) -> None:
        hover = f"%{{y:,.3r}} {money.currency} at %{{x:,.0f}} kW"
        figure.add_scatter(
            x=kw, y=[each * money.per_eur for each in eur], name=name, hovertemplate=hover, **look
        )

    for name, x, y, line in (
        ("Ignoring prices", "blind_peak_kw", "blind_total_eur", {"color": OCHRE, "dash": "dash"}),
        ("Following prices", "peak_kw", "following_total_eur", {"color": BLUE}),
    ):
        rows = curve.dropna(subset=x).sort_values(x)
        draw(name, rows[x].tolist(), rows[y].tolist(), mode="lines+markers", line=line)
    if is_single:
        today, marker = year.steps[0], {"symbol": "square", "size": 11, "color": GREY}
        draw("Today", [today.peak_kw], [today.total_eur], mode="markers", marker=marker)
    best = curve.loc[(curve["following_total_eur"] - year.steps[2].total_eur).abs().idxmin()]
    star = {"symbol": "star", "size": 16, "color": GREEN}
    draw("Recommended", [best["peak_kw"]], [best["following_total_eur"]], mode="markers", marker=star)
    return figure
