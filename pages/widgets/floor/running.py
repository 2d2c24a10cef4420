"""The app's running plans. They are the same for every browser, and only a button here changes them."""

import datetime as dt
from dataclasses import replace
from functools import partial

import streamlit as st

from dsm_core.clock import time_zone
from dsm_core.errors import InputError
from dsm_core.exports.daily import daily_files, load_csv, running_figures, save_running
from dsm_core.floor import PlanFolder, RunningPlan
from dsm_core.floor.running import NOTABLE_MWH
from dsm_core.notes import Kind, of_kind
from dsm_core.paths import data_dir
from dsm_core.planning import Plan
from dsm_core.reserve import ReserveResult
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form
from pages.widgets.frame import Page

FORM = Form("running")
SHOWN = "running day"  # in the session: the first day of the plan that this tab shows


def plans() -> PlanFolder:
    return PlanFolder(data_dir() / "running")


def has_plans() -> bool:
    return bool(plans().dates())


def keep(running: RunningPlan, replaced: RunningPlan | None = None) -> None:
    """Store a running plan and show it. It is refused if the one that it `replaced` has changed meanwhile."""
    if replaced and plans().read(replaced.date) != replaced:
        raise InputError("The running plan has just been changed elsewhere. Look at it, and try again.")
    save_running(plans(), running)
    st.session_state[SHOWN] = running.date


def adopt(result: Plan | ReserveResult) -> None:
    """Run a schedule. A plan that its day had before comes back if this one is taken back."""
    new = RunningPlan.of(result)
    earlier = plans().read(new.date).versions if new.date in plans().dates() else ()
    keep(replace(new, versions=(*earlier, new.now)))


def chosen_plan() -> RunningPlan | None:
    """The plan of the day that the user has picked; by default today's, or else the last. None if damaged."""
    dates = plans().dates()
    shown = session.state(SHOWN)
    if shown not in dates:
        today = dt.datetime.now(time_zone(session.scenario().plant.timezone)).date()
        shown = max((date for date in dates if date <= today), default=dates[0])
    running, problem = None, ""
    try:
        running = plans().read(shown)
    except InputError as error:
        problem = text.plain(error)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = {date: f"{date:%a} {date}" for date in reversed(dates)}
        FORM.choice("Running plan of", shown, partial(st.session_state.__setitem__, SHOWN), names, width=200)
        if running:
            _downloads(running)
        explanation = "It is then no running plan any more. Its files stay in the app's data folder."
        FORM.button(
            "Put this day aside", partial(plans().put_aside, shown), help=explanation, type="tertiary"
        )
    text.show_refusal(FORM.place)
    if problem:
        st.error(problem, icon=":material/error:")
    return running


def _downloads(running: RunningPlan) -> None:
    download("Load for the supplier", partial(load_csv, running), f"load {running.date}", "csv")
    if any(version.reserve for version in running.versions):
        download("Bids", lambda: daily_files(running)["bids.csv"], f"bids {running.date}", "csv")
    download("Stored plan", lambda: daily_files(running)["plan.json"], f"plan {running.date}", "json")


def show_running(running: RunningPlan) -> None:
    text.figures(running_figures(running))
    text.warnings(of_kind(running.notes, Kind.DOUBT))
    try:
        if plans().is_out_of_step(running):
            text.warnings(
                ["The day before has changed since this plan was made. Plan it again under Next day."]
            )
    except InputError as error:
        text.warnings([str(error)])
    st.caption(
        text.plain(f"{running.plan.plant.name}. Nothing that you try on other pages changes this plan.")
    )
    text.notes(running.event_log)
    with st.container(horizontal=True):
        if len(running.versions) > 1:
            FORM.button("Take back the last change", lambda: keep(running.taken_back(), running))
        if running.untold_mwh >= NOTABLE_MWH:
            FORM.button("The supplier has this load now", lambda: keep(running.as_told(), running))


def offer_to_run(page: Page) -> None:
    """The buttons that make the Schedule page's plan the running one."""
    if (day := page.day) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        is_first = not has_plans()
        words = "No plan is running yet. This is a preview of" if is_first else "Or run"
        st.markdown(text.plain(f"{words} the Schedule page's plan for {day.plant.name}, {day.grid.date}."))
        adopting = Form("adopt")
        adopting.button("Run the schedule", partial(adopt, day), type="primary" if is_first else "secondary")
        if page.reserve and page.reserve.revenue_eur:
            explanation = "The plan of the Reserve page, with its bids taken to be sold."
            adopting.button("Run it with its reserve bids", partial(adopt, page.reserve), help=explanation)
    text.show_refusal("adopt")
