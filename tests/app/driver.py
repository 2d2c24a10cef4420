"""Drives the app under AppTest, with the real workers and the small plant."""

import re

from streamlit.testing.v1 import AppTest

from dsm_core.paths import APP_DIR
from dsm_core.studies import sample_scenario
from pages.widgets.workspace import Workspace
from tests.studies.work import until


def small_scenario(**inputs):
    scenario = sample_scenario("small")
    reserve = scenario.reserve.changed(readiness="off", market="dk2-2016")
    return scenario.changed(**({"effort": "quick", "reserve": reserve} | inputs))


class App:
    def __init__(self, page="app.py", scenario=None, wait=True):
        self.test = AppTest.from_file(str(APP_DIR / "app.py"), default_timeout=120)
        scenario = scenario or small_scenario()
        self.test.session_state["workspace"] = Workspace(scenario, "0" * 32, opened=scenario)
        self.open(page, wait)

    def open(self, page, wait=True):
        self.test.switch_page(page if page.endswith(".py") else f"pages/{page}.py")
        return self.settle() if wait else self.run()

    def run(self):
        self.test.run()
        assert not self.test.exception, self.test.exception[0].message
        return self

    def settle(self):
        """A fragment's timer never fires here, so the page is run until no progress bar is left."""
        until(lambda: not self.run().test.get("progress"), seconds=600, pause=0.3)
        return self

    @property
    def space(self):
        return self.test.session_state["workspace"]

    @property
    def scenario(self):
        return self.space.scenario

    def widget(self, kind, label, nth=0):
        return [widget for widget in getattr(self.test, kind) if widget.label == label][nth]

    def set(self, kind, label, value, nth=0):
        self.widget(kind, label, nth).set_value(value)
        return self.run()

    def type(self, label, text, nth=0):
        return self.set("text_input", label, str(text), nth)

    def number(self, label):
        return float(self.widget("text_input", label).value)

    def press(self, label, nth=0):
        self.widget("button", label, nth).click()
        return self.run()

    def upload(self, key, name, content):
        self.test.file_uploader(key).set_value((name, content, "application/octet-stream"))
        return self.run()

    def tab(self, key, name):
        self.test.session_state[key] = name
        return self.run()

    def figure(self, label):
        return float(self.widget("metric", label).value.split()[0].replace(",", ""))

    def said(self, *kinds):
        """Messages as the user reads them, without Markdown's escapes."""
        text = "\n".join(item.value for kind in kinds for item in getattr(self.test, kind))
        return re.sub(r"\\(.)", r"\1", text).replace("\u2060", "")

    @property
    def html(self):
        return "\n".join(element.proto.body for element in self.test.get("html"))

    @property
    def charts(self):
        return [chart.proto.spec for chart in self.test.get("plotly_chart")]
