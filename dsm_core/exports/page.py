"""Sections as one HTML page that needs no network."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from dsm_core.exports.glossary import GLOSSARY, term_title
from dsm_core.exports.headings import cell_text, heading
from dsm_core.figures import EUROS, KeyFigure, Money
from dsm_core.libraries import pd
from dsm_core.notes import Kind, gathered, of_kind

FORMAT = 1  # the version of the report, which the template writes into the page
WIDTH_PX = 700  # A4 or Letter less the margins
_TALLEST_PX = 880


class Figures(NamedTuple):
    """A row of headline figures."""

    figures: Sequence[KeyFigure]


class Notes(NamedTuple):
    """Notes of any kind. Their what-ifs also stand under the page's title."""

    notes: Sequence[str]


class Points(NamedTuple):
    """A plain list, where `Notes` is set off as a warning."""

    points: Sequence[str]


class Chart(NamedTuple):
    """A figure with its caption."""

    figure: go.Figure
    caption: str


Part: TypeAlias = "str | Figures | Notes | Points | Chart | pd.DataFrame"


class Section(NamedTuple):
    """A heading and what stands under it."""

    title: str
    parts: Sequence[Part]
    new_page: bool = False  # in print


def html_page(
    title: str, subtitle: str, sections: Sequence[Section], money: Money = EUROS, glossary: bool = True
) -> str:
    """The sections as a whole HTML document, with amounts in `money`."""
    numbers = count()
    notes = (part.notes for section in sections for part in section.parts if isinstance(part, Notes))

    def drawn(figure: go.Figure) -> str:
        height = min(figure.layout.height, _TALLEST_PX)
        figure.update_layout(width=WIDTH_PX, height=height, font={"family": "Arial, sans-serif", "size": 11})
        return figure.to_html(
            full_html=False,
            include_plotlyjs=False,
            div_id=f"chart-{next(numbers)}",
            config={"displayModeBar": False},
        )

    jinja = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    jinja.filters |= {
        "drawn": drawn,
        "gathered": gathered,
        "columns": lambda table: _columns(money.table(table)),
    }
    jinja.tests.update({kind.__name__: _test_for(kind) for kind in (Figures, Notes, Points, Chart)})
    template = jinja.from_string(Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8"))
    return template.render(
        title=title,
        subtitle=subtitle,
        what_ifs=of_kind(gathered(*notes), Kind.WHAT_IF),
        sections=sections,
        glossary={term_title(term): meaning for term, meaning in GLOSSARY.items() if glossary},
        format=FORMAT,
        width=WIDTH_PX,
        plotly_js=get_plotlyjs(),
    )


def _columns(table: pd.DataFrame) -> list[dict[str, Any]]:
    # Beside large amounts, cents would only be noise.
    large = any(_reaches(values, 100_000) for _, values in table.items())
    return [
        {
            "heading": heading(key),
            "kind": "number" if values.dtype.kind in "if" else "words",
            "cells": [
                cell_text(key, cell, 0 if large and ("mw" not in key or _reaches(values, 1000)) else 3)
                for cell in values.tolist()
            ],
        }
        for key, values in table.items()
    ]


def _reaches(values: pd.Series, size: float) -> bool:
    return values.dtype.kind == "f" and values.abs().max() >= size


def _test_for(kind: type) -> Any:
    return lambda part: isinstance(part, kind)
