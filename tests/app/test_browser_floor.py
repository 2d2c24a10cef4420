"""The running plan through a bad day and a restart of the server, in a real browser."""

import re

from playwright.sync_api import sync_playwright

from tests.app.browser import Visitor, chromium_path, free_port, served

ROW = re.compile(r"<tr class=.*?<td>(\d\d:\d\d).*?</tr>")


def printed(user):
    user.tab("Shift sheet")
    user.rests()
    return user.download("Print all shifts").path().read_text(encoding="utf-8")


def lines_before(sheet, clock):
    return [row[0] for row in ROW.finditer(sheet) if row[1] < clock]


def report(user, clock, label, furnace, minutes):
    user.tab("Plan again")
    user.rests()
    user.field("It is now").click()
    user.field("It is now").fill(clock)
    user.page.get_by_role("option", name=clock, exact=True).click()
    user.rests()
    user.field(label).nth(furnace).fill(minutes)
    user.field(label).nth(furnace).press("Enter")
    user.rests()
    user.press("Plan again")
    user.press("Run this plan")
    user.sees(f"{clock}: F{furnace + 1} is")
    user.rests()


def test_a_sheet_has_both_events_and_an_unchanged_past_after_a_restart(tmp_path):
    port = free_port()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        with served(tmp_path, port=port) as url:
            user = Visitor(browser, url)
            user.page.goto(f"{url}/floor")
            user.press("Run the schedule")
            user.sees("Running plan of")
            morning = printed(user)
            report(user, "10:00", "Out of service, min", 0, "120")
            noon = printed(user)
            report(user, "14:00", "Late, min", 1, "20")
        with served(tmp_path, port=port) as url:
            user = Visitor(browser, url)  # with no cookie either
            user.page.goto(f"{url}/floor")
            user.sees("Running plan of")
            sheet = printed(user)
        browser.close()
    assert "10:00: F1 is out of service for 120 minutes." in sheet
    assert "14:00: F2 is 20 minutes late." in sheet
    assert lines_before(sheet, "10:00") == lines_before(morning, "10:00") != []
    assert lines_before(sheet, "14:00") == lines_before(noon, "14:00")
    assert lines_before(sheet, "24:00") != lines_before(noon, "24:00") != lines_before(morning, "24:00")
