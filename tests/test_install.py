"""The lock file, and what run.py asks of pip and says to the user."""

import subprocess
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def listed(name):
    lines = (line.partition("#")[0].strip() for line in (ROOT / name).read_text("utf-8").splitlines())
    return [Requirement(line) for line in lines if line]


@pytest.mark.parametrize(
    "system", [("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("linux", "x86_64")]
)
def test_the_lock_pins_every_dependency_within_its_range(system):
    def holding(requirements):
        facts = dict(zip(("sys_platform", "platform_machine"), system, strict=True))
        return [each for each in requirements if not each.marker or each.marker.evaluate(facts)]

    pins = {each.name: str(each.specifier).removeprefix("==") for each in holding(listed(run.LOCK))}
    wanted = [*listed("requirements.txt"), *map(Requirement, PROJECT["optional-dependencies"]["dev"])]
    for each in holding(wanted):
        pin = pins.get(canonicalize_name(each.name))
        assert pin and pin in each.specifier, f"renew the lock for {each}; see docs/install.md"
    assert "://" not in (ROOT / run.LOCK).read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "version"),
    [("typer", "0.15.0"), ("defusedxml", "0.7.0"), ("joblib", "1.99"), ("numba", "0.99"), ("cvxpy", "1.99")],
)
def test_versions_that_fail_or_may_move_private_parts_are_ruled_out(name, version):
    assert any(
        version not in each.specifier
        for each in listed("requirements.txt")
        if each.name == name and not each.marker
    )


@pytest.fixture
def pip(tmp_path, monkeypatch):
    """Stands in for making the environment and for pip."""
    pip = SimpleNamespace(calls=[], returncode=0, stdout="")
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "is_usable", lambda: False)
    monkeypatch.setattr(run, "create_environment", lambda: None)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: pip.calls.append(" ".join(command)) or pip)
    return pip


def test_locked_wheels_are_installed_once(pip):
    run.install(dev=False)
    run.install(dev=False)
    (call,) = pip.calls
    assert "--only-binary :all: --constraint requirements.lock" in call


@pytest.mark.parametrize(
    ("build", "version", "advice"),
    [
        ("linux-x86_64", (3, 15), "3.11 to 3.14, not 3.15.*python3.14 run.py"),
        ("win-amd64", (3, 10), "not 3.10.*py -3.14 run.py"),
        ("win-arm64", (3, 13), "x64 build"),
        ("macosx-10.15-universal2", (3, 14), "3.11 to 3.13, not 3.14"),
    ],
)
def test_a_python_without_wheels_is_told_before_anything_is_fetched(pip, monkeypatch, build, version, advice):
    monkeypatch.setattr(run.sysconfig, "get_platform", lambda: build)
    monkeypatch.setattr(run.platform, "machine", lambda: "x86_64")
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(run.sys, "version_info", version)
        run.install(dev=False)
    stop.match(advice)
    assert not pip.calls


def test_the_package_allows_the_same_pythons():
    assert PROJECT["requires-python"] == f">=3.{run.OLDEST_PYTHON[1]},<3.{run.NEWEST_PYTHON[1] + 1}"


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("ERROR: No matching distribution found for cvxpy", "no wheel for this system"),
        ("WARNING: Retrying (Retry(total=0))\nERROR: No matching distribution found", "Check the network"),
    ],
)
def test_a_failed_installation_names_its_cause_and_is_tried_again(pip, output, cause):
    pip.returncode, pip.stdout = 1, output
    for _ in range(2):
        with pytest.raises(SystemExit, match=cause):
            run.install(dev=False)
