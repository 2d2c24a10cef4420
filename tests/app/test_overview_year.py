import pytest
from streamlit.testing.v1 import AppTest


def page_whose_year_ends_while_it_is_drawn():
    import streamlit as st

    from dsm_core.workers.jobs import Job
    from pages.widgets.overview.year import YearStanding, show_year
    from pages.widgets.workspace import Workspace
    from tests.app.driver import small_scenario

    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    st.session_state["workspace"] = Workspace(small_scenario())
    st.session_state["wanted year"] = Job("year", "study", b"", state="done")
    show_year(YearStanding("year", is_final=st.session_state["runs"] > 1))


def test_a_year_that_ends_while_the_page_is_drawn_does_not_stay_provisional():
    test = AppTest.from_function(page_whose_year_ends_while_it_is_drawn, default_timeout=60).run()
    assert not test.exception
    assert test.session_state["runs"] == 2


def page_with_a_year_under_way(factor):
    import streamlit as st

    from dsm_core.prices.changes import Spread
    from dsm_core.studies.start.examples import opening_scenario
    from dsm_core.studies.year.asked import year_for
    from dsm_core.workers.jobs import Job
    from pages.widgets.overview.year import drop_outdated_year
    from pages.widgets.workspace import Workspace

    before = opening_scenario().changed(changes=(Spread(factor=1.5),))
    space = st.session_state["workspace"] = Workspace(before.changed(changes=(Spread(factor=factor),)))
    st.session_state["wanted year"] = Job(year_for(before, space.year), "study", b"")
    drop_outdated_year()


@pytest.mark.parametrize(("factor", "goes_on"), [(1.5, True), (2.0, False)])
def test_a_year_is_dropped_only_if_its_inputs_have_changed(factor, goes_on):
    test = AppTest.from_function(page_with_a_year_under_way, default_timeout=60, args=(factor,)).run()
    assert not test.exception
    assert ("wanted year" in test.session_state) == goes_on
