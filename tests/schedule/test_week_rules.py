"""Each rule of a working week: a schedule that just keeps it, and one that just breaks it."""

from dataclasses import replace

import pytest

from dsm_core.schedule import (
    Call,
    DayAfter,
    FurnaceState,
    Ladle,
    LineState,
    State,
    check_plan,
    check_schedule,
)
from tests.plants import heat, make_plant, make_schedule, tap, wait
from tests.weeks import melt, shift_plant, week_schedule, window

COLD = {"cold_start": {"after_minutes": 120, "recipe": "cold iron"}}
CREW = [{"name": "deck", "count": 1, "breaks": [window(12, 13)]}]


def broken(plant, start=None, days=1, **melts):
    return {fault.rule for fault in check_schedule(plant, week_schedule(plant, days, start=start, **melts))}


def quick(start, **keys):
    return melt(start, 1, [1000], 1, **keys)


def state(*ladles, buffer_t=100, **furnace):
    return State({"F1": FurnaceState(**furnace)}, {"A": LineState(buffer_t, ladles)})


def running(stage, *ladles, **keys):
    return state(*ladles, empty_minutes=None, recipe="iron", stage=stage, **keys)


def test_a_day_without_melts_is_valid():
    assert broken(shift_plant()) == set()


@pytest.mark.parametrize(("start", "expected"), [(21, {"shift"}), (22, set()), (27, set()), (28, {"shift"})])
def test_stages_lie_within_a_shift(start, expected):
    assert broken(shift_plant(shifts=[window(22, 6, "mon")]), days=2, F1=[quick(start)]) == expected


def test_an_unattended_stage_needs_no_shift():
    plant = shift_plant([wait(unattended=True), heat(), tap()], shifts=[window(6, 14)])
    assert broken(plant, F1=[quick(5)]) == set()
    assert broken(plant, F1=[quick(4)]) == {"shift"}


@pytest.mark.parametrize(("start", "expected"), [(3, set()), (4, {"outage"}), (7, {"outage"}), (8, set())])
def test_no_stage_runs_in_an_outage(start, expected):
    plant = shift_plant(furnaces=[{"outages": [{"from": "2025-05-12T06:00", "to": "2025-05-12T07:30"}]}])
    assert broken(plant, F1=[quick(start)]) == expected


@pytest.mark.parametrize(
    ("start", "recipe", "expected"),
    [
        (5, "iron", set()),
        (6, "iron", {"cold_start"}),
        (6, "cold iron", set()),
        (5, "cold iron", {"cold_start"}),
    ],
)
def test_a_furnace_cools(start, recipe, expected):
    plant = shift_plant(furnaces=[COLD])
    assert broken(plant, F1=[quick(0, recipe="cold iron"), quick(start, recipe=recipe)]) == expected
    assert broken(plant, state(empty_minutes=60), F1=[quick(start - 4, recipe=recipe)]) == expected


def test_the_default_state_is_cold():
    assert broken(shift_plant(furnaces=[COLD]), F1=[quick(0)]) == {"cold_start"}


@pytest.mark.parametrize(
    ("start", "expected"), [(1, {"crew"}), (2, set()), (10, set()), (11, {"crew_break"})]
)
def test_a_crew_is_held_for_the_least_time_of_a_stage(start, expected):
    plant = shift_plant([wait(min_minutes=120, crew="deck"), heat(), tap()], [{}, {}], crews=CREW)
    assert broken(plant, F1=[melt(0, 4, [1000], 1)], F2=[melt(start, 3, [1000], 1)]) == expected


def test_a_switched_supply_feeds_one_furnace():
    plant = shift_plant(furnaces=[{}, {}], power_units=[{"name": "PU1", "max_kw": 9000, "switched": True}])
    first = [melt(0, 1, [500, 0, 500], 1)]
    assert broken(plant, F1=first, F2=[quick(1)]) == set()
    assert broken(plant, F1=first, F2=[quick(2)]) == {"switched"}


@pytest.mark.parametrize(
    ("powers", "expected"),
    [
        ([400, 400, 200], set()),  # the last level reaches the stage's end
        ([400, 300, 300], {"hold"}),
        ([400, 400, 0, 200], {"hold"}),
        ([400, 400, 0, 0, 200], set()),
        ([450, 550], set()),  # at the ramp's limit
        ([449, 551], {"hold"}),
    ],
)
def test_a_power_level_is_held(powers, expected):
    plant = shift_plant([wait(), heat(ramp={"start_kw": 330, "kw_per_minute": 2}), tap()], hold_minutes=120)
    assert broken(plant, F1=[melt(0, 1, powers, 1)]) == expected


def test_a_repeating_day_can_have_crews_and_a_hold_time():
    plant = make_plant([wait(), heat(), tap(crew="deck")], format=2, crews=CREW, hold_minutes=120)
    faults = check_schedule(plant, make_schedule(plant, F1=[10, [600, 400], 1]))
    assert {fault.rule for fault in faults} == {"hold", "crew_break"}


def test_heat_owed_at_the_end_of_a_melt_is_dropped():
    plant = shift_plant([wait(loss_kw=5), heat(max_kw=2000), tap(), wait("cleaning", loss_kw=50)])
    assert broken(plant, F1=[melt(0, 1, [1005], 1, 1), melt(4, 1, [1005], 1, 1)]) == set()


def test_casting_follows_its_windows():
    casting = {"casting": [window(8, 10, "tue", t_per_hour=2)], "buffer_start_t": 3}
    assert broken(shift_plant(lines=[casting])) == set()
    assert broken(shift_plant(lines=[casting]), days=2) == {"buffer_min"}
    assert broken(shift_plant(lines=[casting]), days=2, F1=[quick(31)]) == set()


@pytest.mark.parametrize(
    ("melts", "expected"),
    [
        ([melt(0, 1, [1000])], {"stage_order"}),  # it breaks off
        ([melt(0, [1000], 1, first_stage=1)], {"stage_order"}),
        ([quick(0), quick(2)], {"stage_order"}),
        ([melt(0, 0, [1000], 1)], {"stage_duration"}),
        ([melt(22, 1, [300])], set()),  # the grid's end may cut it
        ([melt(22, 1, [1200])], set()),  # with the heat that it can still lose
        ([melt(22, 1, [1201])], {"stage_energy"}),
        ([melt(21, 1, [300, 300])], {"stage_energy"}),  # at its maximum it must be done
    ],
)
def test_melts_are_whole(melts, expected):
    plant = shift_plant([wait(), heat(loss_kw=100, max_kw=2000, max_minutes=120), tap()])
    assert broken(plant, F1=melts) == expected


def test_a_melt_has_no_gap_and_an_empty_furnace_no_power():
    plant = shift_plant()
    schedule = week_schedule(plant, F1=[quick(0)])
    plan = schedule.furnaces["F1"]
    gap = replace(plan, stages=(*plan.stages[:2], plan.stages[2]._replace(start=3, end=4)))
    idle = replace(plan, power_kw=[*plan.power_kw[:-1], 5])
    for rule, faulty in (("stage_order", gap), ("no_power", idle), ("malformed", replace(plan, recipes=()))):
        assert [f.rule for f in check_schedule(plant, replace(schedule, furnaces={"F1": faulty}))] == [rule]


HALF_DONE = {"minutes": 60, "energy_kwh": 400, "owed_kwh": 50, "powered_minutes": 60, "level_kw": 400}


@pytest.mark.parametrize(
    ("keys", "level_minutes", "powers", "expected"),
    [
        ({}, 0, [650], set()),
        ({}, 0, [600], {"stage_energy"}),
        ({}, 60, [650], {"hold"}),
        ({}, 60, [400, 250], set()),
        ({"max_minutes": 120}, 60, [400, 250], {"stage_duration"}),
        ({"ramp": {"start_kw": 50, "kw_per_minute": 5}}, 0, [650], set()),
        ({"ramp": {"start_kw": 49, "kw_per_minute": 5}}, 0, [650], {"ramp"}),
        (
            {"corridor": {"splash_kwh": 0, "splash_kw": 500, "overflow_minutes": 0, "overflow_kw": 0}},
            0,
            [650],
            {"corridor_splash"},
        ),
    ],
)
def test_a_stage_goes_on_from_the_start_state(keys, level_minutes, powers, expected):
    plant = shift_plant([wait(), heat(**keys), tap()], hold_minutes=120)
    start = running(1, **HALF_DONE, level_minutes=level_minutes)
    assert broken(plant, start, F1=[melt(0, powers, 1, first_stage=1)]) == expected
    assert broken(plant, start) == {"stage_order"}


def test_a_running_stage_may_end_at_once_if_it_has_lasted():
    plant = shift_plant([wait(min_minutes=120), heat(), tap()])
    assert broken(plant, running(0, minutes=120), F1=[melt(0, 0, [1000], 1)]) == set()
    assert broken(plant, running(0, minutes=60), F1=[melt(0, 0, [1000], 1)]) == {"stage_duration"}


def test_ladles_under_way_arrive_once_and_stay_away():
    keys = {"ladles": 1, "ladle_travel_minutes": 120, "ladle_round_trip_minutes": 300, "buffer_max_t": 108}
    plant, tapping = shift_plant(lines=[keys]), melt(0, 1, first_stage=2)
    start = running(2, Ladle(60, 4), minutes=60)
    assert broken(plant, start, F1=[tapping, quick(2)]) == set()
    assert broken(plant, start, F1=[tapping, quick(1)]) == {"line_ladles"}
    assert broken(plant, running(2, Ladle(60, 5), minutes=60), F1=[tapping, quick(2)]) == {"buffer_max"}


@pytest.mark.parametrize(
    "start",
    [
        State({}, {}),
        running(7),
        running(0, minutes=7),
        running(1, energy_kwh=float("nan")),
        state(empty_minutes=-1),
        state(empty_minutes=None, recipe="steel"),
        state(Ladle(60, -4)),
    ],
)
def test_a_state_must_suit_the_plant(start):
    assert broken(shift_plant(), start) == {"start_state"}


def plan_breaks(plant, scheduled, planned, at):
    schedule, plan = week_schedule(plant, F1=scheduled), week_schedule(plant, F1=planned)
    assert check_schedule(plant, schedule) == []
    return {fault.rule for fault in check_plan(plant, schedule, plan, Call("A", at, at + 1), 0, DayAfter())}


@pytest.mark.parametrize(
    ("planned", "expected"),
    [
        ([melt(1, 1, [500, 0, 0, 500], 1)], set()),  # the call may cut the level that it finds
        ([melt(1, 1, [500, 0, 500], 1)], {"hold"}),
        ([melt(0, 2, [500, 500], 1)], {"frozen_past"}),
        ([melt(1, 1, [500, 500], 1), quick(9)], {"same_melts", "rejoin"}),
    ],
)
def test_a_contingency_plan_with_shifts(planned, expected):
    assert plan_breaks(shift_plant(hold_minutes=120), [melt(1, 1, [500, 500], 1)], planned, 3) == expected


def test_a_contingency_plan_rejoins_the_schedule():
    plant = shift_plant()
    assert plan_breaks(plant, [melt(20, 1, [300, 0, 0])], [melt(20, 1, [0, 300, 0])], 21) == set()
    assert plan_breaks(plant, [melt(20, 1, [300, 0, 0])], [melt(20, 1, [0, 200, 0])], 21) == {"rejoin"}


@pytest.mark.parametrize(("shift_start", "expected"), [(1, {"rejoin"}), (2, set())])
def test_the_end_of_the_last_melt_matters_only_if_the_furnace_can_stay_warm(shift_start, expected):
    plant = shift_plant(furnaces=[COLD], shifts=[window(shift_start, 23)])
    scheduled, planned = ([quick(hour, recipe="cold iron")] for hour in (19, 20))
    assert plan_breaks(plant, scheduled, planned, 19) == expected
