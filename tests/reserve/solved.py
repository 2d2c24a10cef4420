"""Solved days and reserve results that several tests share."""

import datetime as dt
from dataclasses import replace
from functools import cache

from benchmarks.soak import random_prices
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.milp import SolverLimits, solve_milp
from dsm_core.plant import plant_from_dict, plant_to_dict, sample_plant
from dsm_core.prices import move_prices, sample_prices
from dsm_core.reserve import ReserveSettings, schedule_reserve
from dsm_core.reserve.line_day import line_days
from tests.plants import random_plant


def half_hourly(lines=1, **keys):
    """The small sample on a coarse grid, so that a day has few calls; its line may be repeated."""
    data = plant_to_dict(sample_plant("small")) | {"step_minutes": 10, "baseline_minutes": 30} | keys
    for part in ("lines", "power_units", "furnaces"):
        data[part] = [
            item | {key: f"{item[key]}{copy or ''}" for key in ("name", "line", "power_unit") if key in item}
            for copy in range(lines)
            for item in data[part]
        ]
    return plant_from_dict(data)


@cache
def solved_day(lines=1, date="2016-09-06", **keys):
    plant = half_hourly(lines, **keys)
    prices = sample_prices().day(dt.date(2016, 9, 6), plant.timezone)
    return schedule_day(plant, move_prices(prices, dt.date.fromisoformat(date)))


@cache
def _solved_for(day_keys, settings):
    return schedule_reserve(solved_day(**dict(day_keys)), settings)


def solved_reserve(day_keys=(), **keys):
    settings = ReserveSettings(**({"market": "dk1-2016", "readiness": "off"} | keys))
    return _solved_for(day_keys, settings.without_pay()).repriced(settings)


def plans_of(result):
    return [answer.plan for answers in result.answers.values() for answer in answers if answer.plan]


def beside_the_exact_model(seed, solver, settings):
    """Our plan and the whole MILP's, as kW and objective, for each call that a tiny plant could answer."""
    plant, witness = random_plant(seed, "tiny")
    prices = random_prices(witness.grid, seed)
    day = schedule_day(
        plant, prices.with_prices(abs(price) + 10 for price in prices.price_eur_mwh), solver=solver
    )
    result, worth = schedule_reserve(day, settings), settings.reward_eur_mw_h / settings.call_probability
    for line in line_days(day, settings):
        for interval, answer in enumerate(result.answers[line.name]):
            call = result.blocks.call_for(line.name, interval, settings.market.direction)
            part, goal = line.asked(call, daf=result.has_daf)
            if goal.most_kw > 0:
                exact = solve_milp(part.problem, replace(goal, worth_eur_mw=worth), solver, SolverLimits())
                exact_kw = min(goal.drop_kw(exact.draft.power_kw.sum(axis=0)), goal.most_kw)
                ours_eur = worth * answer.capacity_kw / 1000 - (answer.plan.cost_eur if answer.plan else 0)
                yield (answer.capacity_kw, ours_eur), (exact_kw, -exact.objective_eur)
