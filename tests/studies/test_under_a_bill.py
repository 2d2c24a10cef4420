import json

import pytest

from dsm_core import Bill, InputError, Runner, Sweep, charts, exports, run_sweep, schedule_day
from dsm_core.bill import bill_to_toml, site_terms
from dsm_core.cli import run
from dsm_core.plant import plant_to_toml
from dsm_core.prices import Fee
from dsm_core.studies import read_scenario, scenario_bytes
from dsm_core.studies.compare import differences
from tests.bill.cases import profile
from tests.study_cases import MONDAY, tiny_scenario

BILL = Bill(
    currency="SEK",
    per_eur=10,
    other_load_kw=100,
    peak_charges=[{"per_kw": 1200, "paid_kw": 800}],
    co2=profile(str(MONDAY), [200] * 24),
)


@pytest.fixture(scope="module")
def solved():
    case = tiny_scenario(bill=BILL)
    return case.with_results(schedule_day(case.plant, case.day_prices(), bill=case.day_bill()))


def test_a_scenario_keeps_its_bill_and_drops_results_of_another(solved):
    assert read_scenario(scenario_bytes(solved)) == solved
    other = solved.changed(bill=BILL.changed(other_load_kw=0))
    assert other.day_result is None
    assert list(differences({"a": solved, "b": other}).index) == ["Bill: other load, kW"]


def test_exports_do_not_earn_the_scenarios_fees():
    case = tiny_scenario(bill=Bill()).with_changes("fee", Fee(price_eur_mwh=30))
    terms = site_terms(case.day_bill(), case.plant, case.grid, case.day_prices().on_grid(60))
    assert (
        terms.sell_eur_mwh.tolist()
        == case.base_prices().on_grid(60).tolist()
        == (terms.buy_eur_mwh - 30).tolist()
    )


def test_amounts_are_shown_in_the_bills_currency(solved):
    day = solved.day_result
    summary = exports.summarise(day)
    assert summary.figures["bill"].text == f"{10 * day.total_eur:,.0f} SEK"
    assert summary.figures["co2"].value == pytest.approx(0.2 * (6 + 2.4))
    assert "EUR" not in exports.html_report(day).partition("<body>")[2]
    chart = charts.overview_chart(day)
    assert chart.data[0].y[:24] == pytest.approx(10 * day.price_eur_mwh)


def test_no_contract_is_made_up(solved):
    figures = exports.summarise(solved.day_result).figures
    assert [figures[key].value for key in ("flat", "time_of_use")] == [None, None]
    given = solved.contracts.changed(flat_eur_mwh=80)
    assert exports.summarise(solved.day_result, contracts=given).figures["flat"].amount == 800


def test_a_sweep_of_the_peak_charge(tmp_path):
    result = run_sweep(Sweep(tiny_scenario(), {"peak_charge": [0, 10_000]}), Runner(1, folder=tmp_path))
    free, dear = result.table().itertuples()
    assert free.peak_mw == pytest.approx(1) and dear.peak_mw < 0.5
    assert dear.net_cost_eur == pytest.approx(dear.cost_eur + dear.peak_mw * 1e7 / 366)
    with pytest.raises(InputError, match="has a peak charge already"):
        Sweep(tiny_scenario(bill=BILL), {"buffer": [10]}, peak_charge_eur_mw_year=1)


def test_a_lower_peak_is_in_a_sweeps_saving(tmp_path):
    study = Sweep(tiny_scenario(), {"power_cap": [0.5]}, peak_charge_eur_mw_year=365_000)
    result = run_sweep(study, Runner(1, folder=tmp_path))
    (row,), today_mw = result.table().itertuples(), result.points[0].base.mct_peak_kw / 1000
    assert today_mw > 0.6
    assert row.saving_eur == pytest.approx(row.mct_cost_eur - row.cost_eur + 1000 * (today_mw - row.peak_mw))


def test_the_flags_plan_under_a_bill_and_check_works_it_out_again(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.toml").write_text(plant_to_toml(tiny_scenario().plant))
    (tmp_path / "bill.toml").write_text(bill_to_toml(BILL))
    (tmp_path / "load.csv").write_text("\n".join(f"{MONDAY} {hour:02}:00,250" for hour in range(24)))
    flags = f"schedule --plant plant.toml --tariff 50 --date {MONDAY} --bill bill.toml --site-load load.csv"
    assert run(flags.split()) == 2
    assert "--site-load-option unit=kW" in capsys.readouterr().err
    flags += " --site-load-option unit=kW"
    assert run(flags.split()) == 2
    assert "Does the meter file include the melt shop? Give --includes-melt-shop" in capsys.readouterr().err
    assert run([*flags.split(), "--excludes-melt-shop", "--json"]) == 0
    (tmp_path / "result.json").write_text(out := capsys.readouterr().out)
    bill = json.loads(out)["bill"]
    assert bill["peak_kw"] <= 800.01
    assert (bill["energy_eur"], bill["peak_eur"]) == pytest.approx((50 * (6 + 6), 0))
    assert run(["check", "result.json"]) == 0
    assert run(["check", "result.json", "--bill", "bill.toml"]) == 1  # that has another other load
