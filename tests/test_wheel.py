"""The wheel, alone in a new environment outside the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from playwright.sync_api import sync_playwright

from dsm_core.planning import is_cached
from tests.app.browser import Visitor, chromium_path, served

ROOT = Path(__file__).resolve().parents[1]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def needed_by(requirements, extras=()):
    """The installed distributions that these requirements bring in, and no others."""
    for each in map(Requirement, requirements or ()):
        if not each.marker or any(each.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            yield (found := metadata.distribution(each.name))
            yield from needed_by(found.requires, each.extras)


def environment_for(wheel, folder):
    """It links to the libraries that the wheel asks for, as fetching them again would take minutes."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (own,) = metadata.distributions(path=[str(wheel)])
    for library in {each.name: each for each in needed_by(own.requires)}.values():
        for top in {file.parts[0] for file in library.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(library.locate_file(top))
    return folder / "bin"


@pytest.mark.skipif(not os.environ.get("CI"), reason="fetches the build tools; set CI=1 to run it")
def test_the_wheel_schedules_and_serves_the_app(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0] for name in archive.namelist() if ".dist-info/" not in name} == {
            "dsm_core"
        }
    scripts = environment_for(wheel, tmp_path / "env")
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        scripts / "python",
        "install",
        "--no-index",
        wheel,
        cwd=tmp_path,
    )

    day = json.loads(run(scripts / "foundry-dsm", "schedule", "--json", cwd=tmp_path))
    assert day["bound_eur"] <= day["cost_eur"] < day["mct"]["cost_eur"]
    # Compiled code is in the user's cache, and stays out of the installation, which may be read-only.
    assert is_cached()
    assert not any((tmp_path / "env").rglob("*.nbc"))

    with sync_playwright() as playwright, served(tmp_path, [scripts / "foundry-dsm"]) as url:
        visitor = Visitor(playwright.chromium.launch(executable_path=chromium_path(playwright)), url)
        visitor.page.goto(url)
        visitor.sees("against today's practice, with the same")
        visitor.page.locator(".js-plotly-plot .scatterlayer path").first.wait_for(state="attached")
        for title in ("Plant", "Prices", "Schedule", "Reserve", "Sensitivity", "Backtest", "Scenarios"):
            visitor.go(title)
