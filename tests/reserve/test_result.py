import json
import pickle

import pytest

from dsm_core.errors import InputError
from dsm_core.reserve import ReserveResult, check_result
from tests.reserve.by_hand import plant_by_hand, result_by_hand


def stored(result=None, **keys):
    return json.loads(json.dumps((result or result_by_hand()).to_json(**keys), allow_nan=False))


def test_net_gain_is_revenue_less_calls_and_readiness():
    result = result_by_hand()
    assert [bid.mw for bid in result.bids] == [0, 0, 1, 0, 0, 0]
    # Three calls are caught up with 2 MWh at 36 EUR, and the last with one.
    call_eur = 4 * (3 * 72 + 36) / 4 / 48
    assert (result.revenue_eur, result.call_cost_eur) == pytest.approx((40, call_eur))
    assert (result.readiness_cost_eur, result.net_gain_eur) == pytest.approx((10, 30 - call_eur))
    assert result.min_price_eur_mw_h["A"][8] == pytest.approx(72 / 48)
    assert (result.capacity_kw["B"][20], result.capacity_without_daf_kw["B"][20]) == (1000, 500)


def test_a_failed_interval_is_reported():
    result = result_by_hand()
    assert result.failed == (("B", 19),)
    assert "line B at 19:00" in result.notes[0]


@pytest.mark.parametrize("form", [{"plans": True}, {"compact": True}])
def test_a_result_reads_back_without_loss(form):
    result = result_by_hand()
    again = ReserveResult.from_json(stored(result, **form))
    assert again == result == pickle.loads(pickle.dumps(again))
    assert again.answers["A"][8].plan is again.answers["A"][8].plan_without_daf
    assert check_result(stored(result, **form), plant_by_hand()).faults == ()


def test_plans_are_stored_only_on_request():
    assert [plan["interval"] for plan in stored(plans=True)["lines"]["A"]["plans"]] == [8, 9, 10, 11]
    with pytest.raises(InputError, match="without its plans"):
        ReserveResult.from_json(stored())
    assert "unproven" in check_result(stored(), plant_by_hand()).notes[0]


def changed(data, path, value):
    *parents, last = (int(key) if key.isdigit() else key for key in path.split())
    part = data
    for key in parents:
        part = part[key]
    part[last] = value
    return data


WRONG_PLANS = [
    ("lines A plans 0 furnaces F1 power_kw 8", 10.0, "reserve_drop"),
    ("lines A plans 2 furnaces F1 power_kw 8", 900.0, "frozen_past"),
    ("lines A plans 0 cost_eur", 1.0, "stated_figure"),
    ("lines B plans 0 shifted_kwh", 0.0, "stated_figure"),
    ("lines B capacity_without_daf_kw 20", 600.0, "reserve_drop"),
]


@pytest.mark.parametrize(("path", "value", "rule"), WRONG_PLANS)
def test_a_wrong_plan_is_refused_on_reading(path, value, rule):
    with pytest.raises(InputError, match=r"plan for a call at \d\d:00"):
        ReserveResult.from_json(changed(stored(plans=True), path, value))


@pytest.mark.parametrize(
    ("path", "value"),
    [("format", 99), ("lines", []), ("lines A plans", []), ("lines A limiter 0", "x"), ("settings", 3)],
)
def test_a_damaged_result_is_refused(path, value):
    with pytest.raises(InputError):
        ReserveResult.from_json(changed(stored(plans=True), path, value))


@pytest.mark.parametrize(
    ("path", "value", "rule"),
    [
        *WRONG_PLANS,
        ("schedule cost_eur", 1.0, "stated_figure"),
        ("schedule cost_eur", float("nan"), "stated_figure"),
        ("schedule bound_eur", 1e6, "stated_figure"),
        ("schedule mct cost_eur", 1.0, "stated_figure"),
        ("cheapest cost_eur", 1.0, "stated_figure"),
        ("lines A baseline_kw 0", 50.0, "stated_figure"),
        ("lines A capacity_kw 0", 50.0, "capacity"),
        ("lines B capacity_kw 18", 50.0, "missing_plan"),
        ("bids 2 mw", 1.1, "bid"),
        ("bids 2 mw", 0.95, "bid"),
        ("bids", [], "bid"),
        ("net_gain_eur", 500, "stated_figure"),
    ],
)
def test_the_check_finds_each_fault(path, value, rule):
    verdict = check_result(changed(stored(plans=True), path, value), plant_by_hand())
    assert rule in {fault.rule for fault in verdict.faults}


def test_the_check_takes_a_result_with_only_the_documented_keys():
    def only(data, *keys):
        return {key: data[key] for key in keys}

    full = stored(plans=True)
    day = only(full["schedule"], "start", "step_minutes", "price_eur_mwh", "cost_eur", "furnaces")
    day["mct"] = only(full["schedule"]["mct"], "cost_eur", "furnaces")
    lines = {
        name: only(line, "baseline_kw", "capacity_kw")
        | {"plans": [only(plan, "interval", "shifted_kwh", "furnaces") for plan in line["plans"]]}
        for name, line in full["lines"].items()
    }
    data = {
        "schedule": day,
        "lines": lines,
        "bids": [only(bid, "start", "end", "mw") for bid in full["bids"]],
    }
    verdict = check_result(data, plant_by_hand())
    assert (verdict.faults, verdict.checked) == ((), ("schedule", "MCT", "5 contingency plans", "bids"))
    assert check_result(changed(data, *WRONG_PLANS[0][:2]), plant_by_hand()).faults


def test_the_check_follows_the_stored_rule_for_several_calls():
    data = stored(result_by_hand(calls_per_day=2, hours_between_calls=4), plans=True)
    assert data["bids"][2]["mw"] == 1
    assert check_result(data, plant_by_hand()).faults == ()
    faults = check_result(changed(data, "settings hours_between_calls", 1), plant_by_hand()).faults
    assert [fault.rule for fault in faults] == ["calls"]
