import pytest

from dsm_core.floor import PlanFolder
from dsm_core.prices import PriceSeries
from dsm_core.studies import Scenario
from tests.app.driver import App
from tests.floor.days import tiny_day
from tests.studies.work import until


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path))
    return PlanFolder(tmp_path / "running")


def scenario():
    day = tiny_day()
    case = Scenario("Tiny", day.plant, PriceSeries.from_days([day.prices]), day.grid.date, effort="quick")
    return case.with_results(day)


def on(app, tab):  # AppTest forgets the open tab
    app.test.session_state["floor tabs"] = tab
    return app


def finish(app, tab):
    until(lambda: not on(app, tab).run().test.get("progress"), seconds=600, pause=0.3)


def test_trying_events_changes_nothing_until_the_plan_is_run(folder):
    app = App("floor", scenario())
    assert "Charge melt 1" in app.html
    on(app, "Plan again").run()
    on(app, "Plan again").set("text_input", "Out of service, min", "600")
    on(app, "Plan again").set("text_input", "Out of service, min", "600", nth=1)
    on(app, "Plan again").press("Plan again")
    finish(app, "Plan again")
    assert app.figure("Casting lost") > 0
    assert "Casting on A stops from" in app.said("warning")
    assert folder.dates() == []
    on(app, "Plan again").set("text_input", "Buffer, t", "99")
    assert "Casting on A stops" not in app.said("warning")  # an answer to other events is not shown


def test_the_running_plan_stays_whatever_is_explored_and_the_next_day_goes_on_from_it(folder):
    App("floor", scenario()).press("Run the schedule")
    [monday] = folder.dates()
    app = App("floor", scenario().with_what_ifs(price_spread=0))
    assert app.figure("Planned saving") == round(tiny_day().saving_eur)
    on(app, "Next day").run()
    on(app, "Next day").press("Plan Tuesday and run it")
    finish(app, "Next day")
    tuesday = folder.read(folder.dates()[1])
    assert tuesday.plan.first_state == folder.read(monday).plan.last_state
    assert len(set(tuesday.plan.price_eur_mwh)) > 1  # the what-if is left out
    assert "Planned on a forecast" in app.said("warning")
