import re

import pytest
from playwright.sync_api import expect, sync_playwright

from dsm_core.day_ahead import schedule_day
from dsm_core.plant import plant_from_dict, plant_to_dict, sample_plant
from dsm_core.prices import read_prices
from pages.widgets.frame import MENU
from pages.widgets.plant.plant_draft import with_value
from tests.app.browser import PATIENCE_MS, Visitor, chromium_path, served

PRICES = "\n".join(
    ["time;price", *(f"14.03.2025 {h:02}:00;{150 if 8 <= h < 16 else 40 + h},5" for h in range(24))]
)
NAME = "<b>x</b> =1+1 ../x **y** :smile:"


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        with served(tmp_path_factory.mktemp("app")) as url:
            yield lambda: Visitor(browser, url)
            browser.close()


def expect_saving(visitor, buffer_t):
    plant = plant_from_dict(
        with_value(plant_to_dict(sample_plant("small")), ("lines", 0, "buffer_max_t"), buffer_t)
    )
    series = read_prices(PRICES.encode())
    day = schedule_day(plant, series.day(series.dates(plant.timezone)[0], plant.timezone))
    expect(visitor.saving).to_have_text(f"{day.saving_eur:,.0f} EUR", timeout=PATIENCE_MS)
    return day


def test_from_opening_the_app_to_the_report(visit):
    user = visit()
    page = user.page
    page.goto(user.url)
    user.sees(re.compile(r"saves [\d,]+ EUR against today's practice"))
    page.locator(".js-plotly-plot .scatterlayer path").first.wait_for(state="attached")

    user.go("Plant")
    user.choose("Effort", "Quick")
    user.press("Open a plant")
    user.press("Small foundry")
    expect(page.locator(".tags")).to_contain_text("Small foundry", timeout=PATIENCE_MS)
    page.keyboard.press("Escape")
    user.go("Prices")
    page.locator("input[type=file]").set_input_files(
        {"name": "march.csv", "mimeType": "text/csv", "buffer": PRICES.encode()}
    )
    user.sees("Fri 14 Mar 2025")
    first = expect_saving(user, 16)

    user.go("Scenarios")
    user.type("Name", NAME)
    user.press("Save")
    user.sees("Saved with its results.")
    user.go("Plant")
    user.type("Most it holds, t", "24")
    second = expect_saving(user, 24)
    assert second.cost_eur < first.cost_eur
    assert round(second.saving_eur) != round(first.saving_eur)

    user.go("Reserve")
    user.sees("Working out the reserve")
    user.choose("Market", "DK2 hourly reserve, 2016 (no longer sold)")
    user.sees(re.compile(r"By promising to use less power, up to [\d.]+ MW"))
    user.sees("Up to date")
    user.tab("If a call comes")
    user.sees(re.compile(r"line A can drop [\d.]+ MW until"))

    user.go("Scenarios")
    user.type("Name", "Bigger buffer")
    user.press("Save")
    user.sees("Saved with its results.")
    page.reload()
    expect(user.field("Name")).to_have_value("Bigger buffer", timeout=PATIENCE_MS)
    expect(user.field("Effort")).to_have_value("Quick")
    user.sees("Line A: buffer maximum, t")
    expect(page.get_by_role("columnheader", name=NAME, exact=True).first).to_be_visible()
    expect(
        page.locator("strong").get_by_text(re.compile(r"<b>x</b> =1\+1 \.\./x \*\*y\*\* :.?smile:"))
    ).to_be_visible()
    expect(page.locator(".legendtext").get_by_text(NAME).first).to_be_visible(timeout=PATIENCE_MS)

    user.go("Overview")
    report = user.download("Report for management")
    assert report.suggested_filename == "Bigger-buffer-2025-03-14-report.html"
    assert "Small foundry" in report.path().read_text(encoding="utf-8")
    assert [url for url in user.requests if not url.startswith((user.url, "data:", "blob:"))] == []

    colleague = visit()
    colleague.page.goto(f"{user.url}/scenarios")
    colleague.sees("Bigger buffer")
    expect(colleague.page.locator(".tags")).to_contain_text("Reference foundry")
    for visitor in (user, colleague):
        visitor.page.close()


def test_every_page_opens_from_a_cold_link(visit):
    visitor = visit()
    for title in reversed(MENU):
        visitor.page.goto(f"{visitor.url}/{'' if title == 'Overview' else title.lower()}")
        visitor.is_on(title)
        expect(visitor.page.locator(".st-key-menu a")).to_have_count(len(MENU), timeout=PATIENCE_MS)
    visitor.page.close()


def test_a_cell_of_a_table_is_edited_and_its_problem_shown(visit):
    visitor = visit()
    visitor.page.goto(f"{visitor.url}/plant")
    visitor.is_on("Plant")
    visitor.tab("Power")
    table = visitor.page.get_by_test_id("stDataFrame").filter(visible=True).first
    for typed, said in (("0", "“Most power” must be above 0"), ("5500", "5.5 MW")):
        table.dblclick(position={"x": table.bounding_box()["width"] - 60, "y": 50}, delay=100)
        cell = visitor.page.locator("#portal input")
        cell.fill(typed)
        cell.press("Enter")
        visitor.sees(said)
        visitor.rests()
    visitor.page.close()
