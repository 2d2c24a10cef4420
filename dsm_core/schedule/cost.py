"""What a schedule costs, computed afresh from its powers and stage times."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dsm_core.errors import InputError
from dsm_core.plant.model import Plant
from dsm_core.schedule.call import Call
from dsm_core.schedule.measures import buffer_t, holding_kw, interval_means, lines_in, melting_kw, taps
from dsm_core.schedule.schedule import Schedule, cast_in, line_start


@dataclass(frozen=True)
class Costs:
    """A schedule's cost, energy, peaks and output."""

    cost_eur: float
    energy_mwh: float
    efr_eur_mwh: float  # 0 on a day without energy
    peak_kw: float  # melting plus holding, the highest mean of a baseline interval
    peak_melting_kw: float  # the highest step
    tonnes: float  # tapped
    melting_mwh: float
    holding_mwh: float
    buffer_change_t: float  # the buffers' level at the end, less that at its start


def costs(plant: Plant, schedule: Schedule, price_eur_mwh: ArrayLike, line: str | None = None) -> Costs:
    """The cost and key figures at one price a step."""
    grid, lines = schedule.grid, lines_in(plant, schedule, line)
    melting, holding = melting_kw(plant, schedule, line), holding_kw(plant, schedule, line)
    mwh_per_kw = grid.step_hours / 1000
    cost_eur = float(_prices(price_eur_mwh, grid.steps, "step") @ (melting + holding)) * mwh_per_kw
    energy_mwh = float((melting + holding).sum()) * mwh_per_kw
    buffered = () if plant.is_jobbing else lines
    end_t = sum(
        buffer_t(plant, schedule, item.name)[-1] - cast_in(plant, schedule, item)[-1] for item in buffered
    )
    return Costs(
        cost_eur=cost_eur,
        energy_mwh=energy_mwh,
        efr_eur_mwh=cost_eur / energy_mwh if energy_mwh else 0.0,
        peak_kw=float(interval_means(plant, melting + holding).max()),
        peak_melting_kw=float(melting.max()),
        tonnes=float(sum(tonnes for item in lines for _, tonnes in taps(plant, schedule, item.name))),
        melting_mwh=float(melting.sum()) * mwh_per_kw,
        holding_mwh=float(holding.sum()) * mwh_per_kw,
        buffer_change_t=float(end_t - sum(line_start(schedule, item).buffer_t for item in buffered)),
    )


def imbalance_cost_eur(
    plant: Plant,
    schedule: Schedule,
    plan: Schedule,
    call: Call,
    up_eur_mwh: ArrayLike,
    down_eur_mwh: ArrayLike,
) -> float:
    """After the call, melting energy above the baseline costs the up price, and below earns the down one."""
    extra_kw = melting_kw(plant, plan, call.line) - melting_kw(plant, schedule, call.line)
    extra_kw[: call.end] = 0
    interval = np.arange(len(extra_kw)) // (plant.baseline_minutes // plant.step_minutes)
    extra_mwh = np.bincount(interval, extra_kw) * schedule.grid.step_hours / 1000
    up, down = (_prices(prices, len(extra_mwh), "baseline interval") for prices in (up_eur_mwh, down_eur_mwh))
    return float(extra_mwh @ np.where(extra_mwh > 0, up, down))


def _prices(price_eur_mwh: ArrayLike, count: int, period: str) -> np.ndarray:
    prices = np.asarray(price_eur_mwh, dtype=float)
    if prices.shape != (count,) or not np.isfinite(prices).all():
        raise InputError(
            f"The day needs {count} prices, a number for each {period}; got {prices.size} values."
        )
    return prices
