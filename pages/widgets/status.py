"""The progress of work in the background."""

from collections.abc import Callable

import streamlit as st

from dsm_core.day_ahead import is_cached
from dsm_core.studies import Job
from dsm_core.studies.scenario.run import Standing
from pages.widgets.session import pool, run
from pages.widgets.text import plain

POLL_SECONDS = 0.5
COMPILING = "At this first start the planner is compiled for your computer, which takes about half a minute."
_DOING = {
    "first": "Finding a first schedule",
    "better": "First answer shown; improving it",
    "reserve": "Working out the reserve",
}


def watch(job: Job, doing: str, cancel: Callable[[], object], key: str, each_part: bool = False) -> None:
    """A progress bar with Cancel. The page runs again when the job ends or, if asked, yields a part."""
    parts = len(job.parts)

    @st.fragment(run_every=POLL_SECONDS)
    def poll() -> None:
        if not job.active or (each_part and len(job.parts) != parts):
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.progress(job.share, _words(job, doing))
            if st.button("Cancel", key=f"cancel {key}"):
                cancel()
                st.rerun()

    poll()


def is_compiling() -> bool:
    """Whether jobs wait for the compiler."""
    return not pool().ready.is_set() and not is_cached()


def _words(job: Job, doing: str) -> str:
    if not pool().ready.is_set():
        return "Compiling the planner: once only" if is_compiling() else "Starting the planner"
    if ahead := pool().jobs_ahead(job):
        return f"{plain(doing)}: queued behind {ahead} other{'s' * (ahead > 1)}"
    return plain(doing)


def show_status(standing: Standing) -> None:
    if standing.job is not None:
        watch(standing.job, _DOING[standing.stage], run().cancel, "current")
        return
    if not (standing.stopped or standing.problem):
        return
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        if standing.stopped:
            st.badge("Cancelled", icon=":material/pause:", color="orange")
        else:
            st.badge("No reserve" if standing.day else "No schedule", icon=":material/error:", color="red")
        if standing.can_retry:
            st.button("Continue" if standing.stopped else "Try again", key="retry", on_click=run().retry)
