"""Meter files, melt logs and tonnes by date, on the Guided start and the Plant page."""

import datetime as dt

import pytest

from dsm_core.history.recipes import with_energy_times
from dsm_core.history.synthetic import synthetic_site
from dsm_core.plant import sample_plant
from dsm_core.schedule.stock import least_kwh
from dsm_core.studies import sample_scenario
from tests.app.driver import App
from tests.history.files import log_file, meter_file
from tests.study_cases import tiny_scenario

PLANT = sample_plant("two_shift")
SITE = synthetic_site(PLANT, dt.date(2025, 7, 7), 35)


def test_the_guided_start_asks_only_what_the_meter_cannot_tell():
    app = App("start", tiny_scenario(), wait=False).upload(
        "start meter file", "site.csv", meter_file(SITE.site)
    )
    assert "meter file is not in use yet" in app.press("Work out my year").said("warning")
    app.set("selectbox", "It measures", "The whole site, with the melt shop")
    answers = app.space.guided.answers
    assert (answers.start_hour, answers.shifts, answers.days, answers.closed_weeks) == (
        5,
        2,
        "mon-fri",
        (29, 30),
    )
    assert (answers.supply_kw, answers.tonnes_a_day) == pytest.approx((4000, 48), rel=0.08)
    assert len(answers.missing()) == 3
    answers = app.upload("start meter file", "log.csv", log_file(SITE.log)).space.guided.answers
    assert answers.missing() == ["the size of the pouring furnace"]
    assert (answers.furnaces, answers.furnace_t, answers.kwh_per_t) == pytest.approx((2, 6, 580), rel=0.03)
    assert app.press("Go on without a meter").space.guided.bill.site_load is None


def test_a_log_gives_the_recipe_with_one_click_and_the_tonnes_by_date():
    scenario = sample_scenario("two_shift").changed(plant=with_energy_times(PLANT, 0.8))
    app = App("plant", scenario, wait=False).upload("melt_log file", "log.csv", log_file(SITE.log))
    assert f"{len(SITE.log.heats)} heats from 2025-07-07" in app.html and "More for a cold start" in app.html
    recipe = app.press("Use it in the recipes").scenario.plant.recipes[0]
    assert least_kwh(recipe) == pytest.approx(least_kwh(PLANT.recipes[0]), rel=0.02)
    periods = app.upload("production file", "log.csv", log_file(SITE.log)).scenario.plant.lines[0].production
    assert sum(period.tonnes for period in periods) == 6 * len(SITE.log.heats)
    assert not app.press("Remove the tonnes by date").scenario.plant.lines[0].production
