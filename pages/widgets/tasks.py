"""Work in the background: the tasks of a tab or a browser, their progress, and the button that starts one."""

import threading
from collections.abc import Callable
from typing import Any

import streamlit as st

from dsm_core.planning import is_cached
from dsm_core.studies.scenario.run import STAGES, Tasks
from dsm_core.workers.jobs import Job, Lane, app_pool
from dsm_core.workers.task import Task
from pages.widgets import session, tab
from pages.widgets.text import plain

POLL_SECONDS = 0.5
COMPILING = "At this first start the planner is compiled for your computer, which takes about half a minute."
_RELOAD_SECONDS = 10  # a tab's tasks outlive its session this long, so that a reload finds them running
_MOST_LASTING = 500
_of_tabs: dict[str, dict[str, Task]] = {}


def of_tab(name: str) -> Task:
    """A task that a page starts by itself. It goes on while other pages are open, and ends with the tab."""
    tasks = _of_tabs.setdefault(_watched(tab.name()), {})
    return tasks.setdefault(name, Task(app_pool()))


def of_scenario(name: str = "current") -> Tasks:
    """The tasks with which `advance` solves a scenario."""
    return {stage: of_tab(f"{name} {stage}") for stage in STAGES}


def of_browser(name: str) -> Task:
    """A task that the user starts with a button. It goes on when the tab is closed."""
    return _lasting(session.workspace().browser, name)


@st.cache_resource(show_spinner=False, max_entries=_MOST_LASTING)
def _lasting(browser: str, name: str) -> Task:
    return Task(app_pool())


def _end_soon(name: str) -> None:
    def end() -> None:
        if not tab.is_open(name):
            for task in _of_tabs.pop(name, {}).values():
                task.leave()

    timer = threading.Timer(_RELOAD_SECONDS, end)
    timer.daemon = True
    timer.start()


@st.cache_resource(show_spinner=False, scope="session", on_release=_end_soon)
def _watched(name: str) -> str:
    return name


def make_way() -> None:
    """Leave the Overview's years, which would hold the processor. They go on later from what is kept."""
    for name in ("year", "each year"):
        of_tab(name).leave()


def is_compiling() -> bool:
    """Whether jobs wait for the compiler."""
    return not app_pool().ready.is_set() and not is_cached()


def watch(task: Task, doing: str, each_part: bool = False) -> None:
    """A progress bar with Cancel. The page runs again when the job ends or, if asked, yields a part."""
    if (job := task.job) is None:
        return
    parts = len(job.parts)

    @st.fragment(run_every=POLL_SECONDS)
    def poll() -> None:
        if not job.active or (each_part and len(job.parts) != parts):
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.progress(job.share, _words(job, doing))
            if st.button("Cancel", key=f"cancel {id(task)}"):
                task.cancel()
                st.rerun()

    poll()


def _words(job: Job, doing: str) -> str:
    if job.state == "queued" and not app_pool().ready.is_set():
        return "Compiling the planner: once only" if is_compiling() else "Starting the planner"
    if ahead := app_pool().jobs_ahead(job):
        return f"{plain(doing)}: queued behind {ahead} other{'s' if ahead > 1 else ''}"
    return plain(doing)


def retry_button(task: Task) -> None:
    """Continue after a cancel, or Try again after a fault. Nothing if the inputs were refused."""
    if task.state == "cancelled" or (task.job and task.state == "failed" and not task.job.refused):
        label = "Continue" if task.state == "cancelled" else "Try again"
        st.button(label, key=f"retry {id(task)}", on_click=task.retry)


def show(task: Task, doing: str) -> None:
    """For a task that a page asks for by itself: its progress, or why it has stopped; nothing once done."""
    with st.container():
        if task.state == "running":
            watch(task, doing, each_part=True)
        elif task.state == "cancelled":
            st.info(f"{plain(doing)} was cancelled. What is finished is kept.", icon=":material/pause:")
        elif task.job and task.state == "failed":
            st.error(plain(task.job.error), icon=":material/error:")
        retry_button(task)


def on_request(label: str, lane: Lane, work: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """The button that starts `work`, or its progress. Returns the answer to these arguments, or None."""
    task, question = of_browser(label), (work, args, options)
    fits = task.question == question
    with st.container():
        if task.state == "running" and fits:
            watch(task, "Working")
            return None
        task.leave()
        if st.button(label, type="primary", icon=":material/play_arrow:"):
            if lane == "study":
                make_way()
            task.start(question, lane, work, *args, **options)
            st.rerun()
        if task.job and task.state == "failed" and fits:
            st.error(plain(task.job.error), icon=":material/error:")
    return task.answer(question)
