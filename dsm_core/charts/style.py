"""The look that all charts share. Backgrounds and text colours are left to the page's theme."""

import html
import textwrap
from typing import Any

import plotly.graph_objects as go

# After Okabe and Ito: apart for colour-blind readers, and visible on white and on near black.
BLUE = "#1f7fd1"
OCHRE = "#d9930d"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
GREY = "#858b94"
SHADE = "rgba(133, 139, 148, 0.2)"
GRID = "rgba(133, 139, 148, 0.18)"
COLOURS = (BLUE, OCHRE, GREEN, PURPLE, RED, SKY, GREY)
_DASHES = ("solid", "dash", "dot", "dashdot")

OPTIMISED = "Optimised"
MCT = "Today's practice"
WITH_DAF, WITHOUT_DAF = "may finish after midnight", "done by midnight"


def text(name: object, longest: int = 60) -> str:
    """A user's name as plain text: Plotly would read tags in it."""
    plain = str(name)
    plain = plain if len(plain) <= longest else plain[: longest - 1] + "…"
    return html.escape(plain, quote=False)


def wrapped(words: str) -> str:
    """A longer message as plain text, in lines that fit a hover label."""
    return "<br>".join(text(part) for part in textwrap.wrap(words, 50, max_lines=10))


def see_through(colour: str, opacity: float) -> str:
    """A colour such as "#1f77b4" with an opacity from 0 to 1."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"


def nth_line(index: int) -> dict[str, Any]:
    """Series differ in dash as well as colour, so that they also print in grey."""
    return {"color": COLOURS[index % len(COLOURS)], "dash": _DASHES[index % len(_DASHES)], "width": 2}


def axis(title: str | None = None, **more: Any) -> dict[str, Any]:
    """The layout of an axis; `more` adds or replaces keys."""
    return {
        "title": {"text": title, "standoff": 8},
        "gridcolor": GRID,
        "zerolinecolor": GRID,
        "automargin": True,
        "ticklabelstandoff": 4,
        "exponentformat": "none",
        "separatethousands": True,
    } | more


def new_figure(height: int = 360, **layout: Any) -> go.Figure:
    """An empty figure in the shared look; `layout` adds or replaces keys."""
    shared = {
        "template": "none",
        "height": height,
        "margin": {"l": 60, "r": 24, "t": 36, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "x unified",
        "hoverlabel": {"namelength": -1},
    }
    return go.Figure(layout=shared | layout)


def legend_patch(figure: go.Figure, name: str, colour: str = SHADE) -> None:
    """Name a shaded area in the legend."""
    marker = {"symbol": "square", "size": 13, "color": colour}
    figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=name, hoverinfo="skip")


def message_figure(message: str) -> go.Figure:
    """In place of a chart with nothing to draw."""
    figure = new_figure(120, xaxis={"visible": False}, yaxis={"visible": False})
    figure.add_annotation(text=message, x=0.5, y=0.5, xref="paper", yref="paper", showarrow=False)
    return figure
