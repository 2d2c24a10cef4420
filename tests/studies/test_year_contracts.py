"""A year under other contracts. All share one library, so only the first searches."""

import pytest

from dsm_core import Runner, Year, invoice, run_year
from dsm_core.exports.decision import what_it_rests_on
from dsm_core.notes import on_topic
from tests.bill.cases import ZONE, profile
from tests.studies.test_year import FIRST, scenario

BANDS = [{"from_hours": 0, "per_kw": 20, "per_mwh": 45}, {"from_hours": 2500, "per_kw": 110, "per_mwh": 9}]
MONTHLY = {"per_kw": 11, "period": "month", "minutes": 60}


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    runner, case = Runner(1, folder=tmp_path_factory.mktemp("studies")), scenario(20)
    return lambda **keys: run_year(Year(case.changed(bill=case.bill.changed(**keys))), runner)


@pytest.mark.parametrize(
    "keys",
    [
        {"spot_share": 0.3, "price_per_mwh": 95},
        {"index": "month"},
        {"blocks": [{"kw": 100, "per_mwh": 88}], "fixed_per_month": 400},
        {"peak_charges": [], "bands": BANDS},
        {"peak_charges": [MONTHLY | {"least_kw": 400, "ratchet": {"share": 0.95, "months": 11}}]},
        {"peak_charges": [MONTHLY | {"highest": 3}]},
    ],
    ids=lambda keys: str(keys)[:60],
)
def test_the_planned_year_costs_what_an_invoice_of_its_load_would(year, keys):
    result = year(**keys)
    case, meter = result.study.scenario, profile(str(FIRST), result.site_kw(result.planned), minutes=15)
    assert invoice(case.bill, meter, case.prices, ZONE).total_eur == pytest.approx(result.steps[2].total_eur)
    assert result.saving_eur >= 0


def test_a_peak_below_the_contracted_power_saves_nothing(year):
    result = year(peak_charges=[{"per_kw": 120, "minutes": 60, "least_kw": 3000}])
    assert {step.peak_eur for step in result.steps} == {360_000}
    assert result.steps[2].energy_eur == pytest.approx(year(peak_charges=[]).steps[2].energy_eur, abs=1)


def test_blocks_change_the_bill_but_not_the_saving_and_a_share_at_spot_lowers_the_best_peak(year):
    spot, blocks = year(), year(blocks=[{"kw": 100, "per_mwh": 88}])
    assert blocks.saving_eur == pytest.approx(spot.saving_eur)
    assert blocks.steps[0].total_eur > spot.steps[0].total_eur
    assert year(spot_share=0.01, price_per_mwh=95).best_peak_kw < spot.best_peak_kw


@pytest.mark.parametrize("keys", [{"price_per_mwh": 95}, {"index": "month"}])
def test_where_prices_earn_nothing_the_year_says_what_spot_prices_would_have_changed(year, keys):
    own, spot = year(**keys), year()
    assert (own.step_savings_eur()[2], spot.at_spot) == (0, None)
    assert own.at_spot.switch_eur == pytest.approx(own.steps[0].total_eur - spot.steps[0].total_eur)
    assert own.at_spot.planning_eur == pytest.approx(spot.saving_eur - own.saving_eur)
    assert any("earns nothing" in note for note in on_topic(own.notes, "headline"))
    assert own.to_json()["at_spot"] == own.at_spot._asdict()


def test_the_report_names_the_contract(year):
    result = year(spot_share=0.3, price_per_mwh=95, peak_charges=[MONTHLY | {"least_kw": 400}])
    assert (
        "Energy is bought 30 % at the day-ahead price and the rest at 95 EUR/MWh. Peak charge: 11 EUR/kW a "
        "month, on at least 400 kW."
    ) in " ".join(what_it_rests_on(result))
