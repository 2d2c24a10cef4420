from dsm_core.studies.scenario.drafts import Drafts
from pages.widgets import remembered
from tests.app.driver import App
from tests.studies.work import until
from tests.study_cases import tiny_scenario

ANSWERS = {
    "Melting furnaces": 1,
    "Each melts, t": 6,
    "Pouring furnace holds, t": 18,
    "Power of a supply, kW": 4,
    "Tonnes a day": 12,
}


def test_a_slip_is_pointed_out_without_red_and_a_refused_price_file_is_not_replaced():
    app = App("start", tiny_scenario())
    assert "Still needed" in app.press("Work out my year").said("warning")
    for label, value in ANSWERS.items():
        app.set("number_input", label, value)
    assert "The power of a supply is 4 kW" in app.said("info")
    assert not app.test.error
    app.upload("start prices file", "notes.csv", b"no prices here")
    assert "price file is not in use" in app.press("Work out my year").said("warning")
    assert app.scenario.name == "Tiny"


def test_unsaved_inputs_survive_a_restart():
    app = App("start", tiny_scenario()).set("number_input", "Tonnes a day", 12).open("plant")
    app.set("number_input", "Most it holds, t", 11).set("number_input", "Least it must hold, t", 99)
    until(lambda: (Drafts().take("0" * 32, None) or {}).get("plant_draft"))
    remembered._spaces.clear()
    found = remembered.recall("0" * 32, None)
    assert found.scenario == app.scenario.with_results(None)
    assert (found.plant_draft, found.guided) == (app.space.plant_draft, app.space.guided)
    assert found.has_unsaved_edits
    assert remembered.recall("0" * 32, "another") is None
