"""How much reserve to sell, on which market, and what to do when called."""

import streamlit as st

from pages.widgets import session, text
from pages.widgets.downloads import show_downloads
from pages.widgets.fields import Form
from pages.widgets.frame import open_page, reserve_to_show
from pages.widgets.reserve import details, markets, reserve_views
from pages.widgets.reserve.reserve_form import reserve_form

LEAD = "The grid pays for a promise to use less power, or more, when it calls."
page = open_page("Reserve", LEAD, reserve=True)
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
    text.caveats(reserve.notes)
    views = {
        "Bids": lambda: reserve_views.bids(reserve),
        "At other rewards": lambda: reserve_views.other_rewards(reserve),
        "Which market suits this plant?": lambda: markets.side_by_side(page),
        "If a call comes": lambda: reserve_views.contingency(reserve),
        "Details": lambda: details.show(reserve),
    }
    tabs = st.tabs(list(views), key="reserve tabs", on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view()

if page.day and page.reserve:
    show_downloads(page.scenario, page.day, page.reserve)
