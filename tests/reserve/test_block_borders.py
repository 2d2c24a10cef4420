"""A call lasts its sustain time wherever the next block is sold."""

import json
from itertools import product

import numpy as np
import pytest

from dsm_core import ReserveResult, check_result, market_preset
from dsm_core.reserve.bids import best_offers
from dsm_core.reserve.offers import net_gain_eur, offers_to_json
from dsm_core.schedule import melting_kw
from tests.reserve.solved import solved_reserve

HOURLY = market_preset("fcr-d-up").changed(basis="interval")  # a call takes two of the plant's half hours


def sold_borders(result):
    return [
        (one, other) for one, other in zip(result.bids, result.bids[1:], strict=False) if one.mw and other.mw
    ]


@pytest.mark.parametrize("reward", [5, 50])
def test_a_late_call_keeps_the_lesser_bid_in_the_next_block(reward):
    result = solved_reserve(market=HOURLY, reward_eur_mw_h=reward)
    plant, scheduled_kw = result.day.plant, melting_kw(result.day.plant, result.day.schedule)
    assert sold_borders(result)
    for one, other in sold_borders(result):
        plan, border = result.answers["A"][2 * one.block + 1].plan, 6 * other.block
        drop_kw = (scheduled_kw - melting_kw(plant, plan.furnaces))[border : border + 3].mean()
        assert drop_kw >= 1000 * min(one.mw, other.mw) - 0.01


def test_a_block_before_an_unsold_one_needs_no_more_than_its_own_hour():
    result = solved_reserve(market=HOURLY, reward_eur_mw_h=50)
    assert result.cut_short()
    assert all(result.bids[at // 2].mw and not result.bids[at // 2 + 1].mw for at in result.cut_short())
    kept_eur = net_gain_eur(offers_to_json(result), result.settings, result.blocks)
    assert kept_eur == pytest.approx(result.net_gain_eur)
    stored = json.loads(json.dumps(result.to_json(plans=True)))
    assert not check_result(stored, result.day.plant).faults
    assert ReserveResult.from_json(stored).bids == result.bids


def test_the_checker_refuses_a_plan_that_ends_with_its_block_before_a_sold_one():
    result = solved_reserve(market=HOURLY, reward_eur_mw_h=50)
    stored, interval = result.to_json(plans=True), 2 * sold_borders(result)[0][0].block + 1
    plan = next(plan for plan in stored["lines"]["A"]["plans"] if plan["interval"] == interval)
    plan["cut_short"] = True
    faults = check_result(stored, result.day.plant).faults
    assert any("but the next is sold too" in fault.message for fault in faults)


def test_calls_end_with_their_block_on_the_papers_markets_and_where_they_fill_it():
    runs_on = {
        name: market_preset(name).calls_run_on for name in ("dk2-2016", "nordic-mfrr", "fcr", "fcr-d-down")
    }
    assert runs_on == {"dk2-2016": False, "nordic-mfrr": False, "fcr": True, "fcr-d-down": True}


@pytest.mark.parametrize("seed", range(20))
def test_the_choice_of_offers_is_the_best_of_all(seed):
    random, blocks = np.random.default_rng(seed), np.arange(5)
    net_eur = np.where(random.random((2, 5)) < 0.3, -np.inf, random.random((2, 5)))
    is_cut = random.random((2, 5)) < 0.5

    def total_eur(choice):
        is_bid = choice >= 0
        is_broken = (is_bid & is_cut[choice, blocks])[:-1] & is_bid[1:]
        return -np.inf if is_broken.any() else net_eur[choice, blocks][is_bid].sum()

    most_eur = max(total_eur(np.array(choice)) for choice in product((-1, 0, 1), repeat=5))
    assert total_eur(best_offers(net_eur, is_cut)) == pytest.approx(most_eur)
