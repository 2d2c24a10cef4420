"""The rules of contingency plans."""

import numpy as np
import pytest

from dsm_core.schedule import (
    Call,
    DayAfter,
    FurnacePlan,
    Schedule,
    check_plan,
    check_together,
    imbalance_cost_eur,
    shifted_kwh,
)
from dsm_core.schedule.furnace_rules import furnace_faults
from tests.plants import furnace, heat, line, make_plant, make_schedule, random_plant, tap, wait


def broken(plant, scheduled, planned, call, drop_kw, day_after=None):
    schedule, plan = make_schedule(plant, F1=scheduled), make_schedule(plant, F1=planned)
    return {fault.rule for fault in check_plan(plant, schedule, plan, call, drop_kw, day_after)}


@pytest.mark.parametrize(
    ("planned", "start", "drop_kw", "expected"),
    [
        ([2, [500, 0, 500], 1], 3, 500, set()),
        ([2, [500, 100, 400], 1], 3, 500, {"reserve_drop"}),
        ([2, [600, 0, 400], 1], 3, 500, {"frozen_past"}),
        ([1, [0, 500, 0, 500], 1], 3, 500, {"frozen_past"}),
        ([3, [500, 500], 1], 2, 500, set()),  # a stage due at the call's first step may move
        ([1, [0, 0, 500, 500], 1], 2, 500, {"frozen_past"}),  # but not into the past
        ([2, [500, 500], 2], 6, 0, {"frozen_past"}),  # the last stage had ended
    ],
)
def test_the_past_stays_and_the_power_drops(planned, start, drop_kw, expected):
    assert (
        broken(make_plant(), [2, [500, 500], 1], planned, Call("A", start, start + 1, "interval"), drop_kw)
        == expected
    )


def test_the_drop_holds_in_each_interval_or_at_each_step():
    plant = make_plant(step_minutes=30)
    scheduled, planned = [2, [500, 500, 500, 500], 1], [2, [0, 500, 0, 500, 1000], 1]
    assert broken(plant, scheduled, planned, Call("A", 2, 6, "interval"), 250) == set()
    assert broken(plant, scheduled, planned, Call("A", 2, 6, "step"), 250) == {"reserve_drop"}
    lopsided = [2, [0, 0, 500, 500, 1000], 1]
    assert broken(plant, scheduled, lopsided, Call("A", 2, 6, "interval"), 250) == {"reserve_drop"}
    assert broken(plant, scheduled, planned, Call("A", 3, 6, "interval"), 0) == {"malformed"}


LATE = [21, [1000, 0], 1]
CALL = Call("A", 21, 23, "interval")


@pytest.mark.parametrize(
    ("keys", "day_after", "expected"),
    [
        ({}, DayAfter(), set()),
        ({}, None, {"stage_order"}),
        ({}, DayAfter(melts=0), {"cut_melts"}),
        ({}, DayAfter(max_kwh=400), set()),
        ({}, DayAfter(max_kwh=399), {"shifted_energy"}),
        ({"stages": [wait(), heat(max_minutes=180), tap()]}, DayAfter(), {"stage_duration"}),
        ({"stages": [wait(), heat(min_kw=700), tap()]}, DayAfter(), {"power_range"}),
        # The buffer ends at 76 t, and melting and tapping were to take three hours.
        ({"lines": [line(t_per_hour=1, buffer_min_t=73)]}, DayAfter(), set()),
        ({"lines": [line(t_per_hour=1, buffer_min_t=73.1)]}, DayAfter(), {"end_margin"}),
    ],
)
def test_midnight_cuts_a_melt(keys, day_after, expected):
    assert broken(make_plant(**keys), LATE, [21, [0, 0, 600]], CALL, 0, day_after) == expected


def test_a_cut_run_must_reach_midnight():
    assert "day_end" in broken(make_plant(), LATE, [22], CALL, 0, DayAfter())


def test_only_the_last_melts_may_be_cut():
    plant = make_plant(furnaces=[furnace(melts=2)])
    scheduled, call = [18, [1000], 1, 1, [1000], 1], Call("A", 18, 19, "interval")
    assert broken(plant, scheduled, [22, [1000], 1], call, 1000, DayAfter()) == set()
    assert broken(plant, scheduled, [23, [1000]], call, 1000, DayAfter()) == {"cut_melts"}
    assert broken(plant, scheduled, [23, [1000]], call, 1000, DayAfter(melts=2)) == set()


def test_the_very_last_stage_needs_a_margin_only_if_incomplete():
    plant = make_plant(
        [wait(), heat(), tap(min_minutes=120)],
        lines=[line(t_per_hour=1, buffer_min_t=78.5, buffer_start_t=102)],
    )
    plant_short = make_plant(
        [wait(), heat(), tap(min_minutes=120, tonnes=1)],
        lines=[line(t_per_hour=1, buffer_min_t=78.5, buffer_start_t=102)],
    )
    scheduled, call = [20, [1000], 2], Call("A", 20, 21, "interval")
    assert broken(plant, scheduled, [22, [1000], 1], call, 1000, DayAfter()) == set()
    assert broken(plant_short, scheduled, [21, [1000], 2], call, 1000, DayAfter()) == set()
    assert broken(plant_short, scheduled, [22, [1000], 1], call, 1000, DayAfter()) == {"end_margin"}


def test_shifted_energy_counts_heat_lost_before_midnight():
    reheat = {"after_minutes": 60, "kwh": 50, "max_kw": 60}
    plant = make_plant(
        [wait(loss_kw=10), heat(loss_kw=20), tap(reheat=reheat), heat("holding", energy_kwh=300)]
    )
    assert shifted_kwh(plant, make_schedule(plant, F1=[24])) == 240 + 1000 + 300
    assert shifted_kwh(plant, make_schedule(plant, F1=[22, [0, 500]])) == 220 + 1040 - 500 + 300
    assert shifted_kwh(plant, make_schedule(plant, F1=[20, [1000, 240], [0, 20]])) == 30 + 300


def test_plans_meet_the_other_lines_and_each_other():
    plant = make_plant(furnaces=[furnace(), furnace("F2", line="B")], lines=[line(), line("B")], unit_kw=1000)
    schedule = make_schedule(plant, F1=[1, [1000], 1], F2=[2, [1000], 1])
    clash, late_a, late_b = (
        make_schedule(plant, **{f: [n, [1000], 1]}) for f, n in [("F1", 2), ("F1", 5), ("F2", 5)]
    )
    call = Call("A", 1, 2, "interval")
    assert [fault.rule for fault in check_plan(plant, schedule, clash, call, 1000, None)] == ["power_unit"]
    assert check_plan(plant, schedule, late_a, call, 1000, None) == []
    assert check_together(plant, schedule, [late_b]) == []
    assert [fault.rule for fault in check_together(plant, schedule, [late_a, late_b])] == ["power_unit"]


def test_imbalance_is_settled_after_the_call_only():
    plant = make_plant()
    schedule, plan = make_schedule(plant, F1=[1, [600, 400], 1]), make_schedule(plant, F1=[3, [1000], 1])
    cost = imbalance_cost_eur(plant, schedule, plan, Call("A", 1, 2, "interval"), [120] * 24, [80] * 24)
    assert cost == pytest.approx(1.0 * 120 - 0.4 * 80)


@pytest.mark.parametrize("seed", range(6))
def test_skipping_the_unchanged_stages_misses_no_fault(seed):
    plant, schedule = random_plant(seed, "small")
    random = np.random.default_rng(seed)
    for item in plant.furnaces * 10:
        checked = schedule.furnaces[item.name]
        stages, power_kw, at = (
            list(checked.stages),
            checked.power_kw.copy(),
            random.integers(1, len(checked.stages)),
        )
        if random.random() < 0.5:
            power_kw[random.integers(len(power_kw))] += 300
        elif stages[at].end > stages[at].start + 1:
            stages[at - 1 : at + 1] = (
                stages[at - 1]._replace(end=stages[at].start + 1),
                stages[at]._replace(start=stages[at].start + 1),
            )
        plan = Schedule(schedule.grid, {item.name: FurnacePlan(tuple(stages), power_kw)})
        assert list(furnace_faults(plant, plan, item, checked=checked)) == list(
            furnace_faults(plant, plan, item)
        )
