import pytest

from dsm_core.studies import ScenarioStore


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    """No test touches the user's own scenarios."""
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path / "data"))
    return ScenarioStore()
