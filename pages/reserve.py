"""How much reserve to sell, and what to do when called."""

import streamlit as st

from dsm_core import charts
from pages.widgets import session, text
from pages.widgets.downloads import show_downloads
from pages.widgets.fields import Form, pick
from pages.widgets.frame import open_page, reserve_to_show
from pages.widgets.reserve import reserve_views
from pages.widgets.reserve.reserve_form import reserve_form

page = open_page("Reserve", "The grid pays for a promise to cut power at once when it calls.", reserve=True)
if page.scenario.days > 1:
    st.info(
        f"Reserve is bid a day at a time, and {page.scenario.days} days are planned.", icon=":material/info:"
    )
    Form("page").button("Plan the first day alone", lambda: session.change(days=1), type="primary")
    st.stop()
reserve_form()
reserve = reserve_to_show(page)

with st.container(key="results"):
    reserve_views.money(reserve)
    text.notes(reserve.notes)
    names = ["Bids", "If a call comes", "Minimum price", "Readiness", "Several calls", "Solve time"]
    bids, call, price, readiness, several, time = st.tabs(names, key="reserve tabs", on_change="rerun")
    if bids.open:
        with bids:
            lines = list(reserve.answers)
            line = pick("Casting line", lines, "reserve line", "Whole plant") if len(lines) > 1 else None
            text.chart(charts.capacity_chart(reserve, line), "capacity")
            reserve_views.bids(reserve)
            text.terms("Baseline", "Block", *["DAF"] * reserve.has_daf)
    if call.open:
        with call:
            reserve_views.contingency(reserve)
    if price.open:
        with price:
            reserve_views.minimum_price(reserve, page.scenario)
    with readiness:
        reserve_views.readiness(reserve)
    with several:
        reserve_views.several_calls(reserve)
    if time.open:
        with time:
            reserve_views.solve_time(reserve)

if page.day and page.reserve:
    show_downloads(page.scenario, page.day, page.reserve)
