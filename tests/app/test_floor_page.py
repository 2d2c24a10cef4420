from dsm_core.prices import PriceSeries
from dsm_core.studies import Scenario
from tests.app.driver import App
from tests.floor.days import tiny_day
from tests.studies.work import until


def test_a_shift_leader_reads_the_sheet_and_plans_again():
    day = tiny_day()
    scenario = Scenario("Tiny", day.plant, PriceSeries.from_days([day.prices]), day.grid.date, effort="quick")
    app = App("floor", scenario.with_results(day))
    assert "Charge melt 1" in app.html

    def on_tab():  # AppTest forgets the open tab
        app.test.session_state["floor tabs"] = "Plan again"
        return app

    on_tab().run()
    on_tab().set("text_input", "Out of service, min", "600")
    on_tab().set("text_input", "Out of service, min", "600", nth=1)
    on_tab().press("Plan again")
    until(lambda: not on_tab().run().test.get("progress"), seconds=600, pause=0.3)
    assert app.figure("Casting lost") > 0
    assert "Casting on A stops from" in app.said("warning")
    on_tab().set("text_input", "Buffer, t", "99")
    assert "Casting on A stops" not in app.said("warning")  # an answer to other events is not shown
