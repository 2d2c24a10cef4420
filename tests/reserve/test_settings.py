import datetime as dt
import json
import pickle

import pytest

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.plant import sample_plant
from dsm_core.prices import DayPrices, PriceSeries
from dsm_core.reserve import DayAfter, Imbalance, Readiness, ReserveSettings, block_rewards, market_preset

ZONE, DATE, OCTOBER = "Europe/Copenhagen", dt.date(2016, 9, 6), dt.date(2016, 10, 30)
PRICES = DayPrices.of(DATE, ZONE, [50, -10])
OTHER = PRICES.with_prices([70, 5])


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {
            "market": "de-afrr",
            "reward_eur_mw_h": [1, 2, 3, 4, 5, 6],
            "call_probability": 0,
            "day_after": None,
        },
        {"readiness": Readiness(3, 2), "day_after": DayAfter(2, 80, 500), "call_probability": 1},
        {"imbalance": Imbalance(up=OTHER, down=PRICES), "readiness": "off", "calls_per_day": 2},
    ],
)
def test_settings_survive_json_and_pickle(keys):
    settings = ReserveSettings(**keys)
    again = ReserveSettings.from_json(json.loads(json.dumps(settings.to_json())))
    assert {settings} == {again} == {pickle.loads(pickle.dumps(settings))}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"call_probability": 1.5}, "call probability must be a number from 0 to 1, not 1.5"),
        ({"call_probability": float("nan")}, "from 0 to 1"),
        ({"reward_eur_mw_h": -1}, "reward must be a number"),
        ({"reward_eur_mw_h": [1, "x"]}, "Each block's reward"),
        ({"calls_per_day": 0}, "calls_per_day must be at least 1, not 0"),
        ({"readiness": "on"}, "Readiness must be off, auto"),
        ({"readiness": {"margin_t": -1}}, "buffer margin"),
        ({"day_after": DayAfter(melts=0)}, "number of melts"),
        ({"market": {"block_hours": 5}}, "do not divide the day"),
        ({"imbalance": {"band": -1}}, "band must be at least 0"),
        ({"reward": 5}, "did you mean 'reward_eur_mw_h'"),
    ],
)
def test_wrong_settings_get_plain_messages(keys, message):
    with pytest.raises(InputError, match=message) as caught:
        ReserveSettings().changed(**keys)
    assert "pydantic" not in str(caught.value)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"calls_per_day": 3}, "outside aggregator"),
        ({"reward_eur_mw_h": (1, 2)}, "2 rewards, but 2016-10-30 has 6 blocks"),
        ({"imbalance": Imbalance(up=PRICES)}, "imbalance prices are for 2016-09-06"),
        ({"readiness": Readiness(margin_t=900)}, "fits no buffer"),
    ],
)
def test_settings_must_fit_plant_and_day(keys, message):
    with pytest.raises(InputError, match=message):
        ReserveSettings(market="dk1-2016", **keys).check(sample_plant(), DayGrid(OCTOBER, ZONE, 5))


@pytest.mark.parametrize(
    ("imbalance", "up", "down"),
    [
        (Imbalance(), [60, -8], [40, -12]),
        (Imbalance(one_price=True), [50, -10], [50, -10]),
        (Imbalance(one_price=True, up=OTHER), [70, 5], [70, 5]),
        (Imbalance(up=OTHER), [70, 5], [40, -12]),
        (Imbalance(up=PRICES, down=OTHER), [50, -10], [70, 5]),
    ],
)
def test_imbalance_prices(imbalance, up, down):
    found = imbalance.prices(PRICES, 15)
    assert [side.tolist() for side in found] == [[side[0]] * 48 + [side[1]] * 48 for side in (up, down)]


def test_a_series_of_rewards_is_averaged_over_each_block():
    series = PriceSeries.from_days([DayPrices.of(OCTOBER, ZONE, range(25))])
    rewards = block_rewards(series, market_preset("dk1-2016"), DayGrid(OCTOBER, ZONE, 5))
    assert rewards == (2, 6.5, 10.5, 14.5, 18.5, 22.5)


def test_24_hourly_rewards_serve_the_repeated_hour_twice():
    settings = ReserveSettings(market="dk2-2016", reward_eur_mw_h=range(24))
    blocks = settings.market.blocks(DayGrid(OCTOBER, ZONE, 5), 15)
    assert settings.rewards(blocks).tolist() == [0, 1, 2, *range(2, 24)]
