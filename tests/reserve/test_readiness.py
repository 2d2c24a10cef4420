import datetime as dt

import numpy as np
import pytest

from benchmarks.reference import known_days
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.problem import Floor
from dsm_core.planning import Margin
from dsm_core.plant import sample_plant
from dsm_core.reserve import Readiness, ReserveSettings, schedule_reserve
from dsm_core.reserve.readiness import AFRESH
from dsm_core.reserve.ready_schedule import ReadyPlanner, Targets
from dsm_core.schedule import buffer_t
from tests.reserve.solved import solved_day, solved_reserve


def test_off_bids_on_the_cheapest_schedule():
    result = solved_reserve()
    assert result.day is result.cheapest and result.readiness_cost_eur == 0


@pytest.mark.parametrize("reward", [0.1, 3, 40])
def test_auto_never_nets_less_than_off(reward):
    auto, off = (solved_reserve(readiness=mode, reward_eur_mw_h=reward) for mode in ("auto", "off"))
    assert auto.net_gain_eur >= off.net_gain_eur
    if reward == 40:
        assert auto.net_gain_eur > off.net_gain_eur + 20 and any(auto.readiness_kw["A"])


def test_the_floors_weight_buys_a_higher_floor():
    plain, floored = solved_reserve(), solved_reserve(readiness=Readiness(floor_weight_eur_mw_h=30))
    floors_kw = [result.blocks.least(result.baseline_kw["A"]) for result in (plain, floored)]
    assert floors_kw[1].sum() > floors_kw[0].sum() + 1000
    assert floored.readiness_kw["A"] == pytest.approx(floors_kw[1], abs=1e-3)
    assert floored.readiness_cost_eur < 30 * 4 * (floors_kw[1] - floors_kw[0]).sum() / 1000


def test_a_margin_keeps_metal_in_hand():
    plain, kept = solved_reserve(), solved_reserve(readiness=Readiness(margin_t=3))
    lowest_t = [np.min(buffer_t(each.day.plant, each.day.schedule, "A")) for each in (plain, kept)]
    assert lowest_t[0] < 3 + 3 <= lowest_t[1]


def test_the_reference_plant_earns_400_eur_on_the_papers_day(shared):
    known = known_days(shared)["2016-09-06"]
    result = schedule_reserve(schedule_day(sample_plant(), known.prices), ReserveSettings(market="dk1-2016"))
    assert result.day.grid.date == dt.date(2016, 9, 6) and not result.failed
    assert result.revenue_eur - (result.day.cost_eur - known.best_known_eur) >= 400
    assert result.bids[-1].mw > 0


def test_a_ready_schedule_keeps_the_plants_safety_margin():
    day = solved_day(format=2, safety_minutes=45)
    targets = Targets(Floor(np.arange(48), 50, np.full((1, 48), 800.0)), np.zeros((1, 48)))
    ready = ReadyPlanner(day, 1).plan(targets, None, AFRESH, seed=0)
    line = day.plant.lines[0]
    assert (
        buffer_t(day.plant, ready.schedule, "A").min()
        >= line.buffer_min_t + Margin.of(day.plant).tonnes(line)
        > 4
    )
