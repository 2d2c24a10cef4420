from streamlit.testing.v1 import AppTest

from dsm_core import Bill
from tests.app.driver import App
from tests.studies.work import until
from tests.study_cases import tiny_scenario


def test_a_cancelled_year_says_so_and_resumes_and_a_slider_then_moves_it_without_a_search(store):
    app = App(scenario=tiny_scenario(days=366, bill=Bill(peak_charges=[{"per_kw": 20}])), wait=False)
    until(lambda: app.run().scenario.day_result)
    assert "Working out the year was cancelled" in app.press("Cancel").run().said("info")
    assert not app.test.get("progress")
    before = app.press("Continue").settle().space.earlier_year
    kept = set(store.folder.parent.glob("studies/*/*"))
    after = app.set("slider", "Price spread, % of today's", 200).settle().space.earlier_year
    assert after.saving_eur > before.saving_eur
    assert set(store.folder.parent.glob("studies/*/*")) == kept
    assert app.press("Take all back").settle().space.earlier_year == before


def page_whose_year_ends_while_it_is_drawn():
    import streamlit as st

    from dsm_core.workers.jobs import Job
    from pages.widgets import tasks
    from pages.widgets.overview.standing import YearStanding
    from pages.widgets.overview.year import show_year
    from pages.widgets.workspace import Workspace
    from tests.app.driver import small_scenario

    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    st.session_state["workspace"] = Workspace(small_scenario())
    tasks.of_tab("year").job = Job("year", "study", b"", state="done")
    show_year(YearStanding("year", is_final=st.session_state["runs"] > 1, task=tasks.of_tab("year")))


def test_a_year_that_ends_while_the_page_is_drawn_does_not_stay_provisional():
    test = AppTest.from_function(page_whose_year_ends_while_it_is_drawn, default_timeout=60).run()
    assert not test.exception
    assert test.session_state["runs"] == 2
