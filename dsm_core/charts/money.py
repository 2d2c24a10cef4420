"""Charts are drawn in euros, and converted where they are shown."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import Money


def in_money(figure: go.Figure, money: Money) -> go.Figure:
    """Converts all that lies along an axis, or on a colour scale, whose title says EUR."""
    if money.currency == "EUR":
        return figure

    def scale(part: Any, *names: str) -> None:
        for name in names:
            if name in part and part[name] is not None:
                part[name] = (np.array(part[name], dtype=float) * money.per_eur).tolist()

    def convert(trace: Any, *names: str) -> None:
        scale(trace, *names)
        trace.hovertemplate = trace.hovertemplate and money.label(trace.hovertemplate)

    for letter, axes in (("x", figure.select_xaxes()), ("y", figure.select_yaxes())):
        for axis in axes:
            if "EUR" in (axis.title.text or "") and axis.type != "category":
                axis.title.text = money.label(axis.title.text)
                scale(axis, "range", "tickvals")
                name = axis.plotly_name.replace("axis", "")
                for trace in figure.data:
                    if f"{letter}axis" in trace and (trace[f"{letter}axis"] or letter) == name:
                        has_base = "base" in trace and trace.base is not None  # then customdata is its top
                        convert(trace, letter, *["base", "customdata"] * has_base)
    for trace in figure.select_traces({"type": "heatmap"}):
        if "EUR" in (trace.colorbar.title.text or ""):
            trace.colorbar.title.text = money.label(trace.colorbar.title.text)
            convert(trace, "z", "zmin", "zmax")
    return figure
