"""Panels stacked over a day or several on the plant's clock.

The time axis holds the steps' wall-clock labels as categories. No browser can then shift it to its own
time zone, and the repeated October hour has a place of its own.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.charts.style import GREY, PURPLE, SHADE, axis, new_figure
from dsm_core.charts.time_axis import clock_labels, clock_title, shade, tick_look, ticks
from dsm_core.clock import DayGrid
from dsm_core.figures import EUROS, Money, Unit

_DECIMALS: dict[str, int] = {Unit.KW: 0, Unit.MW: 3}  # so that a peak can be read to the kW


class Panels:
    """Panels count from 0 at the top. They share one time axis, and so one hover.

    Values that are drawn with a `Unit` of money are given in euros, and shown in `money`.
    """

    def __init__(
        self,
        grid: DayGrid,
        titles: Sequence[str],
        height: int,
        shares: Sequence[float] | None = None,
        money: Money = EUROS,
    ) -> None:
        self.money = money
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

    def title(self, panel: int, words: str) -> None:
        """Set the title of a panel's axis."""
        self.figure.layout[f"yaxis{panel + 1}"].title.text = words

    def price(
        self, eur_mwh: ArrayLike, name: str = "Price", line: dict[str, Any] | None = None, **more: Any
    ) -> None:
        """Draw a price in the top panel, and title that."""
        self.title(0, f"Price<br>{self.money.symbol(Unit.EUR_MWH)}")
        self.steps(0, name, eur_mwh, Unit.EUR_MWH, line or {"color": PURPLE, "width": 2}, **more)

    def from_zero(self, *panels: int) -> None:
        """Let the axes of these panels begin at zero."""
        for panel in panels:
            self.figure.layout[f"yaxis{panel + 1}"].rangemode = "tozero"

    def steps(
        self, panel: int, name: str, values: ArrayLike, unit: Unit | str, line: dict[str, Any], **more: Any
    ) -> None:
        """One value a step, held until the next; the last one until the end."""
        held = np.asarray(values, dtype=float)
        self.curve(panel, name, np.append(held, held[-1]), unit, {"shape": "hv"} | line, **more)

    def curve(
        self, panel: int, name: str, values: ArrayLike, unit: Unit | str, line: dict[str, Any], **more: Any
    ) -> None:
        """One value at each border between steps. A name shows in the legend once."""
        rate, symbol = (
            (self.money.rate(unit), self.money.symbol(unit)) if isinstance(unit, Unit) else (1, unit)
        )
        trace = {
            "x": self.labels,
            "y": np.round(np.asarray(values, dtype=float) * rate, 4).tolist(),
            "yaxis": self.y(panel),
            "mode": "lines",
            "name": name,
            "legendgroup": name,
            "showlegend": name not in self._in_legend,
            "line": {"width": 1.6} | line,
            "hovertemplate": f"%{{y:,.{_DECIMALS.get(unit, 2)}f}} {symbol}",
        }
        self.figure.add_scatter(**trace | more)
        self._in_legend.add(name)

    def limit(self, panel: int, name: str, values: ArrayLike, unit: Unit | str) -> None:
        """Draw a limit, constant or by step, as a dotted line."""
        per_step = np.broadcast_to(values, len(self.labels) - 1)
        self.steps(panel, name, per_step, unit, {"color": GREY, "dash": "dot", "width": 1.2})

    def shade(self, start: int, end: int, colour: str = SHADE) -> None:
        """Shade the steps from `start` until `end` in all panels."""
        shade(self.figure, [(start, end)], colour)
