"""A calculation that a page starts by itself, and that goes on while other pages are open."""

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from dsm_core.studies import Job
from dsm_core.workers.jobs import Lane
from pages.widgets import session, text
from pages.widgets.status import watch


class Wanted:
    """One job at a time for each `slot` of a session. One that failed or was cancelled waits for a button."""

    def __init__(self, slot: str) -> None:
        self._slot, self._owner = slot, session.owner(slot)

    @property
    def job(self) -> Job | None:
        """The one that was asked for last."""
        return session.state(f"wanted {self._slot}")

    def ask(self, key: Hashable, lane: Lane, work: Callable[..., Any], *args: Any) -> Job:
        """The job for `key`, which is started if need be."""
        if (job := self.job) is None or job.key != key:
            job = session.pool().submit(self._owner, key, lane, work, *args)
            st.session_state[f"wanted {self._slot}"] = job
        return job

    def drop(self) -> None:
        """Want no job any more."""
        session.pool().release(self._owner)
        st.session_state.pop(f"wanted {self._slot}", None)

    def show(self, doing: str) -> None:
        """The progress, or why the job has stopped; nothing once it is done."""
        with st.container():
            if (job := self.job) is None or job.state == "done":
                return
            if job.active:
                watch(job, doing, lambda: session.pool().release(self._owner), self._slot, each_part=True)
                return
            if job.state == "failed":
                st.error(text.plain(job.error), icon=":material/error:")
            if not job.refused:
                label = "Try again" if job.state == "failed" else "Continue"
                st.button(label, key=f"again {self._slot}", on_click=self.drop, help=doing)
