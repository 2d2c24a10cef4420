"""Reserve at other rewards: the supply curve of each block, and the net gain."""

import pandas as pd
import plotly.graph_objects as go

from dsm_core.charts.reserve import REWARD_TITLE
from dsm_core.charts.style import BLUE, COLOURS, GREY, RED, axis, new_figure, nth_line, see_through
from dsm_core.errors import InputError

_STEPS = {"shape": "hv"}


def supply_chart(curve: pd.DataFrame, block: str | None = None) -> go.Figure:
    """Each block's bid against the reward, from `supply_curve`.

    Of many blocks only the mean and `block` stand out. Raises `InputError` if the day has no such block.
    """
    figure = new_figure(380, xaxis=axis(REWARD_TITLE), yaxis=axis("Bid, MW", rangemode="tozero"))
    by_block = curve.pivot(index="reward_eur_mw_h", columns="block", values="bid_mw")[curve["block"].unique()]
    if block is not None and block not in by_block:
        raise InputError(f"There is no block {block!r:.40}; choose one such as {by_block.columns[0]}.")
    rewards, is_few = by_block.index.tolist(), by_block.shape[1] < len(COLOURS)
    for index, label in enumerate(by_block):
        look = {"name": label, "line": nth_line(index) | _STEPS}
        if block or not is_few:
            faint = {"color": see_through(GREY, 0.4), "width": 1} | _STEPS
            look = {"name": "Each block", "line": faint, "legendgroup": "each", "showlegend": index == 0}
            look["hoverinfo"] = "skip"
        figure.add_scatter(x=rewards, y=by_block[label].tolist(), **look)
    if block or not is_few:
        mw = by_block[block] if block else by_block.mean(axis=1)
        bold = {"color": BLUE, "width": 3} | _STEPS
        figure.add_scatter(x=rewards, y=mw.tolist(), name=block or "Mean of the blocks", line=bold)
    figure.update_traces(mode="lines")
    return figure.update_traces(
        hovertemplate="%{y:,.1f} MW", selector=lambda trace: trace.hoverinfo != "skip"
    )


def net_gain_chart(curve: pd.DataFrame, reward_eur_mw_h: float | None = None) -> go.Figure:
    """The day's net gain against the reward, from `supply_curve`, with one of its rewards marked."""
    figure = new_figure(300, xaxis=axis(REWARD_TITLE), yaxis=axis("Net gain, EUR", rangemode="tozero"))
    net_eur = curve.groupby("reward_eur_mw_h")["net_gain_eur"].first()
    line = {"color": BLUE, "width": 2.5}
    figure.add_scatter(x=net_eur.index.tolist(), y=net_eur.tolist(), name="Net gain", mode="lines", line=line)
    figure.update_traces(hovertemplate="%{y:,.0f} EUR")
    if reward_eur_mw_h in net_eur.index:
        at = {"x": [reward_eur_mw_h], "y": [net_eur[reward_eur_mw_h]], "hoverinfo": "skip"}
        figure.add_scatter(**at, name="Your reward", mode="markers", marker={"color": RED, "size": 10})
    return figure
