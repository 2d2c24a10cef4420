"""A calculation that a button starts. Its answer is shown only while it fits the inputs."""

import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st

from dsm_core.workers.jobs import Lane
from pages.widgets import session, text
from pages.widgets.status import watch
from pages.widgets.study import Desk


def on_request(
    desk: Desk, label: str, lane: Lane, work: Callable[..., Any], *args: Any, **options: Any
) -> Any:
    """The button or the progress; returns the answer for just these arguments, or None."""
    owner, inputs = (desk.owner[0], label), (work, args, options)
    (asked, job), remember = desk.field(f"job {label}", (None, None))

    def start() -> None:
        remember((inputs, session.pool().submit(owner, secrets.token_hex(8), lane, work, *args, **options)))

    fits = asked == inputs
    with st.container():
        if job and job.active and fits:
            watch(job, "Working", lambda: session.pool().release(owner), label)
            return None
        if job and job.active:
            session.pool().release(owner)
        if st.button(label, type="primary", icon=":material/play_arrow:"):
            start()
            st.rerun()
        if job and fits and job.state == "failed":
            st.error(text.plain(job.error), icon=":material/error:")
    return job.result if job and fits and job.state == "done" else None
