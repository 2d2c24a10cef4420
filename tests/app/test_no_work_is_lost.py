"""What is typed is read as it was meant, can be taken back, and survives a restart."""

import datetime as dt
import json

import pytest

from dsm_core.plant import plant_to_toml, sample_plant
from dsm_core.studies.scenario.drafts import Drafts
from dsm_core.studies.scenario.fix import day_or_refusal
from dsm_core.studies.start.examples import opening_scenario
from dsm_core.studies.what_ifs.plant import casting
from pages.widgets import remembered
from tests.app.driver import App
from tests.studies.work import until
from tests.study_cases import shift_scenario, tiny_scenario

BROWSER = "0" * 32


def restarted(app, page):
    """The app as a new server finds it."""
    until(lambda: not remembered._unwritten and Drafts().tabs(BROWSER))
    until(lambda: Drafts().take(BROWSER, Drafts().tabs(BROWSER)[0]) == app.space.to_draft())
    remembered._spaces.clear()
    again = App(page, tiny_scenario(), wait=False)
    again.test.session_state["workspace"] = remembered.last_changed(BROWSER)
    return again.run()


def edit_table(app, key, **edits):
    version = app.test.session_state[f"rows {key}"]["version"]
    states = app.test._tree.get_widget_states()
    editor = next(table for table in app.test.dataframe if table.proto.id.endswith(f"{key} {version}"))
    value = json.dumps({"edited_rows": {}, "added_rows": [], "deleted_rows": []} | edits)
    states.widgets.add(id=editor.proto.id, string_value=value)
    app.test._run(states)
    assert not app.test.exception
    return app


def test_a_decimal_comma_is_read_and_thousands_are_asked_about():
    app = App("bill", tiny_scenario(), wait=False).type("Peak charge, EUR/kW", "11,5")
    assert app.scenario.bill.peak_charges[0].per_kw == 11.5
    assert "What does “1.200” mean?" in app.type("Other load, kW", "1.200").said("warning")
    assert app.scenario.bill.other_load_kw == 0
    assert app.press("1 200").scenario.bill.other_load_kw == 1200
    assert "What does" not in app.said("warning")


def test_a_table_reads_numbers_in_the_same_way():
    app = edit_table(
        App("plant", tiny_scenario(), wait=False), "power units", edited_rows={0: {"max_kw": "2.500"}}
    )
    assert app.press("2 500").scenario.plant.power_units[0].max_kw == 2500
    edit_table(app, "power units", edited_rows={0: {"max_kw": "2400,5"}})
    assert app.scenario.plant.power_units[0].max_kw == 2400.5


def test_a_new_currency_counts_only_with_its_own_rate():
    app = App("bill", tiny_scenario(), wait=False).type("Currency", "sek").type("SEK for one euro", "11,5")
    app.type("Currency", "DKK")
    assert (app.scenario.bill.currency, app.widget("text_input", "DKK for one euro").value) == ("SEK", "")
    bill = app.type("DKK for one euro", "7,46").scenario.bill
    assert (bill.currency, bill.per_eur) == ("DKK", 7.46)


def test_a_bill_typed_over_the_examples_stays_when_a_plant_is_opened():
    app = (
        App("bill", opening_scenario(), wait=False).type("Peak charge, EUR/kW", 95).open("plant", wait=False)
    )
    app.upload("plant file", "own.toml", plant_to_toml(sample_plant("small")).encode())
    assert app.scenario.bill.peak_charges[0].per_kw == 95


@pytest.mark.parametrize(
    ("page", "button"),
    [
        ("plant", "Small foundry: 2 furnaces"),
        ("bill", "Use the made-up sample"),
        ("bill", "Plan without a bill"),
    ],
)
def test_what_a_button_replaces_comes_back_with_undo(page, button):
    app = App("bill", tiny_scenario(), wait=False).type("Other load, kW", 70).open(page, wait=False)
    before = app.scenario
    assert not app.press(button).space.is_as(before)
    assert app.press("Undo").space.is_as(before)
    assert app.press("Undo the last edit").space.is_as(tiny_scenario())


def test_shifts_come_back_after_an_edit_and_a_restart():
    scenario, label = tiny_scenario().changed(plant=sample_plant("two_shift")), "The plant works in shifts"
    app = App("plant", scenario, wait=False).set("toggle", label, False).type("Most it holds, t", 25)
    plant = restarted(app, "plant").set("toggle", label, True).scenario.plant
    line = scenario.plant.lines[0].model_copy(update={"buffer_max_t": 25})
    assert plant == scenario.plant.model_copy(update={"lines": (line,)})


def test_a_new_furnace_goes_cold_like_the_others():
    app = App("plant", tiny_scenario().changed(plant=sample_plant("two_shift")), wait=False)
    columns = json.loads(
        next(table.proto.columns for table in app.test.dataframe if "furnaces" in table.proto.id)
    )
    new = {name: column["default"] for name, column in columns.items() if "default" in column}
    *_, old, added = edit_table(app, "furnaces", added_rows=[new]).scenario.plant.furnaces
    assert (added.name, added.cold_start) == ("F3", old.cold_start)


def test_an_answer_about_a_meter_file_holds_when_it_is_read_another_way():
    content = "\n".join(
        ["time,kW", *(f"2024-10-14 {hour:02}:00,{100 + hour}" for hour in range(24))]
    ).encode()
    app = App("bill", tiny_scenario(), wait=False).upload("site_load file", "load.csv", content)
    app.set("selectbox", "Covers", "The whole site, with the melt shop")
    app.set("toggle", "It includes the melt shop", False).set("selectbox", "Decimal mark", "point")
    assert app.scenario.bill.site_load and not app.scenario.bill.includes_melt_shop


def test_all_that_was_typed_survives_a_restart():
    app = App("start", tiny_scenario(), wait=False).type("Tonnes a day", 12)
    app.open("improvements", wait=False).type("Cost once, EUR", "50 000")
    app.open("sensitivity", wait=False).type("Pouring furnace, t", "9, 11")
    app.open("backtest", wait=False).set("date_input", "To", dt.date(2024, 10, 20))
    app.open("plant", wait=False).type("Most it holds, t", 11).type("Least it must hold, t", 99)
    again = restarted(app, "improvements")
    assert again.space.is_as(app.scenario) and again.space.has_unsaved_edits
    assert (again.space.plant_draft, again.space.guided) == (app.space.plant_draft, app.space.guided)
    assert again.number("Cost once, EUR") == 50_000
    assert again.open("sensitivity", wait=False).widget("text_input", "Pouring furnace, t").value == "9, 11"
    assert again.open("backtest", wait=False).widget("date_input", "To").value == dt.date(2024, 10, 20)
    assert remembered.recall(BROWSER, "another") is None


def test_too_many_tonnes_are_refused_in_plain_words_with_an_offer_to_cast_less():
    scenario = shift_scenario()
    refusal = day_or_refusal(casting(scenario.plant, 900), scenario.day_prices(), effort="quick")
    assert " = " not in refusal.problem
    assert refusal.fixes[0].words.startswith("Cast ")
    assert (
        refusal.fixes[0].plant.lines[0].casting[0].t_per_hour > scenario.plant.lines[0].casting[0].t_per_hour
    )


def test_a_file_of_rewards_is_read_again_for_a_market_of_the_other_direction():
    rows = ["time,Up (EUR/MW),Down (EUR/MW)", *(f"2024-10-14 {hour:02}:00,30,2" for hour in range(24))]
    app = App("reserve", tiny_scenario(), wait=False).set("selectbox", "Market", "fcr-d-up")
    app.upload("rewards file", "rewards.csv", "\n".join(rows).encode())
    assert set(app.scenario.rewards.price_eur_mwh) == {30}
    assert set(app.set("selectbox", "Market", "fcr-d-down").scenario.rewards.price_eur_mwh) == {2}


def test_prices_that_name_no_time_zone_follow_the_plants_clock():
    rows = (f"2025-03-{day} {hour:02}:00,{40 + hour}" for day in (13, 14, 15) for hour in range(24))
    app = App("prices", tiny_scenario(), wait=False).upload(
        "prices file", "own.csv", "\n".join(rows).encode()
    )
    app.open("plant", wait=False).set("selectbox", "Time zone", "Europe/Helsinki")
    assert app.scenario.day_prices(dt.date(2025, 3, 14)).price_eur_mwh == tuple(range(40, 64))
