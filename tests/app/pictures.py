"""Remakes the manual's pictures from the running app: python -m tests.app.pictures [FOLDER]"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.app.browser import Visitor, chromium_path, served

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
GUIDED = {
    "Melting furnaces": "2",
    "Each melts, t": "6",
    "Pouring furnace holds, t": "18",
    "Power of a supply, kW": "4000",
    "Tonnes a day": "50",
}
DRAWING_MS = 2000  # charts are drawn after the page's script has ended


def take_pictures(user, folder):
    def picture(name, once_there_is):
        user.sees(once_there_is)
        user.rests()
        user.page.mouse.move(0, 0)
        user.page.wait_for_timeout(DRAWING_MS)
        user.page.screenshot(path=folder / f"{name}.png")

    user.page.set_viewport_size({"width": 1440, "height": 900})
    user.page.goto(user.url)
    picture("overview", "Report for the meeting")
    user.go("Schedule")
    picture("schedule", "How good is it?")
    user.go("Reserve")
    picture("reserve", "Cost of calls")
    user.go("Guided start")
    for label, value in GUIDED.items():
        user.type(label, value)
        user.rests()
    picture("start", "Melts a shift")


def main():
    folder = Path(sys.argv[1]) if sys.argv[1:] else IMAGES
    with tempfile.TemporaryDirectory() as data, sync_playwright() as playwright, served(Path(data)) as url:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        take_pictures(Visitor(browser, url), folder)
        browser.close()


if __name__ == "__main__":
    main()
