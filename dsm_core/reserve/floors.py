"""Estimates of what readiness costs, and readiness set by hand."""

from collections.abc import Callable

import numpy as np

from dsm_core.engine.problem import Floor
from dsm_core.engine.search import Budget
from dsm_core.errors import NoScheduleError
from dsm_core.planning import Plan
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.ready_schedule import ReadyPlanner, Targets
from dsm_core.reserve.settings import Readiness
from dsm_core.schedule import baseline_kw, holding_kw, melting_kw
from dsm_core.schedule.measures import interval_means

LEVELS = 19
BY_HAND = Budget(bound_rounds=40, runs=1, run_work=10, final_work=20)
RESTART_MINUTES = 10  # a call delays the next ladles by its length and about this much more


def baselines_kw(day: Plan) -> np.ndarray:
    """By line and baseline interval."""
    return np.array([baseline_kw(day.plant, day.schedule, line.name) for line in day.plant.lines])


def working_kw(day: Plan) -> float:
    """The furnaces' mean power while anybody is on shift."""
    on_shift_steps = max(np.count_nonzero(on_shift(day.plant, day.grid)), 1)
    return float(melting_kw(day.plant, day.schedule).sum() / on_shift_steps)


def floor_cost_eur(cheapest: Plan, blocks: Blocks, floor_kw: np.ndarray) -> np.ndarray:
    """An estimate, by block, for a plant-wide floor: the energy that it adds leaves the hours now in use."""
    shop_kw = melting_kw(cheapest.plant, cheapest.schedule) + holding_kw(cheapest.plant, cheapest.schedule)
    in_use_eur_mwh = float(cheapest.buy_eur_mwh @ shop_kw / max(shop_kw.sum(), 1e-9))
    return _moving_cost_eur(cheapest, blocks, floor_kw, 1, in_use_eur_mwh)


def ceiling_cost_eur(cheapest: Plan, blocks: Blocks, ceiling_kw: np.ndarray) -> np.ndarray:
    """An estimate, by block, for a plant-wide ceiling: the energy above it goes to hours of mean price."""
    return _moving_cost_eur(cheapest, blocks, ceiling_kw, -1, cheapest.buy_eur_mwh.mean())


def levelling_cost_eur(cheapest: Plan, blocks: Blocks, level_kw: np.ndarray, sign: int) -> np.ndarray:
    """An estimate for a floor, or with `sign` -1 a ceiling, that only moves energy within each block."""
    price = interval_means(cheapest.plant, cheapest.buy_eur_mwh)
    other_eur_mwh = blocks.least(price) if sign > 0 else blocks.greatest(price)
    return _moving_cost_eur(cheapest, blocks, level_kw, sign, other_eur_mwh[blocks.block_of_interval])


def _moving_cost_eur(
    cheapest: Plan,
    blocks: Blocks,
    level_kw: np.ndarray,
    sign: int,
    other_eur_mwh: np.ndarray | float,
) -> np.ndarray:
    minutes = cheapest.plant.baseline_minutes
    price, plant_kw = interval_means(cheapest.plant, cheapest.buy_eur_mwh), baselines_kw(cheapest).sum(axis=0)
    dearer = np.maximum(sign * (price - other_eur_mwh), 0) + 0.1 * price.std()
    moved_mwh = np.maximum(sign * (level_kw[blocks.block_of_interval] - plant_kw), 0) * minutes / 60_000
    return np.bincount(blocks.block_of_interval, moved_mwh * dearer)


def is_manned(day: Plan, blocks: Blocks) -> np.ndarray:
    """By block: whether all of it lies within the shifts."""
    return blocks.least(interval_means(day.plant, 1.0 * on_shift(day.plant, day.grid)) == 1)


def paying_level_kw(
    cheapest: Plan, blocks: Blocks, gain_eur: Callable[[np.ndarray], np.ndarray], most_kw: float
) -> np.ndarray:
    """By block, the level up to `most_kw` with the greatest `gain_eur`; 0 where nobody is on shift."""
    levels_kw = np.linspace(0, most_kw, LEVELS)[:, None] * is_manned(cheapest, blocks)
    return np.asarray(levels_kw[np.argmax(list(map(gain_eur, levels_kw)), axis=0), np.arange(len(blocks))])


def line_shares(cheapest: Plan) -> np.ndarray:
    """Each line's part of the melting energy."""
    mean_kw = baselines_kw(cheapest).mean(axis=1)
    return mean_kw / max(mean_kw.sum(), 1e-9)


def held_up_minutes(day: Plan, blocks: Blocks) -> int:
    """By how long a call delays the next ladles."""
    return blocks.call_intervals * day.plant.baseline_minutes + RESTART_MINUTES


def usual_margin_t(cheapest: Plan, blocks: Blocks) -> np.ndarray:
    """By line, the metal cast while a call holds up the furnaces."""
    plant, grid = cheapest.plant, cheapest.grid
    minutes = held_up_minutes(cheapest, blocks)
    casts_t = np.array([cast_t(plant, line, grid) for line in plant.lines])
    steps = np.maximum(np.count_nonzero(casts_t, axis=1), 1) if plant.shifts else grid.steps
    return np.asarray(casts_t.sum(axis=1) / steps * minutes / grid.step_minutes)


def ready_by_hand(planner: ReadyPlanner, blocks: Blocks, readiness: Readiness) -> tuple[Plan, Targets]:
    """The paper's floor at the user's weight. The search aims at a few levels; the MILP's floors are free.

    Raises `NoScheduleError` if no schedule keeps the margin.
    """
    cheapest, weight = planner.cheapest, readiness.floor_weight_eur_mw_h
    shares = line_shares(cheapest)[:, None]

    def gain_eur(kw: np.ndarray) -> np.ndarray:
        return np.asarray(weight * blocks.hours * kw / 1000 - floor_cost_eur(cheapest, blocks, kw))

    paying_kw = paying_level_kw(cheapest, blocks, gain_eur, 0.9 * working_kw(cheapest))
    aim_kw = shares * np.maximum(paying_kw, blocks.least(baselines_kw(cheapest).sum(axis=0)))
    margin_t = np.full((len(shares), blocks.intervals), float(readiness.margin_t))

    def aiming_at(kw: np.ndarray) -> Targets:
        return Targets(Floor(blocks.block_of_interval, weight, kw), margin_t)

    days = [] if readiness.margin_t else [cheapest]
    scales = (1.0, 0.75, 0.5) if weight else (1.0,) if readiness.margin_t else ()
    for seed, scale in enumerate(scales):
        days += filter(
            None, [planner.plan(aiming_at(scale * aim_kw), cheapest, BY_HAND, seed, free_floor=True)]
        )
    if not days:
        raise NoScheduleError(
            f"No schedule was found that keeps a buffer margin of {readiness.margin_t:g} t; lower it."
        )

    def objective_eur(day: Plan) -> float:
        return day.cost_eur - weight * float((blocks.least(baselines_kw(day)) @ blocks.hours).sum()) / 1000

    day = min(days, key=objective_eur)
    return day, aiming_at(blocks.least(baselines_kw(day)))
