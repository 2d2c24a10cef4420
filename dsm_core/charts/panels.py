"""Panels stacked over a day or several on the plant's clock.

The time axis holds the steps' wall-clock labels as categories. No browser can then shift it to its own
time zone, and the repeated October hour has a place of its own.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.charts.style import GREY, SHADE, axis, new_figure
from dsm_core.charts.time_axis import clock_labels, clock_title, shade, tick_look, ticks
from dsm_core.clock import DayGrid


class Panels:
    """Panels count from 0 at the top. They share one time axis, and so one hover."""

    def __init__(
        self, grid: DayGrid, titles: Sequence[str], height: int, shares: Sequence[float] | None = None
    ) -> None:
        self.labels = clock_labels(grid)
        self._in_legend: set[str] = set()
        time_axis = axis(
            clock_title(grid),
            type="category",
            categoryorder="array",
            categoryarray=self.labels,
            range=[0, grid.steps],
            tickvals=[self.labels[step] for step in ticks(grid)],
            **tick_look(grid),
            anchor=self.y(len(titles) - 1),
            showgrid=True,
            spikemode="across",
            spikethickness=1,
            spikecolor=GREY,
        )
        self.figure = new_figure(height, xaxis=time_axis, hoversubplots="axis")
        edges = 1 - np.cumsum([0, *(shares or [1] * len(titles))]) / sum(shares or [1] * len(titles))
        for panel, title in enumerate(titles):
            gap = 18 / height if panel < len(titles) - 1 else 0
            domain = [max(0.0, edges[panel + 1] + gap), edges[panel]]
            self.figure.layout[f"yaxis{panel + 1}"] = axis(title, domain=domain, anchor="x")

    @staticmethod
    def y(panel: int) -> str:
        """Plotly's name for a panel's y axis; panels count from 0."""
        return f"y{panel + 1}" if panel else "y"

    def from_zero(self, *panels: int) -> None:
        """Let the axes of these panels begin at zero."""
        for panel in panels:
            self.figure.layout[f"yaxis{panel + 1}"].rangemode = "tozero"

    def steps(
        self, panel: int, name: str, values: ArrayLike, unit: str, line: dict[str, Any], **more: Any
    ) -> None:
        """One value a step, held until the next; the last one until the end."""
        held = np.asarray(values, dtype=float)
        self.curve(panel, name, np.append(held, held[-1]), unit, {"shape": "hv"} | line, **more)

    def curve(
        self, panel: int, name: str, values: ArrayLike, unit: str, line: dict[str, Any], **more: Any
    ) -> None:
        """One value at each border between steps. A name shows in the legend once."""
        trace = {
            "x": self.labels,
            "y": np.round(np.asarray(values, dtype=float), 4).tolist(),
            "yaxis": self.y(panel),
            "mode": "lines",
            "name": name,
            "legendgroup": name,
            "showlegend": name not in self._in_legend,
            "line": {"width": 1.6} | line,
            "hovertemplate": f"%{{y:,.2f}} {unit}",
        }
        self.figure.add_scatter(**trace | more)
        self._in_legend.add(name)

    def limit(self, panel: int, name: str, values: ArrayLike, unit: str) -> None:
        """Draw a limit, constant or by step, as a dotted line."""
        per_step = np.broadcast_to(values, len(self.labels) - 1)
        self.steps(panel, name, per_step, unit, {"color": GREY, "dash": "dot", "width": 1.2})

    def shade(self, start: int, end: int, colour: str = SHADE) -> None:
        """Shade the steps from `start` until `end` in all panels."""
        shade(self.figure, [(start, end)], colour)
