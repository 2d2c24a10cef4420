"""What a set of past heats says of a recipe: each figure with its spread and the heats behind it."""

from collections import defaultdict
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill import Bill, MeltLog, PastHeat, Profile
from dsm_core.history.bursts import Power
from dsm_core.history.heats import heats_of
from dsm_core.plant import Plant

COLD_AFTER_MINUTES = 240  # where no plant says when its furnaces are cold
FEWEST_HEATS = 3  # from fewer, no figure is given
_COSTLY_SHARE = 0.1  # of the heats
_QUICK_SHARE = 0.1  # of the heats wait less than one that nothing held up
_MOST_LOSS = 0.15  # of the power: a steeper slope of energy over waiting has another cause


class Measure(NamedTuple):
    """A mean and the heats' standard deviation, or a difference or slope and its standard error."""

    value: float
    spread: float
    heats: int

    @classmethod
    def of(cls, values: np.ndarray) -> "Measure | None":
        """Of the values that are known, or None if they are too few."""
        known = values[~np.isnan(values)]
        if len(known) < FEWEST_HEATS:
            return None
        return cls(float(known.mean()), float(known.std(ddof=1)), len(known))


class CostlyHeat(NamedTuple):
    """A heat, and how much more it took than a usual one of its weight, warm or cold as it was."""

    heat: PastHeat
    excess_kwh: float
    is_cold: bool


@dataclass(frozen=True)
class RecipeFit:
    """Figures of warm heats, unless named cold. One that the file can't tell is None."""

    energy_kwh: Measure | None  # with losses, at the mean weight
    weight_t: Measure | None
    duration_minutes: Measure | None
    power_kw: Measure | None  # at which a heat mostly melts
    rise_minutes: Measure | None  # lost against full power, as that is reached in steps
    pause_minutes: Measure | None  # without power, within a heat
    delay_minutes: Measure | None  # waiting beyond that of a quick heat
    loss_kw: Measure | None  # the further energy that waiting takes
    cold_extra_kwh: Measure | None
    cold_power_kw: Measure | None
    costly: tuple[CostlyHeat, ...]  # the tenth of the heats that took most above the usual, worst first
    log: MeltLog

    def measures(self) -> dict[str, Measure]:
        """The figures that are known, by name."""
        own = ((each.name, getattr(self, each.name)) for each in fields(self))
        return {name: value for name, value in own if isinstance(value, Measure)}

    @property
    def excess_kwh(self) -> float:
        """What the costly heats took above the usual, together."""
        return sum(each.excess_kwh for each in self.costly)

    def to_json(self) -> dict[str, Any]:
        """The figures as plain data."""
        measures = {name: measure._asdict() for name, measure in self.measures().items()}
        return measures | {"costly_heats": len(self.costly), "costly_excess_kwh": self.excess_kwh}


@lru_cache(maxsize=4)
def fit_of(plant: Plant, bill: Bill | None) -> RecipeFit | None:
    """The fit to the heats in a bill's melt log or furnaces' meter, if it has any. Raises `InputError`."""
    if bill is None or (log := heats_of(plant, bill)) is None:
        return None
    return fit_recipe(log, None if bill.melt_log else bill.furnace_load, plant)


def fit_recipe(log: MeltLog, meter: Profile | None = None, plant: Plant | None = None) -> RecipeFit:
    """Measure the heats. Their powers need the `meter` in which they were found.

    The `plant` tells when a furnace is cold, how many share the meter, and for a log their power.
    """
    kwh, tonnes = (
        np.array([getattr(heat, key) or np.nan for heat in log.heats]) for key in ("kwh", "tonnes")
    )
    minutes, is_cold = np.array([heat.minutes for heat in log.heats]), _cold_starts(log, plant)
    weight = Measure.of(tonnes)
    scale = np.nan_to_num(tonnes / weight.value, nan=1) if weight else np.ones(len(kwh))
    usual_kwh = kwh / scale
    top_kw, rise, pause = np.full((3, len(kwh)), np.nan)
    if meter:
        power = Power.of(meter)
        top_kw, rise, pause = np.array([_shape(power, heat) for heat in log.heats]).T
    rated_kw = max((s.max_kw for recipe in plant.recipes for s in recipe.stages), default=0) if plant else 0
    waiting = pause if meter else minutes - 60 * np.nan_to_num(kwh) / (rated_kw or np.inf)
    is_warm = ~is_cold if (~is_cold).sum() >= FEWEST_HEATS else np.ones(len(kwh), dtype=bool)
    is_cold &= ~is_warm
    energy, cold = Measure.of(usual_kwh[is_warm]), Measure.of(usual_kwh[is_cold])
    cold_extra = None
    if energy and cold:
        error = np.hypot(*(each.spread / np.sqrt(each.heats) for each in (energy, cold)))
        cold_extra = Measure(cold.value - energy.value, float(error), cold.heats)
    power_kw = Measure.of(top_kw[is_warm])
    return RecipeFit(
        energy_kwh=energy,
        weight_t=weight,
        duration_minutes=Measure.of(minutes[is_warm]),
        power_kw=power_kw,
        rise_minutes=Measure.of(rise[is_warm]),
        pause_minutes=Measure.of(pause[is_warm]),
        delay_minutes=Measure.of(
            np.maximum(waiting - np.quantile(waiting[is_warm], _QUICK_SHARE), 0)[is_warm]
        ),
        loss_kw=_loss(usual_kwh[is_warm], waiting[is_warm], power_kw.value if power_kw else rated_kw),
        cold_extra_kwh=cold_extra,
        cold_power_kw=Measure.of(top_kw[is_cold]),
        costly=_costly(log, usual_kwh, scale, is_cold),
        log=log,
    )


def _cold_starts(log: MeltLog, plant: Plant | None) -> np.ndarray:
    """Whether each heat follows a long rest. If no furnace is named, each is taken to start once after it."""
    rests = [f.cold_start.after_minutes for f in plant.furnaces if f.cold_start] if plant else []
    after_s = 60 * min(rests, default=COLD_AFTER_MINUTES)
    ended_s: dict[str, float] = defaultdict(lambda: -np.inf)
    is_cold, still_cold = [], 0
    for heat in log.heats:
        if heat.start.timestamp() - ended_s[heat.furnace] > after_s:
            still_cold = len(plant.furnaces) if plant and not heat.furnace else 1
        is_cold.append(still_cold > 0)
        still_cold -= 1
        ended_s[heat.furnace] = max(ended_s[heat.furnace], heat.end.timestamp())
    return np.array(is_cold)


def _shape(power: Power, heat: PastHeat) -> tuple[float, float, float]:
    """A heat's melting power, the minutes that it loses in rising to that, and its minutes without power."""
    kw, is_on = power.kw[power.during(heat)], power.is_on[power.during(heat)]
    top_kw = float(np.quantile(kw[is_on], 0.75)) if is_on.any() else np.nan
    if np.isnan(top_kw):
        return np.nan, np.nan, np.nan
    rising_kw = kw[: int((kw >= 0.95 * top_kw).argmax())]
    return top_kw, float((1 - rising_kw / top_kw)[is_on[: len(rising_kw)]].sum()), float((~is_on).sum())


def _loss(kwh: np.ndarray, waiting_minutes: np.ndarray, power_kw: float) -> Measure | None:
    """The slope of energy over waiting, if it is plainly above zero and no more than a furnace can lose."""
    known = ~np.isnan(kwh + waiting_minutes)
    hours = waiting_minutes[known] / 60
    if len(hours) <= 2 * FEWEST_HEATS or not np.ptp(hours):
        return None
    (slope_kw, _), variances = np.polyfit(hours, kwh[known], 1, cov=True)
    error_kw = float(np.sqrt(variances[0, 0]))
    return (
        Measure(float(slope_kw), error_kw, len(hours))
        if 3 * error_kw < slope_kw < _MOST_LOSS * power_kw
        else None
    )


def _costly(
    log: MeltLog, usual_kwh: np.ndarray, scale: np.ndarray, is_cold: np.ndarray
) -> tuple[CostlyHeat, ...]:
    excess_kwh = np.zeros(len(usual_kwh))
    for alike in (is_cold, ~is_cold):
        if (own := alike & ~np.isnan(usual_kwh)).any():
            excess_kwh[own] = (usual_kwh[own] - np.median(usual_kwh[own])) * scale[own]
    worst = np.argsort(-excess_kwh, kind="stable")[: round(_COSTLY_SHARE * len(excess_kwh))].tolist()
    return tuple(
        CostlyHeat(log.heats[at], float(excess_kwh[at]), bool(is_cold[at]))
        for at in worst
        if excess_kwh[at] > 0
    )
