"""Amounts and rates that are allowed, but hardly meant."""

import pytest

from dsm_core.plant import plant_to_toml, read_plant, sample_plant
from dsm_core.plant.doubts import plant_doubts
from dsm_core.plant.file import SAMPLE_PLANTS
from dsm_core.prices import TARIFF_PRESETS, Fee, FlatTariff, Rate, TimeOfUseTariff
from dsm_core.prices.doubts import reward_doubts


def test_amounts_a_thousand_times_off():
    assert "give 280" in FlatTariff(price_eur_mwh=0.28).doubts()[0]
    assert "give 160" in TimeOfUseTariff(price_eur_mwh=280, rates=[Rate(price_eur_mwh=0.16)]).doubts()[0]
    assert "too high" in Fee(price_eur_mwh=12_000).doubts()[0]
    assert "give 12" in reward_doubts((0.0, 0.012, 0.012))[0]


def test_ordinary_inputs_raise_no_doubt():
    assert not [doubt for tariff in TARIFF_PRESETS.values() for doubt in tariff.doubts()]
    assert not Fee().doubts() + Fee(price_eur_mwh=0.5).doubts() + reward_doubts((0.0, 0.01, 8, 9, 3000))
    assert not [doubt for name in SAMPLE_PLANTS for doubt in plant_doubts(sample_plant(name))]


@pytest.mark.parametrize(
    ("earlier", "covered"),
    [
        ([{"start": "06:00", "end": "22:00"}], True),
        ([{"start": "18:00", "end": "02:00"}, {"end": "18:00"}], True),
        ([{"days": "working"}, {"days": "weekend-or-holiday", "months": [12, 1]}], True),
        ([{"days": "working"}], False),
        ([{"months": [12]}], False),
        ([{"end": "18:59"}], False),
    ],
)
def test_a_rate_that_earlier_ones_cover(earlier, covered):
    rates = [*earlier, {"start": "17:00", "end": "19:00", "months": [12, 1]}]
    doubts = Fee(rates=[rate | {"price_eur_mwh": 30} for rate in rates]).doubts()
    assert ["17:00 to 19:00 can never apply" in doubt for doubt in doubts] == [True] * covered


@pytest.mark.parametrize("written", ["1.900", "1900000"])
def test_a_recipe_far_from_any_metal(written):
    text = plant_to_toml(sample_plant("small")).replace("energy_kwh = 1900", f"energy_kwh = {written}")
    (doubt,) = plant_doubts(read_plant(text.encode()))
    assert "kWh/t" in doubt
