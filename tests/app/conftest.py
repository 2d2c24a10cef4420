import sys

import pytest

from dsm_core.studies import ScenarioStore
from pages.widgets import tasks


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    """No test touches the user's own scenarios."""
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path / "data"))
    return ScenarioStore()


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """AppTest leaves the page as `__main__`, which processes spawned by later tests would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(autouse=True)
def no_earlier_studies():
    tasks._lasting.clear()
