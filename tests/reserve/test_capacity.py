"""Every megawatt offered can be delivered, and the paper's findings hold."""

import numpy as np
import pytest

from benchmarks.reference import known_days
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.milp import Solution
from dsm_core.plant import plant_from_dict, plant_to_dict, sample_plant
from dsm_core.reserve import (
    DayAfter,
    Imbalance,
    ReserveSettings,
    contingency,
    market_preset,
    schedule_reserve,
    schedule_reserves,
)
from dsm_core.reserve.call_rules import CallRules
from dsm_core.schedule import Schedule, check_plan, check_together, melting_kw
from tests.plants import line
from tests.reserve.solved import beside_the_exact_model, half_hourly, plans_of, solved_day, solved_reserve

COUPLED = (("lines", 2), ("max_kw", 3600), ("ladles", 1))


def test_each_plan_keeps_the_past_and_holds_its_drop():
    result = solved_reserve()
    plant, schedule = result.day.plant, result.day.schedule
    assert len(plans_of(result)) > 8 and not result.failed
    for plan in plans_of(result):
        now, end = plan.call.start, plan.call.end
        for name, furnace in plan.furnaces.furnaces.items():
            before = schedule.furnaces[name]
            assert np.array_equal(furnace.power_kw[:now], before.power_kw[:now])
            assert [s.start for s in furnace.stages if s.start < now] == [
                s.start for s in before.stages if s.start < now
            ]
        drop_kw = melting_kw(plant, schedule) - melting_kw(plant, plan.furnaces)
        assert drop_kw[now:end].reshape(-1, 3).mean(axis=1).min() >= plan.capacity_kw - 1e-6
        assert not check_plan(plant, schedule, plan.furnaces, plan.call, plan.capacity_kw, DayAfter())


def test_on_the_step_basis_the_drop_holds_at_every_step():
    result = solved_reserve(market="fcr-d-up")
    plant, schedule = result.day.plant, result.day.schedule
    assert plans_of(result)
    for plan in plans_of(result):
        drop_kw = melting_kw(plant, schedule) - melting_kw(plant, plan.furnaces)
        assert drop_kw[plan.call.start : plan.call.end].min() >= plan.capacity_kw - 1e-6


def test_the_pooled_bid_holds_with_all_lines_called_at_once():
    result = solved_reserve(COUPLED, market="dk2-2016")
    plant, schedule = result.day.plant, result.day.schedule
    assert sum(bid.mw > 0 for bid in result.bids) >= 3
    for bid in (bid for bid in result.bids if bid.mw):
        for interval in range(result.blocks.intervals)[result.blocks.span(bid.block)]:
            plans = [answers[interval].plan for answers in result.answers.values() if answers[interval].plan]
            assert not check_together(plant, schedule, [plan.furnaces for plan in plans])
            furnaces = dict(schedule.furnaces)
            for plan in plans:
                furnaces |= plan.furnaces.furnaces
            drop_kw = melting_kw(plant, schedule) - melting_kw(plant, Schedule(schedule.grid, furnaces))
            call = plans[0].call
            assert drop_kw[call.start : call.end].reshape(-1, 3).mean(axis=1).min() >= 1000 * bid.mw - 0.01


def test_coupled_lines_keep_their_shared_limits_when_called_at_different_times():
    result = solved_reserve(COUPLED, market="dk2-2016")
    first, second = ([a.plan.furnaces for a in answers if a.plan][::2] for answers in result.answers.values())
    assert first and second
    for one in first:
        for other in second:
            assert not check_together(result.day.plant, result.day.schedule, [one, other])


def test_one_hour_blocks_sell_at_least_as_much_as_four_hour_blocks():
    hourly, four_hourly = solved_reserve(market="dk2-2016"), solved_reserve()
    sold = [sum(bid.mw * bid.hours for bid in result.bids) for result in (hourly, four_hourly)]
    assert sold[0] >= sold[1] and sold[0] > 0


def test_a_higher_reward_never_sells_less_and_a_low_one_buys_less():
    rewards = (0, 0.3, 0.6, 1, 2, 5, 10, 100)
    settings = [
        ReserveSettings(market="dk1-2016", readiness="off", reward_eur_mw_h=reward) for reward in rewards
    ]
    results = schedule_reserves(solved_day(), settings)
    capacity_kw = np.array([result.capacity_kw["A"] for result in results])
    assert (np.diff(capacity_kw, axis=0) >= 0).all()
    assert 0 == capacity_kw[0].sum() < capacity_kw[3].sum() < capacity_kw[-1].sum()
    assert np.array_equal(capacity_kw[6], solved_reserve().capacity_kw["A"])  # sharing plans changes nothing
    assert any(answer.limiter == "cost" for answer in results[1].answers["A"])


def test_day_after_flexibility_helps_at_the_end_of_the_day_and_never_harms():
    with_daf, without = solved_reserve(), solved_reserve(day_after=None)
    assert with_daf.capacity_kw["A"][-4:].sum() > without.capacity_kw["A"][-4:].sum()
    assert all(plan.shifted_kwh == 0 for plan in plans_of(without))

    def objective_eur(result):
        return 10 * result.capacity_kw["A"] / 1000 - result.cost_if_called_eur["A"] / 48

    assert (objective_eur(with_daf) >= objective_eur(without) - 1e-9).all()


def test_shifted_energy_stays_under_its_cap():
    free, capped = solved_reserve(), solved_reserve(day_after=DayAfter(max_kwh=100))
    assert max(plan.shifted_kwh for plan in plans_of(free)) > 100
    assert 0 < max(plan.shifted_kwh for plan in plans_of(capped)) <= 100.01


def test_one_price_settlement_makes_calls_cheaper():
    one, two = solved_reserve(imbalance=Imbalance(one_price=True)), solved_reserve()
    assert 0 < one.min_price_eur_mw_h["A"].sum() < two.min_price_eur_mw_h["A"].sum()


@pytest.mark.parametrize(("date", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_clock_change_days(date, hours):
    result = solved_reserve((("date", date),), market=market_preset("dk2-2016"))
    assert len(result.capacity_kw["A"]) == 2 * hours and len(result.bids) == hours
    assert result.revenue_eur > 0 and not result.failed


def test_a_failed_solve_counts_as_nothing_and_is_reported(monkeypatch):
    day = solved_day()
    monkeypatch.setattr(CallRules, "faults", lambda *_: ["refused"])
    for solve in ("solve_near", "solve_milp"):
        monkeypatch.setattr(contingency, solve, lambda *_: Solution("unknown"))
    result = schedule_reserve(day, ReserveSettings(market="dk1-2016", readiness="off"))
    assert result.failed and not result.capacity_kw["A"].any()
    assert "counts as 0 MW" in result.notes[0]


def test_a_line_without_furnaces_and_a_furnace_without_melts_offer_nothing():
    data = plant_to_dict(half_hourly())
    data["lines"].append(line("Spare"))
    data["furnaces"].append(data["furnaces"][0] | {"name": "Cold", "melts": 0})
    day = schedule_day(plant_from_dict(data), solved_day().prices)
    result = schedule_reserve(day, ReserveSettings(market="dk2-2016"))
    assert result.revenue_eur > 0 and not result.capacity_kw["Spare"].any()


def test_the_answer_does_not_depend_on_the_number_of_threads():
    assert (
        schedule_reserve(solved_day(), ReserveSettings(market="dk1-2016", readiness="off"), threads=1)
        == solved_reserve()
    )


@pytest.mark.parametrize(("seed", "solver"), [(2, "highs"), (3, "scip"), (8, "highs")])
def test_close_to_the_exact_model_and_never_above_it(seed, solver):
    settings = ReserveSettings(
        market="dk1-2016", readiness="off", **({"day_after": None} if seed % 2 else {})
    )
    pairs = list(beside_the_exact_model(seed, solver, settings))
    assert pairs
    for (_, ours_eur), (_, exact_eur) in pairs:
        assert 0.95 * exact_eur - 1e-2 <= ours_eur <= exact_eur + 1e-2


def test_a_vain_search_for_a_drop_is_no_failure(shared):
    day = schedule_day(sample_plant(), known_days(shared)["2016-09-17"].prices)
    result = schedule_reserve(day, ReserveSettings(market="dk1-2016", readiness="off", day_after=None))
    assert not result.failed
    assert any(answer.limiter == "end_of_day" and not answer.plan for answer in result.answers["A"])
