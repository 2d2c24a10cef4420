import re

import pytest
from playwright.sync_api import sync_playwright

from dsm_core import exports
from dsm_core.day_ahead import schedule_day
from dsm_core.reserve import schedule_reserve
from dsm_core.studies import Backtest, Runner, Sweep, run_backtest, run_sweep
from tests.app.browser import chromium_path
from tests.plants import furnace, heat, line, make_plant, tap, wait
from tests.study_cases import MONDAY, day_number, tiny_scenario

NAME = "</script><b>x</b>"


@pytest.fixture
def report(tmp_path):
    plant = make_plant([wait(NAME), heat(), tap()], [furnace(NAME, line=NAME)], [line(NAME)], name=NAME)
    scenario, runner = tiny_scenario(missing=[1], plant=plant), Runner(workers=1, folder=tmp_path)
    day = schedule_day(plant, scenario.day_prices())
    studies = [
        run_backtest(Backtest(scenario, MONDAY, day_number(2)), runner),
        run_sweep(Sweep(scenario, {"reward": [5, 50], "buffer": [1, 1000]}), runner),
    ]
    html = exports.html_report(day, schedule_reserve(day, scenario.reserve), name=NAME, studies=studies)
    (tmp_path / "report.html").write_text(html, encoding="utf-8")
    return tmp_path / "report.html"


def test_the_report_draws_every_chart_offline_keeps_names_as_text_and_fits_the_paper(report):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        page, requests, errors = browser.new_context(offline=True).new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(report.as_uri(), timeout=120_000)
        page.wait_for_function(
            "() => [...document.querySelectorAll('figure')].every(f => f.querySelector('svg'))"
        )
        assert (requests, errors) == ([report.as_uri()], [])
        assert page.locator("figure").count() == 11
        assert page.locator("h1").inner_text() == NAME
        assert NAME in page.locator(".legendtext").all_text_contents()
        assert page.locator("b", has_text=re.compile("^x$")).count() == 0
        assert "no prices for 2024-10-15" in page.inner_text("body")
        page.emulate_media(media="print")
        assert page.evaluate("() => document.body.scrollWidth") <= (210 - 2 * 12) / 25.4 * 96
