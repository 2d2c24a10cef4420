"""A reserve result for a plant with shifts, written out by hand: stored, checked and drawn."""

import json
from dataclasses import replace

import pytest

from dsm_core import charts, check_result, exports, market_preset
from dsm_core.reserve import Contingency, IntervalAnswer, ReserveResult, ReserveSettings
from dsm_core.schedule import FurnaceState, LineState, imbalance_cost_eur
from tests.weeks import melt, week_result, week_schedule


def reserve_by_hand():
    """Two days from a state with less metal. A call at 16:00 on the first holds its second melt back."""
    day, settings = (
        week_result(days=2),
        ReserveSettings(market=market_preset("dk1-2016").changed(block_hours=1)),
    )
    start = replace(day.first_state, lines={"A": LineState(90)})
    start = replace(start, furnaces={**start.furnaces, "F2": FurnaceState(30)})
    day = replace(day, schedule=replace(day.schedule, start=start))
    melts = [melt(hour, 1, [1000], 1, recipe="cold iron") for hour in (11, 35)]
    melts = [melts[0], melt(15, 1, [0, 0, 1000], 1), melts[1], melt(39, 1, [1000], 1)]
    plan = week_schedule(day.plant, 2, start=start, F1=melts)
    call = settings.market.blocks(day.grid, 60).call_for("A", 16)
    cost_eur = imbalance_cost_eur(
        day.plant, day.schedule, plan, call, *settings.imbalance.prices(day.prices, 60)
    )
    answers = [IntervalAnswer(None, None, "idle", 0)] * 48
    answers[16] = IntervalAnswer(*[Contingency(call, 1000, cost_eur, 0, plan)] * 2, "baseline", 0)
    return ReserveResult(day, day, settings, {"A": tuple(answers)})


@pytest.mark.parametrize("compact", [False, True])
def test_it_is_stored_read_back_and_checked(compact):
    result = reserve_by_hand()
    data = json.loads(json.dumps(result.to_json(plans=True, compact=compact)))
    assert (data["format"], ReserveResult.from_json(data)) == (4, result)
    verdict = check_result(data, result.day.plant)
    assert (verdict.faults, "first_state" in verdict.notes[0]) == ((), True)
    plan = data["lines"]["A"]["plans"][0]
    if compact:
        plan["changes"]["F1"]["ends"][5] = 23
    else:
        plan["furnaces"]["F1"]["stages"][5]["end"] = 23
    assert [fault.rule for fault in check_result(data, result.day.plant).faults] == ["shift"]


def test_its_plans_are_listed_and_nothing_speaks_of_the_day_after():
    result = reserve_by_hand()
    rows = exports.contingency_plans(result)
    assert rows.loc[rows["differs"], "from"].tolist() == ["Mon 16:00", "Mon 19:00"]
    for figure in (charts.capacity_chart(result), charts.min_price_chart(result)):
        assert not any("midnight" in trace.name for trace in figure.data)
