import datetime as dt

import psutil
import pytest

from dsm_core.day_ahead import schedule_day
from dsm_core.plant import plant_from_dict, plant_to_dict, sample_plant
from dsm_core.prices import DayPrices, PriceSeries
from dsm_core.studies import sample_scenario
from dsm_core.workers.jobs import app_pool
from pages.widgets.workspace import Workspace
from tests.app.driver import App, small_scenario
from tests.studies.work import until
from tests.study_cases import tiny_scenario


def test_the_overview_shows_the_figures_that_the_library_gives():
    app = App()
    assert "too few days of prices" in app.said("caption")
    app.set("toggle", "Sell reserve too", True).settle()
    day = schedule_day(app.scenario.plant, app.scenario.day_prices())
    assert app.figure("Saving") == round(day.saving_eur) > 0
    assert app.figure("Price paid") == pytest.approx(day.costs.efr_eur_mwh, abs=0.005)
    assert app.figure("Reserve gain") == round(app.scenario.reserve_result.net_gain_eur)
    assert app.figure("Saving a tonne") > 0
    assert "Synthetic plant" in app.html
    assert "Synthetic prices" in app.html
    assert len(app.charts) == 1


def test_a_slider_changes_the_scenario_and_is_put_back():
    app = App()
    before, saving = app.scenario, app.figure("Saving")
    assert app.set("slider", "Price spread, % of today's", 200).settle().figure("Saving") > 1.5 * saving
    app.set("slider", "Pouring furnace, t", 20)
    assert app.scenario.plant.lines[0].buffer_max_t == 20
    app.open("plant")
    assert app.number("Most it holds, t") == before.plant.lines[0].buffer_max_t
    assert Workspace.from_draft(app.space.to_draft(), "").is_as(app.scenario)
    assert app.press("Take all back").settle().scenario.day_result.cost_eur == before.day_result.cost_eur
    assert app.space.is_as(before)


def test_a_plant_without_a_plan_is_mended_by_one_button():
    scenario = tiny_scenario()
    app = App("schedule", scenario.changed(plant=scenario.plant.model_copy(update={"max_kw": 100})))
    assert "No schedule" in app.said("error")
    assert app.test.button("fix 0").label.startswith("Cast 17")
    assert app.test.button("fix 1").label.startswith("Allow the furnaces")
    app.test.button("fix 1").click()
    assert app.settle().scenario.day_result.plant.max_kw > 100


@pytest.mark.parametrize(
    ("tab", "charts", "tables"),
    [
        ("Power and buffer", 1, 0),
        ("Stages", 1, 0),
        ("Energy in each furnace", 1, 0),
        ("Melt plan", 0, 1),
        ("Energy to buy", 0, 1),
    ],
)
def test_each_view_of_the_schedule_opens(tab, charts, tables):
    app = App("schedule").tab("schedule tabs", tab)
    assert (len(app.charts), len(app.test.dataframe)) == (charts, tables)
    assert f"could save over {app.scenario.day_result.gap_eur:,.2f} EUR more" in app.said("markdown")


def test_the_corridor_is_drawn_for_a_furnace_of_the_chosen_line():
    app = App("schedule", small_scenario(plant=sample_plant("reference")))
    app.widget("selectbox", "Casting line").set_value("B")
    app.tab("schedule tabs", "Corridor")
    assert app.widget("selectbox", "Furnace").options == ["F5", "F6", "F7", "F8"]
    assert len(app.charts) == 1


def test_a_result_for_earlier_inputs_is_marked_and_not_offered_for_download():
    app = App("schedule")
    before = app.figure("Energy cost")
    app.set("date_input", "Day", dt.date(2016, 9, 16))
    assert "Out of date" in app.said("warning")
    assert "Up to date" not in app.said("markdown")
    assert not app.test.get("download_button")
    app.settle()
    assert "Out of date" not in app.said("warning")
    assert "Up to date" in app.said("markdown")
    assert app.figure("Energy cost") != before
    assert app.test.get("download_button")


def test_a_day_without_prices_shows_the_reason_and_no_figures():
    app = App("schedule")
    app.space.scenario = app.scenario.changed(date=dt.date(2020, 1, 1))
    assert "no prices for 2020-01-01" in app.run().said("error")
    assert not app.charts


def test_the_repeated_october_hour_stays_distinct():
    date = dt.date(2025, 10, 26)
    prices = PriceSeries.from_days([DayPrices.of(date, "Europe/Copenhagen", range(25))])
    app = App("schedule", small_scenario(prices=prices, date=date)).tab("schedule tabs", "Energy to buy")
    assert {"02:00", "02:00 (2nd)"} <= set(app.test.dataframe[0].value["From"])


def test_cancel_keeps_the_first_answer_and_a_killed_worker_keeps_the_inputs():
    scenario = sample_scenario().changed(effort="thorough")
    app = App("schedule", scenario, wait=False)
    until(lambda: app.run().charts, pause=0.3)
    assert "Provisional" in app.said("info")
    app.press("Cancel")
    assert not app.test.get("progress")
    assert app.figure("Saving") > 0

    app.press("Continue")
    job = app_pool().submit("test", ("day", scenario.day_key), "long", None)
    until(lambda: job.doing)
    psutil.Process(job.worker_pid).kill()
    assert "stopped from outside" in app.settle().said("error")
    assert app.widget("button", "Try again")
    assert app.scenario == scenario


def test_the_reserve_page_shows_bids_and_each_view():
    app = App("reserve")
    reserve = app.scenario.reserve_result
    assert app.figure("Revenue") == round(reserve.revenue_eur) > 0
    assert "the plant can shed" in app.said("caption")
    assert "keeps casting" in app.tab("reserve tabs", "If a call comes").html
    for tab, count in (("If a call comes", 1), ("At other rewards", 2), ("Details", 3)):
        assert len(app.tab("reserve tabs", tab).charts) == count


def test_another_reward_is_answered_without_a_solve():
    app = App("reserve").type("Reward, EUR/MW per hour", 10).type("Aggregator keeps, %", 0)
    before = app.figure("Revenue")
    app.type("Reward, EUR/MW per hour", 20).type("Aggregator keeps, %", 25)
    assert not app.test.get("progress") and "Out of date" not in app.said("warning")
    assert app.figure("Revenue") == pytest.approx(1.5 * before, rel=0.05)


def test_reserve_settings_reach_the_scenario_and_keep_the_schedule():
    app = App("reserve")
    day = app.scenario.day_result
    app.type("Reward, EUR/MW per hour", 25).set("toggle", "Melts may finish after midnight", False)
    app.set("selectbox", "Block length", 2.0).set("text_input", "Largest bid, MW", "")
    settings = app.scenario.reserve
    assert (settings.reward_eur_mw_h, settings.day_after) == (25, None)
    assert (settings.market.block_hours, settings.market.max_mw) == (2, None)
    assert app.scenario.day_result.schedule is day.schedule
    app.press("Cancel")


def test_bad_reserve_settings_get_a_plain_message():
    app = App("reserve").type("Chance of a call, %", 150)
    assert "from 0 to 1" in app.said("error")
    assert app.scenario.reserve.call_probability == 1 / 48
    assert "outside aggregator" in app.type("Most calls a day", 2).said("error")
    assert not app.charts


def test_names_stay_text():
    plant = plant_to_dict(sample_plant("small")) | {"name": "<b>x</b> **y**"}
    app = App("schedule", small_scenario(plant=plant_from_dict(plant)))
    assert "&lt;b&gt;x&lt;/b&gt; **y**" in app.html
    assert "<b>x" not in app.html
