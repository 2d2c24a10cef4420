"""The paper's two reserve figures, from a sweep."""

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.charts.panels import Panels
from dsm_core.charts.reserve import by_reward_figure
from dsm_core.charts.style import GREY, RED, WITH_DAF, WITHOUT_DAF, message_figure, nth_line
from dsm_core.charts.sweep import curves
from dsm_core.figures import Unit
from dsm_core.studies.sweep.result import SweepResult
from dsm_core.studies.sweep.study import describe, describe_value

MOST_PANELS = 6


def sweep_bids_chart(result: SweepResult) -> go.Figure:
    """Bids over the day. Over reward and block length: a panel for each length, a line for each reward."""
    study, points = result.study, [point for point in result.points if point.bids]
    if not points or study.tornado:
        return message_figure("This sweep has no bids.")
    names, grid, money = list(study.vary), study.scenario.grid, money_of(study.scenario.bill)
    by_panel = None if len(names) == 1 else "block_hours" if "block_hours" in names else names[1]
    by_line = next(name for name in names if name != by_panel)
    levels = sorted({point.values[by_panel] for point in points}) if by_panel else [0.0]
    levels = [levels[round(at)] for at in np.linspace(0, len(levels) - 1, min(len(levels), MOST_PANELS))]
    panels = Panels(grid, ["Bid, MW"] * len(levels), 170 + 170 * len(levels))
    for panel, level in enumerate(levels if by_panel else ()):  # on the axis, long names would collide
        corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": f"{panels.y(panel)} domain", "y": 1}
        panels.figure.add_annotation(
            text=describe_value(by_panel or "", level, money=money), yanchor="top", showarrow=False, **corner
        )
    for point in points:
        if (level := point.values[by_panel] if by_panel else 0.0) not in levels:
            continue
        steps = [round(bid.hours / grid.step_hours) for bid in point.bids]
        mw = np.repeat([bid.mw for bid in point.bids], steps)
        look = nth_line(study.vary[by_line].index(point.values[by_line]))
        hover = {"hovertemplate": f"{describe(point.values, money)}: %{{y:,.2f}} MW<extra></extra>"}
        name = describe_value(by_line, point.values[by_line], label=by_line != "reward", money=money)
        panels.steps(levels.index(level), name, mw, "MW", look, **hover)
    highest_mw = max(0.1, *(bid.mw for point in points for bid in point.bids))
    return panels.figure.update_yaxes(range=[-0.03 * highest_mw, 1.25 * highest_mw])


def sweep_min_price_chart(result: SweepResult) -> go.Figure:
    """The dearest bid's minimum price by reward, with and without DAF."""
    study, money = result.study, money_of(result.study.scenario.bill)
    if "reward" not in study.vary or study.tornado:
        return message_figure("Vary the reward to see the minimum price against it.")
    other = next((name for name in study.vary if name != "reward"), None)
    figure = by_reward_figure(money, money.title("Minimum price", Unit.EUR_MW_H)).update_layout(
        showlegend=True
    )
    has_daf = study.scenario.reserve.day_after is not None or other in ("daf", "daf_price")
    for index, (name, rows) in enumerate(curves(result, None if other == "daf" else other)):
        rows = rows[rows["daf"] == rows["daf"].max()] if other == "daf" else rows
        colour = nth_line(index)["color"]
        lines = [
            (
                WITHOUT_DAF,
                "min_price_without_daf_eur_mw_h",
                {"color": colour if name else RED, "dash": "dot"},
            )
        ]
        if has_daf:
            lines.append((WITH_DAF, "min_price_eur_mw_h", {"color": colour}))
        for words, column, look in lines:
            figure.add_scatter(
                x=rows["reward"].tolist(),
                y=rows[column].tolist(),
                name=f"{name}, {words}" if name else f"Dearest bid, {words}",
                mode="lines+markers",
                line=look,
                hovertemplate=f"%{{y:,.2f}} {money.symbol(Unit.EUR_MW_H)}",
            )
    return figure.update_xaxes(spikecolor=GREY, spikethickness=1)
