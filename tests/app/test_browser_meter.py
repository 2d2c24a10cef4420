"""From a meter file to the report, in a real browser."""

import datetime as dt
import re

from playwright.sync_api import expect, sync_playwright

from dsm_core.bill import Bill, invoice
from dsm_core.history.synthetic import synthetic_site
from dsm_core.prices.synthetic import synthetic_year
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.start.build import build_plant
from tests.app.browser import PATIENCE_MS, Visitor, chromium_path, served
from tests.history.files import meter_file

SHOP = Answers(furnaces=1, furnace_t=4, pouring_t=16, supply_kw=2500, tonnes_a_day=20)
ASKED = {
    "Melting furnaces": "1",
    "Each melts, t": "4",
    "Pouring furnace holds, t": "16",
    "Peak charge, EUR/kW": "120",
}
FIRST, DAYS = dt.date(2024, 5, 6), 7


def test_from_a_meter_file_to_the_report(tmp_path):
    plant = build_plant(SHOP).plant
    meter = synthetic_site(plant, FIRST, DAYS, other_kw=300).site
    prices = synthetic_year(plant.timezone, FIRST + dt.timedelta(days=DAYS - 1))
    bill_eur = invoice(
        Bill().changed(peak_charges=[{"per_kw": 120}]), meter, prices, plant.timezone
    ).total_eur
    with sync_playwright() as playwright, served(tmp_path) as url:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        user = Visitor(browser, url)
        user.page.goto(f"{url}/start")
        user.is_on("Guided start")
        file = {"name": "site.csv", "mimeType": "text/csv", "buffer": meter_file(meter)}
        user.page.locator("input[type=file]").first.set_input_files(file)
        user.sees("What does this meter measure?")
        user.rests()
        user.choose("It measures", "The whole site, with the melt shop")
        user.sees(re.compile(r"Your files show .* 2 shifts from 06:00, Monday to Friday"))
        for label, value in ASKED.items():
            user.field(label).click()
            user.type(label, value)
            user.rests()
        user.sees("Melts a shift")
        user.press("Work out my year")
        user.is_on("Overview")
        report = user.download("Report for the meeting").path().read_text(encoding="utf-8")
        user.sees("Today's bill is the meter's")
        user.sees(f"{bill_eur:,.0f}")
        user.tab("Meter and model")
        expect(user.page.get_by_text("Today, as modelled")).to_be_visible(timeout=PATIENCE_MS)
        browser.close()
    assert all(words in report for words in ("Saving in 7 days", f"{bill_eur:,.0f}", "site.csv"))
