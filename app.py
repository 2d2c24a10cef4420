"""The app's first page, the Overview. Start it with `foundry-dsm app` or `streamlit run app.py`."""

import streamlit as st

from pages.widgets.shell import draw_shell

status = draw_shell("Overview", "What planning the melts is worth, and what must change for it.")
with st.spinner("Loading the planner"):  # seconds after a start, and nothing from then on
    from pages.widgets.overview.page import show_overview
show_overview(status)
