"""A made-up past for a plant: a crew that melts by the clock, beside the rest of a site."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from dsm_core.bill import MeltLog, PastHeat, Profile
from dsm_core.bill.meter_grid import profile_of
from dsm_core.bill.peaks import clock_means
from dsm_core.bill.rest_of_site import usual_holding_kw
from dsm_core.clock import DayGrid
from dsm_core.plant import Plant
from dsm_core.plant.melts import cold_melt
from dsm_core.plant.model import Recipe
from dsm_core.plant.on_grid import cast_t, on_shift
from dsm_core.windows import spans

SITE_METER_NAME = "Synthetic site meter"
ENERGY_SCATTER = 0.03  # the standard deviation of a heat's energy
MEAN_DELAY_MINUTES = 4


class SyntheticSite(NamedTuple):
    """The files that such a site would have, and the other load that it would not know."""

    site: Profile  # by quarter-hour
    furnaces: Profile  # by minute
    log: MeltLog
    other_kw: np.ndarray  # by quarter-hour


def synthetic_site(
    plant: Plant, first: dt.date, days: int, other_kw: float | np.ndarray = 600, seed: int = 0
) -> SyntheticSite:
    """Simulate a plant with shifts whose furnaces take turns. Each week makes 80 to 100 % of its tonnes.

    `other_kw` is the other load by quarter-hour, or the level in working hours of a made-up one.
    """
    random, grid = np.random.default_rng(seed), DayGrid(first, plant.timezone, 1, days)
    quarters = DayGrid(first, plant.timezone, 15, days)
    week = (np.arange(quarters.steps) // 96 + first.weekday()) // 7
    cast = (
        sum(cast_t(plant, line, quarters) for line in plant.lines)
        * random.uniform(0.8, 1, week[-1] + 1)[week]
    )
    at_work, melting_kw, heats, owed_t = on_shift(plant, quarters), np.zeros(grid.steps + 1440), [], 0.0
    heat_t = sum(stage.tonnes for stage in plant.recipe_named(str(plant.furnaces[0].recipe)).stages)
    for begin, end in spans(at_work):
        owed_t += float(cast[begin:end].sum())
        count, free = round(owed_t / heat_t), 0
        owed_t -= count * heat_t
        ready = dict.fromkeys((furnace.name for furnace in plant.furnaces), 0)
        for number, due in enumerate(np.linspace(15 * begin, 15 * end - 150, count).astype(int).tolist()):
            furnace = plant.furnaces[number % len(plant.furnaces)]
            name, is_cold = str(furnace.recipe), number < len(plant.furnaces)
            recipe = plant.recipe_named(cold_melt(plant, furnace, name).recipe if is_cold else name)
            kw = _heat_kw(recipe, random)
            start = max(due + int(random.integers(10)), free - int(kw.nonzero()[0][0]), ready[furnace.name])
            melting_kw[start : start + len(kw)] += kw
            free, ready[furnace.name] = start + int(kw.nonzero()[0][-1]) + 5, start + len(kw)
            times = {"start": grid.time(start), "end": grid.time(start + len(kw))}
            heats.append(PastHeat(**times, kwh=round(kw.sum() / 60), tonnes=heat_t, furnace=furnace.name))
    if not isinstance(other_kw, np.ndarray):
        drift = np.convolve(random.normal(size=quarters.steps + 15), np.ones(16) / 4, "valid")
        other_kw = other_kw * np.where(at_work, 1, 0.3) * (1 + 0.06 * drift)
    melting_kw = melting_kw[: grid.steps]
    site_kw = (clock_means(melting_kw, 15) + usual_holding_kw(plant) + other_kw).round()
    return SyntheticSite(
        profile_of(site_kw, quarters, SITE_METER_NAME),
        profile_of(melting_kw, grid, "Synthetic furnace meter"),
        MeltLog(
            name="Synthetic melt log", heats=tuple(sorted(heats, key=lambda heat: heat.start.timestamp()))
        ),
        other_kw,
    )


def _heat_kw(recipe: Recipe, random: np.random.Generator) -> np.ndarray:
    """One heat's power by minute. It runs at full power, and waits a little longer than it must."""
    parts, owed_kwh, factor = [], 0.0, random.normal(1, ENERGY_SCATTER)
    for stage in recipe.stages:
        if stage.kind == "energy":
            minutes = 60 * (stage.energy_kwh * factor + owed_kwh) / (stage.max_kw - stage.loss_kw)
            parts.append(stage.max_kw * np.minimum(minutes - np.arange(int(minutes) + 1), 1))
            owed_kwh = 0.0
        else:
            delay = random.exponential(MEAN_DELAY_MINUTES) if stage.loss_kw else 0
            parts.append(np.zeros(round(stage.min_minutes + delay)))
            owed_kwh += stage.loss_kw * len(parts[-1]) / 60
    return np.concatenate(parts)
