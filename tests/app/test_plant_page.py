import pytest

from dsm_core.clock import DayGrid
from dsm_core.plant import plant_from_dict, plant_to_dict, plant_to_toml, sample_plant
from dsm_core.plant.on_grid import cast_t
from pages.widgets.plant.furnace_form import with_cold_start
from pages.widgets.plant.plant_draft import with_value
from pages.widgets.plant.week_draft import without_shifts
from pages.widgets.rows import with_edits
from tests.app.driver import App, small_scenario

SMALL = plant_to_dict(sample_plant("small"))
TWO_SHIFT = plant_to_dict(sample_plant("two_shift"))


def test_a_smaller_buffer_costs_more_and_survives_a_page_change():
    app = App("plant")
    before = app.scenario.day_result
    app.type("Most it holds, t", 13).settle()
    assert app.scenario.day_result.cost_eur > before.cost_eur
    assert app.figure("Saving this day") == round(app.scenario.day_result.saving_eur)
    assert app.open("prices").open("plant").number("Most it holds, t") == 13


def test_another_session_does_not_see_the_change():
    App("plant").type("Most it holds, t", 13)
    assert App("plant").number("Most it holds, t") == 16


def test_a_problem_is_shown_in_place_and_hides_all_results_until_undone():
    app = App("plant").type("Least it must hold, t", 20)
    assert "“Least it must hold”" in app.test.tabs[0].error[0].value
    assert app.number("Least it must hold, t") == 20
    assert not app.open("schedule").charts
    app.open("plant").press("Undo the faulty edits")
    assert not app.test.error
    assert app.number("Least it must hold, t") == 3


def test_fitting_melts_mends_a_plant_that_casts_more_than_it_melts():
    hungry = with_value(SMALL, ("lines", 0, "casting"), [{"from": "00:00", "t_per_hour": 2.3}])
    app = App("plant", small_scenario(plant=plant_from_dict(hungry)))
    assert app.test.error
    app.press("Fit melts to casting").settle()
    assert not app.test.error
    assert sum(furnace.melts for furnace in app.scenario.plant.furnaces) > 10


def test_a_plant_file_is_uploaded_and_a_bad_one_changes_nothing():
    app = App("plant").upload("plant file", "bad.toml", b"format = one")
    assert "not valid TOML" in app.said("error")
    assert app.scenario.plant == sample_plant("small")
    renamed = plant_from_dict(SMALL | {"name": "Gießerei"})
    assert app.upload("plant file", "good.toml", plant_to_toml(renamed).encode()).scenario.plant == renamed


def test_a_limit_can_be_set_and_cleared_and_text_is_refused():
    app, label = App("plant"), "Most power of all furnaces, kW"
    assert app.set("text_input", label, "2300").scenario.plant.max_kw == 2300
    assert "is no number" in app.type(label, "2 MW").said("warning")
    assert app.set("text_input", label, "").scenario.plant.max_kw is None


def test_recipes_are_copied_and_their_stages_given_rules():
    app = App("plant").press("Add a copy of this recipe").set("toggle", "Charge-melting corridor", True)
    app.type("Splash: at start, kWh", 300).type("Heat loss, kW", 70)
    first, second = app.scenario.plant.recipes
    assert first.stages[1].corridor is None
    assert (first.stages[1].loss_kw, second.stages[1].loss_kw) == (60, 70)
    assert second.stages[1].corridor.splash_kwh == 300
    assert app.press("Move later").scenario.plant.recipes[1].stages[2].name == "melting"


def test_furnaces_follow_a_renamed_line_unit_recipe_and_stage():
    plant = with_value(SMALL, ("lines", 0, "name"), "North")
    plant = with_value(plant, ("power_units",), [{"name": "T1", "max_kw": 2400}])
    plant = with_value(plant, ("recipes", 0, "name"), "GJS")
    plant = with_value(plant, ("recipes", 0, "stages", 2, "name"), "lab")
    furnace = plant_from_dict(plant).furnaces[0]
    assert (furnace.line, furnace.power_unit, furnace.recipe, furnace.start_stage) == (
        "North",
        "T1",
        "GJS",
        "lab",
    )


def test_a_stage_of_another_kind_loses_the_old_kinds_values():
    plant = with_value(SMALL, ("recipes", 0, "stages", 1, "kind"), "time")
    assert plant["recipes"][0]["stages"][1] == {
        "name": "melting",
        "kind": "time",
        "max_minutes": 120,
        "loss_kw": 60,
    }


def test_table_edits_keep_hidden_keys_and_zeros_and_drop_emptied_cells():
    rows = [{"a": 1, "b": 2, "hidden": {"x": 1}}, {"a": 3}]
    edits = {"edited_rows": {0: {"a": 0, "b": None}}, "deleted_rows": [1], "added_rows": [{"a": 5}]}
    assert with_edits(rows, edits) == [{"a": 0, "hidden": {"x": 1}}, {"a": 5}]


def test_a_repeating_day_becomes_a_working_week_and_back():
    app, label = App("plant", wait=False), "The plant works in shifts"
    week = app.set("toggle", label, True).scenario.plant
    grid = DayGrid(app.scenario.date, week.timezone, 5)
    small = sample_plant("small")
    assert cast_t(week, week.lines[0], grid) == pytest.approx(cast_t(small, small.lines[0], grid))
    assert app.set("toggle", label, False).scenario.plant == small
    app.set("toggle", label, True).set("text_input", "Closed on the public holidays of", "Narnia")
    assert "DK or DE-BY" in app.said("error")
    assert (
        app.set("text_input", "Closed on the public holidays of", "DK").scenario.plant.holiday_country == "DK"
    )


def test_without_shifts_a_line_casts_as_on_its_busiest_day():
    plant = plant_from_dict(without_shifts(TWO_SHIFT))
    assert [(rate.start, rate.t_per_hour) for rate in plant.lines[0].casting] == [
        ("00:00", 0),
        ("07:00", 4),
        ("12:00", 0),
        ("12:30", 4),
        ("21:30", 0),
    ]


def test_cold_starts_and_stages_follow_a_renamed_recipe_and_crew():
    data = with_value(TWO_SHIFT, ("recipes", 1, "name"), "first heat")
    plant = plant_from_dict(with_value(data, ("crews",), [{"name": "crane", "count": 1}]))
    assert (plant.furnaces[0].cold_start.recipe, plant.recipes[0].stages[0].crew) == ("first heat", "crane")
    assert plant_from_dict(with_value(data, ("crews",), [])).recipes[0].stages[0].crew is None


def test_the_two_cells_of_a_cold_start_are_filled_and_emptied_together():
    furnace = with_cold_start({"recipe": "iron", "cold recipe": "cold iron"})
    assert furnace == {"recipe": "iron", "cold_start": {"after_minutes": 240, "recipe": "cold iron"}}
    assert with_cold_start(furnace | {"cold after_minutes": 240}) == {"recipe": "iron"}
