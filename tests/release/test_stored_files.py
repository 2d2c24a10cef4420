"""The files that earlier releases stored open whole, with the same figures. Nothing here solves."""

import json
import shutil
from pathlib import Path

import pytest

import dsm_core as dsm
from dsm_core.studies import read_scenario, scenario_bytes
from tests.release import meaning

FIRST, SECOND = (Path(__file__).with_name(release) for release in ("0ddd5b0", "8e556f6"))


def stored(path):
    return json.loads(path.read_bytes())


def leaves(data, path=()):
    if isinstance(data, dict | list | tuple):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(value, (*path, key))
    else:
        yield path, data


def assert_holds_all_of(old, new):
    was, now = dict(leaves(old)), dict(leaves(new))
    assert {path: now.get(path, "lost") for path in was} == pytest.approx(was)


@pytest.mark.parametrize("name", meaning.READERS)
def test_a_file_of_8e556f6_means_what_it_meant(name, tmp_path, monkeypatch):
    folder = shutil.copytree(SECOND, tmp_path / "files")
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(folder))
    was, now = stored(SECOND / "meaning.json")[name], meaning.READERS[name](folder / name)
    assert dict(leaves(now)) == pytest.approx(dict(leaves(was)))


@pytest.mark.parametrize("name", ["scenario-2.json", "scenario-3.json"])
def test_a_scenario_that_is_saved_again_keeps_its_meaning(name, tmp_path):
    (tmp_path / name).write_bytes(scenario_bytes(read_scenario((SECOND / name).read_bytes())))
    assert_holds_all_of(stored(SECOND / "meaning.json")[name], meaning.scenario(tmp_path / name))


def figures_of(result):
    """A stored result without what a later format may write in another way."""
    parts = {key: figures_of(result[key]) for key in ("schedule", "cheapest") if result.get(key)}
    return {key: value for key, value in result.items() if key not in ("format", "inputs", "notes")} | parts


def test_results_of_0ddd5b0_open_with_every_figure_that_they_held():
    day, sold = stored(FIRST / "schedule.json"), stored(FIRST / "reserve.json")
    assert_holds_all_of(figures_of(day), dsm.DayAheadResult.from_json(day).to_json())
    assert_holds_all_of(figures_of(sold), dsm.ReserveResult.from_json(sold).to_json(plans=True))


def test_a_scenario_of_0ddd5b0_opens_with_its_prices_and_results():
    old, case = stored(FIRST / "scenario.json"), read_scenario((FIRST / "scenario.json").read_bytes())
    assert (case.name, case.plant) == (old["name"], dsm.read_plant(FIRST / "plant.toml"))
    assert case.day_prices().on_grid(60) == pytest.approx(old["day_result"]["price_eur_mwh"])
    assert_holds_all_of(figures_of(old["day_result"]), case.day_result.to_json())
    assert_holds_all_of(figures_of(old["reserve_result"]), case.reserve_result.to_json(compact=True))
