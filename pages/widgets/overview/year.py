"""The year on the Overview. It is worked out unasked, once the day has its answer."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from dsm_core import charts
from dsm_core.errors import InputError
from dsm_core.exports.year_summary import STEPS_EXPLAINED, steps_table
from dsm_core.studies import Year, YearResult
from dsm_core.studies.year.asked import year_for
from dsm_core.studies.year.disturbed import disturbed_year
from dsm_core.studies.year.inputs import last_priced_day
from dsm_core.workers.jobs import app_pool
from pages.widgets import session, shell, study, tasks, text
from pages.widgets.fields import Form
from pages.widgets.frame import EFFORTS, Page
from pages.widgets.overview.year_views import show_answer


class YearStanding(NamedTuple):
    """With no `study` the inputs allow no year, and `why_not` says so unless the page's head does."""

    study: Year | None
    why_not: str = ""
    result: YearResult | None = None  # fits the inputs
    is_final: bool = False

    @property
    def final(self) -> YearResult | None:
        """The result, unless it may still change."""
        return self.result if self.is_final else None


def drop_outdated_year() -> None:
    """Before a new day is waited for, or it would share the processor with a year that nobody wants."""
    wanted, space = tasks.of_tab("year"), session.workspace()
    with suppress(InputError):  # `year_standing` tells the user
        if wanted.job and wanted.job.key != year_for(space.scenario, space.year):
            wanted.leave()


def year_standing(page: Page) -> YearStanding:
    """Start, follow or drop the year's job, as the inputs demand."""
    wanted, space = tasks.of_tab("year"), session.workspace()
    try:
        year = None if page.standing.problem and not page.day else year_for(page.scenario, space.year)
    except InputError as error:
        wanted.leave()
        return YearStanding(None, str(error))
    if year is None or not (page.day or app_pool().cached(year) or (wanted.job and wanted.job.key == year)):
        wanted.leave()  # the day comes first, and gets the processor to itself
        return YearStanding(year)
    job = wanted.ask(year, "study", Year.stream, year, study.runner())
    is_done = job.state == "done"  # read before the parts, which may grow meanwhile
    result = job.parts[-1] if job.parts else None
    space.earlier_year = result or space.earlier_year
    return YearStanding(year, "", result, is_done)


def choose(**choices: Any) -> None:
    """Change some of the workspace's `YearChoices`."""
    session.update(year=replace(session.workspace().year, **choices))


def show_year(standing: YearStanding) -> None:
    """The sentence, the figures and the waterfall; or the earlier ones, marked; or why there are none."""
    if standing.study is None:
        if standing.why_not:
            st.info(text.plain(standing.why_not), icon=":material/info:")
            shell.link("Prices", "Load a year of prices")
        return
    wanted, earlier = tasks.of_tab("year"), session.workspace().earlier_year
    tasks.show(wanted, "Working out the year")
    if wanted.job and wanted.job.state == "done" and not standing.is_final:
        st.rerun()  # it has ended since `standing` was read, and no progress bar is left to notice
    notice, style, shown = st.empty(), st.empty(), standing.result or earlier
    if wanted.job and wanted.job.state == "failed" and not standing.result:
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
        about = "A first answer comes from some well-chosen days. This goes on until all are solved."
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
