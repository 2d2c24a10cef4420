"""Planning again from a time of the day, and the new plan beside the old."""

import datetime as dt
import math
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from dsm_core import charts, exports
from dsm_core.errors import InputError
from dsm_core.exports.floor import melt_table, replan_figures
from dsm_core.floor import Replan, RunningPlan
from dsm_core.floor.replan import NEEDS_SHIFTS
from dsm_core.floor.running import Version
from dsm_core.notes import on_topic
from dsm_core.planning import Plan
from dsm_core.planning.result import FIGURES
from dsm_core.plant.on_grid import on_shift
from dsm_core.studies.daily import new_prices
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.floor.events import events_form, forget_events
from pages.widgets.floor.running import adopt, keep, plans
from pages.widgets.frame import Page
from pages.widgets.tasks import on_request

FORM = Form("replan")


def show_replanning(page: Page, shown: RunningPlan | Plan) -> None:
    """With no running plan, events can be tried on the schedule that is `shown`."""
    running = shown if isinstance(shown, RunningPlan) else RunningPlan((Version.of(shown),))
    old = running.plan
    if not old.plant.shifts:
        st.info(
            f"{text.plain(NEEDS_SHIFTS)} The Plant page has two samples with shifts.", icon=":material/info:"
        )
        return
    with st.container(border=True):
        step = _time(old)
        events = events_form(old.plant, old.state_at(step))
        if prices := new_prices(running, page.scenario, step):
            follows, set_follows = session.choice("follow prices", False)
            FORM.switch(
                "Follow the prices of the Prices page, which differ from the plan's", follows, set_follows
            )
            events = replace(events, prices=prices if follows else None)
        at = old.grid.time(step).isoformat()
        choices = on_request(
            "Plan again", "quick", RunningPlan.choices, running, at, events, solver=old.solver
        )
    if not choices:
        return

    def take_up(version: Version) -> None:
        if isinstance(shown, Plan):
            if running.date in plans().dates():
                raise InputError(
                    "A plan for this day has just been made the running one. Report the events there."
                )
            adopt(shown)
        keep(running.with_version(version), running if isinstance(shown, RunningPlan) else None)
        forget_events()

    text.sentence(" ".join([f"From {old.grid.label(step)}.", *choices[0].events]))
    titles = ["Keep the paid peak", "Pass the paid peak"] if len(choices) > 1 else [""]
    for title, column, version in zip(
        titles, st.columns(len(choices), border=len(choices) > 1), choices, strict=True
    ):
        with column:
            if title:
                st.subheader(title, anchor=False)
            if isinstance(version.plan, Replan):
                text.figures(replan_figures(version.plan))
            text.caveats([*version.broken_bids(), *on_topic(version.plan.notes, FIGURES)])
            label = f"Run this plan: {title.lower()}" if title else "Run this plan"
            kind = "primary" if version is choices[0] else "secondary"
            FORM.button(label, partial(take_up, version), type=kind, help="It can be taken back.")
    text.show_refusal(FORM.place)
    if isinstance(new := choices[0].plan, Replan):
        text.chart(charts.replan_chart(new), "replan")
        text.table(exports.labelled(melt_table(new)))


def _time(plan: Plan) -> int:
    """The step from which to plan again. It begins as the present time, if the plan is running now."""
    grid, first = plan.grid, plan.schedule.replanned_step
    now = math.ceil((dt.datetime.now(dt.UTC) - grid.time(0)) / dt.timedelta(minutes=grid.step_minutes))
    if not 0 <= now < grid.steps:
        working = np.flatnonzero(on_shift(plan.plant, grid))
        now = int(working[len(working) // 3]) // 12 * 12 if len(working) else 0
    key = f"replan step {grid} {first}"
    step = int(st.session_state.setdefault(key, max(now, first)))
    times = {step: grid.label(step) for step in range(first, grid.steps)}
    FORM.choice("It is now", step, partial(st.session_state.__setitem__, key), times, width=200)
    return step
