"""First guesses at readiness, and readiness set by hand."""

from dataclasses import replace

import numpy as np

from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import NoScheduleError
from dsm_core.plant.on_grid import cast_t
from dsm_core.problem import Floor
from dsm_core.reserve.blocks import Blocks
from dsm_core.reserve.settings import Readiness
from dsm_core.reserve.stance import AFRESH, Preparer, Stance
from dsm_core.schedule import baseline_kw

LEVELS = np.linspace(0, 0.9, 19)  # of the plant's mean melting power
RESTART_MINUTES = 10  # a call delays the next ladles by its length and about this much more


def baselines_kw(day: DayAheadResult) -> np.ndarray:
    return np.array([baseline_kw(day.plant, day.schedule, line.name) for line in day.plant.lines])


def floor_cost_eur(cheapest: DayAheadResult, blocks: Blocks, floor_kw: np.ndarray) -> np.ndarray:
    """An estimate, by block, for a plant-wide floor: the energy that it adds leaves the hours now in use."""
    plant_kw = baselines_kw(cheapest).sum(axis=0)
    price = cheapest.prices.on_grid(cheapest.plant.baseline_minutes)
    dearer = np.maximum(price - cheapest.costs.efr_eur_mwh, 0) + 0.1 * price.std()
    added_mwh = (
        np.maximum(floor_kw[blocks.block_of_interval] - plant_kw, 0)
        * cheapest.plant.baseline_minutes
        / 60_000
    )
    return np.bincount(blocks.block_of_interval, added_mwh * dearer)


def paying_floors_kw(
    cheapest: DayAheadResult, blocks: Blocks, eur_mw_h: np.ndarray, most_kw: float
) -> np.ndarray:
    """By block, the plant-wide floor that promises the most at this reward."""
    plant_kw = baselines_kw(cheapest).sum(axis=0)
    free_kw = blocks.least(plant_kw)
    levels_kw = [np.minimum(np.maximum(level * plant_kw.mean(), free_kw), most_kw) for level in LEVELS]
    gains = [eur_mw_h * blocks.hours * kw / 1000 - floor_cost_eur(cheapest, blocks, kw) for kw in levels_kw]
    floors_kw: np.ndarray = np.array(levels_kw)[np.argmax(gains, axis=0), np.arange(len(blocks))]
    return floors_kw


def line_shares(cheapest: DayAheadResult) -> np.ndarray:
    mean_kw = baselines_kw(cheapest).mean(axis=1)
    return mean_kw / max(mean_kw.sum(), 1e-9)


def usual_margin_t(cheapest: DayAheadResult, blocks: Blocks) -> np.ndarray:
    """By line, the metal cast while a call holds up the furnaces."""
    plant, grid = cheapest.plant, cheapest.grid
    minutes = blocks.call_intervals * plant.baseline_minutes + RESTART_MINUTES
    casts_t = np.array([cast_t(plant, line, grid) for line in plant.lines])
    steps = np.maximum(np.count_nonzero(casts_t, axis=1), 1) if plant.shifts else grid.steps
    return np.asarray(casts_t.sum(axis=1) / steps * minutes / grid.step_minutes)


def ready_by_hand(preparer: Preparer, blocks: Blocks, readiness: Readiness) -> tuple[DayAheadResult, Stance]:
    """The paper's floor at the user's weight. The search aims at a few levels; the MILP's floors are free."""
    cheapest, weight = preparer.cheapest, readiness.floor_weight_eur_mw_h
    shares = line_shares(cheapest)[:, None]
    aim_kw = shares * paying_floors_kw(cheapest, blocks, np.full(len(blocks), weight), np.inf)
    margin_t = np.full((len(shares), blocks.intervals), float(readiness.margin_t))
    stance = Stance(Floor(blocks.block_of_interval, weight, aim_kw), margin_t)
    days = [] if readiness.margin_t else [cheapest]
    for seed, scale in enumerate((1.0, 0.75, 0.5) if weight else (1.0,) * bool(readiness.margin_t)):
        scaled = stance._replace(floor=replace(stance.floor, aim_kw=scale * aim_kw))
        days += filter(None, [preparer.prepare(scaled, cheapest, AFRESH, seed, free_floor=True)])
    if not days:
        raise NoScheduleError(
            f"No schedule was found that keeps a buffer margin of {readiness.margin_t:g} t; lower it."
        )

    def objective_eur(day: DayAheadResult) -> float:
        return day.cost_eur - weight * float((blocks.least(baselines_kw(day)) @ blocks.hours).sum()) / 1000

    day = min(days, key=objective_eur)
    return day, stance._replace(floor=replace(stance.floor, aim_kw=blocks.least(baselines_kw(day))))
