"""The result pages on a plant with shifts."""

import pytest

from tests.app.driver import App
from tests.study_cases import day_number, shift_scenario

TABS = ["Power and buffer", "Stages", "Energy in each furnace", "Corridor", "Melt plan", "Energy to buy"]


def test_a_week_has_one_saving_on_every_page_and_reserve_goes_back_to_a_day():
    app = App("schedule", shift_scenario())
    app.set("selectbox", "Plan for", 7).settle()
    week = app.scenario.day_result
    assert (week.grid.days, app.figure("Saving")) == (7, round(week.saving_eur))
    for page in ("prices", "sensitivity", "backtest", "scenarios", "app.py"):
        assert app.open(page).figure("Saving in 7 days") == round(week.saving_eur)
    assert "365" not in app.said("caption")
    assert "a day at a time" in app.open("reserve").said("info")
    assert app.press("Plan the first day alone").settle().scenario.reserve_result.day.grid.days == 1


def test_a_week_past_the_prices_says_how_many_days_fit():
    app = App("schedule", shift_scenario(date=day_number(10), days=7))
    assert "Plan at most 4" in app.said("error")
    assert app.set("selectbox", "Plan for", 1).settle().scenario.day_result


@pytest.mark.parametrize(
    ("page", "key", "tabs"),
    [
        ("schedule", "schedule tabs", TABS),
        ("reserve", "reserve tabs", ["Bids", "At other rewards", "If a call comes", "Details"]),
    ],
)
def test_every_view_opens_on_a_day_off(page, key, tabs):
    app = App(page, shift_scenario(date=day_number(5)))
    for tab in tabs:
        assert not app.tab(key, tab).test.error
    assert app.figure("Saving this day") == 0


def test_a_backtest_counts_working_days():
    app = App("backtest", shift_scenario(7)).press("Run").settle()
    assert "Over 5 working days" in app.html
    assert app.figure("A working day, on average") == pytest.approx(app.figure("Saving") / 5, abs=1)
