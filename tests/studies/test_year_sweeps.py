"""Sweeps of the year, and the years of a longer price file. All share one folder of kept plans."""

import json

import pytest

from dsm_core import Bill, InputError, Runner, Sweep, charts, exports, run_sweep, run_year
from dsm_core.cli import run
from dsm_core.figures import EUROS
from dsm_core.studies import scenario_bytes, tornado_values
from dsm_core.studies.year.asked import YearChoices, year_for
from dsm_core.studies.year.each import each_year_in_words, each_year_table, stream_each_year, years_beside
from dsm_core.workers import runner as runners
from tests.study_cases import tiny_scenario

SCENARIO = tiny_scenario(days=750, bill=Bill(peak_charges=[{"per_kw": 20, "paid_kw": 900}]))
YEAR = year_for(SCENARIO, YearChoices())


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    return Runner(workers=1, folder=tmp_path_factory.mktemp("data") / "studies")


@pytest.fixture(scope="module")
def own(runner):
    return run_year(YEAR, runner)


def test_prices_and_the_peak_charge_are_varied_without_a_search(own, runner, monkeypatch):
    monkeypatch.setattr(runners, "_attempt", lambda *_: pytest.fail("a search was run"))
    study = Sweep(SCENARIO, {"price_spread": [50, 100, 200], "peak_charge": [20, 200]}, year=True)
    result = run_sweep(study, runner)
    table = result.table().set_index(["peak_charge", "price_spread"])
    assert table.loc[(20, 100), "saving_eur"] == own.saving_eur
    assert table.loc[20, "saving_eur"].is_monotonic_increasing
    assert (table.loc[200, "peak_kw"] <= table.loc[20, "peak_kw"]).all()
    assert charts.heat_map(result).data[0].z[0][1] == own.saving_eur
    assert "EUR a year" in exports.study_report(result)
    assert result.scenario(result.points[-1]).what_ifs == {"peak_charge": 200, "price_spread": 200}


def test_more_buffer_never_saves_less_and_a_bad_point_is_marked(own, runner):
    table = run_sweep(Sweep(SCENARIO, {"buffer": [5, 10, 14]}, year=True), runner).table()
    assert "buffer_start_t is 6" in table.loc[0, "problem"]
    assert table.loc[1, "saving_eur"] == own.saving_eur
    assert table["saving_eur"][1:].is_monotonic_increasing
    assert table["today_eur"].nunique() == 1


def test_the_command_line_gives_the_years_tornado(own, runner, tmp_path, monkeypatch, capsys):
    assert "peak_charge" in set(tornado_values(SCENARIO, year=True)) - set(tornado_values(SCENARIO))
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(runner.folder.parent))
    (file := tmp_path / "case.json").write_bytes(scenario_bytes(SCENARIO))
    run(f"sweep --scenario {file} --year --tornado --vary price_level --vary peak_charge --json".split())
    printed = json.loads(capsys.readouterr().out)
    assert (printed["days"], printed["points"][0]["saving_eur"]) == (365, pytest.approx(own.saving_eur))


def test_a_year_needs_a_year_of_prices():
    with pytest.raises(InputError, match="too few days of prices"):
        Sweep(tiny_scenario(), {"buffer": [12]}, year=True)


def test_each_twelve_months_stand_side_by_side(own, runner, tmp_path, monkeypatch, capsys):
    earlier, same = years = list(stream_each_year(YEAR, runner))
    assert ((same.first, same.last), same.saving_eur) == (YEAR.dates, own.saving_eur)
    assert (same.first - earlier.last).days == 1
    assert [year.dates for year in years_beside(years_beside(YEAR)[0])] == [year[:2] for year in years]
    assert each_year_table(years, EUROS)["twelve_months"].tolist() == [
        "Nov 2024 to Nov 2025",
        "Nov 2025 to Nov 2026",
    ]
    assert "At the prices of 2 years" in each_year_in_words(years, EUROS)[0]
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(runner.folder.parent))
    (file := tmp_path / "case.json").write_bytes(scenario_bytes(SCENARIO))
    run(f"year --scenario {file} --each-year --json".split())
    assert json.loads(capsys.readouterr().out)["each_year"] == [year.to_json() for year in years]
