"""What the pages of studies share: starting a study, following it, and its downloads."""

import os
import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from dsm_core import exports
from dsm_core.errors import DsmError
from dsm_core.exports.studies import StudyResult
from dsm_core.studies import Backtest, Job, Runner, Scenario, Sweep
from dsm_core.studies.improvements.study import Improvements
from dsm_core.workers.runner import Estimate
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form
from pages.widgets.frame import EFFORTS, Page
from pages.widgets.status import watch
from pages.widgets.wanted import Wanted

CLUSTER = "FOUNDRY_DSM_CLUSTER"  # set by whoever runs the server: a cluster is trusted to run code
_REDRAW_SECONDS = 2


@dataclass
class Desk:
    """One browser's choices for one kind of study, and the study that it started last."""

    owner: tuple[str, str]
    choices: dict[str, Any] = field(default_factory=dict)
    asked: Any = None  # the study that the choices describe
    takes: str = ""  # how long that one would
    started: Any = None
    job: Job | None = None
    cancelled: bool = False

    @property
    def running(self) -> bool:
        return self.job is not None and self.job.active and not self.cancelled

    def field(self, name: str, default: Any) -> tuple[Any, Callable[[Any], None]]:
        """A choice's value and its setter, as `Form` takes them."""
        return self.choices.get(name, default), partial(self.choices.__setitem__, name)

    def start(self, stream: Callable[..., Iterator[Any]], runner: Runner) -> None:
        Wanted("year").drop()  # it would hold the lane, and goes on from what it has kept
        # A key of its own each time: the runner, not the pool, knows which pieces are done.
        self.job = session.pool().submit(
            self.owner, secrets.token_hex(8), "study", stream, self.asked, runner
        )
        self.started, self.cancelled, self.takes = self.asked, False, ""

    def cancel(self) -> None:
        self.cancelled = True
        session.pool().release(self.owner)


@st.cache_resource(show_spinner=False, max_entries=2 * session.BROWSERS_REMEMBERED)
def _desk(browser: str, kind: str) -> Desk:
    return Desk((browser, kind))


def desk_for(kind: str) -> Desk:
    """It outlives a reload, so a long study goes on while its page is closed."""
    return _desk(session.workspace().browser, kind)


def with_effort(desk: Desk, page: Page, default: str = "quick") -> Scenario:
    effort, set_effort = desk.field("effort", default)
    Form(desk.owner[1]).choice("Effort for each solve", effort, set_effort, EFFORTS)
    return page.scenario.changed(effort=effort)


def controls(
    desk: Desk,
    make: Callable[[], Backtest | Improvements | Sweep],
    estimate: Callable[[Any, Runner], Estimate | str],
    stream: Callable[..., Iterator[Any]],
) -> None:
    """The Run button with the time it will take, or the progress with Cancel."""
    cluster_switch(desk)
    runner, problem = runner_for(desk), ""
    try:
        if session.workspace().plant_draft is not None:
            raise DsmError("Mend the plant first.")
        if (study := make()) != desk.asked:  # an equal study keeps what it has worked out
            desk.asked, desk.takes = study, ""
        if not (desk.takes or desk.running):
            desk.takes = str(estimate(desk.asked, runner))
    except DsmError as error:
        desk.asked, desk.takes, problem = None, "", str(error)
    with st.container():
        if desk.job is not None and desk.running:
            watch(desk.job, "Running; you can use the other pages meanwhile", desk.cancel, "study")
            return
        unfinished = desk.job is not None and desk.job.state != "done" and _fits(desk)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Resume" if unfinished else "Run",
                key="run study",
                type="primary",
                icon=":material/play_arrow:",
                disabled=bool(problem),
                on_click=partial(desk.start, stream, runner),
            )
            st.caption(
                text.plain("On this computer alone: " * bool(runner.cluster and desk.takes) + desk.takes)
            )
        if problem:
            st.error(text.plain(problem), icon=":material/error:")


def runner_for(desk: Desk) -> Runner:
    """The cluster, if the server has one and the user has not switched it off."""
    return Runner(cluster=os.environ.get(CLUSTER) or None if desk.field("cluster", True)[0] else None)


def cluster_switch(desk: Desk) -> None:
    """Nothing unless the server has a cluster."""
    if os.environ.get(CLUSTER):
        Form(desk.owner[1]).switch("Run on the Dask cluster", *desk.field("cluster", True))


def _fits(desk: Desk) -> bool:
    return desk.asked is not None and desk.asked.key == desk.started.key


def results(desk: Desk, collect: Callable[[Any, Any], Any], show: Callable[[Any], None], empty: str) -> None:
    """Whatever has come so far, drawn again every few seconds while the study runs."""
    if (job := desk.job) is None:
        st.info(empty, icon=":material/info:")
        return
    with st.container():
        if job.state == "failed":
            st.error(text.plain(job.error), icon=":material/error:")
        if not _fits(desk):
            words = "Out of date: these results are for earlier inputs. Press Run for the current ones."
            st.warning(words, icon=":material/history:")
        elif desk.cancelled and job.state != "done":
            st.info("Cancelled. What is finished is kept, and Resume does the rest.", icon=":material/pause:")

    @st.fragment(run_every=_REDRAW_SECONDS if desk.running else None)
    def draw() -> None:
        st.caption(text.plain(job.doing) if desk.running else "")
        if job.parts:
            show(collect(desk.started, job.parts))

    draw()


def study_downloads(result: StudyResult, kind: str, page: Page, desk: Desk) -> None:
    name = f"{result.study.scenario.name} {kind}"
    st.header("Take it with you", anchor=False)
    with st.container(horizontal=True):
        download("Report", partial(exports.study_report, result), name, "html", type="primary")
        if page.day is not None and _fits(desk):
            about: dict[str, Any] = {"name": page.scenario.name, "contracts": page.scenario.contracts}
            both = partial(exports.html_report, page.day, page.reserve, **about, studies=[result])
            download("Report with the day's schedule", both, f"{name} and day", "html")
        download("Workbook", partial(exports.study_workbook, result), name, "xlsx")
        table = next(iter(exports.study_tables(result).values()))
        download("CSV", partial(exports.to_csv, table), name, "csv")
