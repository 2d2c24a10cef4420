"""A month's running plans against the meter."""

import datetime as dt
from functools import partial

import streamlit as st

from dsm_core.charts.verification import verification_chart, verified_day_chart
from dsm_core.exports import verification as shown
from dsm_core.floor.folder import PLAN
from dsm_core.studies.daily import verify_on
from pages.widgets import session, shell, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form, viewed
from pages.widgets.floor.running import plans
from pages.widgets.tasks import of_browser, on_request

FORM = Form("verify")
COMPARE = "Compare with the meter"


def show_verification() -> None:
    scenario, dates = session.entered(), plans().dates()
    bill = scenario.bill
    if not dates:
        st.info("Once plans have run, this compares them with the site's meter.", icon=":material/info:")
        return
    if not (bill and bill.site_load and bill.includes_melt_shop):
        st.info(
            "Load the whole site's meter file for these days, with the melt shop, on the Bill page.",
            icon=":material/info:",
        )
        shell.link("Bill")
        return
    changed = [file.stat().st_mtime_ns for file in sorted(plans().path.glob(f"*/{PLAN}"))]
    if session.state("verified plans") != changed:  # an answer about other plans is not shown
        st.session_state["verified plans"], of_browser(COMPARE).question = changed, None
    months = {date.replace(day=1): f"{date:%B %Y}" for date in reversed(dates)}
    first, choose = viewed("verify month", list(months), dates[-1].replace(day=1))
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        FORM.choice("Month", first, choose, months, width=220)
        last = (first + dt.timedelta(days=31)).replace(day=1) - dt.timedelta(days=1)
        result = on_request(COMPARE, "quick", verify_on, plans(), scenario, first, last)
    if result is None:
        return
    text.sentence(shown.verification_sentence(result))
    text.figures(shown.verification_figures(result))
    text.frame(shown.cause_table(result), digits=0)
    text.chart(verification_chart(result), "verified days")
    days = {day.date: f"{day.date:%a} {day.date}" for day in result.days}
    date, choose = viewed("verify day", list(days), result.days[0].date)
    FORM.choice("Day", date, choose, days, width=220)
    text.chart(verified_day_chart(result, date), "verified day")
    text.caveats(result.notes)
    download(
        "Print this page",
        partial(shown.verification_html, result),
        f"verified {first:%Y-%m}",
        "html",
        type="primary",
    )
