from streamlit.testing.v1 import AppTest


def page_whose_year_ends_while_it_is_drawn():
    import streamlit as st

    from dsm_core.workers.jobs import Job
    from pages.widgets import tasks
    from pages.widgets.overview.year import YearStanding, show_year
    from pages.widgets.workspace import Workspace
    from tests.app.driver import small_scenario

    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    st.session_state["workspace"] = Workspace(small_scenario())
    tasks.of_tab("year").job = Job("year", "study", b"", state="done")
    show_year(YearStanding("year", is_final=st.session_state["runs"] > 1))


def test_a_year_that_ends_while_the_page_is_drawn_does_not_stay_provisional():
    test = AppTest.from_function(page_whose_year_ends_while_it_is_drawn, default_timeout=60).run()
    assert not test.exception
    assert test.session_state["runs"] == 2
