import itertools
import json
from dataclasses import replace
from pathlib import Path

import pytest

from dsm_core import InputError, sample_scenario
from dsm_core.bill import Bill
from dsm_core.prices import SetPrice, Spike
from dsm_core.studies import read_scenario, scenario_bytes
from dsm_core.studies.what_ifs import OF_TODAY, WHAT_IFS

BILL = Bill(currency="SEK", per_eur=11, peak_charges=[{"per_kw": 1100, "paid_kw": 4000}])
SHIFTS = sample_scenario("two_shift").changed(bill=BILL)
REPEATING = sample_scenario("small")
IN_HOURS = ("earlier_start", "weekend_shift", "wider_windows")


@pytest.mark.parametrize("name", WHAT_IFS)
def test_a_what_if_is_shown_stored_and_taken_back(name):
    each, entered = WHAT_IFS[name], SHIFTS if name in (*IN_HOURS, "peak_charge") else REPEATING
    if name == "wider_windows":
        entered = sample_scenario("jobbing")
    value = 0 if name == "daf" else 120 if each.unit == OF_TODAY else 12
    tried = entered.with_what_ifs(**{name: value})
    assert replace(tried, overlay=entered.overlay) != entered
    if each.unit != OF_TODAY and name not in IN_HOURS:
        assert each.entered(tried) == pytest.approx(value)
    opened = read_scenario(scenario_bytes(tried))
    assert opened == tried
    assert opened.what_ifs_in_words()[name].startswith(each.label)
    assert opened.as_entered() == opened.without(name) == entered


def test_the_order_of_asking_does_not_matter():
    values = {"buffer": 40, "casting_rate": 90, "price_level": 150, "price_spread": 50}
    for names in itertools.permutations(values):
        scenario = REPEATING
        for name in names:
            scenario = scenario.with_what_ifs(**{name: values[name]})
        assert scenario == REPEATING.with_what_ifs(**values)


def test_an_edit_goes_under_the_what_ifs_and_ends_only_the_one_on_its_own_number():
    tried = SHIFTS.with_what_ifs(casting_rate=50, peak_charge=200)
    assert tried.what_ifs_in_words()["peak_charge"] == "Peak charge 2200 SEK/kW in place of 1100 SEK/kW"
    edited = tried.changed(bill=BILL.changed(other_load_kw=700)).changed(name="Other")
    assert (edited.bill.other_load_kw, edited.bill.peak_charges[0].per_kw) == (700, 2200)
    assert (edited.plant, edited.as_entered().bill.peak_charges) == (tried.plant, BILL.peak_charges)
    assert tried.changed(bill=Bill(peak_charges=[{"per_kw": 90}])).what_ifs == {"casting_rate": 50}


def test_a_what_if_without_room_is_refused_when_asked_and_ends_when_the_plant_changes():
    with pytest.raises(InputError, match="around the clock already"):
        REPEATING.with_what_ifs(earlier_start=2)
    assert SHIFTS.with_what_ifs(earlier_start=2).changed(plant=REPEATING.plant).what_ifs == {}


def test_a_spike_and_single_prices_are_what_ifs_too():
    spiked = REPEATING.with_changes("spike", Spike(start="17:30", end="18:00", price_eur_mwh=500))
    tried = spiked.with_changes("set", SetPrice(start_minute=1050, price_eur_mwh=1)).with_what_ifs(
        price_level=0
    )
    assert list(tried.what_ifs_in_words()) == ["price_level", "spike", "set"]
    assert tried.as_entered() == REPEATING
    assert set(tried.without("spike").day_prices().price_eur_mwh) == {0}


def test_the_sliders_of_an_old_file_become_what_ifs():
    content = Path(__file__).with_name("scenario_format_1.json").read_bytes()
    level, spread = (100 * change["factor"] for change in json.loads(content)["changes"][:2])
    opened = read_scenario(content)
    assert opened.what_ifs == pytest.approx({"price_level": level, "price_spread": spread})
    assert opened.day_result is not None
