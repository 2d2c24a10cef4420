"""Save, reopen and compare scenarios."""

import streamlit as st

from dsm_core.studies import ScenarioStore
from pages.widgets import text
from pages.widgets.frame import open_page
from pages.widgets.scenarios import saved
from pages.widgets.scenarios.comparison import WITH_RESERVE, compare

with_reserve = st.session_state.get(WITH_RESERVE, False)
open_page("Scenarios", "Keep a case, come back to it, and set it beside others.", with_reserve)
store = ScenarioStore()
entries = store.entries()

with st.container(border=True):
    st.subheader("The current scenario", anchor=False)
    saved.save_form(store)
text.show_refusal(saved.FORM.place)

st.header("Saved", anchor=False)
with st.container():
    saved.saved_list(store, entries)
with st.expander("Upload a scenario"):
    saved.upload_form()

st.header("Compare", anchor=False)
compare(store, entries)
