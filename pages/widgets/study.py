"""What the pages of studies share: starting a study, following it, and its downloads."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dsm_core import exports
from dsm_core.errors import DsmError
from dsm_core.exports.studies import StudyResult
from dsm_core.studies import Runner, Scenario
from dsm_core.workers.runner import Estimate
from dsm_core.workers.task import Task
from pages.widgets import session, tasks, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form
from pages.widgets.frame import EFFORTS, Page

CLUSTER = "FOUNDRY_DSM_CLUSTER"  # set by whoever runs the server: a cluster is trusted to run code
_REDRAW_SECONDS = 2


class Run(NamedTuple):
    """A page's study as it stands."""

    task: Task  # its question is the study that was started last
    fits: bool  # whether that study is the one that the page's choices describe now

    @property
    def running(self) -> bool:
        return self.task.state == "running"


def with_effort(form: Form, page: Page, default: str = "quick") -> Scenario:
    effort, set_effort = session.choice(f"{form.place} effort", default)
    form.choice("Effort for each solve", effort, set_effort, EFFORTS)
    return page.scenario.changed(effort=effort)


def runner() -> Runner:
    """The cluster, if the server has one and the user has not switched it off."""
    return Runner(cluster=os.environ.get(CLUSTER) or None if session.choice("cluster", True)[0] else None)


def cluster_switch() -> None:
    """Nothing unless the server has a cluster."""
    if os.environ.get(CLUSTER):
        Form("page").switch("Run on the Dask cluster", *session.choice("cluster", True))


def controls(
    kind: str,
    make: Callable[[], Any],
    estimate: Callable[[Any, Runner], Estimate | str],
    stream: Callable[..., Iterator[Any]],
) -> Run:
    """The Run button with the time it will take, or the progress with Cancel. `make` gives the study."""
    cluster_switch()
    task, study, takes, problem = tasks.of_browser(kind), None, "", ""
    try:
        if session.workspace().plant_draft is not None:
            raise DsmError("Mend the plant first.")
        study = make()
        if task.state != "running":
            takes = _takes(kind, study, estimate)
    except DsmError as error:
        study, problem = None, str(error)
    run = Run(task, study is not None and task.question is not None and study.key == task.question.key)

    def start() -> None:
        tasks.make_way()
        task.start(study, "study", stream, study, runner())
        st.session_state.pop(f"takes {kind}", None)

    with st.container():
        if run.running:
            tasks.watch(task, "Running; you can use the other pages meanwhile")
            return run
        with st.container(horizontal=True, vertical_alignment="center"):
            label = "Resume" if run.fits and task.state != "done" else "Run"
            look: dict[str, Any] = {"type": "primary", "icon": ":material/play_arrow:"}
            st.button(label, key="run study", disabled=bool(problem), on_click=start, **look)
            if takes and not (run.fits and task.state == "done"):
                st.caption(text.plain(f"On this computer alone: {takes}" if runner().cluster else takes))
        if problem:
            st.error(text.plain(problem), icon=":material/error:")
    return run


def _takes(kind: str, study: Any, estimate: Callable[[Any, Runner], Estimate | str]) -> str:
    """An estimate takes a moment, so it is made once for each study."""
    key, words = session.state(f"takes {kind}") or (None, "")
    if key != study.key:
        words = str(estimate(study, runner()))
        st.session_state[f"takes {kind}"] = study.key, words
    return words


def results(run: Run, collect: Callable[[Any, Any], Any], show: Callable[[Any], None], empty: str) -> None:
    """Whatever has come so far, drawn again every few seconds while the study runs."""
    if (job := run.task.job) is None:
        st.info(empty, icon=":material/info:")
        return
    with st.container():
        if run.task.state == "failed":
            st.error(text.plain(job.error), icon=":material/error:")
        if not run.fits:
            words = "Out of date: these results are for earlier inputs. Press Run for the current ones."
            st.warning(words, icon=":material/history:")
        elif run.task.state == "cancelled":
            st.info("Cancelled. What is finished is kept, and Resume does the rest.", icon=":material/pause:")
    started = run.task.question

    @st.fragment(run_every=_REDRAW_SECONDS if run.running else None)
    def draw() -> None:
        st.caption(text.plain(job.doing) if run.running else "")
        if job.parts:
            show(collect(started, job.parts))

    draw()


def study_downloads(result: StudyResult, kind: str, page: Page, run: Run) -> None:
    name = f"{result.study.scenario.name} {kind}"
    st.header("Take it with you", anchor=False)
    with st.container(horizontal=True):
        download("Report", partial(exports.study_report, result), name, "html", type="primary")
        if page.day is not None and run.fits:
            about: dict[str, Any] = {"name": page.scenario.name, "contracts": page.scenario.contracts}
            both = partial(exports.html_report, page.day, page.reserve, **about, studies=[result])
            download("Report with the day's schedule", both, f"{name} and day", "html")
        download("Workbook", partial(exports.study_workbook, result), name, "xlsx")
        download("CSV", partial(exports.study_csv, result), name, "csv")
