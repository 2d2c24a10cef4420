"""A year, or a part of one, that is counted from the meter."""

import datetime as dt
import json

import pytest

from dsm_core import InputError, charts, cli
from dsm_core.bill import Bill, Profile, invoice
from dsm_core.exports.year_report import year_report
from dsm_core.exports.year_summary import summarise_year
from dsm_core.history.synthetic import synthetic_site
from dsm_core.plant import plant_to_toml
from dsm_core.prices.synthetic import synthetic_year
from dsm_core.studies import Backtest, Runner, Scenario, Year, run_backtest, run_year
from dsm_core.studies.improvements.study import Improvements
from tests.plants import changed
from tests.study_cases import shift_scenario

FIRST, DAYS = dt.date(2025, 3, 3), 14
PLANT = shift_scenario().plant
SITE = synthetic_site(PLANT, FIRST, DAYS, other_kw=200)
BILL = Bill().changed(peak_charges=[{"per_kw": 120}], site_load=SITE.site, includes_melt_shop=True)
SCENARIO = Scenario("Metered", PLANT, synthetic_year(), FIRST, bill=BILL)


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    return Runner(1, folder=tmp_path_factory.mktemp("studies"))


@pytest.fixture(scope="module")
def year(runner):
    return run_year(Year(SCENARIO), runner)


def test_today_is_the_meter_and_the_plan_holds_beside_the_true_other_load(year):
    today, planned = year.steps[0], year.steps[2]
    assert year.to_json()["baseline"] == "metered"
    assert today.total_eur == pytest.approx(
        invoice(BILL, SITE.site, SCENARIO.prices, PLANT.timezone).total_eur
    )
    assert year.loads()["today_kw"].tolist() == SITE.site.intervals()[2].tolist()
    assert planned.energy_mwh == pytest.approx(today.energy_mwh, rel=0.025)
    assert (year.site_kw(year.planned) - year.site_kw(None) + SITE.other_kw).max() <= 1.02 * planned.peak_kw
    assert year.bridge.holds and year.saving_eur == pytest.approx(-sum(year.bridge.parts_eur().values()))


def test_the_stored_year_passes_with_its_own_plant_file_and_no_other(year, tmp_path, capsys):
    stored, file = tmp_path / "year.json", tmp_path / "plant.toml"
    stored.write_text(json.dumps(year.stored_plan()))
    assert cli.run(["check", str(stored)]) == 0
    weak = changed(PLANT, power_units=[unit.model_dump() | {"max_kw": 900} for unit in PLANT.power_units])
    for plant, status, words in ((PLANT, 0, "for this plant with the tonnes"), (weak, 1, "another plant")):
        capsys.readouterr()
        file.write_text(plant_to_toml(plant))
        assert cli.run(["check", str(stored), "--plant", str(file)]) == status
        assert words in capsys.readouterr().err


def test_a_part_of_a_year_is_never_called_a_year(year):
    assert year.study.dates == (FIRST, FIRST + dt.timedelta(days=DAYS - 1))
    summary = summarise_year(year)
    assert "EUR in 14 days" in summary.sentence
    shown = [summary.sentence, *(figure.label for figure in summary.figures.values())]
    shown += [chart(year).to_json() for chart in (charts.year_saving_chart, charts.year_curve_chart)]
    assert not [text for text in shown if "a year" in text]
    assert "Model's miss" in year_report(year).replace("\\u0027", "'")
    with pytest.raises(InputError, match="covers only 14 days"):
        Improvements(year.study)


def test_what_ifs_leave_the_other_load_and_more_tonnes_cost_more_today(year, runner):
    more = run_year(Year(SCENARIO.with_what_ifs(casting_rate=110)), runner)
    assert (more.site_kw(None) == year.site_kw(None)).all()
    assert more.steps[0].total_eur > year.steps[0].total_eur and more.steps[2].tonnes > year.steps[2].tonnes


def test_a_model_that_misses_the_meter_states_no_saving(runner):
    line = PLANT.lines[0].model_dump(by_alias=True) | {"holding_kw": 300}
    missed = run_year(Year(SCENARIO.changed(plant=changed(PLANT, lines=[line]))), runner)
    summary = summarise_year(missed)
    assert summary.sentence.startswith("No saving can be stated") and "holding power" in summary.sentence
    assert summary.figures["saving"].value is None


def test_a_backtest_has_the_meters_tonnes_and_its_bill(year, runner):
    result = run_backtest(Backtest(SCENARIO, FIRST, FIRST + dt.timedelta(days=1)), runner)
    metered_mwh = SITE.site.intervals()[2][:192].sum() / 4000
    assert result.to_json()["metered_bill"]["bought_mwh"] == pytest.approx(metered_mwh)
    assert any("The meter's own bill" in note for note in result.notes)


def test_the_days_are_those_that_meter_and_prices_share():
    def moved(days):
        start_s, end_s, kw = SITE.site.intervals()
        meter = Profile.of(start_s + 86400 * days, end_s + 86400 * days, kw)
        return Year(SCENARIO.changed(bill=BILL.changed(site_load=meter)))

    assert moved(294).dates == (dt.date(2025, 12, 22), dt.date(2025, 12, 31))
    assert moved(-364).is_whole and any("less than a week" in note for note in moved(-364).notes)
    assert Year(SCENARIO, dt.date(2025, 3, 8)).period == "in 9 days"
