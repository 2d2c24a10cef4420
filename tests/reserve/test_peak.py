"""Reserve under a bill with a peak charge."""

from functools import cache

from dsm_core import Bill, ReserveSettings, check_result, schedule_day, schedule_reserve
from dsm_core.bill import PeakCharge, settle
from dsm_core.schedule import Schedule
from tests.reserve.by_hand import plant_by_hand, result_by_hand
from tests.reserve.solved import plans_of, solved_day


def bill_with(paid_kw, **keys):
    return Bill(other_load_kw=100, peak_charges=(PeakCharge(per_kw=120, paid_kw=paid_kw, **keys),))


@cache
def sold_under_a_peak():
    free = solved_day()
    day = schedule_day(free.plant, free.prices, bill=bill_with(0.8 * free.peak_kw))
    return schedule_reserve(day, ReserveSettings(market="dk2-2016", reward_eur_mw_h=40))


def test_no_plan_and_no_readiness_raises_the_peak_charge():
    result = sold_under_a_peak()
    day = result.day
    assert result.net_gain_eur > 0 and not result.failed and day.settled.peak_eur == 0
    for plan in plans_of(result):
        called = Schedule(day.grid, plan.furnaces.furnaces)
        assert settle(day.bill, day.plant, called, day.price_eur_mwh).peak_eur == 0
    assert check_result(result.to_json(plans=True), day.plant).faults == ()


def test_the_check_finds_a_plan_that_passes_the_peak():
    """From 13:00 to 14:00 the schedule is idle, but two of the plans catch up then."""
    data = result_by_hand().to_json(plans=True)
    for paid_kw, broken in ((500, True), (1500, False)):
        bill = bill_with(paid_kw, **{"from": "13:00", "to": "14:00"})
        faults = check_result(data, plant_by_hand(), bill=bill).faults
        assert any(fault.rule == "peak" for fault in faults) == broken
