"""The running plan: what to do, what to do when it goes wrong, the next day, and what it has saved."""

import streamlit as st

from pages.widgets.floor.next_day import show_next_day
from pages.widgets.floor.replan import show_replanning
from pages.widgets.floor.running import chosen_plan, has_plans, offer_to_run, show_running
from pages.widgets.floor.sheet import show_sheet
from pages.widgets.floor.stress import show_margins, show_stress
from pages.widgets.floor.verification import show_verification
from pages.widgets.frame import day_to_show, open_page

lead = "What each shift does, and what to do when the day goes otherwise."
page = open_page("Shop floor", lead, about_inputs=not has_plans())
running = chosen_plan() if has_plans() else None
if running:
    show_running(running)
elif not has_plans():
    day_to_show(page)
    offer_to_run(page)

with st.container(key="results"):
    names = ["Shift sheet", "Plan again", "Next day", "Against the meter", "Stress test", "Safety margin"]
    sheet, again, next_day, meter, stress, margin = st.tabs(names, key="floor tabs", on_change="rerun")
    plan = running.plan if running else page.day  # never a schedule that is out of date
    if sheet.open and plan:
        with sheet:
            show_sheet(running or plan)
    if again.open and plan:
        with again:
            show_replanning(page, running or plan)
    if next_day.open:
        with next_day:
            show_next_day(page)
    if meter.open:
        with meter:
            show_verification()
    if stress.open and plan:
        with stress:
            show_stress(plan)
    if margin.open:
        with margin:
            if page.day:
                show_margins(page, page.day)
            else:
                st.info("Margins are compared on the Schedule page's plan, which is not there yet.")
