"""A year's bill and savings in steps, and the best peak to hold."""

import datetime as dt

import streamlit as st

from dsm_core import charts
from dsm_core.exports.year_summary import STEPS_EXPLAINED, summarise_year
from dsm_core.studies import Year, YearResult
from dsm_core.studies.backtest.study import priced_range
from dsm_core.studies.year.disturbed import disturbed_year
from dsm_core.studies.year.inputs import last_priced_day
from pages.widgets import study, text
from pages.widgets.fields import Form
from pages.widgets.frame import open_page
from pages.widgets.on_request import on_request

page = open_page("Year", "The one figure for management: a year's bill, and what each step takes off it.")
desk, form = study.desk_for("year"), Form("year")


def show(result: YearResult) -> None:
    summary = summarise_year(result)
    text.sentence(summary.sentence)
    text.figures(summary.known())
    text.notes(summary.caveats)
    st.header("Step by step", anchor=False)
    text.chart(charts.year_steps_chart(result), "steps")
    text.frame(result.table(), digits=0)
    st.caption(STEPS_EXPLAINED)
    if result.points:
        st.header("Which peak to hold", anchor=False)
        text.chart(charts.year_curve_chart(result), "curve")
        text.frame(result.peaks_to_hold(), words=2)
        st.caption(
            "A checked plan holds each of these peaks on every day of the year. To plan days under one, "
            "enter it as the peak paid for on the Bill page."
        )
    if not desk.running:
        st.header("After disturbances", anchor=False)
        if shaken := on_request(desk, "Replay some working days", "study", disturbed_year, result):
            text.sentence(shaken.notes[0])
            text.notes(shaken.notes[1:])
        study.study_downloads(result, "year", page, desk)


with st.container(border=True):
    last_column, effort_column, switch_column = st.columns([2.4, 2.4, 4], vertical_alignment="bottom")
    with last_column:
        default = last_priced_day(page.scenario)
        last, set_last = desk.field(f"last in {priced_range(page.scenario)}", default)
        ends = dt.date(1902, 1, 1), dt.date(2198, 12, 31)
        form.date("Twelve months until", last, lambda new: set_last(new or last), *ends)
    with effort_column:
        scenario = study.with_effort(desk, page)
    with switch_column:
        every_day, set_every_day = desk.field("every day", False)
        explanation = "A first answer comes from some well-chosen days. This goes on until all are solved."
        form.switch("Go on to every day", every_day, set_every_day, help=explanation)
        reserve, set_reserve = desk.field("reserve", False)
        explanation = "With the settings and the rewards of the Reserve page. It takes much longer."
        form.switch("Sell reserve too", reserve, set_reserve, help=explanation)
    study.controls(desk, lambda: Year(scenario, None, last, reserve, every_day), Year.estimate, Year.stream)

hint = "Load twelve months on the Prices page, enter your peak charge on the Bill page, and press Run."
study.results(desk, lambda _, answers: answers[-1], show, hint)
