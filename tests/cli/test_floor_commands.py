import json
from pathlib import Path

import pytest

from tests.floor.days import tiny_day


@pytest.fixture
def stored(cli):
    Path("day.json").write_text(json.dumps(tiny_day().to_json()))
    return cli


def test_a_replan_is_stored_checked_and_printed_as_a_sheet(stored):
    before = Path("day.json").read_bytes()
    line = "replan day.json --at 2025-05-12T05:00 --out-of-service F1=300 --out-of-service F2=300"
    new = stored(f"{line} --json").json
    assert new["casting_stops"] == [{"line": "A", "start": 19, "end": 24, "tonnes": 7}]
    assert "Casting on A stops from 09:30 to 12:00" in stored(line).out
    Path("new.json").write_text(json.dumps(new))
    assert stored("check new.json").status == 0
    assert "Charge melt 1" in stored("sheet new.json").out
    assert stored("sheet new.json --out new.html").status == 0
    assert "Planned again at 05:00" in Path("new.html").read_text(encoding="utf-8")
    Path("new.json").write_text(json.dumps(new | {"cost_eur": 1}))
    assert stored("check new.json").status == 1
    assert Path("day.json").read_bytes() == before


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("replan day.json --at 10:00 --late F1", "needs a name and a value"),
        ("replan day.json --at 10:00 --furnace F1=melting,30,9000", "kWh of F1"),
        ("replan --at 10:00", "Give a stored result"),
        ("sheet plant.toml", "is not JSON"),
        ("stress day.json --margins ten", "is no number"),
    ],
)
def test_bad_input_is_named(stored, line, words):
    outcome = stored(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_stress_test_reports_spreads_beside_todays_practice(stored):
    assert "assumed, not measured" in stored("stress day.json --runs 3").out
    test = stored("stress day.json --runs 2 --delay 0 --energy-error 0 --json").json
    assert test["kept_share"] == pytest.approx({"mean": 1, "low": 1, "high": 1})
    assert test["mct"]["stopped_minutes"]["mean"] == 0
