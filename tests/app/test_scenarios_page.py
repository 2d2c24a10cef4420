import errno
import json

from dsm_core.studies import scenario_bytes
from tests.app.driver import App, small_scenario


def save_as(app, name):
    return app.set("text_input", "Name", name).press("Save")


def test_save_change_compare_and_reopen(store):
    app = save_as(App("scenarios"), "Today")
    saving = app.figure("Saving this day")
    app.open("plant").type("Most it holds, t", 13).open("scenarios")
    assert "Line A: buffer maximum, t" in app.html
    assert "Current inputs" in app.html
    assert "Today" in app.charts[0]
    app.press("Open").press("Go back")
    assert app.scenario.plant.lines[0].buffer_max_t == 13
    app.press("Open").press("Save them and go on")
    assert store.open(store.find("Today (2)")).plant.lines[0].buffer_max_t == 13
    assert app.figure("Saving this day") == saving
    assert app.scenario == store.open(store.find("Today"))


def test_duplicate_and_delete(store):
    app = save_as(App("scenarios"), "Today").press("Duplicate")
    assert {saved.name for saved in store.entries()} == {"Today", "Today (2)"}
    assert "the inputs are the same" in app.said("caption")
    app.press("Delete for good")
    assert len(store.entries()) == 1


def test_a_saved_scenario_is_replaced_only_when_the_user_says_so(store):
    store.save(small_scenario(name="Today", solver="scip"))
    app = save_as(App("scenarios"), "Today")
    assert "already" in app.said("warning")
    assert store.open(store.find("Today")).solver == "scip"
    app.press("Replace it")
    assert store.open(store.find("Today")).solver == "highs"


def test_a_scenario_saved_before_its_answer_gets_it_later(store):
    app = App("scenarios", small_scenario(name="Early"))
    unsolved = app.scenario.with_results(None)
    app.space.scenario, app.space.saved = unsolved, (store.save(unsolved), unsolved)
    app.settle()
    assert store.open(store.find("Early")).day_result == app.scenario.day_result is not None


def test_a_full_disk_gives_a_message_and_loses_nothing(store, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    app = save_as(App("scenarios"), "First")
    monkeypatch.setattr("os.fsync", full)
    assert "No space left" in save_as(app, "Second").said("error")
    assert app.scenario.name == "Second"
    assert [saved.name for saved in store.entries()] == ["First"]


def test_a_damaged_file_is_listed_and_spoils_no_other(store):
    store.save(small_scenario(name="Good"))
    (store.folder / "cut.json").write_bytes(scenario_bytes(small_scenario())[:500])
    app = App("scenarios")
    assert "damaged or cut short" in app.said("caption")
    assert sorted(button.disabled for button in app.test.button if button.label == "Open") == [False, True]


def test_an_upload_with_damaged_results_gives_its_inputs(store):
    data = App("scenarios").scenario.changed(name="Sent").to_json()
    data["day_result"]["furnaces"]["F1"]["power_kw"][5] = 1e6
    app = App("scenarios").upload("scenario file", "sent.json", json.dumps(data).encode())
    assert "opened without the results" in app.said("error")
    assert app.scenario.name == "Sent"
    assert "no scenario file" in app.upload("scenario file", "other.json", b"[]").said("error")
