"""Programs written for release 0ddd5b0 keep working, and the files that it wrote open whole."""

import json
import shutil
from pathlib import Path

import pytest

import dsm_core as dsm
from dsm_core.cli import run
from dsm_core.plant import plant_to_toml
from dsm_core.studies import read_scenario, scenario_bytes
from tests.release import surface

FILES = Path(__file__).with_name("0ddd5b0")


def stored(name):
    return json.loads((FILES / f"{name}.json").read_bytes())


def broken_calls(old, new):
    """What a caller of the old parameters would trip over."""
    now = {item.lstrip("*").partition("=")[0]: item for item in new}
    for place, item in enumerate(old):
        name = item.lstrip("*").partition("=")[0]
        found = now.pop(name, None)
        if found is None or not found.lstrip("*").startswith(item.lstrip("*")):
            yield f"{item} has become {found}"
        elif not item.startswith("*") and (found.startswith("*") or new.index(found) != place):
            yield f"{item} has moved"
    yield from (f"{item} is new and has no default" for item in now.values() if "=" not in item)


def test_the_comparison_of_parameters_sees_each_kind_of_break():
    old = ["plant", "effort='quick'", "*threads="]
    assert not list(broken_calls(old, ["plant=", "effort='quick'", "days=1", "*threads="]))
    for new in (
        ["plant", "effort='quick'"],
        ["plant", "effort='standard'", "*threads="],
        ["plant", "days=1", "effort='quick'", "*threads="],
        ["plant", "*effort='quick'", "*threads="],
        ["plant", "effort='quick'", "*threads=", "*state"],
    ):
        assert len(list(broken_calls(old, new))) == 1, new


def test_every_public_name_takes_the_calls_that_it_took():
    breaks = []
    for path, old in stored("names").items():
        thing = surface.find(path)
        breaks += [f"{path}: {why}" for why in broken_calls(old["parameters"], surface.parameters(thing))]
        members = surface.members(thing)
        for name, parameters in old["members"].items():
            whys = broken_calls(parameters, members[name]) if name in members else ["is gone"]
            breaks += [f"{path}.{name}: {why}" for why in whys]
    assert not breaks


def test_every_command_keeps_its_flags():
    now = surface.flags()
    assert not [
        (name, flag) for name, old in stored("flags").items() for flag in old if flag not in now[name]
    ]


@pytest.mark.parametrize("name", surface.COMMANDS)
def test_a_command_reads_the_old_files_and_keeps_its_keys_and_its_answer(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path / "data"))
    assert run([*surface.COMMANDS[name].split(), "--json"]) == 0
    old, new = stored(name), json.loads(capsys.readouterr().out)
    assert not surface.key_paths(old) - surface.key_paths(new)
    for key in {"format", "ok", "start", "price_eur_mwh"} & set(old):
        assert new[key] == old[key]
    pairs = zip(old["days"], new["days"], strict=True) if name == "backtest" else [(old, new)]
    for before, after in pairs:
        assert after.get("cost_eur") == pytest.approx(before.get("cost_eur"))


def test_a_plant_is_written_as_it_was_read():
    assert plant_to_toml(dsm.read_plant(FILES / "plant.toml")) == (FILES / "plant.toml").read_text("utf-8")


def leaves(data, path=()):
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(value, (*path, key))
    else:
        yield path, data


@pytest.mark.parametrize(
    ("name", "open_and_store"),
    [
        ("schedule", lambda data: dsm.DayAheadResult.from_json(data).to_json()),
        ("reserve", lambda data: dsm.ReserveResult.from_json(data).to_json(plans=True)),
        ("scenario", lambda data: json.loads(scenario_bytes(read_scenario(json.dumps(data).encode())))),
    ],
)
def test_a_stored_result_opens_with_every_value_that_it_held(name, open_and_store):
    old, new = dict(leaves(stored(name))), dict(leaves(open_and_store(stored(name))))
    assert {path: new.get(path, "lost") for path in old} == pytest.approx(old)
