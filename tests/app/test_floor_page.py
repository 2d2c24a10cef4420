import pytest

from dsm_core import Bill, schedule_day
from dsm_core.exports.daily import save_running
from dsm_core.floor import PlanFolder, RunningPlan
from dsm_core.paths import data_dir
from dsm_core.prices import PriceSeries
from dsm_core.studies import Scenario
from tests.app.driver import App
from tests.floor.days import tiny_day
from tests.studies.work import until


@pytest.fixture
def folder():
    return PlanFolder(data_dir() / "running")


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


def test_keeping_and_passing_the_peak_stand_side_by_side_and_either_can_be_run(folder):
    bill = Bill(peak_charges=[{"per_kw": 100, "minutes": 30, "paid_kw": 800}])
    day = schedule_day(tiny_day().plant, tiny_day().prices, bill=bill)
    save_running(folder, RunningPlan.of(day))
    app = App("floor", scenario())
    app.test.session_state[f"replan step {day.grid} 0"] = 10
    on(app, "Plan again").run()
    for nth in (0, 1):
        on(app, "Plan again").set("text_input", "Out of service, min", "180", nth=nth)
    on(app, "Plan again").press("Plan again")
    finish(app, "Plan again")
    assert "This plan keeps the paid peak. Passing it" in app.said("warning")
    on(app, "Plan again").press("Run this plan: pass the paid peak")
    assert folder.read(day.grid.date).plan.peak_kw > 801
    app.press("Take back the last change")
    assert folder.read(day.grid.date).plan.schedule == day.schedule
