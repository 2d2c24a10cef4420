"""Reserve at other rewards: the supply curve of each block, and the net gain."""

from __future__ import annotations

import plotly.graph_objects as go

from dsm_core.charts.reserve import by_reward_figure
from dsm_core.charts.style import (
    BLUE,
    COLOURS,
    GREY,
    RED,
    message_figure,
    nth_line,
    see_through,
)
from dsm_core.errors import InputError
from dsm_core.figures import EUROS, Money, Unit
from dsm_core.libraries import pd

_STEPS = {"shape": "hv"}


def supply_chart(curve: pd.DataFrame, block: str | None = None, money: Money = EUROS) -> go.Figure:
    """Each block's bid against the reward, from `supply_curve`.

    A block that is never bid is left out. Of many, only the mean and `block` stand out.
    Raises `InputError` if the day has no such block.
    """
    figure = by_reward_figure(money, "Bid, MW", 380)
    by_block = curve.pivot(index="reward_eur_mw_h", columns="block", values="bid_mw")[curve["block"].unique()]
    by_block.index *= money.per_eur
    if block is not None and block not in by_block:
        raise InputError(f"There is no block {block!r:.40}; choose one such as {by_block.columns[0]}.")
    rewards, ever_bid = by_block.index.tolist(), by_block.columns[by_block.any()]
    if not len(ever_bid):
        return message_figure("The plant has no bid at any of these rewards.")
    is_few = len(ever_bid) < len(COLOURS)
    last_change = by_block.index[by_block.diff().abs().sum(axis=1) > 0].to_numpy().max(initial=0)
    figure.update_layout(
        showlegend=True, xaxis_range=[0, min(max(2 * last_change, 10 * money.per_eur), rewards[-1])]
    )
    for index, label in enumerate(ever_bid):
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


def net_gain_chart(
    curve: pd.DataFrame, reward_eur_mw_h: float | None = None, money: Money = EUROS
) -> go.Figure:
    """The day's net gain against the reward, from `supply_curve`, with one of its rewards marked."""
    figure = by_reward_figure(money, money.title("Net gain", Unit.EUR), 300)
    net = curve.groupby("reward_eur_mw_h")["net_gain_eur"].first() * money.per_eur
    figure.add_scatter(
        x=(net.index * money.per_eur).tolist(),
        y=net.tolist(),
        name="Net gain",
        mode="lines",
        line={"color": BLUE, "width": 2.5},
        hovertemplate=f"%{{y:,.0f}} {money.currency}",
    )
    if reward_eur_mw_h is not None and reward_eur_mw_h in net.index:
        at = {"x": [reward_eur_mw_h * money.per_eur], "y": [net[reward_eur_mw_h]], "hoverinfo": "skip"}
        figure.add_scatter(**at, name="Your reward", mode="markers", marker={"color": RED, "size": 10})
    return figure
