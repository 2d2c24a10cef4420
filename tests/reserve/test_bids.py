import datetime as dt

import numpy as np
import pytest

from dsm_core.clock import DayGrid
from dsm_core.reserve import ReserveSettings, make_bids, market_preset

GRID = DayGrid(dt.date(2016, 9, 6), "Europe/Copenhagen", 60)


def bids_for(capacity_kw, cost_eur=None, limiters=None, grid=GRID, **keys):
    """Intervals are hours; short lists repeat through the day."""
    kw = {line: np.resize(values, grid.steps) for line, values in capacity_kw.items()}
    eur = {line: np.resize((cost_eur or {}).get(line, 0), grid.steps) for line in kw}
    return make_bids(
        ReserveSettings(**{"market": "dk1-2016", "reward_eur_mw_h": 10, "aggregator_share": 0} | keys),
        grid,
        60,
        kw,
        eur,
        limiters,
    )


def test_pooling_beats_the_papers_sum_where_weak_intervals_differ():
    bid = bids_for({"A": [3000, 500], "B": [250, 2000]})[0]
    assert bid.line_mw == {"A": 0.5, "B": 0.25}
    assert (bid.summed_mw, bid.pooled_mw, bid.mw, bid.revenue_eur) == (0.75, 2.5, 2.5, 100)
    assert (bid.weakest_interval, bid.why_no_bid) == (1, None)


def test_minimum_price_and_expected_call_cost():
    bid = bids_for({"A": [1000], "B": [3000]}, {"A": [10, 30], "B": [30, 90]}, call_probability=0.1)[0]
    assert bid.line_min_price_eur_mw_h == pytest.approx({"A": 3, "B": 3})
    assert (bid.min_price_eur_mw_h, bid.summed_min_price_eur_mw_h) == pytest.approx((3, 3))
    assert bid.call_cost_eur == pytest.approx(4 * 4 * (1 + 3) / 2)


def test_pay_as_bid_earns_the_price_asked():
    keys = {"market": "de-mfrr", "call_probability": 0.1, "bid_share": 0.5}
    bid = bids_for({"A": [2400]}, {"A": [48]}, **keys)[0]
    assert (bid.mw, bid.paid_eur_mw_h, bid.revenue_eur) == pytest.approx((2, 6, 48))


def test_no_bid_under_the_minimum_price():
    bid = bids_for({"A": [1000]}, {"A": [0, 0, 200, 0]}, call_probability=0.1)[0]
    assert (bid.mw, bid.revenue_eur, bid.call_cost_eur, bid.weakest_interval) == (0, 0, 0, 2)
    assert "02:00 needs 20.00" in bid.why_no_bid


def test_a_block_without_a_bid_names_the_interval_and_the_cause():
    limiters = {"A": ["idle"] * 24, "B": ["buffer_low"] * 24}
    kw = {"A": [1000] * 6 + [0] + [1000] * 17, "B": [200]}
    bids = bids_for(kw, limiters=limiters)
    assert [bid.mw for bid in bids] == [1.2, 0, 1.2, 1.2, 1.2, 1.2]
    assert bids[1].weakest_interval == 6
    for words in ("06:00", "0.200 MW", "line A is idle", "line B has too little metal"):
        assert words in bids[1].why_no_bid


def test_the_long_october_block_earns_five_hours_of_its_own_reward():
    grid = DayGrid(dt.date(2016, 10, 30), "Europe/Copenhagen", 60)
    bids = bids_for({"A": [1000]}, grid=grid, reward_eur_mw_h=(1, 2, 3, 4, 5, 6))
    assert [bid.revenue_eur for bid in bids] == [5, 8, 12, 16, 20, 24]


@pytest.mark.parametrize("seed", range(5))
def test_bids_stay_within_capacity_and_shorter_blocks_sell_no_less(seed):
    kw = dict(zip("AB", np.random.default_rng(seed).uniform(0, 4000, (2, 24)), strict=True))
    hourly = bids_for(kw, market=market_preset("dk1-2016").changed(block_hours=1))
    hourly_mw = np.array([bid.mw for bid in hourly])
    assert (hourly_mw <= (kw["A"] + kw["B"]) / 1000 + 1e-6).all()
    assert (np.repeat([bid.mw for bid in bids_for(kw)], 4) <= hourly_mw).all()


def test_two_calls_halve_the_bid_and_price_it_for_the_dearer_line():
    bid = bids_for({"A": [2000], "B": [2000]}, {"A": [96], "B": [480]}, calls_per_day=2)[0]
    assert (bid.pooled_mw, bid.mw, bid.min_price_eur_mw_h) == pytest.approx((4, 2, 5))
    assert "2 calls" in bids_for({"A": [2000], "B": [0]}, calls_per_day=2)[0].why_no_bid
