"""Opening other inputs in place of the current ones, without losing work unasked."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dsm_core.studies import ScenarioStore
from dsm_core.studies.start.examples import EXAMPLES
from dsm_core.studies.year.asked import YearChoices
from pages.widgets import session, shell, text

_ASKING = "asking before"


def replacing(action: Callable[[], object], then: str | None = None) -> None:
    """For callbacks. Runs `action` and goes to the page `then`; with unsaved edits it asks first."""
    if session.workspace().has_unsaved_edits:
        st.session_state[_ASKING] = action, then
    else:
        _do(action, then)


def follow_up() -> None:
    """Ask the question, or go to the page, that `replacing` has left for the next run."""
    shell.follow_links()
    if _ASKING in st.session_state:
        _ask()


def open_example(name: str) -> None:
    """For callbacks: one of `EXAMPLES`, on the Overview."""
    replacing(partial(_open_example, name), "Overview")


def _open_example(name: str) -> None:
    session.open_scenario(EXAMPLES[name].make())
    session.update(year=YearChoices(reserve=EXAMPLES[name].sells_reserve))


def _do(action: Callable[[], object], then: str | None) -> None:
    action()
    if then:
        shell.go_to(then)


def _forget() -> None:
    st.session_state.pop(_ASKING, None)


@st.dialog("Keep your changes?", on_dismiss=_forget)
def _ask() -> None:
    space, store = session.workspace(), ScenarioStore()
    name = store.free_name(space.scenario.name)

    def answer(save: bool) -> None:
        action, then = st.session_state.pop(_ASKING)
        if save:
            store.save(space.scenario.changed(name=name))
        _do(action, then)

    faulty = "" if space.plant_draft is None else " The plant's faulty edits can't be saved."
    st.markdown(text.plain(f"The current inputs are not saved. Saving keeps them as “{name}”.{faulty}"))
    with st.container(horizontal=True):
        save, drop = st.button("Save them and go on", type="primary"), st.button("Drop them")
        stay = st.button("Go back")
    if (save or drop) and _ASKING in st.session_state:
        session.attempt(answer, save)
    if save or drop or stay:
        _forget()
        st.rerun()
