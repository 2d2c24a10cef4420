import numpy as np
import pytest

from dsm_core import charts
from dsm_core.errors import InputError
from tests.reserve.by_hand import result_by_hand


def by_time(figure, name):
    shown = next(each for each in figure.data if each.name == name)
    return dict(zip(shown.x, shown.text or shown.y, strict=True))


def test_capacity_shows_with_and_without_daf_and_blocks_without_a_bid_are_grey_with_the_reason():
    reserve = result_by_hand()
    figure = charts.capacity_chart(reserve)
    assert by_time(figure, "Capacity, may finish after midnight")["20:00"] == 1
    assert by_time(figure, "Capacity, done by midnight")["20:00"] == 0.5
    bid_times = [time for time, mw in by_time(figure, "Bid, may finish after midnight").items() if mw]
    assert bid_times == ["08:00", "09:00", "10:00", "11:00"]
    assert [shape.x0 for shape in figure.layout.shapes] == [0, 4, 12, 16, 20]
    assert by_time(figure, "Reason")["03:00"].replace("<br>", " ") == f"No bid. {reserve.bids[0].why_no_bid}"


def test_the_minimum_price_shows_only_where_there_is_a_bid():
    reserve = result_by_hand()
    prices = by_time(charts.min_price_chart(reserve), "Minimum price, may finish after midnight")
    assert prices["09:00"] == pytest.approx(reserve.bids[2].min_price_eur_mw_h, abs=1e-4)
    assert np.isnan(prices["07:00"])
    several = charts.min_price_chart([result_by_hand(reward_eur_mw_h=reward) for reward in (20, 5)])
    assert [each.x for each in several.data] == [(5, 20), (5, 20)]


def test_a_plan_is_drawn_against_the_schedule_with_its_call_shaded():
    figure = charts.plan_chart(result_by_hand(), "A", 9)
    assert (by_time(figure, "Schedule")["09:00"], by_time(figure, "Contingency plan")["09:00"]) == (1, 0)
    assert (figure.layout.shapes[0].x0, figure.layout.shapes[0].x1) == (9, 11)
    assert (
        "can offer nothing at 03:00" in charts.plan_chart(result_by_hand(), "A", 3).layout.annotations[0].text
    )
    with pytest.raises(InputError, match="from 0 to 23"):
        charts.plan_chart(result_by_hand(), "A", 24)


def test_solve_times_and_overlaid_bids():
    assert by_time(charts.solve_time_chart(result_by_hand()), "Line B")["05:00"] == 0.1
    overlay = charts.compare_bids_chart(
        {"paid": result_by_hand(), "unpaid": result_by_hand(reward_eur_mw_h=0)}
    )
    assert {each.name: max(each.y) for each in overlay.data if each.yaxis == "y2"} == {"paid": 1, "unpaid": 0}
