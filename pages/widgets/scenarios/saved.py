"""Saving the current scenario, and the list of those saved."""

from functools import partial

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.studies import Saved, Scenario, ScenarioStore, read_scenario, scenario_bytes
from dsm_core.studies.scenario.scenario import LONGEST_NAME
from pages.widgets import opening, session, shell, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form, uploader

FORM = Form("scenarios")
_ON_A_PAGE = 8


def save_form(store: ScenarioStore) -> None:
    scenario = session.scenario()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        FORM.text(
            "Name", scenario.name, lambda name: session.change(name=name.strip()), max_chars=LONGEST_NAME
        )
        FORM.button("Save", lambda: _save(store), type="primary", icon=":material/save:")
        download("Download", partial(scenario_bytes, scenario), scenario.name, "json")
        shell.link("Guided start", "Start afresh")
    with st.container():
        if st.session_state.pop("name is taken", False):
            st.warning(
                text.plain(f"There is a scenario called {scenario.name} already."), icon=":material/help:"
            )
            with st.container(horizontal=True):
                FORM.button("Replace it", lambda: _save(store, replace=True))
                FORM.button("Keep both", lambda: _keep_both(store))
        else:
            saved = session.is_saved() and store.find(scenario.name)
            st.caption(
                "Saved with its results."
                if saved and scenario.day_result
                else "Saved."
                if saved
                else _UNSAVED
            )


_UNSAVED = "Not saved yet. A scenario holds the plant, the prices, your settings and the results."


def _save(store: ScenarioStore, replace: bool = False) -> None:
    scenario = session.scenario()
    if session.workspace().plant_draft is not None:
        raise InputError("The plant has problems. Mend them, or undo the edits, before you save.")
    if "refusal scenarios" in st.session_state:  # the name that was just typed
        return
    existing, own = store.find(scenario.name), session.workspace().saved
    unchanged = own is not None and own[0] == existing and session.is_saved()
    if existing and not (replace or unchanged):
        st.session_state["name is taken"] = True
        return
    session.update(saved=(store.save(scenario), scenario))
    st.toast("Saved.", icon=":material/check:")


def _keep_both(store: ScenarioStore) -> None:
    session.change(name=store.free_name(session.scenario().name))
    _save(store)


def saved_list(store: ScenarioStore, entries: list[Saved]) -> None:
    if not entries:
        st.caption("None yet. Save this one, change something, and save it under another name.")
    pages = -(-len(entries) // _ON_A_PAGE)
    rows = st.container(gap="xsmall")
    first = _ON_A_PAGE * (st.pagination(pages) - 1 if pages > 1 else 0)
    for saved in entries[first : first + _ON_A_PAGE]:
        with rows.container(border=True, horizontal=True, vertical_alignment="center", gap="xsmall"):
            _row(store, saved)


def _row(store: ScenarioStore, saved: Saved) -> None:
    def button(label: str, action: partial, **more: object) -> None:
        options: dict = {"key": f"{label} {saved.path.name}", "on_click": session.attempt} | more
        st.button(label, args=(action,), kwargs={"place": FORM.place}, **options)

    with st.container(gap=None):
        st.markdown(f"**{text.plain(saved.name.strip())}**")
        facts = f"{saved.plant} · {saved.date} · saved {saved.saved_at:%Y-%m-%d %H:%M}"
        st.caption(f":red[{text.plain(saved.problem)}]" if saved.problem else text.plain(facts))
    button("Open", partial(opening.replacing, partial(_open, store, saved)), disabled=bool(saved.problem))
    button("Duplicate", partial(store.duplicate, saved), disabled=bool(saved.problem))
    download("File", partial(store.content, saved), saved.name, "json", key=f"file {saved.path.name}")
    with st.popover("Delete", key=f"delete {saved.path.name}"):
        button("Delete for good", partial(store.delete, saved), type="primary")


def _open(store: ScenarioStore, saved: Saved) -> None:
    session.open_scenario(_even_if_damaged(partial(store.open, saved)), saved)
    st.toast("Opened.", icon=":material/check:")


def _even_if_damaged(read: partial[Scenario]) -> Scenario:
    """Results can be worked out again, so damage to them need not cost the inputs."""
    try:
        return read()
    except InputError as error:
        scenario = read(results=False)
        message = f"{error} The inputs were opened without the results, which are being worked out again."
        st.session_state[f"refusal {FORM.place}"] = message
        return scenario


def upload_form() -> None:
    def use(name: str, content: bytes) -> None:
        opening.replacing(partial(take, _even_if_damaged(partial(read_scenario, content))))

    def take(scenario: Scenario) -> None:
        session.open_scenario(scenario)
        st.toast("Opened. Press Save to keep it.", icon=":material/check:")

    uploader("Open a scenario file in place of the current one", "scenario file", use, FORM.place)
