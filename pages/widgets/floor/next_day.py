"""The next day's running plan, from where the last one leaves the shop."""

import datetime as dt
from functools import partial

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.exports.daily import run_day
from pages.widgets import session, tasks, text
from pages.widgets.fields import Form
from pages.widgets.floor.running import SHOWN, has_plans, offer_to_run, plans
from pages.widgets.frame import Page

FORM = Form("next day")
_DAYS_AROUND = dt.timedelta(days=3660)


def show_next_day(page: Page) -> None:
    scenario, task = session.entered(), tasks.of_browser("next day")
    if (made := task.answer(task.question) if task.question else None) and session.state(
        "next day"
    ) is not made:
        st.session_state.update({"next day": made, SHOWN: made})
        st.rerun()
    date = session.state("next date") or _day_after(scenario.date)
    reserve, set_reserve = session.choice("daily reserve", False)
    fresh = bool(session.state("next day fresh"))
    with st.container(border=True):
        st.caption(
            "The plan goes on from the day before, on the plant, bill and prices as you entered them. If the "
            "day's prices are not out yet, it is made on a forecast: plan it again when they are."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            with st.container(width=180):
                choose = partial(st.session_state.__setitem__, "next date")
                FORM.date("Day", date, choose, date - _DAYS_AROUND, date + _DAYS_AROUND)
            FORM.switch("Offer reserve", reserve, set_reserve)
            FORM.switch("Start afresh", fresh, partial(st.session_state.__setitem__, "next day fresh"))
        if task.state == "running":
            tasks.watch(task, "Planning the day")
        elif st.button(f"Plan {date:%A} and run it", type="primary", icon=":material/play_arrow:"):
            st.session_state.pop("next date", None)
            task.start(object(), "quick", run_day, plans(), scenario, date, reserve=reserve, fresh=fresh)
            st.rerun()
        if task.job and task.state == "failed":
            st.error(text.plain(task.job.error), icon=":material/error:")
    if has_plans():
        offer_to_run(page)
    st.caption(
        text.plain(f"The days' files are in {plans().path}. The command daily can write them there too.")
    )


def _day_after(default: dt.date) -> dt.date:
    """The day after the last running plan."""
    try:
        last = plans().read(plans().dates()[-1]) if has_plans() else None
    except InputError:
        return default
    return last.plan.grid.last_date + dt.timedelta(days=1) if last else default
