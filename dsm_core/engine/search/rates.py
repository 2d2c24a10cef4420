"""A goal as the search prices it: a rate, and a surcharge above a knee."""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.problem import CallAnswer, EnergyCost, Problem

CALL_WEIGHT = 30.0  # power above a call's aim costs this many times the usual imbalance
FLAT_SCALE = 0.03  # at a flat price only heat loss and holding differ, about this share of the price
# Just in time, an hour in the buffer counts as at least this share of the energy that melted the metal.
# Three times as much begins to buy lateness with cold starts.
LEAST_HOLDING = 0.006


class Rates(NamedTuple):
    """Euros per kW-step, by line and column. The knee holds on the mean over a span of steps."""

    rate_eur: np.ndarray
    surcharge_eur: np.ndarray
    knee_kw: np.ndarray
    span_start: np.ndarray
    span_end: np.ndarray
    holding_eur: np.ndarray  # for one tonne in the buffer, by line and column
    tap_eur: np.ndarray  # for holding one tonne to the end, by line and the tap's start
    fixed_eur: float
    scale_eur: float  # a telling difference in rate: the unit of noise and of penalties
    call_start: int
    call_end: int


def energy_rates(problem: Problem, goal: EnergyCost) -> Rates:
    """The rates under which a plan's cost is that of its energy."""
    per_kw, buffers = problem.grid.step_hours / 1000, problem.buffers
    price = np.append(goal.prices_for(problem.steps), 0.0) * per_kw
    rate = np.tile(price, (len(buffers), 1))
    surcharge, knee = np.zeros_like(rate), np.zeros_like(rate)
    least_kw_per_t = -np.inf  # a re-plan that is short of metal rewards it by a holding power below zero
    if goal.just_in_time:
        least_kw_per_t = LEAST_HOLDING * kw_steps_per_t(problem.stages) * problem.grid.step_hours
    holding_eur = np.outer([max(buffer.holding_kw_per_t, least_kw_per_t) for buffer in buffers], price)
    fixed_eur = sum(float(price[:-1] @ (b.holding_kw + b.holding_kw_per_t * b.unfilled_t)) for b in buffers)
    scale = max(float(np.std(price[:-1])), FLAT_SCALE * float(np.abs(price).mean()), 0.01 * per_kw)
    span = 1
    if goal.floor:
        # A floor is lost by its lowest interval, so one interval's shortfall weighs as much as several.
        span, blocks = problem.interval_steps, goal.floor.block_of_interval
        knee[:, :-1] = np.repeat(goal.floor.aim_kw[:, blocks], span, axis=1)
        intervals = np.repeat(np.bincount(blocks)[blocks], span)
        surcharge[:, :-1] = (knee[:, :-1] > 0) * goal.floor.weight_eur_mw_h * per_kw * np.sqrt(intervals)
        rate -= surcharge
        fixed_eur += float((surcharge * knee).sum())
    tap_eur = by_tap_start(holding_eur, np.array([buffer.travel_steps for buffer in buffers]))
    return Rates(rate, surcharge, knee, *_spans(problem, span), holding_eur, tap_eur, fixed_eur, scale, 0, 0)


def kw_steps_per_t(stages: np.ndarray) -> float:
    """The energy of these rows for each tonne that they tap."""
    return float(stages["energy_kw_steps"].sum() / max(stages["tonnes"].sum(), 1e-6))


def by_tap_start(tonne_eur: np.ndarray, travel_steps: np.ndarray) -> np.ndarray:
    """What a tonne costs from its arrival to the end, given its cost by line and column."""
    steps = tonne_eur.shape[1] - 1
    to_end = np.zeros((len(tonne_eur), steps + 2 + travel_steps.max()))
    to_end[:, :steps] = np.cumsum(tonne_eur[:, -2::-1], axis=1)[:, ::-1]
    return np.array(
        [row[travel : travel + steps + 2] for row, travel in zip(to_end, travel_steps, strict=True)]
    )


def call_rates(problem: Problem, goal: CallAnswer) -> Rates:
    """Imbalance after the call; during it, only missing the aim is dear. `aim_at` sets that aim."""
    per_kw, span = problem.grid.step_hours / 1000, problem.interval_steps
    up, down = (np.repeat(price, span) * per_kw for price in (goal.up_eur_mwh, goal.down_eur_mwh))
    rate = np.append(down, goal.day_after_eur_mwh * per_kw)
    surcharge, knee = np.append(up - down, 0.0), np.append(goal.scheduled_kw, 0.0)
    scale = max(float(np.abs(up).mean()), float(np.abs(down).mean()), 0.3 * abs(rate[-1]), per_kw)
    call = slice(goal.start, goal.end)
    rate[: goal.end] = surcharge[: goal.end] = 0.0
    surcharge[call] = CALL_WEIGHT * scale
    rate[call] = goal.extra_eur_mwh * per_kw - surcharge[call] * (goal.sign < 0)
    span_start, span_end = _spans(problem, span)
    span_start[call], span_end[call] = (edge[call] for edge in _spans(problem, goal.drop_span_steps))
    no_holding = np.zeros((1, problem.steps + 1)), np.zeros((1, problem.steps + 2))
    by_line, fixed_eur = (rate[None], surcharge[None], knee[None]), -float(rate[:-1] @ goal.scheduled_kw)
    return Rates(*by_line, span_start, span_end, *no_holding, fixed_eur, scale, goal.start, goal.end)


def aim_at(rates: Rates, goal: CallAnswer, drop_kw: float) -> None:
    """Move the knee of a call's rates to the scheduled power less this drop, or downward plus it."""
    scheduled_kw = goal.spans_kw(goal.scheduled_kw).repeat(goal.drop_span_steps)
    rates.knee_kw[0, goal.start : goal.end] = scheduled_kw - goal.sign * drop_kw


def _spans(problem: Problem, steps: int) -> tuple[np.ndarray, np.ndarray]:
    start = np.arange(problem.steps + 1) // steps * steps
    return start, np.minimum(start + steps, problem.steps + 1)
