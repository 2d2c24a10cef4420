"""Planning again from a time of the day, and the new plan beside the old."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from dsm_core import charts, exports
from dsm_core.exports.floor import melt_table, replan_figures
from dsm_core.floor import Replan, plan_from, replan
from dsm_core.floor.replan import NEEDS_SHIFTS
from dsm_core.planning import Plan
from dsm_core.plant.on_grid import on_shift
from dsm_core.schedule import cold_state
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form, bound
from pages.widgets.floor.events import events_form, forget_events
from pages.widgets.floor.sheet import show_sheet
from pages.widgets.frame import Page
from pages.widgets.tasks import on_request

FORM = Form("replan")


def show_replanning(page: Page, day: Plan) -> None:
    if not day.plant.shifts:
        st.info(
            f"{text.plain(NEEDS_SHIFTS)} The Plant page has two samples with shifts.", icon=":material/info:"
        )
        return
    old = _running(day)
    with st.container(border=True):
        afresh, set_afresh = session.choice("afresh", False)
        step = _time(old, 0 if afresh else old.schedule.replanned_step)
        events = events_form(day.plant, cold_state(day.plant) if afresh else old.state_at(step), not afresh)
        FORM.switch("There is no earlier plan: start from what is typed here", afresh, set_afresh)
        at, options = (
            old.grid.time(step).isoformat(),
            dict[str, Any](ahead=page.scenario.prices_ahead(), solver=day.solver),
        )
        if afresh:
            new = on_request(
                "Plan again",
                "quick",
                plan_from,
                day.plant,
                day.prices,
                at,
                events,
                bill=day.bill,
                **options,
            )
        else:
            if not np.array_equal(old.price_eur_mwh[step:], day.price_eur_mwh[step:]):
                events = replace(events, prices=day.prices)
                st.caption(
                    "The prices have changed since the running plan was made. The new plan follows them."
                )
            new = on_request("Plan again", "quick", replan, old, at, events, **options)
    if new is not None:
        _show(new)


def _running(day: Plan) -> Plan:
    """The plan that the user has said is running, as long as it is for this plant and these days."""
    running, keep = session.state("running"), partial(st.session_state.__setitem__, "running")
    with st.container(horizontal=True, vertical_alignment="center"):
        if running and (running.plant, running.grid, running.bill) == (day.plant, day.grid, day.bill):
            st.caption(f"Running: the plan from {running.grid.label(running.schedule.replanned_step)}.")
            FORM.button("Go back to the schedule", lambda: keep(None))
            return running
        plan = day
        explanation = (
            "It then stays when you load new prices on the Prices page, and can be planned again for them."
        )
        FORM.button("Mark the schedule as running", lambda: keep(plan), help=explanation)
    return plan


def _time(plan: Plan, first: int) -> int:
    grid = plan.grid
    working = np.flatnonzero(on_shift(plan.plant, grid))
    step, set_step = session.choice("step", int(working[len(working) // 3]) // 12 * 12 if len(working) else 0)
    step = min(max(step, first), grid.steps - 1)
    if first < grid.steps - 1:
        tied = bound(f"replan time {grid} {first}", step, set_step)
        st.select_slider("It is now", range(first, grid.steps), format_func=grid.label, **tied)
    return int(step)


def _show(new: Replan) -> None:
    def take_up() -> None:
        st.session_state["running"] = new.plan
        session.choice("afresh", False)[1](False)
        forget_events()

    text.sentence(" ".join([f"From {new.plan.grid.label(new.step)}.", *new.events]))
    text.figures(replan_figures(new))
    text.chart(charts.replan_chart(new), "replan")
    text.table(exports.labelled(melt_table(new)))
    text.caveats(new.notes)
    with st.container(horizontal=True):
        FORM.button("Run this plan", take_up, help="The next event then starts from it.")
        download("Stored result", lambda: json.dumps(new.to_json()), f"replan {new.plan.grid.date}", "json")
    st.header("The new shift sheet", anchor=False)
    show_sheet(new, "new")
