"""A real server on loopback, and Chromium to look at it."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from tests.studies.work import until

PATIENCE_MS = 300_000  # the first solve after an install compiles


def chromium_path(playwright):
    installed = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    for path in (*installed, playwright.chromium.executable_path):
        if path and Path(path).exists():
            return path
    (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium; run `playwright install chromium`")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def served(folder, program=(sys.executable, "-m", "dsm_core"), port=None):
    port = port or free_port()
    command = [*program, "app", "--port", str(port), "--no-browser"]
    environment = os.environ | {"FOUNDRY_DSM_DATA": str(folder / "data")}
    with (folder / "server.log").open("wb") as log:
        server = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT)
    try:
        until(lambda: server.poll() is not None or _answers(port))
        assert server.poll() is None, (folder / "server.log").read_text(errors="replace")
        yield f"http://127.0.0.1:{port}"
    finally:
        family = [server, *server.children(recursive=True)] if server.poll() is None else []
        for process in family:
            process.terminate()
        psutil.wait_procs(family, 20)


def _answers(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


class Visitor:
    """One browser with cookies of its own."""

    def __init__(self, browser, url):
        self.url, self.requests = url, []
        self.page = browser.new_context(viewport={"width": 1440, "height": 1100}).new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("request", lambda request: self.requests.append(request.url))

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible(timeout=PATIENCE_MS)

    def rests(self):
        self.page.wait_for_selector('[data-test-script-state="notRunning"]')
        assert not self.page.get_by_test_id("stException").all_inner_texts()

    def go(self, title):
        self.page.locator(".st-key-menu").get_by_role("link", name=title).click()
        self.is_on(title)

    def is_on(self, title):
        self.page.get_by_role("heading", name=title, exact=True, level=1).wait_for()
        self.rests()

    def press(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).first.click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input"))

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def choose(self, label, option):
        self.field(label).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    @property
    def saving(self):
        return self.page.locator(".st-key-saving").get_by_test_id("stMetricValue")

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value
