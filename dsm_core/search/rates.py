"""A goal as the search prices it: a rate, and a surcharge above a knee."""

from typing import NamedTuple

import numpy as np

from dsm_core.problem import CallAnswer, EnergyCost, Problem

CALL_WEIGHT = 30.0  # power above a call's aim costs this many times the usual imbalance


class Rates(NamedTuple):
    """Euros per kW-step, by line and column. The knee holds on the mean over a span of steps."""

    rate_eur: np.ndarray
    surcharge_eur: np.ndarray
    knee_kw: np.ndarray
    span_start: np.ndarray
    span_end: np.ndarray
    tap_eur: np.ndarray  # holding one tonne, by line and the tap's start
    fixed_eur: float
    scale_eur: float  # a telling difference in rate: the unit of noise and of penalties
    call_start: int
    call_end: int


def energy_rates(problem: Problem, goal: EnergyCost) -> Rates:
    per_kw = problem.grid.step_hours / 1000
    price = np.append(goal.price_eur_mwh, 0.0) * per_kw
    rate = np.tile(price, (len(problem.buffers), 1))
    surcharge, knee = np.zeros_like(rate), np.zeros_like(rate)
    tap_eur, fixed_eur = np.zeros((len(rate), problem.steps + 2)), 0.0
    to_midnight = np.cumsum(price[::-1])[::-1]
    for line, buffer in enumerate(problem.buffers):
        arrival = np.minimum(np.arange(problem.steps + 2) + buffer.travel_steps, problem.steps)
        tap_eur[line] = buffer.holding_kw_per_t * to_midnight[arrival]
        fixed_eur += buffer.holding_kw_per_t * float(price[:-1] @ buffer.unfilled_t)
    # At a flat price only heat loss and holding differ, a small share of the price.
    scale = max(float(np.std(price[:-1])), 0.03 * float(np.abs(price).mean()), 0.01 * per_kw)
    span = 1
    if goal.floor:
        # A floor is lost by its lowest interval, so one interval's shortfall weighs as much as several.
        span, blocks = problem.interval_steps, goal.floor.block_of_interval
        knee[:, :-1] = np.repeat(goal.floor.aim_kw[:, blocks], span, axis=1)
        intervals = np.repeat(np.bincount(blocks)[blocks], span)
        surcharge[:, :-1] = (knee[:, :-1] > 0) * goal.floor.weight_eur_mw_h * per_kw * np.sqrt(intervals)
        rate -= surcharge
        fixed_eur += float((surcharge * knee).sum())
    return Rates(rate, surcharge, knee, *_spans(problem, span), tap_eur, fixed_eur, scale, 0, 0)


def call_rates(problem: Problem, goal: CallAnswer, aim_kw: float) -> Rates:
    """Imbalance after the call; during it, only power above the scheduled less `aim_kw` costs."""
    per_kw, span = problem.grid.step_hours / 1000, problem.interval_steps
    up, down = (np.repeat(price, span) * per_kw for price in (goal.up_eur_mwh, goal.down_eur_mwh))
    rate = np.append(down, goal.day_after_eur_mwh * per_kw)
    surcharge, knee = np.append(up - down, 0.0), np.append(goal.scheduled_kw, 0.0)
    scale = max(float(np.abs(up).mean()), float(np.abs(down).mean()), 0.3 * abs(rate[-1]), per_kw)
    call = slice(goal.start, goal.end)
    rate[: goal.end] = surcharge[: goal.end] = 0.0
    surcharge[call] = CALL_WEIGHT * scale
    knee[call] = np.repeat(goal.spans_kw(goal.scheduled_kw), goal.drop_span_steps) - aim_kw
    span_start, span_end = _spans(problem, span)
    span_start[call], span_end[call] = (edge[call] for edge in _spans(problem, goal.drop_span_steps))
    fixed_eur, no_holding = -float(rate[:-1] @ goal.scheduled_kw), np.zeros((1, problem.steps + 2))
    by_line = rate[None], surcharge[None], knee[None]
    return Rates(*by_line, span_start, span_end, no_holding, fixed_eur, scale, goal.start, goal.end)


def _spans(problem: Problem, steps: int) -> tuple[np.ndarray, np.ndarray]:
    start = np.arange(problem.steps + 1) // steps * steps
    return start, np.minimum(start + steps, problem.steps + 1)
