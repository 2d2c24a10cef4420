import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from dsm_core.prices.synthetic import synthetic_year
from pages.widgets.shell import PAGES
from tests.app.browser import PATIENCE_MS, Visitor, chromium_path, served
from tests.conftest import SHARED

NAME = "<b>x</b> =1+1 ../x **y** :smile:"
VALUES = {
    "Name of the plant": NAME,
    "Melting furnaces": "1",
    "Each melts, t": "8",
    "Pouring furnace holds, t": "24",
    "Power of a supply, kW": "2500",
    "Tonnes a day": "12",
    "Peak charge, EUR/kW": "120",
}
COUNT_CLICKS = "window.clicks = 0; addEventListener('mousedown', () => window.clicks++, true)"


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        with served(tmp_path_factory.mktemp("app")) as url:
            yield lambda: Visitor(browser, url)
            browser.close()


def price_file():
    """Three years of real prices as Energinet gives them, or where those are not at hand a synthetic year."""
    if (real := SHARED / "data" / "dk1_day_ahead_2022-10_2025-09.csv").exists():
        return {"name": real.name, "mimeType": "text/csv", "buffer": real.read_bytes()}
    year = synthetic_year()
    starts = pd.to_datetime(year.start_s, unit="s", utc=True).tz_convert("Europe/Copenhagen")
    table = pd.Series(year.price_eur_mwh, starts.rename("start"), name="price_eur_mwh").to_csv()
    return {"name": "synthetic.csv", "mimeType": "text/csv", "buffer": table.encode()}


def test_from_nothing_to_one_yearly_figure_on_the_page_in_the_report_and_in_the_workbook(visit):
    user, prices = visit(), price_file()
    page = user.page
    page.add_init_script(COUNT_CLICKS)
    page.goto(user.url)
    page.get_by_role("link", name="Start with your own plant").click()
    user.is_on("Guided start")
    for label, value in VALUES.items():
        user.field(label).click()
        user.type(label, value)
        user.rests()
        expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    page.locator("input[type=file]").last.set_input_files(prices)
    user.sees(re.compile(r"[\d,]+ whole days"))
    user.sees("Melts a shift")
    user.press("Work out my year")
    user.is_on("Overview")
    report = user.download("Report for the meeting").path().read_text(encoding="utf-8")
    with zipfile.ZipFile(user.download("Workbook").path()) as workbook:
        summary = workbook.read("xl/worksheets/sheet1.xml").decode()
    assert len(VALUES) + 1 <= 15
    assert page.evaluate("window.clicks") + 2 <= 20  # two for the file's dialogue

    shown = page.get_by_test_id("stMetric").filter(has_text="Saving a year").get_by_test_id("stMetricValue")
    figure = shown.inner_text().split()[0]
    assert int(figure.replace(",", "")) > 10_000
    assert f"<span>Saving a year</span><b>{figure}</b>" in report
    whole_eur = float(re.search(r"<c r=.B2.[^>]*><v>([^<]+)", summary)[1])
    assert f"{float(f'{whole_eur:.3g}'):,.0f}" == figure  # page and report show three digits of it
    assert "<h1>&lt;b&gt;x&lt;/b&gt; =1+1" in report
    assert prices["name"] in report
    expect(page.locator(".tags span").first).to_have_text(NAME)
    assert [url for url in user.requests if not url.startswith((user.url, "data:", "blob:"))] == []
    page.close()


def test_each_tab_keeps_its_own_inputs_and_is_asked_before_they_are_dropped(visit):
    user = visit()
    user.page.goto(f"{user.url}/scenarios")
    user.type("Name", NAME)
    user.rests()
    first, address = user.page, user.page.url
    user.page = first.context.new_page()
    user.page.goto(address)  # as when a tab is duplicated
    expect(user.field("Name")).to_have_value(NAME, timeout=PATIENCE_MS)
    user.type("Name", "Second tab")
    user.go("Guided start")
    user.press("Two-shift foundry")
    user.sees("Saving keeps them as “Second tab”")
    user.page.close()
    user.page = first
    first.reload()
    expect(user.field("Name")).to_have_value(NAME, timeout=PATIENCE_MS)
    user.press("Save")
    colleague = visit()
    colleague.page.goto(address)
    saved = colleague.page.locator("strong").get_by_text(
        re.compile(r"<b>x</b> =1\+1 \.\./x \*\*y\*\* :.?smile:")
    )
    expect(saved).to_be_visible(timeout=PATIENCE_MS)
    expect(colleague.field("Name")).to_have_value("Two-shift foundry", timeout=PATIENCE_MS)
    for visitor in (user, colleague):
        visitor.page.close()


def test_every_page_opens_from_a_cold_link(visit):
    visitor = visit()
    for title, (path, _) in PAGES.items():
        if title != "Overview":  # the first test opens that one
            visitor.page.goto(f"{visitor.url}/{path.removeprefix('pages/').removesuffix('.py')}")
            visitor.is_on(title)
            expect(visitor.page.locator(".st-key-menu a")).to_have_count(len(PAGES), timeout=PATIENCE_MS)
    visitor.page.close()


def test_a_cell_of_a_table_is_edited_and_its_problem_shown(visit):
    visitor = visit()
    visitor.page.goto(f"{visitor.url}/plant")
    visitor.is_on("Plant")
    visitor.tab("Power")
    table = visitor.page.get_by_test_id("stDataFrame").filter(visible=True).first
    for typed, said in (("0", "“Most power” must be above 0"), ("5500", "5.5 MW")):
        table.dblclick(position={"x": table.bounding_box()["width"] // 2, "y": 50}, delay=100)
        cell = visitor.page.locator("#portal textarea")
        cell.fill(typed)
        cell.press("Enter")
        visitor.sees(said)
        visitor.rests()
    visitor.page.close()
