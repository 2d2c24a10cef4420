import pytest

from pages.widgets import tasks
from tests.app.driver import App
from tests.study_cases import day_number, tiny_scenario


@pytest.mark.parametrize("page", ["sensitivity", "backtest"])
def test_a_cold_link_opens_the_page_and_says_how_long_a_run_takes(page):
    test = App(page, tiny_scenario(), wait=False).test  # the session's first run is this page
    assert test.title[0].value == page.capitalize()
    assert any("This takes about" in caption.value for caption in test.caption)


def test_a_backtest_runs_lists_its_skipped_day_and_is_marked_when_an_input_changes():
    app = App("backtest", tiny_scenario(days=3, missing=[1]))
    app.press("Run").settle()
    assert "Over 2 days from 2024-10-14 to 2024-10-16" in app.html
    assert "There are no prices for 2024-10-15" in app.html
    assert len(app.charts) == 2  # no contract was given
    assert app.figure("Saving") > 0
    assert "Out of date" not in app.open("prices").open("backtest").said("warning")
    assert "Out of date" in app.set("date_input", "To", day_number(0)).said("warning")
    assert "Up to date" not in app.said("markdown")
    assert "outside the prices" in app.set("date_input", "To", day_number(9)).said("error")
    assert app.widget("button", "Run").disabled


def test_a_cancelled_backtest_resumes():
    app = App("backtest", tiny_scenario())
    app.press("Run")
    tasks._lasting("0" * 32, "backtest").cancel()
    assert "Cancelled" in app.run().said("info")
    assert "Over 14 days" in app.press("Resume").settle().html


def test_a_sweep_marks_a_point_without_a_result_and_opens_another_as_a_scenario():
    app = App("sensitivity", tiny_scenario())
    assert "no list of values" in app.set("text_input", "Pouring furnace, t", "big").said("error")
    app.set("text_input", "Pouring furnace, t", "5, 7, 16").set("selectbox", "And also", "price_spread")
    app.set("text_input", "Price spread, % of today's", "100, 200").press("Run").settle()
    assert len(app.charts) == 2
    assert "buffer_start_t is 6" in app.said("caption")
    assert "Peak power, MW" in app.set("selectbox", "Show", "peak_mw").charts[0]
    app.set("selectbox", "Look closer at", "Pouring furnace 16 t, Price spread 200 % of today's")
    app.press("Open as a scenario")
    assert app.scenario.plant.lines[0].buffer_max_t == 16
    assert app.scenario.day_result.prices == app.scenario.day_prices() != tiny_scenario().day_prices()


def test_the_papers_sweep_and_the_tornado():
    app = App("sensitivity", tiny_scenario())
    app.press("Use the paper's sweep: reward and block length").press("Run").settle()
    assert [header.value for header in app.test.header][:2] == [
        "Bids over the day",
        "Minimum price by reward",
    ]
    app.set("selectbox", "Question", "tornado").press("Run").settle()
    assert "matters most" in app.html
    assert len(app.charts) == 1
