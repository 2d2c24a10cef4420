"""The year on the Overview."""

import datetime as dt

import streamlit as st

from dsm_core import charts
from dsm_core.exports.year_summary import STEPS_EXPLAINED, steps_table
from dsm_core.studies.year.disturbed import disturbed_year
from dsm_core.studies.year.inputs import last_priced_day
from pages.widgets import session, study, tasks, text
from pages.widgets.fields import Form
from pages.widgets.frame import EFFORTS, Page
from pages.widgets.overview.standing import YearStanding, choose
from pages.widgets.overview.year_views import show_answer


def show_year(standing: YearStanding) -> None:
    """The sentence, the figures and the waterfall; or the earlier ones, marked as such."""
    if standing.study is None:
        return
    task, earlier = standing.task, session.workspace().earlier_year
    with st.container():
        if task:
            tasks.show(task, "Working out the year")
    if task and task.state == "done" and not standing.is_final:
        st.rerun()  # it has ended since `standing` was read, and no progress bar is left to notice
    notice, style, shown = st.empty(), st.empty(), standing.result or earlier
    if task and task.state == "failed" and not standing.result:
        return
    if shown is None and task and task.state == "cancelled":
        return
    if shown is None:
        words = "The year's saving will stand here. It takes from half a minute to several, and is then kept."
        notice.info(f"{words} One day is below.", icon=":material/timer:")
        return
    if standing.result is None:
        notice.warning("Out of date: this year is for earlier inputs.", icon=":material/history:")
        style.html(text.faded("year"))
    elif not standing.is_final:
        notice.info("Provisional: a first answer, until every day is solved.", icon=":material/timer:")
    with st.container(key="year"):
        show_answer(shown)


def show_detail(page: Page, standing: YearStanding) -> None:
    """How the year is worked out, its steps, and its saving after disturbances."""
    choices, form = session.workspace().year, Form("page")
    last, effort, switches = st.columns(3, vertical_alignment="bottom")
    with last:
        ends, until = (dt.date(1902, 1, 1), dt.date(2198, 12, 31)), last_priced_day(page.scenario)
        form.date(
            "Twelve months until",
            choices.last or until,
            lambda new: choose(last=None if new == until else new),
            *ends,
        )
    with effort:
        form.choice("Effort for each day", choices.effort, lambda new: choose(effort=new), EFFORTS)
    with switches:
        about = "Each day first takes the best plan of a library. This searches for a better one for each."
        form.switch("Go on to every day", choices.every_day, lambda on: choose(every_day=on), help=about)
        study.cluster_switch()
    if (result := standing.result) is None:
        return
    text.chart(charts.year_steps_chart(result), "steps")
    text.frame(steps_table(result), digits=0)
    st.caption(STEPS_EXPLAINED)
    if standing.is_final:
        st.subheader("After disturbances", anchor=False)
        if shaken := tasks.on_request("Replay some working days", "study", disturbed_year, result):
            text.sentence(shaken.notes[0])
            text.notes(shaken.notes[1:])
