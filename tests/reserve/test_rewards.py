"""A reward only chooses among schedules and plans that were made without it."""

import json
import pickle
from itertools import combinations

import numpy as np
import pytest

from dsm_core import ReserveResult, ReserveSettings, charts, market_preset, sample_scenario, schedule_reserve
from dsm_core.errors import InputError
from dsm_core.reserve import compare_markets, supply_curve
from dsm_core.reserve.offers import net_gain_eur, offers_to_json
from tests.reserve.by_hand import result_by_hand
from tests.reserve.solved import solved_day, solved_reserve

HOURLY = market_preset("dk2-2016")


def ready(**keys):
    return solved_reserve(market=HOURLY, readiness="auto", **keys)


def random_rewards(random, blocks=24):
    """Rising, flat or by block, from around the minimum prices to far above them."""
    steps = random.exponential(1, (8, random.choice([1, blocks]))) * np.geomspace(0.1, 30, 8)[:, None]
    return [tuple(row) if len(row) > 1 else row[0] for row in steps.cumsum(axis=0).tolist()]


def net_eur_at(result, reward):
    """What the result's own bids and schedule would net at a higher reward."""
    rewards = np.broadcast_to(reward, len(result.bids))
    more_eur = sum(bid.mw * bid.hours * (rewards[bid.block] - bid.reward_eur_mw_h) for bid in result.bids)
    settings = result.settings
    return result.net_gain_eur + more_eur * settings.accepted_share * (1 - settings.aggregator_share)


@pytest.mark.parametrize("seed", range(12))
def test_a_higher_reward_nets_at_least_what_a_lower_ones_bids_would_and_daf_never_less(seed):
    random = np.random.default_rng(seed)
    pay = {"call_probability": random.choice([1 / 48, 0.2]), "aggregator_share": random.choice([0, 0.25])}
    rewards = random_rewards(random)
    results = [ready(reward_eur_mw_h=reward, **pay) for reward in rewards]
    assert results[-1].net_gain_eur > 0
    offers = json.loads(json.dumps(offers_to_json(results[0])))
    kept_eur = [net_gain_eur(offers, result.settings, result.blocks) for result in results]
    assert kept_eur == pytest.approx([result.net_gain_eur for result in results])
    for lower, higher in combinations(results, 2):
        assert higher.net_gain_eur >= net_eur_at(lower, higher.settings.reward_eur_mw_h) - 1e-6
    for reward, result in zip(rewards, results, strict=True):
        assert result.net_gain_eur >= ready(reward_eur_mw_h=reward, day_after=None, **pay).net_gain_eur - 1e-6


def test_a_repriced_result_is_the_one_that_a_solve_gives():
    settings = ReserveSettings(market=HOURLY, reward_eur_mw_h=37, accepted_share=0.5)
    kept = pickle.loads(pickle.dumps(ready()))
    assert kept.repriced(settings) == schedule_reserve(solved_day(), settings)
    for result, other in ((kept, settings.changed(day_after=None)), (result_by_hand(), 20)):
        with pytest.raises(InputError, match="solve reserve again"):
            result.repriced(other)


def test_a_scenario_keeps_its_reserve_result_at_another_reward():
    result = ready()
    scenario = sample_scenario("small").changed(plant=result.day.plant, reserve=result.settings)
    scenario = scenario.with_results(result.cheapest, result)
    changed = scenario.changed(reserve=result.settings.changed(reward_eur_mw_h=33))
    assert changed.reserve_result == ready(reward_eur_mw_h=33)
    assert scenario.changed(reserve=result.settings.changed(day_after=None)).reserve_result is None


def test_the_supply_curve_holds_the_bids_of_each_reward():
    curve = supply_curve(ready())
    for reward in (0.5, 10, 60):
        rows, result = curve[curve["reward_eur_mw_h"] == reward], ready(reward_eur_mw_h=reward)
        assert rows["bid_mw"].tolist() == [bid.mw for bid in result.bids]
        assert rows["net_gain_eur"].iloc[0] == pytest.approx(result.net_gain_eur)
    assert charts.supply_chart(curve, "03:00-04:00").data[-1].name == "03:00-04:00"
    assert charts.net_gain_chart(curve, 10).data[1].y[0] == pytest.approx(ready().net_gain_eur)
    with pytest.raises(InputError, match="its own reward only"):
        supply_curve(ReserveResult.from_json(result_by_hand().to_json(plans=True)))


def test_the_aggregator_and_the_auction_take_their_shares():
    """All bids accepted, the hand-made day earns 40 EUR, its calls cost 5.25 and its readiness 10."""
    result = result_by_hand(aggregator_share=0.25, accepted_share=0.8)
    assert (result.revenue_eur, result.aggregator_eur) == pytest.approx((24, 8))
    assert (result.call_cost_eur, result.net_gain_eur) == pytest.approx((4.2, 24 - 4.2 - 10))
    assert result.bids[2].min_price_eur_mw_h == pytest.approx(72 / 48 / 0.75)


def test_the_energy_of_a_call_is_paid_for_where_the_market_says_so():
    plain = solved_reserve(market=HOURLY)
    paid = solved_reserve(market=HOURLY.changed(pays_energy=True), energy_premium_eur_mwh=200)
    at = int(plain.capacity_kw["A"].argmax())
    before, after = (result.answers["A"][at].plan for result in (plain, paid))
    price = plain.day.price_eur_mwh[after.call.start : after.call.end].mean()
    assert before.cost_eur - after.cost_eur == pytest.approx((price + 200) * 0.25 * after.capacity_kw / 1000)
    assert paid.call_cost_eur < 0 < plain.call_cost_eur


def test_markets_are_ranked_and_those_that_net_nothing_say_why():
    markets = [
        HOURLY.changed(name="too large", min_mw=50, max_mw=None),
        HOURLY.changed(name="too short", block_hours=0.25),
        HOURLY.changed(name="too poor", typical_reward_eur_mw_h=0),
        HOURLY,
    ]
    best, *rest = compare_markets(solved_day(), ReserveSettings(market="dk1-2016", readiness="off"), markets)
    assert (best.net_gain_eur, best.why_nothing) == (solved_reserve(market=HOURLY).net_gain_eur, "")
    for gain, words in zip(rest, ("under the smallest bid", "do not fit", "reward is too low"), strict=True):
        assert gain.net_gain_eur == 0 and words in gain.why_nothing
