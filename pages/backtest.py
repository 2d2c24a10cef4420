"""What scheduling would have saved over many days."""

import datetime as dt

import streamlit as st

from dsm_core import charts
from dsm_core.exports.day_sections import BILL
from dsm_core.exports.study_summary import contracts_note, summarise_backtest
from dsm_core.studies import Backtest, BacktestResult
from dsm_core.studies.backtest.study import priced_range
from pages.widgets import session, study, text
from pages.widgets.fields import Form
from pages.widgets.frame import open_page

FORECASTS = {"exact": "The day's own prices", "last-week": "The prices of a week before"}
page = open_page("Backtest", "Plan every day of a range, and settle it at the real prices.")
form = Form("backtest")


def day_field(label: str, default: dt.date) -> dt.date:
    """Other prices have other days, so a date is kept for the range that it was chosen in."""
    date, set_date = session.choice(f"backtest {label} in {priced_range(page.scenario)}", default)
    form.date(label, date, lambda new: set_date(new or date), dt.date(1901, 1, 1), dt.date(2199, 12, 31))
    return date


def show(result: BacktestResult) -> None:
    summary = summarise_backtest(result)
    if result.totals.days:
        text.sentence(summary.sentence)
        text.figures(summary.known("saving", "per_day", "efr", "peak", "reserve"))
        if result.study.scenario.bill:
            text.figures(summary.known(*BILL))
    text.notes(summary.caveats)
    if result.totals.days:
        text.chart(charts.cumulative_chart(result), "cumulative")
        st.header("Day by day", anchor=False)
        text.chart(charts.calendar_chart(result), "calendar")
        if note := contracts_note(result):
            st.header("Scheduling and the contract, apart", anchor=False)
            text.chart(charts.contracts_chart(result), "contracts")
            text.frame(result.contracts())
            st.caption(text.plain(f"{note} Enter your own on the Prices page."))
        st.header(f"Price paid by week, {session.money().currency}/MWh", anchor=False)
        text.frame(result.weeks(session.money()))
        text.terms("MCT", "EFR")
    if len(skipped := result.skipped()):
        st.header("Skipped days", anchor=False)
        text.frame(skipped, words=2)
    if result.totals.days and not run.running:
        study.study_downloads(result, "backtest", page, run)


with st.container(border=True):
    begin, end = priced_range(page.scenario)
    from_column, to_column, forecast_column, effort_column = st.columns([2, 2, 3.2, 2.4])
    with from_column:
        first = day_field("From", max(begin, end - dt.timedelta(days=365)))
    with to_column:
        last = day_field("To", end)
    with forecast_column:
        forecast, set_forecast = session.choice("backtest forecast", "exact")
        form.choice("Plan each day on", forecast, set_forecast, FORECASTS)
    with effort_column:
        scenario = study.with_effort(form, page)
    reserve, set_reserve = session.choice("backtest reserve", False)
    explanation = "With the settings and the rewards of the Reserve page. It takes much longer."
    form.switch("Sell reserve too", reserve, set_reserve, help=explanation)
    run = study.controls(
        "backtest",
        lambda: Backtest(scenario, first, last, forecast, reserve),
        Backtest.estimate,
        Backtest.stream,
    )

hint = "One day convinces nobody. Press Run to try every day of this range."
study.results(run, BacktestResult.of, show, hint)
