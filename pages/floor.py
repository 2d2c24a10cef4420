"""The plan on the shop floor: what to do, what to do when it goes wrong, and how much it can take."""

import streamlit as st

from pages.widgets.floor.replan import show_replanning
from pages.widgets.floor.sheet import show_sheet
from pages.widgets.floor.stress import show_margins, show_stress
from pages.widgets.frame import day_to_show, open_page

page = open_page("Shop floor", "What each shift does, and what to do when the day goes otherwise.")
day = day_to_show(page)

with st.container(key="results"):
    names = ["Shift sheet", "Plan again", "Stress test", "Safety margin"]
    sheet, again, stress, margin = st.tabs(names, key="floor tabs", on_change="rerun")
    if page.day is None:
        st.stop()  # nothing is printed or planned from a schedule that is out of date
    to_run = page.reserve.day if page.reserve else day
    if sheet.open:
        with sheet:
            show_sheet(page.reserve or day, "plan")
    if again.open:
        with again:
            show_replanning(page, to_run)
    if stress.open:
        with stress:
            show_stress(to_run)
    if margin.open:
        with margin:
            show_margins(page, day)
