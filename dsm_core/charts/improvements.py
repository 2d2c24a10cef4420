"""Changes to the plant, ranked by their worth."""

from collections.abc import Iterable

import plotly.graph_objects as go

from dsm_core.charts.style import BLUE, GREY, axis, message_figure, new_figure
from dsm_core.figures import EUROS, Money
from dsm_core.studies.improvements.costs import Worth, ranked


def worth_chart(worths: Iterable[Worth], money: Money = EUROS) -> go.Figure:
    """A bar for each change that has a figure. One that is not on top of the year's saving is grey."""
    if not (known := [worth for worth in ranked(worths) if worth.eur is not None]):
        return message_figure("No change has a figure yet.")
    figure = new_figure(
        90 + 46 * len(known),
        xaxis=axis(f"Worth, {money.currency} a year", nticks=5),
        yaxis=axis(autorange="reversed", showgrid=False),
        hovermode="closest",
        showlegend=False,
        margin={"l": 60, "r": 24, "t": 12, "b": 44},
    )
    hover = {"hovertemplate": f"%{{x:,.0f}} {money.currency}<extra></extra>"}
    figure.add_bar(
        x=[(worth.eur or 0) * money.per_eur for worth in known],
        y=[worth.title for worth in known],
        orientation="h",
        marker={"color": [BLUE if worth.is_on_top else GREY for worth in known]},
        **hover,
    )
    return figure
