"""A year's saving, and its bill against the peak."""

import plotly.graph_objects as go

from dsm_core.charts.style import (
    BLUE,
    GREEN,
    GREY,
    OCHRE,
    RED,
    axis,
    message_figure,
    new_figure,
)
from dsm_core.studies import YearResult

_STEP_WORDS = {
    "load management": "Hold<br>a peak",
    "scheduling": "Follow<br>prices",
    "reserve": "Sell<br>reserve",
}


def year_steps_chart(result: YearResult) -> go.Figure:
    """The year's saving as a waterfall of its steps, with the range of their sum."""
    steps = dict(zip((step.name for step in result.steps), result.step_savings_eur(), strict=True))
    shown = {words: steps[name] for name, words in _STEP_WORDS.items() if name in steps}
    if not result.study.has_charges:
        del shown[_STEP_WORDS["load management"]]
    amounts = ["%{delta:,.0f}"] * len(shown) + ["%{final:,.0f}"]
    figure = new_figure(
        340,
        xaxis=axis(showgrid=False, tickangle=0),
        yaxis=axis("Saving, EUR a year", tickformat=",.0f", rangemode="tozero"),
        hovermode="closest",
        showlegend=bool(result.range_eur),
    )
    figure.add_waterfall(
        x=[*shown, "In all"],
        y=[*shown.values(), result.saving_eur],
        measure=["relative"] * len(shown) + ["total"],
        texttemplate=amounts,
        textposition="auto",
        textangle=0,
        insidetextanchor="middle",
        insidetextfont={"color": "white"},
        hoverinfo="skip",
        increasing={"marker": {"color": BLUE}},
        decreasing={"marker": {"color": RED}},
        totals={"marker": {"color": GREEN}},
        connector={"line": {"color": GREY, "width": 1}},
        cliponaxis=False,
        showlegend=False,
    )
    if not result.range_eur:
        return figure
    return figure.add_scatter(
        x=["In all"] * 2,
        y=[result.saving_eur - result.range_eur, result.saving_eur + result.range_eur],
        name="Range",
        mode="lines+markers",
        line={"color": OCHRE, "width": 3},
        marker={"symbol": "line-ew", "size": 18, "line": {"color": OCHRE, "width": 3}},
        hovertemplate="%{y:,.0f} EUR<extra></extra>",
    )


def year_curve_chart(result: YearResult) -> go.Figure:
    """The whole bill against the peak that is held, with the least of each marked."""
    if (curve := result.curve()).empty:
        return message_figure("There is no peak to choose.")
    figure = new_figure(
        380,
        xaxis=axis("Peak of the site, kW" + ", mean by charge" * (len(result.peaks) > 1), tickformat=",.0f"),
        yaxis=axis("Bill, EUR a year", tickformat=",.0f"),
        hovermode="closest",
    )
    hover = "%{y:,.0f} EUR at %{x:,.0f} kW"
    for name, x, y, look in (
        ("Blind to prices", "blind_peak_kw", "blind_total_eur", {"color": OCHRE, "dash": "dash"}),
        ("Following prices", "peak_kw", "following_total_eur", {"color": BLUE}),
    ):
        rows = curve.dropna(subset=x).sort_values(x)
        figure.add_scatter(
            x=rows[x].tolist(),
            y=rows[y].tolist(),
            name=name,
            mode="lines+markers",
            line=look,
            hovertemplate=hover,
        )
    blind, following = (
        curve.loc[curve[total].idxmin()] for total in ("blind_total_eur", "following_total_eur")
    )
    return figure.add_scatter(
        x=[blind["blind_peak_kw"], following["peak_kw"]],
        y=[blind["blind_total_eur"], following["following_total_eur"]],
        name="Best peak to hold",
        mode="markers",
        marker={"symbol": "star", "size": 16, "color": GREEN},
        hovertemplate=hover,
    )
