import json
from typing import NamedTuple

import pytest

from dsm_core.cli import run
from dsm_core.plant import plant_to_toml
from tests.reserve.by_hand import plant_by_hand


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds plant.toml, two lines in steps of an hour."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.toml").write_text(plant_to_toml(plant_by_hand()), encoding="utf-8")
    return lambda line: Outcome(run(line.split()), *capsys.readouterr())
