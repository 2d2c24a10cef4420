import datetime as dt
import json
import math

import pytest

from dsm_core.day_ahead import schedule_day
from dsm_core.errors import InputError
from dsm_core.plant import sample_plant
from dsm_core.prices import TARIFF_PRESETS, Fee, ImbalancePrices, Level, SetPrice, Spike, sample_prices
from dsm_core.reserve import ReserveSettings
from dsm_core.studies import Scenario, read_scenario, sample_scenario, scenario_bytes
from dsm_core.studies.compare import differences, key_figures

SAMPLE = sample_scenario("small").changed(reserve=ReserveSettings(market="dk1-2016"))
OTHER_DAY = dt.date(2016, 9, 7)
EVERYTHING = SAMPLE.changed(
    name="Gießerei ../x",
    tariff=TARIFF_PRESETS["paper-time-of-use"],
    changes=(Level(factor=2), Fee(price_eur_mwh=3), SetPrice(start_minute=60, price_eur_mwh=-5)),
    rewards=SAMPLE.prices,
    imbalance=ImbalancePrices(SAMPLE.prices, SAMPLE.prices),
    contracts=SAMPLE.contracts.changed(flat_eur_mwh=90),
    solver="scip",
)


@pytest.fixture(scope="module")
def solved():
    return SAMPLE.with_results(schedule_day(SAMPLE.plant, SAMPLE.day_prices()))


@pytest.mark.parametrize(
    "inputs",
    [
        {"date": OTHER_DAY},
        {"plant": sample_plant("reference")},
        {"changes": (Level(factor=1.1),)},
        {"tariff": TARIFF_PRESETS["paper-flat"]},
        {"effort": "standard"},
        {"solver": "scip"},
    ],
)
def test_a_change_that_matters_drops_the_schedule(solved, inputs):
    changed = solved.changed(**inputs)
    assert changed.day_key != solved.day_key
    assert changed.reserve_key != solved.reserve_key
    assert changed.day_result is None


def test_a_name_or_a_reserve_setting_keeps_the_schedule(solved):
    changed = solved.changed(name="Other", reserve=solved.reserve.changed(reward_eur_mw_h=3))
    assert changed.day_result is solved.day_result
    assert changed.reserve_key != solved.reserve_key


def test_a_single_price_holds_for_its_own_day_only():
    scenario = SAMPLE.with_changes("set", SetPrice(start_minute=0, price_eur_mwh=999))
    scenario = scenario.with_changes("level", Level(factor=2))
    assert scenario.day_prices().price_eur_mwh[0] == 999
    assert scenario.day_prices(OTHER_DAY) == scenario.changed(date=OTHER_DAY).day_prices()
    assert scenario.changed(date=OTHER_DAY).changes == (Level(factor=2),)


def test_a_single_price_goes_with_the_spike_that_made_its_period():
    spiked = SAMPLE.with_changes("spike", Spike(start="17:30", end="18:00", price_eur_mwh=500))
    edited = spiked.with_changes("set", SetPrice(start_minute=1050, price_eur_mwh=1))
    assert len(edited.changes) == 2
    assert edited.with_changes("spike").changes == ()


def test_new_prices_keep_the_day_if_they_have_it():
    assert SAMPLE.with_prices(sample_prices(), "same").date == SAMPLE.date
    assert SAMPLE.with_prices(sample_prices("solar-dip"), "other").date == dt.date(2026, 6, 21)


def test_rewards_and_imbalance_prices_follow_the_day():
    settings, prices = EVERYTHING.reserve_settings(OTHER_DAY), SAMPLE.day_prices(OTHER_DAY)
    assert settings.reward_eur_mw_h[0] == pytest.approx(sum(prices.price_eur_mwh[:4]) / 4)
    assert settings.imbalance.up == prices


@pytest.mark.parametrize("name", ["", "  ", "a\nb", "x" * 121])
def test_a_name_is_one_short_line(name):
    with pytest.raises(InputError, match="one line"):
        SAMPLE.changed(name=name)


def test_the_file_gives_back_inputs_and_results(solved):
    for scenario in (EVERYTHING, solved):
        opened = read_scenario(scenario_bytes(scenario))
        assert opened == scenario
        assert opened.reserve_key == scenario.reserve_key


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_again_by_an_editor_opens(encoding):
    text = json.dumps(EVERYTHING.to_json(), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert read_scenario(text.encode(encoding)) == EVERYTHING


def test_results_for_other_inputs_are_refused_but_the_inputs_open(solved):
    data = solved.to_json() | {"date": OTHER_DAY.isoformat()}
    with pytest.raises(InputError, match="do not belong"):
        Scenario.from_json(data)
    assert Scenario.from_json(data, results=False) == SAMPLE.changed(date=OTHER_DAY)


def test_a_newer_format_asks_for_an_update():
    with pytest.raises(InputError, match="update Foundry DSM"):
        Scenario.from_json(SAMPLE.to_json() | {"format": 99})


@pytest.mark.parametrize("wrong", [["x"], {"x": 1}, 7])
def test_damage_to_any_key_gives_a_plain_message(solved, wrong):
    data = solved.to_json()
    for key in data.keys() - {"prices_name"}:
        with pytest.raises(InputError):
            Scenario.from_json(data | {key: wrong})


def test_a_comparison_lists_only_what_differs(solved):
    other = solved.changed(changes=(Level(factor=2),), reserve=solved.reserve.changed(reward_eur_mw_h=3))
    both = {"a": solved, "b": other}
    assert differences(both).T.to_dict("list") == {
        "Price changes": ["none", "level × 2"],
        "Reserve: reward, EUR/MW per hour": ["10", "3"],
    }
    saving = key_figures(both).loc["Saving, EUR"]
    assert saving["a"] == solved.day_result.saving_eur
    assert math.isnan(saving["b"])
    assert "Contracts: flat, EUR/MWh" in differences({"a": solved, "b": EVERYTHING}).index
