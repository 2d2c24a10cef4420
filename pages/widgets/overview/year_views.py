"""A year's answer on the Overview: its headline, and the views that explain it."""

import datetime as dt
from collections.abc import Callable

import streamlit as st

from dsm_core import charts
from dsm_core.charts.metered import peak_week
from dsm_core.exports.year_report import CARPET_EXPLAINED, CURVE_EXPLAINED
from dsm_core.exports.year_summary import (
    BRIDGE_EXPLAINED,
    HEADLINE,
    beside_the_headline,
    headline_figures,
    summarise_year,
)
from dsm_core.notes import off_topic
from dsm_core.studies import YearResult
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.overview.standard import show_standard_plans


def _saving(year: YearResult) -> None:
    text.chart(charts.bridge_chart(year) if year.bridge else charts.year_saving_chart(year), "saving")
    if year.bridge:
        st.caption(BRIDGE_EXPLAINED)


def _week(year: YearResult) -> None:
    first, last = year.study.dates
    chosen, choose = session.choice("meter week", "")
    day = dt.date.fromisoformat(chosen) if str(first) <= chosen <= str(last) else peak_week(year)
    with st.container(width=200):
        Form("page").date("Seven days from", day, lambda new: choose(str(new or "")), first, last)
    text.chart(charts.meter_week_chart(year, day), "meter week")


def _load(year: YearResult) -> None:
    text.chart(charts.carpet_chart(year), "carpet")
    st.caption(CARPET_EXPLAINED)


def _peak(year: YearResult) -> None:
    if not year.points:
        st.caption("The bill has no peak charge, so there is no peak to choose.")
        return
    text.chart(charts.year_curve_chart(year), "curve")
    st.caption(CURVE_EXPLAINED)
    text.frame(year.peaks_to_hold(), words=2)
    st.caption("*Scheduling* is the load guard's set point for the recommended plan.")


YEAR_VIEWS: dict[str, Callable[[YearResult], None]] = {
    "The saving": _saving,
    "Load through the year": _load,
    "Which peak to hold": _peak,
    "Standard plans": show_standard_plans,
}


def show_answer(year: YearResult) -> None:
    """The sentence and figures, the view that is chosen, and the notes."""
    summary = summarise_year(year)
    text.sentence(summary.sentence)
    text.figures(headline_figures(summary))
    st.markdown(text.plain(" ".join(beside_the_headline(year))))
    views = YEAR_VIEWS | ({"Meter and model": _week} if year.bridge else {})
    tabs = st.tabs(list(views), key="year views", on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view(year)
    text.caveats(off_topic(summary.caveats, HEADLINE))
