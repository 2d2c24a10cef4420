"""The wheel, alone in a new environment outside the checkout."""

import json
import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.app.browser import Visitor, chromium_path, served

ROOT = Path(__file__).resolve().parents[1]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(not os.environ.get("CI"), reason="installs every library afresh; set CI=1 to run it")
def test_the_wheel_schedules_and_serves_the_app(tmp_path, monkeypatch):
    monkeypatch.setenv("FOUNDRY_DSM_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0] for name in archive.namelist() if ".dist-info/" not in name} == {
            "dsm_core"
        }
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--no-compile", wheel, cwd=tmp_path)

    day = json.loads(run(scripts / "foundry-dsm", "schedule", "--json", cwd=tmp_path))
    assert day["bound_eur"] <= day["cost_eur"] < day["mct"]["cost_eur"]
    # Compiled code stays out of the installation, which may be read-only.
    assert any((tmp_path / "cache").rglob("*.nbc"))
    assert not any((tmp_path / "env").rglob("*.nbc"))

    with sync_playwright() as playwright, served(tmp_path, [scripts / "foundry-dsm"]) as url:
        visitor = Visitor(playwright.chromium.launch(executable_path=chromium_path(playwright)), url)
        visitor.page.goto(url)
        visitor.sees("against today's practice, with the same")
        visitor.page.locator(".js-plotly-plot .scatterlayer path").first.wait_for(state="attached")
        for title in ("Plant", "Prices", "Schedule", "Reserve", "Sensitivity", "Backtest", "Scenarios"):
            visitor.go(title)
